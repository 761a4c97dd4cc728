#include "model/coil.hpp"

#include <cmath>

#include "model/root.hpp"

namespace dashpot {
namespace {

/// Flory's constant, 2.5e23 per mole, for the volume of one molecule.
constexpr double kFlory = 2.5e23 / 6.02214076e23;
/// The intrinsic viscosity grows as this power of the swelling. It is below 3, since a swollen coil
/// drains more: polystyrene of 57 MDa has 7.95 times the viscosity at 2.22 times the radius.
constexpr double kPowerOfSwelling = 2.6;
constexpr double kBestSolvent = 1000;

/// Of the radius, by Kumar and Prakash, Macromolecules 36, 7842 (2003).
double swelling_at(double z) {
  return std::pow(1 + z * (9.528 + z * (19.48 + z * 14.92)), 0.1339 / 2);
}

double quality_at(double swelling) {
  constexpr double kRounding = 1e-9;
  if (swelling < 1 + kRounding) return 0;
  return root_between([&](double z) { return swelling_at(z) - swelling; }, 0, kBestSolvent);
}

}  // namespace

Coil ideal_coil(double contour_length, double kuhn_length) {
  const double x = 2 * contour_length / kuhn_length;  // Benoit and Doty's formula.
  const double shape = x < 0.01 ? x * x / 12 : x / 3 - 1 + 2 / x + 2 * std::expm1(-x) / (x * x);
  const double radius = kuhn_length / 2 * std::sqrt(shape);
  return {radius, kFlory * std::pow(6 * radius * radius, 1.5)};
}

Coil swollen(const Coil& theta, const CoilMeasures& known) {
  double swelling = 1;
  if (known.volume) swelling = std::pow(*known.volume / theta.volume, 1 / kPowerOfSwelling);
  if (known.quality) swelling = swelling_at(*known.quality);
  if (known.gyration_radius) swelling = *known.gyration_radius / theta.gyration_radius;
  return {swelling * theta.gyration_radius,
          known.volume.value_or(std::pow(swelling, kPowerOfSwelling) * theta.volume),
          known.quality ? *known.quality : quality_at(swelling)};
}

Coil in_theta_solvent(const Coil& coil) {
  const double swelling = swelling_at(coil.quality);
  return {coil.gyration_radius / swelling, coil.volume / std::pow(swelling, kPowerOfSwelling)};
}

}  // namespace dashpot
