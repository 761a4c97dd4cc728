// A molecule at rest in its solvent, in SI units. docs/polymers.md has the formulas and their
// sources.
#pragma once

#include <optional>

namespace dashpot {

struct Coil {
  double gyration_radius = 0;
  double volume = 0;   ///< The intrinsic viscosity, times the mass of one molecule.
  double quality = 0;  ///< z of the two-parameter theory.
};

/// What is known of a coil. Theory supplies the rest.
struct CoilMeasures {
  std::optional<double> gyration_radius{}, volume{}, quality{};
};

/// A wormlike chain in a theta solvent, which does not drain.
Coil ideal_coil(double contour_length, double kuhn_length);

/// Swells a coil from its state in a theta solvent until it has those measures.
Coil swollen(const Coil& theta, const CoilMeasures& known);

/// The same molecule in a theta solvent.
Coil in_theta_solvent(const Coil& coil);

}  // namespace dashpot
