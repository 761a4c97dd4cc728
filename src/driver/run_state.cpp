#include "driver/run_state.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "driver/resume.hpp"
#include "driver/target.hpp"
#include "experiments/experiment.hpp"
#include "experiments/trajectories.hpp"
#include "input/cases.hpp"
#include "io/migrate/migrate.hpp"
#include "model/limits.hpp"

namespace dashpot {
namespace {

Range range_of(const Problem& problem, Shard shard) {
  const std::uint64_t total = problem.ensemble.dumbbells;
  if (shard.count < 1 || shard.count > limits::kShards || shard.index < 0 ||
      shard.index >= shard.count) {
    throw InputError(fmt::format("there is no shard {}/{}; the limit is {} shards", shard.index,
                                 shard.count, limits::kShards));
  }
  if (total < 2 * static_cast<std::uint64_t>(shard.count)) {
    throw InputError(fmt::format("{} dumbbells are too few for {} shards", total, shard.count));
  }
  if (shard.count > 1 && problem.ensemble.relative_error) {
    throw InputError("shards cannot share a target error; remove ensemble.relative_error");
  }
  return {total * shard.index / shard.count, total * (shard.index + 1) / shard.count};
}

std::string names_in_words(const Problem& problem, const Numerics& method) {
  std::vector<std::string> words;
  for (const auto& [name, count] : protocol_of(problem).sums(problem, method))
    words.push_back(fmt::format("{}:{}", name, count));
  return fmt::format("{}", fmt::join(words, " "));
}

}  // namespace

RunState::RunState(const Settings& settings, Precision precision, Shard shard)
    : planned_(plan_problems(settings, precision, shard)) {
  begin(settings, precision, shard);
  for (const auto& [problem, method, assessment] : planned_) {
    if (range_of(problem, shard).size() >= std::uint64_t{2} * method.subensemble_size) continue;
    throw InputError(fmt::format("each of {} shards needs at least 2 subensembles of {} molecules",
                                 shard.count, method.subensemble_size));
  }
}

RunState::RunState(const Result& stored, Shard shard) {
  for (const Problem& problem : problems_of(stored)) {
    const Numerics& method = *stored.cases[planned_.size()].numerics;
    planned_.push_back({problem, method, assess(problem, method, stored.precision)});
  }
  begin(stored.settings, stored.precision, shard);
}

void RunState::begin(const Settings& settings, Precision precision, Shard shard) {
  may_revise_ = shard.count == 1;
  result_.settings = settings;
  result_.precision = precision;
  result_.shard = shard;
  result_.program_version = version();
  result_.commit = commit();
  for (const auto& [problem, method, assessment] : planned_) {
    result_.cases.emplace_back().which = problem.which();
    set_method(result_.cases.back(), method);
    const Range range = ranges_.emplace_back(range_of(problem, shard));
    states_.push_back(CaseState::starting_at(range.first, range.first));
  }
  is_current_.resize(planned_.size());
}

void RunState::plan_again(const Settings& settings) {
  *this = RunState(settings, result_.precision, result_.shard);
}

std::vector<Problem> RunState::problems() const {
  std::vector<Problem> all;
  for (const PlannedProblem& one : planned_) all.push_back(one.problem);
  return all;
}

Plan RunState::plan_of(std::size_t case_index) const {
  return make_plan(planned_[case_index].problem, planned_[case_index].method, result_.precision);
}

void RunState::adopt(Checkpoint saved) {
  std::vector<CaseResult>& cases = result_.cases;
  const bool is_same_run = !difference(saved.result, result_);
  const bool keeps_old_tables = keeps_tables(saved.result, result_);
  for (std::size_t i = 0; i < saved.states.size(); ++i) {
    const CaseResult& old = saved.result.cases[i];
    const Sums& sums = *saved.states[i].sums;
    const auto same = is_same_run ? cases.begin() + static_cast<long>(i)
                                  : std::ranges::find_if(cases, [&](auto& one) {
                                      return same_case(one.which, old.which);
                                    });
    if (same == cases.end() || !saved.states[i].has_begun()) continue;
    // Release 0.4 could also lose the sums of an unfinished case, which then starts again.
    const bool has_only_tables = saved.states[i].has_only_tables();
    if (has_only_tables && !(is_same_run && old.complete)) continue;
    const std::size_t index = same - cases.begin();
    auto& [problem, method, assessment] = planned_[index];
    // The rate may follow from a Weissenberg number, and the defaults may have changed since.
    same->which.flow.rate = problem.flow.rate = old.which.flow.rate;
    if (method != *old.numerics) assessment = assess(problem, *old.numerics, result_.precision);
    method = *old.numerics;
    for (const std::string& fault : known_faults(problem, method))
      assessment.warn(Code::kOldRelease, fault);
    set_method(*same, method);
    const std::string& names = saved.states[i].names;
    if (!sums.values.empty() &&
        (sums.values.size() != quantities_of(problem, method) * sums.levels * kBlocks ||
         (method.scheme == kScheme && !names.empty() && names != names_in_words(problem, method))))
      throw InputError("the saved sums do not match the saved settings: the file is damaged");
    states_[index] = std::move(saved.states[i]);
    if (has_only_tables || (method.scheme != kScheme && !old.tables.empty() && keeps_old_tables))
      *same = old;
  }
  result_.backend = saved.result.backend;
  result_.commit = joined_names(saved.result.commit, result_.commit);
  result_.simd = saved.result.simd;
  result_.seconds = saved.result.seconds;
}

void RunState::refuse_hopeless_cases() const {
  for (std::size_t i = 0; i < result_.cases.size(); ++i) {
    if (states_[i].has_begun()) continue;
    refuse_if_fatal(result_.settings, planned_[i]);
  }
}

void RunState::start_from_capacity_of(const Engine& engine) {
  if (!result_.settings.ensemble.relative_error || engine.streams() == 1) return;
  const auto sharers = std::min<double>(engine.streams(), static_cast<double>(states_.size()));
  for (std::size_t i = 0; i < states_.size(); ++i) {
    if (states_[i].has_begun()) continue;
    const Problem& problem = planned_[i].problem;
    const std::uint64_t unit = first_look(problem, planned_[i].method);
    const auto room = static_cast<std::uint64_t>(engine.sizes(plan_of(i)).wave / sharers);
    const std::uint64_t count = std::min(ranges_[i].last, room / unit * unit);
    if (count > unit) start_anew(i, method_to_start_with(problem, count), count);
  }
}

void RunState::load_kernels_on(Engine& engine) const {
  if (engine.streams() == 1) return;
  // Further tracks seldom need another kernel, and planning them all would take long.
  const std::size_t count = has_many_tracks(result_.settings) ? kFewTracks : result_.cases.size();
  for (std::size_t i = 0; i < count; ++i) {
    if (!result_.cases[i].complete) engine.load_kernels(plan_of(i));
  }
}

std::size_t RunState::drop_batches_too_large_for(const Engine& engine) {
  constexpr std::uint64_t kMostBatches = 8;
  std::size_t dropped = 0;
  for (std::size_t i = 0; i < states_.size(); ++i) {
    if (states_[i].batches.empty()) continue;
    const std::uint64_t most = kMostBatches * engine.sizes(plan_of(i)).batch;
    dropped += std::erase_if(states_[i].batches, [&](const auto& batch) {
      return batch->done < 1 && batch->range.size() > most;
    });
  }
  return dropped;
}

void RunState::start_anew(std::size_t case_index, const Numerics& method, std::uint64_t target) {
  PlannedProblem& planned = planned_[case_index];
  set_method(result_.cases[case_index], planned.method = method);
  planned.assessment = assess(planned.problem, method, result_.precision);
  states_[case_index] = CaseState::starting_at(ranges_[case_index].first, target);
}

RunState::Next RunState::next_for(std::size_t case_index, const CaseState& state,
                                  const ConvergenceCheck& convergence) {
  CaseResult& result = result_.cases[case_index];
  const auto& [problem, method, assessment] = planned_[case_index];
  const std::optional<double> goal = result_.settings.ensemble.relative_error;
  const std::uint64_t last = ranges_[case_index].last;
  const std::uint64_t done = state.sums->range.last;
  const bool may_revise = may_revise_ && method.scheme == kScheme;
  if (may_revise && done >= (goal ? state.target : last)) {
    if (auto revised = revised_method(problem, result, convergence)) return std::move(*revised);
  }
  if (!goal) {
    Numerics finer = may_revise ? method_for_ensemble(problem, result) : method;
    return finer == method ? Next(last) : Next(std::move(finer));
  }
  // The looks are at fixed sizes, so that they do not depend on threads or on interruptions.
  if (state.target > done) return state.target;
  const std::uint64_t first = std::min(first_look(problem, method), last);
  if (done < first) return first;
  const double reached = relative_error_of(problem, result);
  if (std::isinf(reached)) {
    result.warn(
        Code::kTarget,
        fmt::format("this flow has no viscosity for relative_error to aim at, since it deforms "
                    "nothing, so it stopped at {} molecules; set ensemble.dumbbells alone for more",
                    done));
    return done;
  }
  if (reached <= *goal) return done;
  if (done == last) {
    result.warn(Code::kTarget,
                fmt::format("the cap of {} dumbbells came first: {} has a relative error of "
                            "{:.2g}, not {:g}; about {:.2g} dumbbells would reach it",
                            done, method.subensemble_size > 0 ? "the result" : "eta", reached,
                            *goal, molecules_needed(problem, result)));
    return done;
  }
  if (Numerics finer = method_for_target(problem, result); finer != method) return finer;
  const double next = std::min(molecules_to_run(problem, result), 64.0 * static_cast<double>(done));
  const std::uint64_t unit = std::min<std::uint64_t>(first, 256);
  return std::min(last,
                  unit * static_cast<std::uint64_t>(std::ceil(next / static_cast<double>(unit))));
}

std::optional<Numerics> RunState::analyse_case(std::size_t case_index, CaseState& state) {
  CaseResult& one = result_.cases[case_index];
  if (state.has_only_tables() || (one.method.scheme != kScheme && one.complete))
    return std::nullopt;
  ConvergenceCheck convergence;
  std::optional<Numerics> anew;
  std::string failure = one.failure;
  const PlannedProblem& planned = planned_[case_index];
  one = analyse(planned.problem, result_.precision, planned.method, planned.assessment, *state.sums,
                &convergence);
  state.names = names_in_words(planned.problem, planned.method);
  is_current_[case_index] = true;
  if (failure.empty()) {
    const Next next = next_for(case_index, state, convergence);
    if (const Numerics* method = std::get_if<Numerics>(&next)) anew = *method;
    state.target = anew ? state.sums->range.last : std::get<std::uint64_t>(next);
    one.complete = !anew && state.target == state.sums->range.last;
  } else if (may_revise_ && planned.method.is_small_ensemble) {
    anew = revised_method(planned.problem, one, {.step_excess = HUGE_VAL});
  }
  if (!failure.empty() && !anew) {
    state.target = state.sums->range.last;
    one.warn(Code::kFailure, "this case failed: " + failure);
    one.failure = std::move(failure);
  }
  if (one.complete || !one.failure.empty()) state.batches.clear();
  if (one.complete && lets_go_of_sums(planned.problem, result_.shard, planned.assessment)) {
    const Range range = state.sums->range;
    state.sums = std::make_shared<Sums>();
    state.sums->range = range;
  }
  return anew;
}

std::optional<Job> RunState::review(std::size_t case_index) {
  CaseState& state = states_[case_index];
  const std::optional<Numerics> anew = analyse_case(case_index, state);
  CaseResult& one = result_.cases[case_index];
  if (one.complete || !one.failure.empty()) return std::nullopt;
  if (anew || one.method.scheme != kScheme) {
    start_anew(case_index, anew ? *anew : first_method(planned_[case_index].problem, result_.shard),
               0);
    analyse_case(case_index, state);
  }
  Job job{case_index, *one.numerics, planned_[case_index].assessment.cost, state};
  for (std::size_t i = 0; !result_.settings.ensemble.relative_error && i < states_.size(); ++i) {
    const double cost = planned_[i].assessment.cost;
    if (cost < job.cost || (cost == job.cost && i > case_index))
      job.steps_after += cost * static_cast<double>(ranges_[i].size());
  }
  state.sums = std::make_shared<Sums>();
  state.sums->range = job.state.sums->range;
  return job;
}

void RunState::take_back(Job job) {
  states_[job.case_index] = std::move(job.state);
  CaseResult& one = result_.cases[job.case_index];
  one.failure = std::move(job.failure);
  is_current_[job.case_index] = false;
}

std::vector<CaseState> RunState::states_with(const std::vector<Job>& under_way) const {
  std::vector<CaseState> states = states_;
  for (const Job& job : under_way) states[job.case_index] = job.state;
  return states;
}

bool RunState::bring_up_to_date(std::vector<CaseState>& states,
                                const std::function<bool()>& is_urgent) {
  for (std::size_t i = 0; i < states.size(); ++i) {
    if (is_current_[i] && result_.cases[i].dumbbells == states[i].sums->range.size()) continue;
    if (is_urgent && is_urgent()) return false;
    analyse_case(i, states[i]);
  }
  align_columns(result_.cases);
  const std::vector<Problem> all = problems();
  result_.curves = protocol_of(all[0]).combine(all, result_.cases);
  result_.limits = analyse_limits(all, result_.cases);
  return true;
}

bool RunState::add_trajectories(const std::function<bool()>& should_stop) {
  for (std::size_t i = 0; i < states_.size(); ++i) {
    CaseResult& one = result_.cases[i];
    if (!lacks_trajectories(result_.settings.output, one)) continue;
    std::optional<Table> table = replay(planned_[i].problem, result_.precision, planned_[i].method,
                                        states_[i].sums->range, should_stop);
    if (!table) return false;
    one.tables.push_back(std::move(*table));
  }
  return true;
}

double RunState::pilots_done() const {
  double done = 0;
  for (const CaseState& state : states_) {
    if (!state.batches.empty() && state.batches.front()->is_pilot())
      done += state.batches.front()->done;
  }
  return done;
}

Progress RunState::progress() const {
  Progress progress;
  for (std::size_t i = 0; i < result_.cases.size(); ++i) {
    const double cost = planned_[i].assessment.cost;
    progress.done += cost * static_cast<double>(states_[i].sums->range.size());
    for (const auto& batch : states_[i].batches) progress.done += cost * batch->molecules_done();
    progress.total += cost * static_cast<double>(states_[i].target - ranges_[i].first);
  }
  return progress;
}

}  // namespace dashpot
