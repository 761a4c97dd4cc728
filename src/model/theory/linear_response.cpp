// A weak flow excites only the l = 2 part of the distribution, whose radial operator is
// self-adjoint. Finite volumes make it a symmetric tridiagonal matrix.
#include "dashpot/theory.hpp"
#include "model/mixture.hpp"
#include "model/solved_once.hpp"
#include "model/theory/radial.hpp"
#include "model/theory/tridiagonal.hpp"

namespace dashpot::theory {
namespace {

/// The diffusion operator on one spherical harmonic, with `turning` = l (l + 1) / 2.
class RadialOperator {
 public:
  RadialOperator(const Model& model, const Equilibrium& rest, int intervals, double turning)
      : mass(intervals), spin_(intervals), link_(intervals - 1) {
    const auto radius = [&](double index) { return graded_length(rest, index, intervals); };
    for (int i = 0; i < intervals; ++i) {
      const double r = radius(i + 0.5);
      mass[i] = rest.length_density(r) * (radius(i + 1) - radius(i));
      spin_[i] = turning * coefficients_at(model, r).across / (r * r);
    }
    // The elastic stress is taken in its weak form, <3 phi + g3 r phi'>, which has no force in it.
    stress = 3 * mass;
    for (int i = 0; i + 1 < intervals; ++i) {
      const double face = radius(i + 1);
      const double density = rest.length_density(face);
      const auto at = coefficients_at(model, face);
      link_[i] = density * at.along / (2 * (radius(i + 1.5) - radius(i + 0.5)));
      stress[i] -= density * at.compliance * face;
      stress[i + 1] += density * at.compliance * face;
    }
  }

  /// The rates, and the overlaps with the modes, each of which is times sqrt(mass).
  [[nodiscard]] Spectrum solve(const Eigen::MatrixXd& probes) const {
    Eigen::VectorXd diagonal = spin_;
    Eigen::VectorXd off_diagonal(link_.size());
    for (int i = 0; i < link_.size(); ++i) {
      diagonal[i] += link_[i] / mass[i];
      diagonal[i + 1] += link_[i] / mass[i + 1];
      off_diagonal[i] = -link_[i] / std::sqrt(mass[i] * mass[i + 1]);
    }
    return tridiagonal_spectrum(diagonal, off_diagonal, probes);
  }

  /// Rayleigh's quotient. A stiff rod turns so much more slowly than it vibrates that the solver's
  /// own value for that rate is mostly rounding.
  [[nodiscard]] double rate_of(const double* mode) const {
    double rate = 0;
    for (int i = 0; i < mass.size(); ++i) {
      rate += spin_[i] * mode[i] * mode[i];
      if (i == 0) continue;
      rate += link_[i - 1] *
              std::pow(mode[i] / std::sqrt(mass[i]) - mode[i - 1] / std::sqrt(mass[i - 1]), 2);
    }
    return rate;
  }

  /// Integrates the autocorrelation of a function of the length over all time. The elimination
  /// subtracts nothing, so even a stiff rod keeps its digits.
  [[nodiscard]] double integral_of_correlation(const Eigen::VectorXd& values) const {
    double sum = 0;
    double loss = 0;
    double source = 0;
    for (int i = 0; i < mass.size(); ++i) {
      loss += spin_[i] * mass[i];
      source += values[i] * mass[i];
      const double onward = i < link_.size() ? link_[i] : 0;
      sum += source * source / (loss + onward);
      const double share = onward / (loss + onward);
      loss *= share;
      source *= share;
    }
    return sum;
  }

  Eigen::VectorXd mass, stress;

