#include "driver/saved_work.hpp"

#include <algorithm>

#include "dashpot/files.hpp"
#include "driver/resume.hpp"
#include "experiments/trajectories.hpp"

namespace dashpot {
namespace {

void keep_earlier_choices(const Settings& earlier, bool is_ensemble_open, RunState& state) {
  if (!is_ensemble_open && earlier.model.measured.empty() && earlier.model.ensembles.empty())
    return;
  Settings settings = state.result().settings;
  settings.model.measured = earlier.model.measured;
  settings.model.ensembles = earlier.model.ensembles;
  if (is_ensemble_open) settings.ensemble.dumbbells = earlier.ensemble.dumbbells;
  state.plan_again(settings);
}

void measure_again_where_no_work_stays(const Checkpoint& saved, RunState& state) {
  Settings settings = state.result().settings;
  const auto is_unused = [&](const MeasuredTime& time) {
    for (std::size_t i = 0; i < saved.states.size(); ++i) {
      if (saved.states[i].has_begun() && saved.result.cases[i].which.model == time.model)
        return false;
    }
    return true;
  };
  if (std::erase_if(settings.model.measured, is_unused) > 0) state.plan_again(settings);
}

}  // namespace

SavedWork take_up(const std::filesystem::path& path, Choices choices, RunState& state) {
  SavedWork work{load_to_continue(path)};
  Checkpoint& saved = work.checkpoint;
  keep_earlier_choices(saved.result.settings, choices.is_ensemble_open, state);
  const bool outgrew_float =
      !choices.is_precision_chosen && saved.result.precision < state.result().precision;
  if (outgrew_float) saved.result.precision = Precision::kDouble;
  require_continuable(path, saved, state.result());
  const auto is_older = [](const CaseResult& one) { return one.method.scheme != kScheme; };
  // Only their analysis tells which cases are finished.
  if (!saved.has_tables && std::ranges::any_of(saved.result.cases, is_older))
    saved.result = load(path);
  if (drop_outdated_work(saved, state.result()) > 0)
    work.cause_of_restart = "this release cannot add to the work of an earlier one";
  work.is_finished = saved.has_tables && saved.result.complete() &&
                     !lacks_trajectories(saved.result) && !difference(saved.result, state.result());
  if (outgrew_float && work.is_finished) {
    saved.result.precision = Precision::kMixed;
  } else if (outgrew_float) {
    std::ranges::fill(saved.states, CaseState());
    work.cause_of_restart = "this run needs double precision, which the saved work lacks";
  }
  if (!work.cause_of_restart.empty()) measure_again_where_no_work_stays(saved, state);
  return work;
}

}  // namespace dashpot
