// Linear response by Green-Kubo. The integrals are of the data; the fits only describe them.
#include <fmt/format.h>

#include <algorithm>

#include "analysis/experiments.hpp"
#include "analysis/fits.hpp"
#include "analysis/modulus_tail.hpp"
#include "analysis/quadrature.hpp"
#include "analysis/shape.hpp"
#include "model/molecule.hpp"
#include "model/scales.hpp"
#include "model/theory/radial.hpp"

namespace dashpot {
namespace {

using Modulus = std::vector<Mean>;
using FastPart = std::optional<theory::LinearResponse>;

double resolved_modulus(const theory::LinearResponse& exact, const FastPart& fast, double time) {
  if (!fast) return exact.modulus(time);
  const double after_zero = std::max(time, 1e-300);  // At zero both may be infinite.
  return exact.modulus(after_zero) - fast->modulus(after_zero);
}

/// A stiff spring's vibrations carry part of the viscosity, yet die between two samples; G(0) may
/// even be infinite. That part is taken off the samples, and its integrals come from the theory.
FastPart split_off_fast_part(Study& study, Modulus& modulus) {
  const Model& model = study.which.model;
  if (model.is_chain()) return std::nullopt;
  if (model.rest_length == 0 && (is_plain_fene(model) || !theory::has_infinite_variance(model)))
    return std::nullopt;
  const theory::LinearResponse& exact = study.linear_theory();
  const theory::LinearResponse fast = exact.faster_than(2 * study.method.sample_every);
  modulus[0] = Mean() + resolved_modulus(exact, fast, 0);
  for (std::size_t i = 1; i < modulus.size(); ++i)
    modulus[i] = modulus[i] + -fast.modulus(study.layout.sample_times[i]);
  study.note(fmt::format(
      "{:.2g}% of eta_elastic decays too fast for the samples, and is taken from the theory",
      100 * fast.eta_elastic() / exact.eta_elastic()));
  return fast;
}

/// Integrals of the samples of G(t), with what the theory gives for any fast part.
class Integrator {
 public:
  struct Integral {
    Mean mean;
    double loss;  ///< What the window and the spacing lose of the exact curve, without any noise.
    double noise = 0;  ///< The error without that.
  };

  Integrator(const Study& study, const Modulus& modulus, const FastPart& fast)
      : study_(study), modulus_(modulus), fast_(fast) {
    for (const double time : study.layout.sample_times)
      exact_.push_back(resolved_modulus(study.linear_theory(), fast, time));
  }

  /// `of` gives the same integral of a theory's modulus.
  Integral operator()(const std::function<double(double)>& kernel,
                      const std::function<double(const theory::LinearResponse&)>& of) const {
    const std::vector<double> weights =
        integration_weights(modulus_.size(), study_.method.sample_every, kernel);
    const double known = fast_ ? of(*fast_) : 0;
    Integral sum{{}, of(study_.linear_theory()) - known};
    for (std::size_t i = 0; i < modulus_.size(); ++i) {
      sum.mean += weights[i] * modulus_[i];
      sum.loss -= weights[i] * exact_[i];
    }
    sum.mean = sum.mean + known;
    sum.noise = study_.jackknife.estimate(sum.mean).error;
    // Controls can leave less noise than the loss.
    if (study_.method.node_every > 0) sum.mean.add_doubt(sum.loss);
    return sum;
  }