 private:
  Eigen::VectorXd spin_, link_;
};

LinearResponse solve_response(const Model& model) { return LinearResponse(model); }

}  // namespace

RelaxationTimes relaxation_times(const Model& model) {
  constexpr int kIntervals = 60;
  const Equilibrium rest(model);
  const Eigen::MatrixXd no_probes(0, kIntervals);
  return {1 / RadialOperator(model, rest, kIntervals, 0).solve(no_probes).values[1],
          1 / RadialOperator(model, rest, kIntervals, 3).solve(no_probes).values[0]};
}

double reconfiguration_time(const Model& model) {
  if (model.is_chain()) {
    double sum = 0;  // Only the odd modes move the ends.
    for (int p = 1; p < model.beads; p += 2) {
      const double time = rouse_time(model.beads, p);
      sum += 2 * time * (2 * time - 1) * 2 / (model.beads * (model.beads - 1.0));
    }
    return std::isnan(known_response(model).lambda_1()) ? NAN : sum;
  }
  const Equilibrium rest(model);
  const auto on_grid = [&](int intervals) {
    const RadialOperator radial(model, rest, intervals, 1);
    Eigen::VectorXd length(intervals);
    for (int i = 0; i < intervals; ++i) length[i] = graded_length(rest, i + 0.5, intervals);
    return radial.integral_of_correlation(length) / radial.mass.dot(length.cwiseAbs2());
  };
  return (4 * on_grid(240) - on_grid(120)) / 3;
}

LinearResponse::LinearResponse(const Model& model) {
  const Equilibrium rest(model);
  if (model.is_chain()) {
    solve_chain(model);
    return;
  }
  jump_ = stress_jump(model);
  initial_modulus_ = initial_modulus(model);
  // The error is of second order in the interval size, so two grids extrapolate it away.
  add_modes(model, rest, 120, -1.0 / 3);
  add_modes(model, rest, 240, 4.0 / 3);
}

LinearResponse::LinearResponse(const Model& model, const Mixture& mixture)
    : lambda_1_(known_response(model).lambda_1()) {
  if (model.is_chain()) chain_ = ZeroShear();
  for (int i = 0; i < std::ssize(mixture.species); ++i)
    add_species(known_response(model_of_size(model, mixture, mixture.species[i].size)), mixture, i);
}

LinearResponse LinearResponse::zimm(const Model& model, const Mixture& mixture) {
  LinearResponse sum(NoModes(), 0, zimm(model).lambda_1());
  for (int i = 0; i < std::ssize(mixture.species); ++i)
    sum.add_species(zimm(model_of_size(model, mixture, mixture.species[i].size)), mixture, i);
  return sum;
}

void LinearResponse::add_species(const LinearResponse& own, const Mixture& mixture, int index) {
  const auto weight = [&](int times) { return weight_of(mixture, index, {1, times}); };
  jump_ += weight(1) * own.jump_;
  initial_modulus_ += weight(0) * own.initial_modulus_;
  const double speed = speed_of_size(mixture, mixture.species[index].size);
  for (const auto& [rate, amplitude] : own.modes_)
    modes_.push_back({speed * rate, weight(0) * amplitude});
  if (chain_)
    chain_ = {chain_->eta0 + weight(1) * own.eta0(), chain_->psi1_0 + weight(2) * own.psi1_0()};
}

void LinearResponse::add_modes(const Model& model, const Equilibrium& rest, int intervals,
                               double weight) {
  const RadialOperator radial(model, rest, intervals, 3);
  const bool needs_whole_mode = model.rest_length > 0;
  Eigen::MatrixXd probes =
      Eigen::MatrixXd::Identity(needs_whole_mode ? intervals + 1 : 1, intervals);
  const Eigen::Index source = probes.rows() - 1;
  probes.row(source) = radial.stress.array() / radial.mass.array().sqrt();
  auto [rates, overlaps] = radial.solve(probes);
  if (needs_whole_mode) rates[0] = radial.rate_of(overlaps.data());
  lambda_1_ += weight / rates[0];
  for (int k = 0; k < intervals; ++k) {
    const double overlap = overlaps(source, k);
    modes_.push_back({rates[k], weight * overlap * overlap / (15 * radial.mass.sum())});
  }
}

LinearResponse LinearResponse::faster_than(double time) const {
  LinearResponse part = *this;
  part.jump_ = 0;
  for (auto& [rate, amplitude] : part.modes_) {
    const double slow_share = std::exp(-std::pow(rate * time, 4));
    part.initial_modulus_ -= slow_share * amplitude;
    amplitude *= 1 - slow_share;
  }
  return part;
}

double LinearResponse::eta_elastic() const {
  return (chain_ ? chain_->eta0 : complex_viscosity(0).real()) - jump_;
}

double LinearResponse::psi1_0() const {
  if (chain_) return chain_->psi1_0;
  double sum = 0;
  for (const auto& [rate, amplitude] : modes_) sum += 2 * amplitude / (rate * rate);
  return sum;
}

double LinearResponse::modulus(double time) const {
  if (time == 0) return initial_modulus_;
  double sum = 0;
  for (const auto& [rate, amplitude] : modes_) sum += amplitude * std::exp(-rate * time);
  return sum;
}

double LinearResponse::growing_viscosity(double time) const {
  double sum = jump_;
  for (const auto& [rate, amplitude] : modes_) sum -= amplitude / rate * std::expm1(-rate * time);
  return sum;
}

std::complex<double> LinearResponse::complex_viscosity(double frequency) const {
  std::complex<double> sum = jump_;
  for (const auto& [rate, amplitude] : modes_) sum += amplitude / std::complex(rate, frequency);
  return sum;
}

const LinearResponse& known_response(const Model& model) {
  return solved_once<solve_response>(model);
}

}  // namespace dashpot::theory
