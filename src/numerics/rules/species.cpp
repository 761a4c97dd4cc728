#include "numerics/rules/species.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "model/distribution.hpp"
#include "model/kinematics.hpp"
#include "model/mixture.hpp"
#include "model/molecule.hpp"
#include "model/rounding.hpp"
#include "model/scales.hpp"
#include "model/spectrum.hpp"

namespace dashpot {
namespace {

/// Species may miss a result by this over the root of the ensemble. A result without controls has
/// ten times this noise or more.
constexpr double kSpeciesTolerance = 0.2;
constexpr double kShareOfTarget = 0.25;
constexpr double kShareOfEachTail = 0.25;
/// A user who counts the species may want to see them converge.
constexpr double kShareOfCountedTail = 0.025;
constexpr std::array kSpeciesCounts{3, 4, 5, 6, 8, 10, 12, 16, 20, 24, 32};
/// Gauss's rule may be taken in these powers of the size. A higher one spends fewer species on
/// short molecules.
constexpr std::array kPowersOfSize{1.0, 0.5, 0.0};
constexpr int kProbedTimes = 40;

/// What joined modes may miss of a result, which is well within what the model does.
double tolerance_of_spectrum(const Problem& problem) {
  constexpr double kTolerance = 0.025;
  // A filament's miss is that of its times, and its rates have ten times as much.
  return problem.flow.surface_tension > 0 ? kTolerance / 10 : kTolerance;
}

struct Totals {
  std::vector<double> values, magnitudes;
};

/// The first `transient` results are those of rough_values().
SpeciesMiss miss_in_sums(const Problem& problem, const RoughResults& results_of,
                         std::size_t transient) {
  const Mixture& all = problem.mixture;
  const auto with_knees = [=](double size, bool is_mode) {
    const double time = stress_time(problem.model) * std::pow(size, all.exponent);
    std::vector<double> results =
        results_of({size, time, is_mode ? 0 : std::pow(size, all.size_exponent)});
    // A spectrum has modes that are fast enough to follow what lies between the probed times.
    if (all.is_spectrum && problem.flow.table)
      append_rough_moduli(results, size, time * peak_rate(problem.flow));
    if (all.is_spectrum && transient > 0 && problem.time.sample_every)
      append_rough_moduli(results, size, time / *problem.time.sample_every);
    // The closure has neither, and each bends a flow curve where the Weissenberg number is about 1.
    if (problem.model.epsilon == 0 && has_constant_mobility(problem.model)) return results;
    for (const double knee : {0.5, 2.0, 8.0})
      results.push_back(time / size / std::sqrt(std::hypot(knee, time * peak_rate(problem.flow))));
    return results;
  };
  const auto by_size = std::make_shared<std::map<std::pair<double, bool>, std::vector<double>>>();
  const auto sums_over = [=](const Mixture& mixture) {
    Totals totals;
    for (int index = 0; const auto& [size, fraction] : mixture.species) {
      const bool is_mode = index++ < mixture.modes;
      std::vector<double>& results = (*by_size)[{size, is_mode}];
      if (results.empty()) results = with_knees(size, is_mode);
      totals.values.resize(results.size());
      totals.magnitudes.resize(results.size());
      for (std::size_t i = 0; i < results.size(); ++i) {
        totals.values[i] += fraction * results[i];
        totals.magnitudes[i] += fraction * std::abs(results[i]);
      }
    }
    return totals;
  };
  return [=, whole = sums_over(all)](const Mixture& mixture) {
    constexpr double kNegligible = 1e-5;  // Of what that value has been, as after a stop.
    const Totals own = sums_over(mixture);
    std::array<double, kRoughValues> largest{};
    double worst = 0;
    for (std::size_t i = 0; i < own.values.size(); ++i) {
      double scale = whole.magnitudes[i];
      if (i < transient) {
        double& so_far = largest[i % kRoughValues];
        scale += kNegligible * (so_far = std::max(so_far, scale));
      }
      if (scale > 0) worst = std::max(worst, std::abs(own.values[i] - whole.values[i]) / scale);
    }
    return worst;
  };
}

/// Short molecules cost the most steps, and Gauss's rule would reach far out for them.
Slices without_idle_tails(const Mixture& whole, const SpeciesMiss& miss_of, double tolerance) {
  const Slices slices = molecules_of(whole).species;
  const std::size_t all = slices.size();
  std::vector<std::size_t> counts(all - 1);
  std::iota(counts.begin(), counts.end(), 1);
  const auto most_with = [&](const auto& lump) {
    const auto is_harmless = [&](std::size_t n) {
      return miss_of(with_molecules(whole, lump(n))) <= tolerance;
    };
    return std::ranges::partition_point(counts, is_harmless) - counts.begin();
  };
  return with_lumped_tails(
      slices, most_with([&](std::size_t n) { return with_lumped_tails(slices, n, all); }),
      all - most_with([&](std::size_t n) { return with_lumped_tails(slices, 0, all - n); }));
}

ChosenSpecies choose_molecules(const Problem& problem, double molecules,
                               const SpeciesMiss& miss_of) {
  const Mixture& whole = problem.mixture;
  const double usual = whole.is_spectrum ? tolerance_of_spectrum(problem) / 2
                                         : kSpeciesTolerance / std::sqrt(molecules);
  const double tolerance =
      std::min(usual, kShareOfTarget * problem.ensemble.relative_error.value_or(1));
  const std::optional<int> wanted = problem.species;
  const Slices slices = without_idle_tails(
      whole, miss_of, (wanted ? kShareOfCountedTail : kShareOfEachTail) * tolerance);
  ChosenSpecies chosen{whole, HUGE_VAL};
  for (const int count : kSpeciesCounts) {
    for (const double power : kPowersOfSize) {
      std::vector<Species> species = gauss_species(slices, wanted.value_or(count), power);
      for (auto& [size, fraction] : species) {  // Alike on every machine.
        size = rounded(size, 6);
        fraction = rounded(fraction, 7);
      }
      const Mixture tried = with_molecules(whole, species);
      const double error = rounded(miss_of(tried), 2);
      if (error < chosen.error) chosen = {tried, error};
      if (error <= tolerance) break;
    }
    if (wanted || chosen.error <= tolerance) break;
  }
  return chosen;
}

}  // namespace

std::vector<double> probed_times(const Flow& flow, double end) {
  // A jump shows all species alike, and no sample comes much earlier than this.
  const double start = flow.stop_at.value_or(0);
  std::vector<double> times;
  for (int i = 1; start > 0 && i <= kProbedTimes / 4; ++i)
    times.push_back(start * i / (kProbedTimes / 4.0));
  for (int i = 1; i <= kProbedTimes; ++i) {
    const double share = 1.0 * i / kProbedTimes;
    times.push_back(start + (end - start) * share * (0.3 + 0.7 * share));
  }
  return times;
}

void append_rough_moduli(std::vector<double>& results, double size, double turn) {
  const double loss = turn / (1 + turn * turn) / size;
  results.insert(results.end(), {loss, turn * loss});
}

SpeciesMiss miss_in(const Problem& problem, const RoughResults& results_of) {
  return miss_in_sums(problem, results_of, 0);
}

SpeciesMiss miss_in_transient(const Problem& problem, double end) {
  const std::vector<double> times = probed_times(problem.flow, end);
  // Every mode follows a step of strain, but most have forgotten it by the next sample.
  const bool skips_step = problem.mixture.is_spectrum && problem.flow.kind == FlowKind::kStep;
  const std::size_t skipped = skips_step ? kRoughValues * (times.size() - kProbedTimes) : 0;
  const auto results_of = [=](const RoughSpecies& one) {
    std::vector<double> values = rough_values(problem, problem.mixture, one, times);
    std::fill_n(values.begin(), skipped, 0);
    return values;
  };
  return miss_in_sums(problem, results_of, kRoughValues * times.size());
}

ChosenSpecies choose_species(const Problem& problem, double molecules, const SpeciesMiss& miss_of) {
  const ChosenSpecies chosen = problem.is_distribution
                                   ? choose_molecules(problem, molecules, miss_of)
                                   : ChosenSpecies{problem.mixture};
  const double tolerance =
      chosen.error + std::min(tolerance_of_spectrum(problem),
                              kShareOfTarget * problem.ensemble.relative_error.value_or(1));
  // The fastest modes cost the most steps, and in most flows they only add a viscosity.
  for (int joined = chosen.mixture.modes; joined > 1; --joined) {
    const Mixture fewer = with_joined_modes(problem.model, chosen.mixture, joined);
    if (const double error = rounded(miss_of(fewer), 2); error <= tolerance)
      return {fewer, chosen.error, std::max(0.0, error - chosen.error)};
  }
  return chosen;
}

}  // namespace dashpot
