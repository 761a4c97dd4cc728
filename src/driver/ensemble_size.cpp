#include "driver/ensemble_size.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "backend/molecule_type.hpp"
#include "experiments/experiment.hpp"
#include "input/cases.hpp"
#include "input/longest_time.hpp"
#include "input/polymer.hpp"
#include "model/molecule.hpp"
#include "physics/philox.hpp"

namespace dashpot {
namespace {

/// A case may take this many steps of a dumbbell, which is about a minute on two cores.
constexpr double kUsualWork = 1.4e10;
constexpr double kMostOfSweep = 10;  ///< A longer sweep shares the work of so many cases.
/// A spectrum is a rough model of a real molecule, so it is worth seconds and not a minute.
constexpr double kShareOfSpectrum = 0.05;
constexpr int kFewestOfSpectrum = 256;
constexpr double kShareOfCheap = 0.25;
constexpr int kFewestWithFeedback = 16 * kSmallestSubensemble;

/// Up to this share of the molecules that a GPU holds at once, more of them take hardly longer.
constexpr double kFreeShareOfWave = 0.5;
constexpr double kMostGrowthOfSteps = 1.5;  ///< A larger ensemble has shorter steps.

/// The relative error of lambda_1 is about this, over the root of the chains.
constexpr double kScatterOfTime = 0.6;
constexpr double kUsualErrorOfTime = 0.01;
constexpr double kLeastErrorOfTime = 0.003;  ///< What the faster modes leave in it.
constexpr std::uint64_t kFewestToMeasure = 128;

double work_of_step(const Model& model, const Numerics& method) {
  // Slow modes are observed about once in every coarse step, which costs about a step at each
  // level.
  constexpr double kWithSlowModes = 1.4;
  return step_cost_of(model, method) * (method.follows_slow_modes ? kWithSlowModes : 1);
}

/// Prices all cases. A long sweep is judged by some of them.
double work_with(const std::vector<Problem>& problems, std::uint64_t molecules) {
  constexpr std::size_t kMostJudged = 32;
  const std::size_t judged = std::min(problems.size(), kMostJudged);
  double work = 0;
  for (std::size_t i = 0; i < judged; ++i) {
    Problem problem = problems[(2 * i + 1) * problems.size() / (2 * judged)];
    problem.ensemble.dumbbells = molecules;
    const Numerics method = choose_method(problem, static_cast<double>(molecules));
    work += work_of(problem, method, assess(problem, method, Precision::kDouble).cost);
  }
  return work * static_cast<double>(molecules * problems.size()) / static_cast<double>(judged);
}

/// The next of 64, 128, 256, 384, 512, 768 and so on.
std::uint64_t next_size(std::uint64_t count) {
  return count + (count < 256 ? count : std::bit_floor(count) / 2);
}

/// One of those sizes, or `most`. A larger ensemble has shorter steps too.
std::uint64_t affordable(const std::vector<Problem>& problems, std::uint64_t fewest,
                         std::uint64_t most, double share = 1) {
  const double budget =
      share * kUsualWork * std::min(kMostOfSweep, static_cast<double>(problems.size()));
  std::uint64_t count = fewest;
  try {
    while (count < most && work_with(problems, std::min(next_size(count), most)) <= budget)
      count = std::min(next_size(count), most);
  } catch (const SettingError&) {
    return count;  // If this size cannot run either, planning it says why and where.
  }
  return count;
}

}  // namespace

double step_cost_of(const Model& model, const Numerics& method) {
  physics::Parameters parameters = parameters_of(model);
  parameters.tension_rounds = method.tension_rounds;
  parameters.iteration.products = method.noise_products;
  return molecule_type(parameters).step_cost;
}

double work_of(const Problem& problem, const Numerics& method, double steps) {
  const auto starts = static_cast<double>(std::max<std::size_t>(1, method.species.size()));
  return steps * work_of_step(problem.model, method) +
         starts * method.sampling_sweeps * sweep_cost(problem.model.beads, problem.model.d_star);
}

bool has_open_ensemble(const Settings& settings) {
  const EnsembleSettings& ensemble = settings.ensemble;
  return ensemble.is_left_open && ensemble.dumbbells == EnsembleSettings().dumbbells &&
         !ensemble.relative_error &&
         (is_spectrum(settings) ||
          std::ranges::any_of(settings.model.beads, [](int beads) { return beads > 2; }));
}

Settings with_ensemble(Settings settings) {
  if (!has_open_ensemble(settings)) return settings;
  validate(settings);
  EnsembleSettings& ensemble = settings.ensemble;
  const std::vector<Problem> problems = resolve(settings);
  const int fewest =
      std::max(input_of(settings.experiment).sampling == Sampling::kFeedback ? kFewestWithFeedback
               : is_spectrum(settings)                                       ? kFewestOfSpectrum
                                                                             : kBlocks,
               settings.output.trajectories.value_or(0));
  const double share = is_spectrum(settings) ? kShareOfSpectrum : 1;
  ensemble.dumbbells =
      affordable(problems, std::bit_ceil<std::uint64_t>(fewest), ensemble.dumbbells, share);
  ensemble.is_left_open = false;
  // A cheap model then takes more, while its cases stay within a share of their time.
  std::map<Model, std::vector<Problem>> by_model;
  for (const Problem& problem : problems) by_model[problem.model].push_back(problem);
  for (const auto& [model, own] : by_model) {
    const auto size = static_cast<double>(own.size());
    const double of_sweep = std::min(1.0, kMostOfSweep / static_cast<double>(problems.size()));
    const double part = share * kShareOfCheap * of_sweep * size / std::min(kMostOfSweep, size);
    const std::uint64_t count =
        affordable(own, ensemble.dumbbells, EnsembleSettings().dumbbells, part);
    if (count > ensemble.dumbbells) settings.model.ensembles[model] = count;
  }
  return settings;
}

Settings with_room_of(const Engine& engine, Settings settings, const RunOptions& options) {
  const bool has_ranks = options.communicator != nullptr && options.communicator->place().size > 1;
  if (!engine.device() || options.shard.count > 1 || has_ranks) return settings;
  const Precision precision = options.precision.value();
  std::uint64_t& count = settings.ensemble.dumbbells;
  std::vector<Problem> problems;
  double waves_of_one = 0;
  for (const PlannedProblem& one : plan_problems(settings, precision)) {
    waves_of_one += 1 / engine.sizes(make_plan(one.problem, one.method, precision)).wave;
    if (waves_of_one * static_cast<double>(count) > kFreeShareOfWave) return settings;
    problems.push_back(one.problem);
  }
  const auto work_of_one = [&](std::uint64_t among) {
    return work_with(problems, among) / static_cast<double>(among);
  };
  const double most_work = kMostGrowthOfSteps * work_of_one(count);
  const auto is_free = [&](std::uint64_t larger) {
    Settings trial = settings;
    trial.ensemble.dumbbells = larger;
    return larger <= EnsembleSettings().dumbbells &&
           waves_of_one * static_cast<double>(larger) <= kFreeShareOfWave &&
           work_of_one(larger) <= most_work && default_precision(trial) <= precision;
  };
  try {
    while (is_free(next_size(count))) count = next_size(count);
  } catch (const SettingError&) {
    return settings;  // The next size would pass a limit.
  }
  return settings;
}

bool is_costly(const Model& model, const Numerics& method, std::uint64_t molecules) {
  const double steps = method.end / std::max(method.step, method.longest_step) *
                       steps_per_fine_step(method.levels, static_cast<Twins>(method.twins));
  return static_cast<double>(molecules) * steps * work_of_step(model, method) > kUsualWork;
}

Settings settings_to_measure(const Settings& settings, const Model& model) {
  Settings own = settings_for_longest_time(model);
  own.ensemble.seed = physics::derive_key(settings.ensemble.seed, 0) >> 16;
  const double asked = settings.ensemble.relative_error.value_or(kUsualErrorOfTime);
  const double wanted = std::pow(kScatterOfTime / std::max(asked, kLeastErrorOfTime), 2);
  const std::uint64_t most =
      std::max(kFewestToMeasure, std::bit_ceil(static_cast<std::uint64_t>(wanted)));
  own.ensemble.dumbbells = affordable(resolve(own), kFewestToMeasure, most,
                                      settings.ensemble.relative_error ? kMostOfSweep : 1);
  return own;
}

}  // namespace dashpot
