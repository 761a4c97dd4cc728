// Results that need no simulation.
#pragma once

#include <complex>
#include <functional>
#include <optional>
#include <string_view>
#include <vector>

#include "dashpot/result.hpp"

namespace dashpot::theory {

/// At rest, for a FENE spring with any epsilon and h*: the density of |Q|, its integral, and <Q^(2
/// n)>.
double length_density(double b, double length);
double length_probability(double b, double length);
double even_moment(double b, int n);

/// The same for any spring, with any excluded volume. Of a chain, it describes one spring with the
/// repulsion of its own two beads alone.
class Equilibrium {
 public:
  explicit Equilibrium(const Model& model);

  [[nodiscard]] double length_density(double length) const;
  [[nodiscard]] double length_probability(double length) const;
  [[nodiscard]] double even_moment(int n) const;
  /// Beyond these lengths the density is zero, or below 1e-13 of its peak.
  [[nodiscard]] double shortest() const { return shortest_; }
  [[nodiscard]] double longest() const { return longest_; }

  /// <f(length, gap) / gap^power>, where `gap` falls linearly to zero at the end of the spring's
  /// range. `kink` is a length at which f is not smooth.
  [[nodiscard]] double average(const std::function<double(double length, double gap)>& f,
                               double kink = 0, int power = 0) const;

 private:
  void find_range();

  Model model_;
  double shortest_ = 0;
  double longest_ = 0;
  double log_normalisation_ = 0;
};

/// Mean squares at rest: of one spring, of the end-to-end distance and of the radius of gyration.
/// They are NaN for a chain with excluded volume, for which none is known.
struct Sizes {
  double q2, r2, rg2;
};
Sizes sizes_at_rest(const Model& model);
/// Averaged by mass, in the length of size 1.
Sizes sizes_at_rest(const Model& model, const Mixture& mixture);

/// The mean square at rest of each Rouse mode of the springs, the slowest first, without excluded
/// volume. Without bending each is that of one spring.
std::vector<double> mode_squares(const Model& model);

/// The time of mode 1 <= p < beads, for free-draining Hookean springs without dashpots.
double rouse_time(int beads, int p);

/// The viscosity at the first instant of flow: exact, and with pre-averaged interaction.
double stress_jump(const Model& model);
double preaveraged_stress_jump(const Model& model);

/// The response to a weak flow, from the modes of the radial eigenproblem. For a chain, what is
/// not known exactly is NaN.
class LinearResponse {
 public:
  explicit LinearResponse(const Model& model);
  /// A mixture reports the lambda_1 of its size 1.
  LinearResponse(const Model& model, const Mixture& mixture);
  /// Zimm's approximation, which every model has.
  static LinearResponse zimm(const Model& model);
  static LinearResponse zimm(const Model& model, const Mixture& mixture);

  [[nodiscard]] double eta_jump() const { return jump_; }
  [[nodiscard]] double eta_elastic() const;
  [[nodiscard]] double eta0() const { return chain_ ? chain_->eta0 : eta_jump() + eta_elastic(); }
  [[nodiscard]] double psi1_0() const;
  /// The longest relaxation time of G_el.
  [[nodiscard]] double lambda_1() const { return lambda_1_; }
  /// G_el(t). At t = 0 it is infinite for a FENE spring with b <= 2.
  [[nodiscard]] double modulus(double time) const;
  /// eta+(t) in start-up.
  [[nodiscard]] double growing_viscosity(double time) const;
  /// eta' - i eta''. G' + i G'' is i frequency times this.
  [[nodiscard]] std::complex<double> complex_viscosity(double frequency) const;
  /// The part of G_el that decays within about this time, with no jump.
  [[nodiscard]] LinearResponse faster_than(double time) const;

 private:
  struct Mode {
    double rate, amplitude;
  };
  struct ZeroShear {
    double eta0, psi1_0;
  };
  /// No list of braces that a caller means for a Model can match this.
  struct NoModes {
    explicit NoModes() = default;
  };
  LinearResponse(NoModes /*tag*/, double jump, double lambda_1)
      : jump_(jump), lambda_1_(lambda_1) {}
  void add_species(const LinearResponse& own, const Mixture& mixture, int index);
  void solve_chain(const Model& model);
  void add_modes(const Model& model, const Equilibrium& rest, int intervals, double weight);

  double jump_ = 0;
  double initial_modulus_ = 0;
  double lambda_1_ = 0;
  std::vector<Mode> modes_;
  std::optional<ZeroShear> chain_;  ///< These may be known where the modes are not.
};

/// The integral of the end-to-end vector's normalised autocorrelation, at rest. It is NaN for a
/// chain, unless that is Rouse's.
double reconfiguration_time(const Model& model);

/// G_el(t) of free-draining rods: all of one squared length, or with the lengths of a spring.
double uniform_rod_modulus(double square_length, double time);
double mixed_rod_modulus(double b, double time);

/// The units are n kT and the rod's relaxation time lambda_R.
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
Table tabulate(const Model& model, const MixtureSettings& mixture, std::string_view table,
               std::vector<double> points = {});

}  // namespace dashpot::theory
