#include "defaults/method.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "dashpot/error.hpp"
#include "defaults/start.hpp"
#include "defaults/tension.hpp"
#include "input/cases.hpp"
#include "input/limits.hpp"
#include "model/kinematics.hpp"
#include "model/molecule.hpp"
#include "model/rounding.hpp"
#include "model/scales.hpp"
#include "schedule/layout.hpp"
#include "schedule/legs.hpp"
#include "schedule/pacing.hpp"
#include "schedule/pieces.hpp"

namespace dashpot {
namespace {

std::optional<double> given_end(const TimeSettings& time, const Flow& flow) {
  return time.end_strain ? tidy(*time.end_strain / std::abs(flow.rate)) : time.end;
}

/// `demand` is how many times smaller than usual the variance of G(t) will be.
double default_end(Experiment experiment, const Case& which, double demand) {
  const auto& [model, flow] = which;
  if (experiment == Experiment::kRelaxation)
    return round_up(decay_time(model) * (1 + std::log(demand) / 16));
  if (experiment == Experiment::kEquilibrium) return round_up(4 * stress_time(model));
  if (flow.table) return flow.table->time.back();
  if (flow.stop_at) return round_up(*flow.stop_at + decay_time(model));
  if (flow.kind == FlowKind::kOscillatory) return 4 * period_of(flow);
  if (stretches_forever(which)) return round_up(5 / peak_stretch_rate(flow));
  return round_up(settling_time(which));
}

void choose_window(const TimeSettings& time, const Case& which, double excess, Method& method) {
  const bool periodic = which.flow.kind == FlowKind::kOscillatory;
  const double usual_wait = round_up(settling_time(which));
  // That is about eight relaxation times. What it leaves must fall as fast as the noise.
  const double wait = round_up(usual_wait * (1 + std::log(excess) / 12));
  const std::optional<double> end = given_end(time, which.flow);
  if (periodic) {
    // Averaging takes a sample every few steps, so many short cycles would cost too much.
    const double period = period_of(which.flow);
    const double from = time.average_from.value_or(period * whole_parts(wait, period));
    const double cycles = std::min(2 * whole_parts(usual_wait, 2 * period), 64.0);
    method.end = end.value_or(period * (whole_parts(from, period) + cycles));
    method.average_from = end && !time.average_from ? std::min(from, *end / 2) : from;
    return;
  }
  method.average_from = time.average_from.value_or(end ? std::min(wait, *end / 2) : wait);
  method.end = end.value_or(tidy(method.average_from + 2 * usual_wait));
}

double default_sample_interval(Experiment experiment, const Case& which, const Method& method,
                               bool step_is_given, double demand) {
  const auto& [model, flow] = which;
  const bool series_is_the_result =
      experiment == Experiment::kStartup || experiment == Experiment::kRelaxation;
  // Enough samples to resolve an overshoot, which comes after a few units of strain.
  // No sample would fall within a mere pulse.
  const double strain = peak_rate(flow) * method.end;
  const bool is_pulse = method.longest_step > 0 && 50 * total_strain(flow, method.end) < strain;
  double samples = std::clamp(is_pulse ? 0 : 2 * strain, 100.0, 400.0);
  if (experiment == Experiment::kRelaxation && model.is_chain()) {
    // G(t) is integrated, so a chain's fastest modes must be resolved as well.
    samples =
        std::clamp(5 * method.end / stress_time(free_draining(one_spring(model))), samples, 5000.0);
  }
  // With a dashpot G(t) starts as t^1.5, so its integral errs as the spacing to the power 2.5.
  if (experiment == Experiment::kRelaxation && model.epsilon > 0)
    samples = std::min(samples * std::pow(demand, 0.2), 5000.0);
  const double interval = round_down(method.end / (series_is_the_result ? samples : 16));
  if (flow.kind == FlowKind::kOscillatory) {
    const double phase = period_of(flow) / phases_per_cycle(flow);
    if (series_is_the_result) return phase * std::max(1.0, std::floor(interval / phase));
    return phase * whole_parts(interval, phase);
  }
  // Sampling must not shorten a step that the user chose.
  const double coarse_step =
      coarsest_span(method) * std::max(method.step, step_is_given ? method.longest_step : 0);
  if (!step_is_given && (interval >= coarse_step || series_is_the_result)) {
    // Nor, in a very short run, shorten the default one to where float cannot resolve it.
    return std::clamp(round_down(coarse_step / 200), interval, method.end);
  }
  return std::min(method.end, tidy(coarse_step * whole_parts(interval, coarse_step)));
}

double averaging_interval(const Flow& flow, const Method& method) {
  if (flow.kind == FlowKind::kOscillatory) return period_of(flow) / phases_per_cycle(flow);
  // Often enough to lose little, and seldom enough that the steps remain the main cost.
  constexpr double kMostProbes = 4096;
  const double coarse_step = coarsest_span(method) * method.step;
  const double coarse_steps = (method.end - method.average_from) / coarse_step;
  const double usual = (method.controls ? 32.0 : 16.0) / coarsest_span(method);
  const double stride = std::clamp(usual, coarse_steps / kMostProbes, coarse_steps / 16);
  return coarse_step * std::max(1.0, std::floor(stride));
}

bool twins_pay(const Case& which, double end) {
  // Beyond this strain twins drift apart, and cost more than they cancel.
  constexpr double kWeakFlow = 0.3;
  return remembered_strain(which, end) <= kWeakFlow;
}

/// A chain's moments have no exact correlation with its stress to start from. The force of a short
/// or stiff spring is far from any sum of the moments.
bool controls_suit_modulus(const Model& model) {
  return !model.is_chain() && model.rest_length == 0 && model.b >= 10;
}

int twins_for(const Flow& flow) { return is_simple_shear(flow) ? 2 : 1; }

void check_span(const Settings& settings, const Case& which, const Method& method) {
  const TimeSettings& time = settings.time;
  const char* end_key = time.end_strain ? "time.end_strain" : "time.end";
  const auto refuse = [&](const char* key, const std::string& problem) {
    throw SettingError(key, fmt::format("{} (for {})", problem, describe(which)));
  };
  if (which.flow.table && method.end > which.flow.table->time.back()) {
    refuse(end_key, fmt::format("the table ends at time {}", which.flow.table->time.back()));
  }
  if (which.flow.stop_at && *which.flow.stop_at > method.end) {
    refuse("flow.stop_at", fmt::format("comes after the end, {:g}", method.end));
  }
  if (time.average_from && *time.average_from >= method.end) {
    refuse("time.average_from", fmt::format("must come before the end, {:g}", method.end));
  }
  if (time.step && *time.step > method.end) {
    refuse("time.step", fmt::format("is longer than the run, which ends at {:g}", method.end));
  }
  if (method.sample_every > method.end * (1 + 1e-9)) {
    refuse("time.sample_every", fmt::format("is longer than the run, {:g}", method.end));
  }
  if (method.end / method.sample_every > limits::kSamples) {
    refuse("time.sample_every", fmt::format("gives {:.3g} samples, and the limit is {:g}",
                                            method.end / method.sample_every, limits::kSamples));
  }
  if (const double steps = Pacing(which.flow, method).steps(); steps > limits::kSteps) {
    refuse(time.step ? "time.step" : end_key,
           fmt::format("reaching time {:g} takes {:.3g} steps of {:g}, and the limit is {:g}",
                       method.end, steps, method.step, limits::kSteps));
  }
  if (which.flow.kind == FlowKind::kOscillatory) {
    const double cycles = method.end / period_of(which.flow);
    if (cycles * phases_per_cycle(which.flow) > limits::kLegs) {
      refuse("flow.frequency", fmt::format("the run has {:.3g} cycles, and the limit is {:.0f}",
                                           cycles, limits::kLegs / phases_per_cycle(which.flow)));
    }
  }
}

/// Samples, a stop or a table may leave no step as long as the chosen one.
double step_as_taken(Experiment experiment, const Case& which, const Method& method) {
  if (method.longest_step > 0) return method.step;
  const double longest =
      std::ranges::max(steps_taken(experiment, which, method), {}, &EqualSteps::dt).dt;
  return longest > 0.99 * method.step ? method.step : longest;
}

/// Lets the step grow, if the flow is slow for long enough to save a third of the steps.
void choose_pacing(const TimeSettings& time, const Case& which, const Case& felt, double excess,
                   Method& method) {
  const bool is_step = which.flow.kind == FlowKind::kStep;
  if ((time.step && !is_step) || !(which.flow.table || which.flow.stop_at)) return;
  const auto usual_step = [&](const Case& one) {
    const double sound = std::min(sound_step(one, false), step_under_tension(one, method.end));
    return finer_step(one, sound, excess);
  };
  const double slackening = std::max(usual_step(felt), step_while_slackening(which.model));
  Method paced = method;
  paced.longest_step = time.step.value_or(std::min(usual_step({which.model, {}}), slackening));
  paced.step = std::min(usual_step(felt), paced.longest_step);
  paced.paced_rate = peak_rate(felt.flow);
  if (is_step || 1.5 * Pacing(which.flow, paced).steps() < method.end / method.step) method = paced;
}

/// Shortens the step after any jumps that taut springs would feel.
void choose_halvings(const Case& which, const Case& felt, Method& method) {
  // Shorter steps would be lost in the rounding of the time.
  const double shortest = std::max(step_at_jumps(felt, method.end), 1e-9 * method.end);
  if (shortest >= method.step) return;
  Method graded = method;
  graded.longest_step = std::max(method.longest_step, method.step);
  graded.paced_rate = peak_rate(felt.flow);
  graded.halvings_at_jumps = static_cast<int>(std::ceil(std::log2(method.step / shortest)));
  if (Pacing(which.flow, graded).changes() != Pacing(which.flow, method).changes()) method = graded;
}

struct StepTally {
  double count = 0, shortest = HUGE_VAL;
};

StepTally tally_steps(Experiment experiment, const Case& which, const Method& method) {
  StepTally tally;
  for (const EqualSteps& some : steps_taken(experiment, which, method)) {
    tally.count += some.count;
    tally.shortest = std::min(tally.shortest, some.dt);
  }
  return tally;
}

/// The same method with transient controls, if they pay.
Method with_transient_controls(const Settings& settings, const Case& which, const Method& plain,
                               double excess) {
  constexpr double kStepsPerNode = 8;
  const Experiment experiment = settings.experiment;
  const Case felt = case_until(which, plain.end);
  Method method = plain;
  method.node_every = kStepsPerNode * method.step;
  if (!settings.ensemble.common_noise) {
    // Rare dumbbells then carry the moments, and the pilot meets none.
    if (may_stretch_forever(felt)) return plain;
    const double coarse_step = coarsest_span(method) * method.step;
    // The doubt falls as the sixth power of the spacing, and should keep pace with the noise.
    const double resolving = kStepsPerNode * sound_step(felt, false) * std::pow(excess, -1.0 / 12);
    if (coarse_step > 2 * resolving) return plain;
    method.node_every = std::clamp(resolving, coarse_step, 4 * method.node_every);
  }
  if (!nodes_fit(experiment, which, method)) return plain;
  // Between two corners of the flow there must be several nodes, and so several steps.
  const StepTally with = tally_steps(experiment, which, method);
  const StepTally without = tally_steps(experiment, which, plain);
  if (with.count > (settings.time.step ? 1.1 : 3) * without.count ||
      with.shortest < 0.99 * std::min(without.shortest, shortest_float_step(felt))) {
    return plain;
  }
  method.step = step_as_taken(experiment, which, method);
  return nodes_fit(experiment, which, method) ? method : plain;
}

void require_steady_state(const Settings& settings, const Case& which) {
  if (!stretches_forever(which)) return;
  throw SettingError(settings.flow.rate.empty() ? "flow.kappa" : "flow.rate",
                     fmt::format("Hookean springs have no steady state past the coil-stretch "
                                 "transition, at a stretch rate of {:.3g} ({}); give b a finite "
                                 "value, lower the rate, or use experiment = \"startup\"",
                                 critical_stretch_rate(which.model), describe(which)));
}

/// Every level must land on every sample, and on enough times in any window to see a drift.
void fit_steps_to_samples(double window, Method& method) {
  const double span = coarsest_span(method);
  if (window > 0) method.step = std::min(method.step, window / (kWindowParts * span));
  for (double* step : {&method.step, &method.longest_step}) {
    if (*step > 0)
      *step = method.sample_every / (span * whole_parts(method.sample_every, span * *step));
  }
}

}  // namespace

Method choose_method(const Settings& settings, const Case& which, double molecules) {
  const TimeSettings& time = settings.time;
  const Experiment experiment = settings.experiment;
  const bool steady = experiment == Experiment::kSteady;
  if (steady) require_steady_state(settings, which);
  const bool is_auto = settings.ensemble.variance_reduction == VarianceReduction::kAuto;
  const bool reduce = is_auto && !is_at_rest(experiment);
  const bool controls_modulus = is_auto && experiment == Experiment::kRelaxation &&
                                !settings.ensemble.common_noise &&
                                controls_suit_modulus(which.model);

  const Case felt = case_until(which, time.end.value_or(HUGE_VAL));
  Method method;
  method.levels = time.levels;
  method.measures_shape = true;
  // No default step is less than a 16th of the usual one.
  const double usual = usual_ensemble(experiment, which.model);
  method.sized_for = std::clamp(molecules, usual, 4096 * usual);
  const double excess = method.sized_for / usual;
  const double demand = excess * (controls_modulus ? 100 : 1);
  method.controls = reduce && steady && is_constant(which.flow);
  method.step = time.step.value_or(sound_step(felt, method.controls));
  if (steady) {
    choose_window(time, which, excess, method);
  } else {
    method.end = given_end(time, which.flow).value_or(default_end(experiment, which, demand));
    method.average_from = experiment == Experiment::kEquilibrium ? method.end / 2 : method.end;
  }
  if (!time.step) {
    method.step = std::min(method.step, step_under_tension(felt, method.end));
    const double affordable = std::min(method.step, 4 * method.end / limits::kSteps);
    method.step = std::max(finer_step(felt, method.step, excess), affordable);
  }
  choose_pacing(time, which, felt, excess, method);
  if (!(time.step && settings.ensemble.common_noise)) choose_halvings(which, felt, method);
  choose_start(settings, which, excess, method);
  // With common noise no choice may hang on the parameters, or results would jump with it.
  const bool smooth = settings.ensemble.common_noise;
  // A twin at rest would not be at rest if it were unfolded.
  if (reduce && !method.starts_unfolded && (smooth || twins_pay(felt, method.end)))
    method.twins = twins_for(which.flow);
  if (time.sample_every && !time.end && !time.end_strain && is_constant(which.flow)) {
    method.end = tidy(*time.sample_every * whole_parts(method.end, *time.sample_every));
  }
  method.sample_every = time.sample_every.value_or(
      default_sample_interval(experiment, felt, method, time.step.has_value(), demand));

  const bool averages = steady || experiment == Experiment::kEquilibrium;
  fit_steps_to_samples(averages ? method.end - method.average_from : 0, method);
  check_span(settings, which, method);
  method.bins_to = choose_bins_to(settings.output, felt, method.end);
  method.bins_every_phase = steady && which.flow.kind == FlowKind::kOscillatory;
  if (averages) method.average_every = averaging_interval(which.flow, method);
  method.table_tolerance = choose_table_tolerance(felt.flow, smooth ? 1 : stress_time(which.model));
  for (double before = 0; before != method.step;)
    before = std::exchange(method.step, step_as_taken(experiment, which, method));
  method.tension_rounds = choose_tension_rounds(settings, felt, method);
  return (reduce && !method.controls) || controls_modulus
             ? with_transient_controls(settings, which, method, excess)
             : method;
}

}  // namespace dashpot