 private:
  const Study& study_;
  const Modulus& modulus_;
  const FastPart& fast_;
  std::vector<double> exact_;
};

void add_spectrum(Study& study, const Integrator& integrate, const Mean& jump) {
  constexpr double kPerDecade = 10;
  const double lowest = std::floor(kPerDecade * std::log10(0.5 / study.method.end));
  const double highest = kPerDecade * std::log10(2 / study.method.sample_every);
  for (int index = static_cast<int>(lowest); index <= highest; ++index) {
    const double frequency = std::pow(10, index / kPerDecade);
    const auto elastic = [&](const theory::LinearResponse& one) {
      return one.complex_viscosity(frequency) - one.eta_jump();
    };
    const Mean in_phase = jump + integrate([&](double t) { return std::cos(frequency * t); },
                                           [&](const auto& one) { return elastic(one).real(); })
                                     .mean;
    const Mean out_of_phase = integrate([&](double t) { return std::sin(frequency * t); },
                                        [&](const auto& one) { return -elastic(one).imag(); })
                                  .mean;
    study.add("spectrum", "frequency", frequency);
    study.add("spectrum",
              {{"G_storage", frequency * out_of_phase}, {"G_loss", frequency * in_phase}});
    add_complex_viscosity(study, "spectrum", frequency, in_phase, out_of_phase);
  }
}

/// Unweighted least squares of G(t) / G(0) over every sample, as time and exponent.
std::optional<std::array<Replicas, 2>> fit(const Study& study, const std::vector<Replicas>& modulus,
                                           bool stretched) {
  std::array<Replicas, 2> parameters{};
  Decay guess{stress_time(study.which.model), 1};
  for (int replica = kAll; replica >= 0; --replica) {
    std::vector<double> decay;
    decay.reserve(modulus.size());
    for (const Replicas& sample : modulus) decay.push_back(sample[replica] / modulus[0][replica]);
    const auto found = fit_decay(study.layout.sample_times, decay, guess, stretched);
    if (!found) return std::nullopt;
    if (replica == kAll) guess = *found;
    parameters[0][replica] = found->time;
    parameters[1][replica] = found->exponent;
  }
  return parameters;
}

void add_fits(Study& study, const Modulus& modulus) {
  constexpr long kFewestPoints = 5;
  std::vector<Replicas> samples;
  for (const Mean& sample : modulus) samples.push_back(study.jackknife.extrapolate(sample));
  const long points = std::ranges::count_if(samples, [&](const Replicas& sample) {
    return is_significant(study.jackknife.estimate(sample));
  });
  for (const bool stretched : {false, true}) {
    const auto found = points >= kFewestPoints ? fit(study, samples, stretched) : std::nullopt;
    const auto parameter = [&](int i) {
      return found ? study.jackknife.estimate((*found)[i]) : kAbsent;
    };
    study.add("summary", stretched ? "fit_tau_k" : "fit_tau", parameter(0));
    if (stretched) study.add("summary", "fit_m", parameter(1));
    if (found) continue;
    study.note(fmt::format(
        "no {} exponential fit: {}", stretched ? "stretched" : "single",
        points < kFewestPoints ? "too few points stand above the noise" : "it did not converge"));
  }
}

void check_sampling(Study& study, const Integrator::Integral& eta, const Integrator::Integral& psi1,
                    const FastPart& fast) {
  if (!fast && std::isinf(study.linear_theory().modulus(0))) {
    study.warn(
        "for b <= 2, G(0) diverges: the first sample, and integrals over it, are unreliable");
    return;
  }
  const auto matters = [&](const Integrator::Integral& integral) {
    const double value = study.estimate(integral.mean).value;
    // With controls the error bar holds the loss, and only a large one needs a word.
    const double least = study.method.node_every > 0 ? 1e-3 * std::abs(value) : 0;
    return std::abs(integral.loss) > std::max(integral.noise, least);
  };
  if (matters(eta) || matters(psi1)) {
    study.warn(fmt::format(
        "G(t) is cut off before it has decayed, or sampled too coarsely: eta0 misses about {:.1g} "
        "and psi1_0 {:.1g}; raise time.end or lower time.sample_every",
        eta.loss, psi1.loss));
  }
}

}  // namespace

void analyse_relaxation(Study& study) {
  const std::vector<double>& times = study.layout.sample_times;
  const int lags = static_cast<int>(times.size());
  Modulus modulus;
  for (int lag = 0; lag < lags; ++lag) {
    modulus.push_back(study.mean(lag));
    modulus.back().add_doubt(study.doubt(study.layout.doubt_quantity(lag), 0));
  }
  Modulus resolved = modulus;
  const FastPart fast = split_off_fast_part(study, resolved);
  const Mean jump = study.mean(lags);
  const Integrator integrate(study, resolved, fast);
  const auto elastic =
      integrate([](double /*t*/) { return 1; }, &theory::LinearResponse::eta_elastic);
  const auto psi1 = integrate([](double t) { return 2 * t; }, &theory::LinearResponse::psi1_0);
  study.add("summary", {{"eta_jump", jump},
                        {"eta_elastic", elastic.mean},
                        {"eta0", jump + elastic.mean, true},
                        {"psi1_0", psi1.mean, true}});
  add_fits(study, resolved);
  const theory::LinearResponse& exact = study.linear_theory();
  study.add("summary", "eta0_theory", exact.eta0());
  study.add("summary", "psi1_0_theory", exact.psi1_0());
  add_longest_time(study, modulus);
  add_diffusivity(study);

  for (int lag = 0; lag < lags; ++lag) {
    study.add("series", "time", times[lag]);
    study.add("series", Named{"G", modulus[lag], true});
    study.add("series", "G_theory", exact.modulus(times[lag]));
  }
  add_spectrum(study, integrate, jump);
  if (study.which.model.is_chain()) return check_chain_sampling(study, modulus);
  check_sampling(study, elastic, psi1, fast);
}

}  // namespace dashpot
