// From a real polymer to the model's parameters and units. docs/polymers.md has the formulas. All
// is in SI units.
#pragma once

#include "dashpot/model.hpp"
#include "model/coil.hpp"

namespace dashpot {

inline constexpr double kAvogadro = 6.02214076e23;

struct Polymer {
  double contour_length, kuhn_length;
  double molar_mass = 0;  ///< Zero if it is not known.
  Coil coil{};
  /// With the molar mass, its longest time and its square radius grow as these powers.
  double exponent = Mixture().exponent, size_exponent = Mixture().size_exponent;

  [[nodiscard]] double kuhn_steps() const { return contour_length / kuhn_length; }
  /// Of a mixture, it is that of the whole sample. Zero without a molar mass.
  [[nodiscard]] double intrinsic_viscosity(const Mixture& mixture = {{{}}}) const;
  /// c*: one molecule in each sphere with the radius of gyration.
  [[nodiscard]] double overlap_concentration() const;
  /// lambda_1 kT, over the solvent's viscosity.
  [[nodiscard]] double relaxation_volume() const;
};

/// A spring with this b has the length and the first stiffness of the piece that it stands for.
double extensibility_of(const Polymer& polymer, int beads);

/// sqrt(kT/H) of such a spring.
double length_unit_of(double kuhn_length, double extensibility);

/// Finds the bending that gives such springs the wormlike chain's end-to-end distance, or comes
/// nearest. Zero if they have nearly that without.
double bending_for(const Polymer& polymer, Model model);

/// Returns the radius of gyration of the coil that the model stands for, in the model's units.
double coil_radius(const Model& model, bool is_spectrum);

/// These three take the model's springs and bending as they are.
double h_star_for(const Model& model);
double z_star_for(const Polymer& polymer, const Model& model);
double d_star_for(const Polymer& polymer, const Model& model);

double thermal_energy(double temperature);
double n_kt_of(double concentration, double molar_mass, double temperature);

}  // namespace dashpot
