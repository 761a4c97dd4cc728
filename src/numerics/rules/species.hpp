// Which species stand for a distribution of molar mass. docs/mixtures.md describes the choice.
#pragma once

#include <functional>

#include "input/problem.hpp"
#include "numerics/rules/closure.hpp"

namespace dashpot {

struct ChosenSpecies {
  Mixture mixture;
  double error = 0;           ///< About the most that the molecules miss, as a share of a result.
  double error_of_modes = 0;  ///< And that joined modes miss, as a share of a stress.
};

/// The most by which the rough results of some species miss those of the whole distribution, as a
/// share of them.
using SpeciesMiss = std::function<double(const Mixture&)>;

/// Gives the results for each unit of a species' mass.
using RoughResults = std::function<std::vector<double>(const RoughSpecies&)>;

/// The results must add up by mass.
SpeciesMiss miss_in(const Problem& problem, const RoughResults& results_of);
SpeciesMiss miss_in_transient(const Problem& problem, double end);

/// Returns the times at which a transient is compared.
std::vector<double> probed_times(const Flow& flow, double end);

/// Appends the moduli of one Maxwell mode, where `turn` is the frequency times its time.
void append_rough_moduli(std::vector<double>& results, double size, double turn);

ChosenSpecies choose_species(const Problem& problem, double molecules, const SpeciesMiss& miss_of);

}  // namespace dashpot
