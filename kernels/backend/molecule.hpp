// All that the back ends, the sums and the analyses know of a molecule: its sizes, and what is
// observed on it.
#pragma once

#include <array>
#include <vector>

#include "physics/leg.hpp"
#include "physics/variants.hpp"

namespace dashpot {

struct MoleculeType {
  int springs = 1;
  int state_slots = 0;       ///< The numbers that one molecule is, at one level.
  int origin_slots = 0;      ///< Those that it keeps for Green-Kubo's time origins.
  int normals_per_step = 0;  ///< So a round of four steps takes as many Philox blocks.
  int columns = 0;           ///< What a kernel writes for any observation; it may use fewer.

  /// For each observation, whether each column that it uses changes sign in the mirror x -> -x,
  /// which reverses a shear flow.
  std::array<std::vector<bool>, physics::kObservations> is_odd;
  /// How many of the controls, in their order, are worth trying together. The last is all.
  std::vector<int> control_sets;

  [[nodiscard]] int width(physics::Observation observation) const {
    return static_cast<int>(is_odd[static_cast<int>(observation)].size());
  }
};

MoleculeType molecule_type(const physics::Parameters& parameters);

}  // namespace dashpot
