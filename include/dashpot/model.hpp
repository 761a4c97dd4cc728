// A dumbbell. Lengths are in sqrt(kT/H), times in lambda_H = zeta/4H and stresses in n kT.
#pragma once

#include <compare>
#include <limits>

namespace dashpot {

/// The extensibility of a Hookean spring.
inline constexpr double kHookean = std::numeric_limits<double>::infinity();

/// Rotne-Prager-Yamakawa, or regularised Oseen-Burgers.
enum class Tensor { kRpy, kRob };

struct Model {
  double b = kHookean;  ///< Extensibility: H Q_max^2 / kT.
  double epsilon = 0;   ///< Internal viscosity: 2 K / zeta.
  double h_star = 0;    ///< Hydrodynamic interaction: bead radius / sqrt(pi).
  Tensor tensor = Tensor::kRpy;

  friend auto operator<=>(const Model&, const Model&) = default;
};

/// Throws SettingError unless the model can be simulated.
void validate(const Model& model);

}  // namespace dashpot
