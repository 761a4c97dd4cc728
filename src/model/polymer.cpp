#include "model/polymer.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "dashpot/theory.hpp"
#include "model/mixture.hpp"
#include "model/molecule.hpp"
#include "model/root.hpp"
#include "model/solved_once.hpp"
#include "model/spectrum.hpp"
#include "model/theory/zimm.hpp"

namespace dashpot {
namespace {

constexpr double kBoltzmann = 1.380649e-23;

/// Near it, a chain of few beads behaves most like one of many.
constexpr double kNonDrainingHStar = 0.25;
constexpr double kToleratedShortfall = 0.01;  ///< Of the square of the size.
/// Stiffer chains cost as much more, and their springs' lengths then set the size.
constexpr double kMostDerivedBending = 20;

double square_size_of(const Model& model) { return theory::sizes_at_rest(model).r2; }

/// Only the springs and the bending count.
double ideal_square_size(const Model& whole) {
  const Model model{.b = whole.b,
                    .spring = whole.spring,
                    .rest_length = whole.rest_length,
                    .beads = whole.beads,
                    .bending = whole.bending};
  return solved_once<square_size_of>(model);
}

/// Returns the size of the Hookean spring that gives a chain the same size at rest, without
/// excluded volume.
double spring_size(const Model& model) {
  return std::sqrt(ideal_square_size(model) / (3 * (model.beads - 1)));
}

/// That of the wormlike chain, without excluded volume.
double square_end_to_end(const Polymer& polymer) {
  return polymer.kuhn_length *
         (polymer.contour_length + polymer.kuhn_length / 2 * std::expm1(-2 * polymer.kuhn_steps()));
}

}  // namespace

double Polymer::intrinsic_viscosity(const Mixture& mixture) const {
  if (molar_mass == 0) return 0;
  return coil.volume * kAvogadro / molar_mass *
         mixed_value({}, molecules_of(mixture), {1, 1}, [](auto&&...) { return 1; });
}

double Polymer::overlap_concentration() const {
  return molar_mass / (kAvogadro * 4 / 3 * std::numbers::pi * std::pow(coil.gyration_radius, 3));
}

double Polymer::relaxation_volume() const {
  // A FENE spring with this b has the coil's end-to-end distance.
  const double b = std::max(1.0, std::pow(contour_length / coil.gyration_radius, 2) / 2 - 5);
  return coil.volume / viscosity_over_time(b, {{}, exponent, size_exponent});
}

double extensibility_of(const Polymer& polymer, int beads) {
  return 3 * polymer.kuhn_steps() / (beads - 1);
}

double length_unit_of(double kuhn_length, double extensibility) {
  return kuhn_length * std::sqrt(extensibility) / 3;
}

double bending_for(const Polymer& polymer, Model model) {
  const double wanted =
      square_end_to_end(polymer) / std::pow(length_unit_of(polymer.kuhn_length, model.b), 2);
  model.bending = 0;
  if (!model.is_chain() || ideal_square_size(model) > (1 - kToleratedShortfall) * wanted) return 0;
  const auto excess = [&](double bending) {
    model.bending = bending;
    return ideal_square_size(model) - wanted;
  };
  return root_between(excess, 0, kMostDerivedBending);
}

double coil_radius(const Model& model, bool is_spectrum) {
  // The law of growing drag takes the spring for the coil's end-to-end vector, as a spectrum does.
  if (is_spectrum || has_growing_drag(model))
    return std::sqrt(solved_once<square_size_of>(model) / 6);
  return std::sqrt(theory::zimm_modes(model).square_gyration);
}

double h_star_for(const Model& model) { return kNonDrainingHStar * spring_size(model); }

double z_star_for(const Polymer& polymer, const Model& model) {
  return polymer.coil.quality / std::sqrt(model.beads) * std::pow(spring_size(model), 3);
}

double d_star_for(const Polymer& polymer, const Model& model) {
  // The same for any number of beads, so that results are a series in 1 / sqrt(N). It is z*^(1/5)
  // at 16 beads, which keeps the force within a spring's. A narrower one would need shorter steps.
  return std::pow(std::max(1.0, polymer.coil.quality) / 4, 0.2) * spring_size(model);
}

double thermal_energy(double temperature) { return kBoltzmann * temperature; }

double n_kt_of(double concentration, double molar_mass, double temperature) {
  return concentration / molar_mass * kAvogadro * kBoltzmann * temperature;
}

}  // namespace dashpot
