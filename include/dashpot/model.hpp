// A molecule. Lengths are in sqrt(kT/H), times in lambda_H = zeta/4H and stresses in n kT.
#pragma once

#include <compare>
#include <limits>
#include <vector>

namespace dashpot {

/// The extensibility of a Hookean spring.
inline constexpr double kHookean = std::numeric_limits<double>::infinity();

/// Rotne-Prager-Yamakawa, or regularised Oseen-Burgers.
enum class Tensor { kRpy, kRob };

/// Warner's finitely extensible nonlinear elastic law, Marko and Siggia's wormlike chain, or
/// Cohen's approximation of the inverse Langevin function.
enum class Spring { kFene, kWormlike, kLangevin };

/// Whether a dumbbell's drag is that of its two beads, or grows with its length as a polymer's
/// does.
enum class Drag { kConstant, kGrowing };

struct Model {
  double b = kHookean;  ///< Extensibility: H Q_max^2 / kT.
  double epsilon = 0;   ///< Internal viscosity: 2 K / zeta.
  double h_star = 0;    ///< Hydrodynamic interaction: bead radius / sqrt(pi).
  Tensor tensor = Tensor::kRpy;
  Spring spring = Spring::kFene;
  double rest_length = 0;  ///< Makes a FENE spring FENE-Fraenkel, and a Hookean one Fraenkel.
  double z_star = 0;       ///< The strength of excluded volume.
  double d_star = 1;       ///< Its range.
  int beads = 2;           ///< More make a chain, each of whose springs is like the dumbbell.
  double bending = 0;      ///< C of the energy C (1 - cos theta) between neighbouring springs.
  Drag drag = Drag::kConstant;

  [[nodiscard]] constexpr bool is_chain() const { return beads > 2; }
  [[nodiscard]] constexpr bool bends() const { return is_chain() && bending > 0; }
  /// Whether its state at rest is known exactly. Repulsion ties a chain's springs to each other.
  [[nodiscard]] constexpr bool rest_is_known() const { return !is_chain() || z_star == 0; }

  friend auto operator<=>(const Model&, const Model&) = default;
};

/// One molar mass in a polydisperse solution.
struct Species {
  double size = 1;      ///< Its molar mass, over that of the Model.
  double fraction = 1;  ///< By mass.

  friend bool operator==(const Species&, const Species&) = default;
};

/// A species has `size` times the model's contour length, size^exponent times its lambda_H,
/// size^size_exponent times its square unit of length, and the share fraction / size of its n kT.
struct Mixture {
  std::vector<Species> species;
  double exponent = 1.5;
  double size_exponent = 1;
  /// Whether each molecule is a spectrum of dumbbells, one for each of its modes of relaxation.
  bool is_spectrum = false;
  /// So many of the first species stand for the higher modes. They add stress, but no mass.
  int modes = 0;
};

/// Throws SettingError unless the model can be simulated.
void validate(const Model& model);

}  // namespace dashpot
