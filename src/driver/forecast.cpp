#include "driver/forecast.hpp"

#include <algorithm>
#include <cmath>

#include "backend/clock.hpp"
#include "driver/ensemble_size.hpp"
#include "driver/hardware.hpp"
#include "driver/planning.hpp"
#include "driver/speed.hpp"
#include "driver/target.hpp"
#include "experiments/experiment.hpp"
#include "input/cases.hpp"
#include "input/longest_time.hpp"

namespace dashpot {
namespace {

/// One molecule's mean viscosity usually scatters by this share of it. It stands in where a look
/// takes too long.
constexpr double kUsualScatter = 0.4;

/// Every case with few molecules, as far as time allows.
Result run_pilot(Settings settings, const RunOptions& options) {
  EnsembleSettings& ensemble = settings.ensemble;
  RunOptions brief;
  brief.backend = options.backend;
  brief.precision = options.precision;
  brief.threads = options.threads;
  brief.devices = options.devices;
  brief.max_time = ensemble.relative_error ? 4 : 1;
  brief.should_stop = options.should_stop;
  Numerics least;
  if (input_of(settings.experiment).sampling == Sampling::kFeedback)
    least.subensemble_size = kSmallestSubensemble;
  const std::uint64_t few = ensemble.relative_error ? first_look(resolve(settings).back(), least)
                                                    : std::max(kBlocks, 2 * least.subensemble_size);
  ensemble.dumbbells = std::min(ensemble.dumbbells, few);
  settings.model.ensembles.clear();
  ensemble.relative_error.reset();
  for (const Model& model : models_to_measure(settings))
    settings.model.measured.push_back({model, provisional_longest_time(settings, model)});
  try {
    return run(settings, brief);
  } catch (const FailedCases& failed) {
    return failed.result();
  }
}

/// Null if the pilot finished no case.
const CaseResult* nearest_finished(const Result& pilot, std::size_t index) {
  for (std::size_t away = 0; away < pilot.cases.size(); ++away) {
    for (const std::size_t other : {index - std::min(index, away), index + away}) {
      if (other < pilot.cases.size() && pilot.cases[other].complete) return &pilot.cases[other];
    }
  }
  return nullptr;
}

/// What many tracks cost beyond their steps, which is mostly their analysis.
double seconds_for_tracks(Settings settings, const RunOptions& options) {
  const auto all = static_cast<double>(cases_of(settings).size());
  // Only the longest are sure to reach time.end.
  std::ranges::sort(settings.flow.tracks, std::greater(),
                    [](const Track& one) { return one.table->time.back(); });
  settings.flow.tracks.resize(kFewTracks + 1);
  const Result pilot = run_pilot(settings, options);
  return pilot.complete() ? pilot.seconds * all / static_cast<double>(pilot.cases.size()) : 0;
}

/// Prices one molecule, in steps.
double effort(const Plan& plan) {
  constexpr double kStepsPerObservation = 1.5;
  return plan.cost() + kStepsPerObservation * plan.observations() * plan.paths();
}

}  // namespace

double fewest_priced(const Engines& engines, const Plan& plan, std::size_t cases) {
  const std::size_t side_by_side = std::min(cases, engines.size() * engines.front()->streams());
  return engines.front()->sizes(plan).wave * static_cast<double>(engines.size()) /
         static_cast<double>(side_by_side);
}

Forecast forecast(const Settings& given, RunOptions options) {
  const double began = seconds_now();
  const Precision precision = options.precision ? *options.precision : default_precision(given);
  options.precision = precision;
  Settings settings = with_ensemble(given);
  std::vector<PlannedProblem> all = plan_problems(settings, precision);
  for (const PlannedProblem& one : all) refuse_if_fatal(settings, one);
  const Hardware hardware = choose_hardware(options, workload_of(all));
  const Engines& engines = hardware.engines;
  if (!hardware.delay.empty() && options.on_message) options.on_message(hardware.delay);
  // The trials below are small, and would choose the CPU.
  options.backend = engines.front()->device() ? Backend::kCuda : Backend::kCpu;
  if (has_open_ensemble(given)) {
    settings = with_room_of(*engines.front(), settings, options);
    all = plan_problems(settings, precision);
  }
  Forecast found{settings, hardware.description, std::vector<PlannedCase>(all.size())};
  const double seconds_to_plan = seconds_now() - began;
  const Result pilot = run_pilot(settings, options);
  // A whole pilot has paid for all that does not grow with the ensemble.
  if (pilot.complete()) found.seconds = pilot.seconds;
  if (!pilot.complete() && has_many_tracks(settings))
    found.seconds = seconds_for_tracks(settings, options);
  CostEstimator estimator(options);
  for (std::size_t i = 0; i < found.cases.size(); ++i) {
    auto& [problem, method, assessment] = all[i];
    double count = static_cast<double>(problem.ensemble.dumbbells) / options.shard.count;
    const CaseResult* like = nearest_finished(pilot, i);
    if (settings.ensemble.relative_error && like != nullptr) {
      CaseResult look = *like;
      look.which = problem.which();
      set_method(look, method);
      method = method_for_target(problem, look);
      count = std::max(static_cast<double>(look.dumbbells), molecules_to_run(problem, look));
    }
    if (settings.ensemble.relative_error && like == nullptr) {
      found.is_guess = true;
      const double guess = std::pow(kUsualScatter / *settings.ensemble.relative_error, 2);
      count = std::min(count, std::max(guess, static_cast<double>(first_look(problem, method))));
      method = choose_method(problem, count);
    }
    const Plan planned = make_plan(problem, method, precision);
    found.cases[i] = {problem.which(), method, count * planned.cost(), assessment.warnings,
                      method.estimator()};
    if (pilot.complete()) {
      count = std::max(0.0, count - static_cast<double>(pilot.cases[i].dumbbells));
    } else {
      count += method.pilot_size / steps_per_fine_step(method.levels, Twins::kNone);
    }
    if (count > 0) count = std::max(count, fewest_priced(engines, planned, found.cases.size()));
    found.seconds += estimator.seconds(problem.model, method, count, effort(planned));
  }
  for (const Model& model : models_to_measure(settings)) {
    const Settings own = settings_to_measure(settings, model);
    const PlannedProblem one = plan_problems(own, precision).front();
    const Plan planned = make_plan(one.problem, one.method, precision);
    const double count =
        std::max(static_cast<double>(own.ensemble.dumbbells), fewest_priced(engines, planned, 1));
    found.seconds_to_measure += estimator.seconds(model, one.method, count, effort(planned));
  }
  found.seconds += found.seconds_to_measure + seconds_to_plan;
  return found;
}

}  // namespace dashpot
