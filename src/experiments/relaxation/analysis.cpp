// Linear response by Green-Kubo. The integrals are of the data; the fits only describe them.
#include <fmt/format.h>

#include <algorithm>

#include "experiments/relaxation/relaxation.hpp"
#include "model/mixture.hpp"
#include "model/scales.hpp"
#include "model/theory/radial.hpp"
#include "numerics/analysis/fits.hpp"
#include "numerics/analysis/mixture.hpp"
#include "numerics/analysis/shape.hpp"
#include "numerics/analysis/stress.hpp"
#include "numerics/estimators/modulus/slow_modes.hpp"

namespace dashpot {
namespace {

/// What the sums of one species say.
struct Correlations {
  explicit Correlations(const Study& own)
      : modulus(own.problem.model, own.method, own.layout, own.sums, own.jackknife) {
    if (own.method.follows_slow_modes)
      modes.emplace(own.problem.model, own.method, own.layout, own.sums, own.jackknife);
  }

  Modulus modulus;
  std::optional<SlowModes> modes;
};

using Moduli = std::map<const Study*, Correlations>;

Quantities viscosities_at(const Study& study, double frequency, const Correlations& found) {
  const Modulus& modulus = found.modulus;
  const std::optional<SlowModes>& modes = found.modes;
  if (modes && frequency * study.method.sample_every <= 2.5) {
    const auto [in_phase, out_of_phase] = modes->viscosities(frequency, modulus);
    return {{"eta_prime", in_phase}, {"eta_double_prime", out_of_phase}};
  }
  const auto elastic = [&](const theory::LinearResponse& one) {
    return one.complex_viscosity(frequency) - one.eta_jump();
  };
  const Modulus::Integral in_phase =
      modulus.integrate([&](double t) { return std::cos(frequency * t); },
                        [&](const auto& one) { return elastic(one).real(); }, frequency);
  const Modulus::Integral out_of_phase =
      modulus.integrate([&](double t) { return std::sin(frequency * t); },
                        [&](const auto& one) { return -elastic(one).imag(); }, frequency);
  return {{"eta_prime", modulus.jump + in_phase.mean}, {"eta_double_prime", out_of_phase.mean}};
}

void add_spectrum(Study& study, const Moduli& moduli) {
  constexpr double kPerDecade = 10;
  const double slowest = study.method.follows_slow_modes ? 0.05 : 0.5;  // They know the tail.
  const double lowest = std::floor(kPerDecade * std::log10(slowest / study.method.end));
  const double highest = kPerDecade * std::log10(2 / study.method.sample_every);
  for (int index = static_cast<int>(lowest); index <= highest; ++index) {
    const double frequency = std::pow(10, index / kPerDecade);
    const Quantities parts = over_species(study, [&](const Study& own) {
      return viscosities_at(own, frequency / speed_in(study, own), moduli.at(&own));
    });
    const Mean& in_phase = parts[0].mean;
    const Mean& out_of_phase = parts[1].mean;
    study.add(kSpectrum, "frequency", frequency);
    study.add(kSpectrum,
              {{"G_storage", frequency * out_of_phase}, {"G_loss", frequency * in_phase}});
    add_complex_viscosity(study, kSpectrum, frequency, in_phase, out_of_phase);
  }
}

/// Unweighted least squares of G(t) / G(0) over every sample, as time and exponent.
std::optional<std::array<Replicas, 2>> fit(const Study& study, const std::vector<Replicas>& modulus,
                                           bool stretched) {
  std::array<Replicas, 2> parameters{};
  Decay guess{stress_time(study.problem.model), 1};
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

void add_fits(Study& study, const std::vector<Mean>& modulus) {
  constexpr long kFewestPoints = 5;
  std::vector<Replicas> samples;
  samples.reserve(modulus.size());
  for (const Mean& sample : modulus) samples.push_back(study.jackknife.extrapolate(sample));
  const long points = std::ranges::count_if(samples, [&](const Replicas& sample) {
    return is_significant(study.jackknife.estimate(sample));
  });
  for (const bool stretched : {false, true}) {
    const auto found = points >= kFewestPoints ? fit(study, samples, stretched) : std::nullopt;
    const auto parameter = [&](int i) {
      return found ? study.jackknife.estimate((*found)[i]) : kAbsent;
    };
    study.add(kSummary, stretched ? "fit_tau_k" : "fit_tau", parameter(0));
    if (stretched) study.add(kSummary, "fit_m", parameter(1));
    if (found) continue;
    study.note(Code::kNoValue,
               fmt::format("no {} exponential fit: {}", stretched ? "stretched" : "single",
                           points < kFewestPoints ? "too few points stand above the noise"
                                                  : "it did not converge"));
  }
}

/// The error bars hold the loss, so only a large one of the user's making needs a word.
void check_sampling(Study& study, const Modulus::Integral& eta, const Modulus::Integral& psi1) {
  if (!study.problem.is_span_given() && !study.problem.time.sample_every) return;
  const auto matters = [&](const Modulus::Integral& integral) {
    const double value = study.estimate(integral.mean).value;
    return std::abs(integral.loss) > std::max(integral.noise, 1e-3 * std::abs(value));
  };
  if (matters(eta) || matters(psi1)) {
    study.warn(
        Code::kSampling,
        fmt::format("G(t) is cut off before it has decayed, or sampled too coarsely: eta0 misses "
                    "about {:.1g} and psi1_0 {:.1g}; raise time.end or lower time.sample_every",
                    eta.loss, psi1.loss));
  }
}

/// It also adds the warnings and notes that concern them.
Quantities zero_shear_values(Study& study, const Correlations& found) {
  const Modulus& modulus = found.modulus;
  const std::optional<SlowModes>& modes = found.modes;
  if (modes) {
    const Mean eta0 = modes->eta0();
    if (const double time = theory::LinearResponse::zimm(study.problem.model).lambda_1();
        study.problem.is_span_given() && study.method.end < time)
      study.warn(
          Code::kSampling,
          fmt::format("G(t) is cut off before it has decayed; raise time.end to {:.2g}", 2 * time));
    return {{"eta_jump", modulus.jump},
            {"eta_elastic", eta0 - modulus.jump},
            {"eta0", eta0, true},
            {"psi1_0", modes->psi1_0(), true}};
  }
  if (modulus.fast) {
    study.note(
        Code::kSampling,
        fmt::format(
            "{:.2g}% of eta_elastic decays too fast for the samples, and is taken from the theory",
            100 * modulus.fast->eta_elastic() / study.linear_theory().eta_elastic()));
  }
  auto elastic =
      modulus.integrate([](double /*t*/) { return 1; }, &theory::LinearResponse::eta_elastic);
  const auto psi1 =
      modulus.integrate([](double t) { return 2 * t; }, &theory::LinearResponse::psi1_0);
  if (study.problem.model.is_chain()) {
    elastic.mean.add_bias(check_chain_sampling(study, modulus.samples) *
                          elastic.mean.level[0][kAll]);
  } else {
    check_sampling(study, elastic, psi1);
  }
  return {{"eta_jump", modulus.jump},
          {"eta_elastic", elastic.mean},
          {"eta0", modulus.jump + elastic.mean, true},
          {"psi1_0", psi1.mean, true}};
}

/// A dumbbell's centre has no drift, and its turning is known exactly.
Quantities slow_motions(const Study& study, const Correlations& found) {
  const Model& model = study.problem.model;
  if (found.modes) {
    return {{"diffusivity_long", found.modes->long_diffusivity()},
            {"reconfiguration_time", found.modes->reconfiguration_time()}};
  }
  const int quantity = study.layout.diffusivity_quantity;
  const bool is_kirkwoods = !model.is_chain() || drains_freely(model);
  return {{"diffusivity_long", is_kirkwoods ? 0.5 * study.mean(quantity) : Mean() + NAN},
          {"reconfiguration_time", Mean() + theory::reconfiguration_time(model)}};
}

/// Exact where they are known.
Quantities square_sizes(const Study& study, const Correlations& found) {
  if (found.modes && !study.problem.model.rest_is_known())
    return {{"r2", found.modes->square_end_to_end()}, {"rg2", found.modes->square_gyration()}};
  return {{"r2", Mean() + study.sizes_at_rest.r2}, {"rg2", Mean() + study.sizes_at_rest.rg2}};
}

std::vector<Mean> mixed_samples(Study& study, const Moduli& moduli) {
  std::vector<Mean> samples;
  for (const double time : study.layout.sample_times) {
    const auto own_sample = [&](const Study& own) -> Quantities {
      return {{"G", moduli.at(&own).modulus.at(time * speed_in(study, own),
                                               stress_time(own.problem.model))}};
    };
    samples.push_back(over_species(study, own_sample).front().mean);
  }
  return samples;
}

}  // namespace

void analyse_relaxation(Study& study) {
  Moduli moduli;
  std::map<const Study*, Quantities> zero_shear;
  Quantities summary;
  const auto add = [&](const Quantities& more) {
    study.add(kSummary, more);
    summary.insert(summary.end(), more.begin(), more.end());
  };
  add(over_species(study, [&](Study& own) {
    const auto added = moduli.try_emplace(&own, own);
    return zero_shear[&own] = zero_shear_values(own, added.first->second);
  }));
  const bool is_pure = study.species.empty();
  const std::vector<Mean> samples =
      is_pure ? moduli.at(&study).modulus.samples : mixed_samples(study, moduli);
  const theory::LinearResponse& exact = study.linear_theory();
  add_fits(study, is_pure ? moduli.at(&study).modulus.resolved : samples);
  study.add(kSummary, "eta0_theory", exact.eta0());
  study.add(kSummary, "psi1_0_theory", exact.psi1_0());
  if (is_pure && study.method.follows_slow_modes) {
    const Mean& time = moduli.at(&study).modes.value().longest_time();
    study.add(kSummary, "lambda_1", study.estimate(time));
    summary.push_back({"lambda_1", time});
    if (std::isnan(time.level[0][kAll]))
      study.note(Code::kNoValue, "no lambda_1: it is lost in noise; use more chains");
  } else {
    add_longest_time(study, samples);
    summary.push_back({"lambda_1", Mean() + exact.lambda_1()});
  }
  add({diffusivity_of(study)});
  add(over_species(study, [&](Study& own) { return slow_motions(own, moduli.at(&own)); }));
  add(over_species(study, [&](Study& own) { return square_sizes(own, moduli.at(&own)); }));
  add_universal_ratios(study, summary);
  if (is_pure && !study.method.follows_slow_modes && std::isnan(exact.lambda_1())) {
    study.note(
        Code::kNoValue,
        "G(t) alone gives no reconfiguration_time, diffusivity_long, sizes or their ratios, unless "
        "they are exact; variance_reduction = \"auto\" measures them");
  }

  const bool starts_infinite = theory::has_infinite_variance(
      model_of_size(study.problem.model, study.mixture,
                    std::ranges::min(study.mixture.species, {}, &Species::size).size));
  if (starts_infinite)
    study.note(Code::kNoValue, "no G at time 0: it is infinite for so short a spring");
  for (std::size_t lag = 0; lag < samples.size(); ++lag) {
    const double time = study.layout.sample_times[lag];
    study.add(kSeries, "time", time);
    study.add(kSeries, Named{"G", samples[lag] + (lag == 0 && starts_infinite ? NAN : 0), true});
    study.add(kSeries, "G_theory", exact.modulus(time));
  }
  add_spectrum(study, moduli);
  add_shares(study, [&](const Study& own) { return zero_shear.at(&own); });
}

}  // namespace dashpot
