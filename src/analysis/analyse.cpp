#include "analysis/analyse.hpp"

#include <fmt/format.h>

#include <cmath>

#include "analysis/experiments.hpp"
#include "analysis/tracks.hpp"
#include "backend/trace.hpp"
#include "input/cases.hpp"
#include "input/longest_time.hpp"

namespace dashpot {

CaseResult analyse(const Settings& settings, Precision precision, const Case& which,
                   const Method& method, const Assessment& assessment, const Sums& sums) {
  const TraceRange trace("analysis");
  CaseResult result;
  result.which = which;
  result.method = method;
  result.dumbbells = sums.range.size();
  result.estimator = method.estimator();
  result.warnings = assessment.warnings_with_fatal();
  result.notes = assessment.notes;
  if (result.dumbbells < 2) return result;

  Study study(settings, precision, sums, result);
  if (method.node_every > 0 && !sums.is_controlled)
    study.note_unused_controls("a pilot showed that they would not pay");
  if (settings.experiment == Experiment::kStartup) {
    analyse_startup(study);
  } else if (settings.experiment == Experiment::kRelaxation) {
    analyse_relaxation(study);
  } else if (settings.experiment == Experiment::kEquilibrium) {
    analyse_equilibrium(study);
  } else if (which.flow.kind == FlowKind::kOscillatory) {
    analyse_periodic(study);
  } else {
    analyse_steady(study);
  }
  add_distributions(study, settings.output);
  if (settings.experiment != Experiment::kRelaxation)
    warn_of_stiffness(study, result.table("series"));
  study.warn_of_step_error();
  if (which.model.is_chain() && std::isnan(study.linear_theory().lambda_1()))
    study.note("an empty column that ends in _theory has no exact value for this chain");
  if (!method.measures_shape)
    study.note("no stretch or diffusivity: the release that began this case did not measure them");
  if (result.dumbbells < kBlocks) {
    study.warn(fmt::format("with only {} dumbbells the error bars are themselves uncertain",
                           result.dumbbells));
  }
  if (settings.flow.weissenberg.empty() && which.flow.kind != FlowKind::kRest &&
      which.flow.kind != FlowKind::kStep) {
    study.add("summary", "weissenberg", weissenberg_of(settings, which, method.end));
  }
  if (has_many_tracks(settings)) thin_out_series(result);
  if (settings.units) add_units(units_of(settings, which.model), result);
  return result;
}

std::optional<Estimate> target_viscosity(const CaseResult& result) {
  const Table* summary = result.find("summary");
  for (const char* name : {"eta", "eta0", "eta_complex"}) {
    if (summary != nullptr && summary->find(name) != nullptr) return summary->at(name);
  }
  return std::nullopt;
}

}  // namespace dashpot
