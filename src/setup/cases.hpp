// A case's identity.
#pragma once

#include "dashpot/result.hpp"
#include "physics/variants.hpp"

namespace dashpot {

constexpr bool is_at_rest(Experiment experiment) {
  return experiment == Experiment::kRelaxation || experiment == Experiment::kEquilibrium;
}

struct Key;

/// The cases with the swept values alone, before any rate or table follows from them.
std::vector<Case> combinations_of(const Settings& settings);

/// Whether the theory gives this label, so that its last digits may differ between releases.
bool is_derived(const Key& key, const Case& which);

/// Whether two cases of one sweep have the same swept values.
bool same_case(const Case& a, const Case& b);

/// The Philox key: a function of the seed and of the case's values, not of its place in a sweep.
std::uint64_t key_of(const Case& which, std::uint64_t seed);

physics::Parameters parameters_of(const Model& model);
/// With how its molecules start and step.
physics::Parameters parameters_of(const Case& which, const Method& method);

/// FENE or Hookean, with no rest length and no excluded volume. It has closed forms.
bool is_plain_fene(const Model& model);

/// The dumbbell that is one spring of a chain.
Model one_spring(Model model);

bool drains_freely(const Model& model);

/// The same model with h* = 0.
Model free_draining(Model model);

std::string describe(const Model& model);

}  // namespace dashpot
