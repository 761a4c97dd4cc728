#include "experiments/imposed_flow.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "model/kinematics.hpp"
#include "model/limits.hpp"
#include "model/rounding.hpp"
#include "model/scales.hpp"
#include "model/theory/zimm.hpp"
#include "numerics/analysis/mixture.hpp"
#include "numerics/analysis/stress.hpp"
#include "numerics/rules/estimators.hpp"
#include "numerics/rules/noise.hpp"
#include "numerics/rules/samples.hpp"
#include "numerics/rules/start.hpp"
#include "numerics/rules/steps.hpp"
#include "numerics/rules/tension.hpp"
#include "numerics/schedule/pacing.hpp"
#include "numerics/schedule/pieces.hpp"

namespace dashpot {
namespace {

void check_span(const Problem& problem, const Numerics& method) {
  const TimeSettings& time = problem.time;
  const char* end_key = time.end_strain ? "time.end_strain" : "time.end";
  if (problem.flow.table && method.end > problem.flow.table->time.back()) {
    throw SettingError(end_key,
                       fmt::format("the table ends at time {}", problem.flow.table->time.back()));
  }
  if (time.average_from && *time.average_from >= method.end) {
    throw SettingError("time.average_from",
                       fmt::format("must come before the end, {:g}", method.end));
  }
  if (time.step && *time.step > method.end) {
    throw SettingError("time.step",
                       fmt::format("is longer than the run, which ends at {:g}", method.end));
  }
  check_samples(problem, method);
  if (const double steps = Pacing(problem.flow, method).steps(); steps > limits::kSteps) {
    throw SettingError(
        time.step ? "time.step" : end_key,
        fmt::format("reaching time {:g} takes {:.3g} steps of {:g}, and the limit is {:g}",
                    method.end, steps, method.step, limits::kSteps));
  }
  if (problem.flow.kind == FlowKind::kOscillatory) {
    const double cycles = method.end / period_of(problem.flow);
    if (cycles * phases_per_cycle(problem.flow) > limits::kLegs) {
      throw SettingError("flow.frequency",
                         fmt::format("the run has {:.3g} cycles, and the limit is {:.0f}", cycles,
                                     limits::kLegs / phases_per_cycle(problem.flow)));
    }
  }
}

/// The factor by which repulsion slows a coil.
double swelling_of(const Model& model) {
  return theory::zimm_modes(model).longest_time() /
         theory::zimm_modes(without_repulsion(model)).longest_time();
}

/// Every level must land on every sample, and on enough times in any window to see a drift.
void fit_steps_to_samples(double window, Numerics& method) {
  const double span = coarsest_span(method);
  if (window > 0) method.step = std::min(method.step, window / (kWindowParts * span));
  for (double* step : {&method.step, &method.longest_step}) {
    if (*step > 0)
      *step = method.sample_every / (span * whole_parts(method.sample_every, span * *step));
  }
}

/// Leaves what is kept of each of many tracks: the stress and the size, without their levels.
void thin_out_series(CaseResult& result) {
  std::vector<Column>& columns =
      std::ranges::find(result.tables, kSeries.name, &Table::name)->columns;
  for (Column& column : std::exchange(columns, {})) {
    const std::string& name = column.name;
    const bool is_tensor =
        (name.starts_with("tau_") || name.starts_with("qq_")) && name.find('_') + 3 == name.size();
    if (is_tensor || name == "time" || name == "q2" || name == "r2")
      columns.push_back({name, column.values, column.errors});
  }
}

}  // namespace

Numerics ImposedFlow::choose_method(const Problem& problem, double molecules,
                                    const Revision& revision) const {
  if (problem.is_mixture) return choose_mixture_method(problem, molecules, revision);
  const TimeSettings& time = problem.time;
  const Case until_end = case_until(problem, time.end.value_or(HUGE_VAL));
  Numerics method;
  method.levels = time.levels;
  const double usual = usual_ensemble(problem.model, problem.is_steady());
  // The mean of all tracks must hide the step's error too.
  molecules *= static_cast<double>(std::max<std::size_t>(1, problem.tracks));
  // With common noise no choice may hang on the parameters, as a revision would.
  method.is_small_ensemble =
      problem.model.is_chain() && molecules < kSmallEnsemble && !problem.ensemble.common_noise;
  const double fewest = method.is_small_ensemble ? std::min(usual, kFewestChains) : usual;
  method.sized_for = std::max(molecules, fewest);
  method.wait_factor = revision.wait_factor;
  method.refinement = revision.refinement;
  const double excess = std::max(1.0, method.sized_for / usual);
  const double demand = excess * gain_of_modulus_controls(problem);
  prepare(problem, method);
  if (method.is_small_ensemble && !time.step && time.levels == physics::kMaxLevels) {
    const bool follows_coil = problem.is_steady() && !method.starts_unfolded;
    method.step_factor =
        std::min(step_factor_for(molecules, follows_coil ? swelling_of(problem.model) : 1),
                 revision.most_step_factor);
  }
  choose_span(problem, demand, method);
  choose_steps(problem, until_end, excess, method);
  choose_start(problem, excess, method);
  method.twins = choose_twins(problem, until_end, method);
  if (time.sample_every && !time.end && !time.end_strain && is_constant(problem.flow)) {
    method.end = tidy(*time.sample_every * whole_parts(method.end, *time.sample_every));
  }
  method.sample_every =
      time.sample_every.value_or(default_sample_interval(problem.pure(until_end), method, demand));
  if (problem.flow.track >= 0) method.sample_every = std::min(method.sample_every, method.end);

  const bool averages = sampling == Sampling::kWindow;
  fit_steps_to_samples(averages ? method.end - method.average_from : 0, method);
  check_span(problem, method);
  method.bins_to = choose_bins_to(problem.output, until_end, method.end);
  if (averages) method.average_every = averaging_interval(problem.flow, method);
  // With common noise no choice may hang on the parameters.
  method.table_tolerance = choose_table_tolerance(
      until_end.flow, problem.ensemble.common_noise ? 1 : stress_time(problem.model));
  for (double before = 0; before != method.step;)
    before = std::exchange(method.step, step_as_taken(problem, method));
  method.tension_rounds = choose_tension_rounds(problem.pure(until_end), method);
  if (revision.shares_tension && is_finite_chain(problem.model) && !time.share_tension)
    method.tension_rounds = rounds_to_share_tension(problem.model);
  choose_noise(problem, problem.model, method);
  return with_transient_controls(problem, method, excess);
}

void ImposedFlow::assess(const Problem& problem, const Numerics& method, Precision precision,
                         Assessment& found) const {
  if (problem.is_mixture) return assess_mixture(problem, method, precision, found);
  assess_legs(problem, method, precision, found);
}

void ImposedFlow::analyse(Study& study) const {
  const Flow& flow = study.problem.flow;
  if (study.method.node_every > 0 && !study.sums.is_controlled && study.species.empty())
    study.note_unused_controls("a pilot showed that they would not pay");
  add_tables(study);
  add_distributions(study);
  if (sampling != Sampling::kCorrelation) judge_stiffness(study);
  pass_on_warnings_of_species(study);
  study.report_step_error();
  if (study.result.dumbbells < kBlocks) {
    study.warn(Code::kFewMolecules,
               fmt::format("with only {} dumbbells the error bars are themselves uncertain",
                           study.result.dumbbells));
  }
  if (flow.weissenberg == 0 && flow.kind != FlowKind::kRest && flow.kind != FlowKind::kStep)
    study.add(kSummary, "weissenberg", study.problem.weissenberg(study.method.end));
  if (study.problem.has_many_tracks()) thin_out_series(study.result);
}

std::vector<ColumnNames> ImposedFlow::stress_groups(const Problem& problem) {
  const FlowKind kind = problem.flow.kind;
  const bool is_chain = problem.model.is_chain();
  const std::string_view stretch = is_chain || problem.polymer ? "stretch_ratio" : "";
  if (kind == FlowKind::kOscillatory && problem.is_steady())
    return {{"G_storage", "G_loss", "G_storage_3", "G_loss_3", "q2", stretch}};
  if (kind == FlowKind::kStep) return {{"G", "q2", stretch, "relaxation_time"}};
  if (!is_constant(problem.flow))
    return {{"tau_xy", "tau_xx", "tau_yy", "q2", stretch, "relaxation_time"}};
  return {{"eta", "eta_total", "eta_step_error", "psi1", "psi2", is_chain ? "r2" : "q2",
           is_chain ? "stretch" : "", stretch, "relaxation_time"},
          problem.model.epsilon > 0 ? ColumnNames{"eta_jump", "eta_jump_extrapolated", "jump_ratio"}
                                    : ColumnNames(),
          {"eta_overshoot", "eta_overshoot_strain", "psi1_overshoot", "psi1_overshoot_strain"}};
}

ColumnNames ImposedFlow::ratio_group(const Model& model) {
  if (!model.is_chain()) return {};
  return {"U_R", "swelling", "U_RD", "U_RD_long", "U_etaR", "U_etalambda", "U_psieta"};
}

}  // namespace dashpot
