#include "theory/moments.hpp"

#include "dashpot/theory.hpp"
#include "physics/chain/chain.hpp"
#include "physics/moments.hpp"
#include "setup/cases.hpp"

namespace dashpot::theory {
namespace {

/// Appends the means of the first monomials of a degree in the direction, times `size`.
void add_isotropic(std::vector<double>& moments, int degree, int count, double size) {
  const auto factor = [](int power) { return power % 2 != 0 ? 0 : power == 4 ? 3 : 1; };
  for (int i = 0; i < count; ++i) {
    const auto [x, y, z] = physics::monomial(degree, i);
    moments.push_back(size * factor(x) * factor(y) * factor(z) / (degree == 2 ? 3 : 15));
  }
}

std::vector<double> mode_moments(const Model& model) {
  const physics::chain::Shape shape(parameters_of(model));
  const double square = Equilibrium(one_spring(model)).even_moment(1);
  double all_modes = 0;
  for (int p = 1; p <= shape.modes(); ++p) all_modes += rouse_time(model.beads, p);
  std::vector<double> moments;
  for (int p = 0; p < shape.control_groups(); ++p)
    add_isotropic(moments, 2, 4, square / 2 * (p == 0 ? all_modes : rouse_time(model.beads, p)));
  return moments;
}

}  // namespace

std::vector<double> moments_at_rest(const Model& model, double s) {
  if (model.beads > 2) return model.z_star > 0 ? std::vector<double>() : mode_moments(model);
  const Equilibrium rest(model);
  const double damped = rest.average(
      [&](double length, double /*gap*/) { return std::pow(length, 4) / (s + length * length); });
  std::vector<double> moments;
  add_isotropic(moments, 2, physics::kFirstDampedMoment, rest.even_moment(1));
  add_isotropic(moments, 4, physics::kDampedMoments, damped);
  add_isotropic(moments, 2, physics::kStiffMoments, rest.even_moment(2));
  return moments;
}

}  // namespace dashpot::theory
