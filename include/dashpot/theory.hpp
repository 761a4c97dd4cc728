// Results that need no simulation.
#pragma once

#include <complex>
#include <string_view>
#include <vector>

#include "dashpot/result.hpp"

namespace dashpot::theory {

/// At rest, for any epsilon and h*: the density of |Q|, its integral, and <Q^(2 n)>.
double length_density(double b, double length);
double length_probability(double b, double length);
double even_moment(double b, int n);

/// The viscosity at the first instant of flow: exact, and with pre-averaged interaction.
double stress_jump(const Model& model);
double preaveraged_stress_jump(const Model& model);

/// The response to a weak flow, from the modes of the radial eigenproblem.
class LinearResponse {
 public:
  explicit LinearResponse(const Model& model);

  [[nodiscard]] double eta_jump() const { return jump_; }
  [[nodiscard]] double eta_elastic() const;
  [[nodiscard]] double eta0() const { return eta_jump() + eta_elastic(); }
  [[nodiscard]] double psi1_0() const;
  /// G_el(t). At t = 0 it is infinite for b <= 2.
  [[nodiscard]] double modulus(double time) const;
  /// eta+(t) in start-up.
  [[nodiscard]] double growing_viscosity(double time) const;
  /// eta' - i eta''. G' + i G'' is i frequency times this.
  [[nodiscard]] std::complex<double> complex_viscosity(double frequency) const;

 private:
  struct Mode {
    double rate, amplitude;
  };
  void add_modes(const Model& model, int cells, double weight);

  double jump_;
  double initial_modulus_;
  std::vector<Mode> modes_;
};

/// G_el(t) of free-draining rods: all of one squared length, or with the lengths of a spring.
double uniform_rod_modulus(double square_length, double time);
double mixed_rod_modulus(double b, double time);

/// In units of n kT and the rod's relaxation time lambda_R.
struct RodShear {
  double eta, psi1;
};

/// Rods in steady shear, for 0 < lambda_R x rate <= 1000.
RodShear rod_steady_shear(double reduced_rate);
/// The published 0.678 (lambda_R rate)^(-1/3). It is exact near 100, and 2.4% high at 1000.
double rod_high_rate_viscosity(double reduced_rate);

/// eta / eta0 to second order in the rate: FENE with epsilon = h* = 0, and its limit b -> 0 at
/// fixed lambda_R x rate, the bead-string model.
double fene_low_rate_viscosity(double b, double rate);
double bead_string_viscosity(double reduced_rate);

/// "summary", "modulus", "spectrum", "distribution" or "rigid". `points` are the values of the
/// first column; if it is empty they are chosen. Throws InputError.
Table tabulate(const Model& model, std::string_view table, std::vector<double> points = {});

}  // namespace dashpot::theory
