// Zimm's approximation: a Gaussian chain, whose mobility is replaced by its mean at rest.
#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "dashpot/model.hpp"

namespace dashpot::theory {

struct ZimmModes {
  std::vector<double> times, moduli;  ///< Of G(t), the slowest first.
  double jump = 0;
  double diffusivity = 0;      ///< Kirkwood's.
  double square_gyration = 0;  ///< It is exact where the state at rest is known.
  /// physics::Parameters::mode_friction. Any values give the right means, and these little noise.
  std::array<double, 5> friction{1};

  [[nodiscard]] double longest_time() const { return std::ranges::max(times); }
};

/// Fixman's mean of the Rotne-Prager-Yamakawa tensor, over a Gaussian distance with this variance
/// in each component.
double mean_mobility(double radius, double square_distance);

/// Solved once for each model. docs/linear-response.md says what stands in for each part.
const ZimmModes& zimm_modes(const Model& model);

}  // namespace dashpot::theory
