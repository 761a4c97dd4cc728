// One run from start to end: it takes up saved work, starts the workers, watches them and saves.
#include <fmt/format.h>

#include <algorithm>

#include "backend/trace.hpp"
#include "dashpot/run.hpp"
#include "driver/cluster.hpp"
#include "driver/dispatcher.hpp"
#include "driver/ensemble_size.hpp"
#include "driver/hardware.hpp"
#include "driver/measurement.hpp"
#include "driver/resume.hpp"
#include "driver/run_state.hpp"
#include "driver/saved_work.hpp"
#include "experiments/trajectories.hpp"
#include "input/cases.hpp"
#include "input/longest_time.hpp"
#include "io/migrate/migrate.hpp"

namespace dashpot {
namespace {

using Clock = std::chrono::steady_clock;

void validate(const RunOptions& options) {
  if (!(options.checkpoint_every > 0)) throw InputError("--checkpoint-every must be positive");
  if (options.max_time && !(*options.max_time > 0)) throw InputError("--max-time must be positive");
}

/// Empty if no case failed.
std::string describe_failures(const Result& result) {
  const auto failed = [](const CaseResult& one) { return !one.failure.empty(); };
  const auto first = std::ranges::find_if(result.cases, failed);
  if (first == result.cases.end()) return "";
  if (result.cases.size() == 1) return first->failure;
  const std::string cause = name_in_sweep(result.settings, first->which) + ": " + first->failure;
  return fmt::format("{} of {} cases failed, and may be dropped from the sweep; the first is {}",
                     std::ranges::count_if(result.cases, failed), result.cases.size(), cause);
}

class Run {
 public:
  /// `options` have a precision, which the user may have chosen.
  Run(const Settings& settings, const RunOptions& options, bool is_precision_chosen,
      Followers* followers)
      : options_(options),
        is_precision_chosen_(is_precision_chosen),
        followers_(followers),
        has_open_ensemble_(has_open_ensemble(settings)),
        state_(with_ensemble(settings), options.precision.value(), options.shard),
        measurement_(stopping_with_this_run()) {}

  Result execute() {
    validate(options_);
    std::optional<SavedWork> found = open_output();
    Hardware hardware = choose_hardware(options_, state_.workload());
    if (found && found->is_finished) return as_it_is(std::move(found->checkpoint.result));
    std::string cause_of_restart = found ? found->cause_of_restart : "";
    if (!hardware.delay.empty()) say(hardware.delay);
    const bool is_measured = measure_times();
    if (found) {
      resume(std::move(found->checkpoint));
    } else if (has_open_ensemble_) {
      state_.plan_again(
          with_room_of(*hardware.engines.front(), state_.result().settings, options_));
    }
    if (const std::size_t count = state_.drop_batches_too_large_for(*hardware.engines.front()))
      warn(fmt::format("{} unfinished batches are too large for this back end, and start again",
                       count));
    state_.start_from_capacity_of(*hardware.engines.front());
    state_.refuse_hopeless_cases();
    if (output_) output_->require_replaceable();
    earlier_seconds_ = state_.result().seconds;

    const double saved = state_.progress().done;
    Dispatcher dispatcher(state_, options_.on_message);
    resumed_ = state_.progress().done;
    resumed_pilots_ = state_.pilots_done();
    if (cause_of_restart.empty() && resumed_ < saved)
      cause_of_restart =
          "so small an error needs a finer step or a longer wait than the saved work has";
    if (!cause_of_restart.empty()) {
      warn(fmt::format("{}, so some cases start again; the saved result is kept as {}",
                       cause_of_restart, output_.value().set_aside().string()));
    }
    if (!is_measured) {
      dispatcher.recall();  // Its jobs hold the saved sums.
    } else if (!dispatcher.is_done()) {
      state_.result().backend = joined_names(state_.result().backend, hardware.backend);
      state_.result().simd = joined_names(state_.result().simd, hardware.simd);
      for (const auto& engine : hardware.engines) state_.load_kernels_on(*engine);
      const std::size_t most_jobs = start_workers(std::move(hardware));
      work_or_save(dispatcher, most_jobs);
    }
    return conclude();
  }

 private:
  void say(const std::string& message) const {
    if (options_.on_message) options_.on_message(message);
  }
  void warn(const std::string& warning) const {
    if (!options_.on_warning) return say(warning);
    options_.on_warning(warning);
  }
  [[nodiscard]] double seconds() const {
    return std::chrono::duration<double>(Clock::now() - start_).count();
  }
  [[nodiscard]] bool has_new_work() const {
    return state_.progress().done > resumed_ || state_.pilots_done() > resumed_pilots_ ||
           measurement_.has_new_work();
  }

  RunOptions stopping_with_this_run() {
    RunOptions options = options_;
    options.should_stop = [this] { return must_stop(); };
    return options;
  }

  std::optional<SavedWork> open_output() {
    if (!options_.output) return std::nullopt;
    output_.emplace(*options_.output);
    if (!output_->is_locked())
      warn("this file system has no locks: aim only one run at " + options_.output->string());
    if (options_.force || !output_->exists()) return std::nullopt;
    return take_up(*options_.output, {has_open_ensemble_, is_precision_chosen_}, state_);
  }

  [[nodiscard]] Result as_it_is(Result saved) const {
    say(options_.output.value().string() +
        " already holds this run, finished; it is left as it is (--force repeats it)");
    warn_of_known_faults(saved);
    return saved;
  }

  /// Returns false if it was stopped first.
  bool measure_times() {
    if (models_to_measure(state_.result().settings).empty()) return true;
    if (output_) output_->require_replaceable();
    Settings settings = state_.result().settings;
    const bool is_complete = measurement_.complete(settings);
    measuring_seconds_ = seconds();
    state_.plan_again(settings);
    return is_complete;
  }

  void resume(Checkpoint saved) {
    say("resuming " + options_.output.value().string());
    output_holds_this_run_ = true;
    state_.adopt(std::move(saved));
  }

  /// Returns how many jobs they should hold at a time.
  std::size_t start_workers(Hardware hardware) {
    const Settings& settings = state_.result().settings;
    const std::string ranks =
        followers_ == nullptr
            ? ""
            : fmt::format("{} ranks; rank 0 has ", options_.communicator->place().size);
    const std::string choice = "back end: " + ranks + hardware.description;
    hardware.is_fallback ? warn(choice + "; --backend cpu avoids this warning") : say(choice);
    // Enough to keep all busy. More tracks would pile up their sums ahead of the analysis.
    const std::size_t processes = followers_ == nullptr ? 1 : options_.communicator->place().size;
    const std::size_t enough =
        3 * processes * hardware.engines.size() * hardware.engines.front()->streams();
    if (followers_ == nullptr) {
      workers_ =
          std::make_unique<LocalWorkers>(state_.problems(), options_, std::move(hardware.engines));
    } else {
      workers_ = std::make_unique<ClusterWorkers>(state_.problems(), settings.model.measured,
                                                  options_, std::move(hardware), *followers_);
    }
    return has_many_tracks(settings) ? enough : SIZE_MAX;
  }

  /// Whoever tells a process to stop may kill it soon after.
  bool was_told_to_stop() {
    told_to_stop_ = told_to_stop_ || (workers_ && workers_->wants_to_stop()) ||
                    (options_.should_stop && options_.should_stop());
    return told_to_stop_;
  }
  bool must_stop() {
    return was_told_to_stop() || (options_.max_time && seconds() >= *options_.max_time);
  }

  void work(Dispatcher& dispatcher) {
    double last_save = seconds();
    while (!dispatcher.is_done() && !must_stop()) {
      dispatcher.attend();
      report_progress(dispatcher.is_done());
      if (output_ && !dispatcher.is_done() && seconds() - last_save >= options_.checkpoint_every) {
        std::vector<CaseState> states = state_.states_with(dispatcher.under_way());
        if (state_.bring_up_to_date(states, [&] { return was_told_to_stop(); })) save(states, true);
        last_save = seconds();
      }
    }
  }

  void report_progress(bool finished) const {
    if (!options_.on_progress) return;
    const double total = std::max(state_.progress().total, 1.0);
    const double done =
        finished ? total : std::min(resumed_ + workers_->steps_done(), 0.999 * total);
    const std::optional<double> pilot = workers_->pilot_done();
    options_.on_progress({done, total, resumed_, seconds() - measuring_seconds_,
                          pilot ? fmt::format("pilot {:.0f}%", std::floor(100 * *pilot)) : ""});
  }

  /// However the work ends, the workers are dismissed and the state holds all that they did.
  void work_or_save(Dispatcher& dispatcher, std::size_t most_jobs) {
    const auto dismiss_workers = [&] {
      dispatcher.recall();
      workers_.reset();
    };
    try {
      dispatcher.start(*workers_, most_jobs);
      work(dispatcher);
    } catch (const std::exception& failure) {
      dismiss_workers();
      if (!output_ || !has_new_work() || save_failed_) throw;
      try {
        analyse_and_save(true);
      } catch (const Error& error) {
        throw Error(fmt::format("{}; then {}", failure.what(), error.what()));
      }
      warn("the work done before the failure is saved in " + options_.output->string());
      throw;
    }
    dismiss_workers();
  }

  Result conclude() {
    const std::string failures = describe_failures(state_.result());
    const auto has_ended = [](const CaseResult& one) {
      return one.complete || !one.failure.empty();
    };
    // If all failed at once, a file would only stand in the way of better settings.
    if (state_.progress().done > 0 || !std::ranges::all_of(state_.result().cases, has_ended)) {
      analyse_and_save(false);
    }
    if (std::ranges::all_of(state_.result().cases, has_ended)) {
      if (lacks_trajectories(state_.result())) add_trajectories();
      if (!failures.empty()) throw FailedCases(failures, std::move(state_.result()));
    } else if (options_.require_progress && !has_new_work()) {
      throw Error(
          "the run was stopped before it had new work to save, and would be again; allow it more "
          "time");
    }
    return std::move(state_.result());
  }

  void add_trajectories() {
    if (state_.add_trajectories([&] { return must_stop(); })) return save(state_.states(), true);
    warn("stopped before the trajectories were made; the same command adds them");
  }

  /// The analysis may be slow, so the sums go to disk first if the process may not outlive it.
  void analyse_and_save(bool after_failure) {
    std::vector<CaseState> states = state_.states();
    const bool needs_tables = has_many_tracks(state_.result().settings);  // Some have no sums.
    const auto is_urgent = [&] {
      return !needs_tables && (after_failure || was_told_to_stop()) && has_new_work();
    };
    if (is_urgent() || !state_.bring_up_to_date(states, is_urgent)) {
      save(states, false);
      state_.bring_up_to_date(states);
    }
    save(states, true);
  }

  void save(const std::vector<CaseState>& states, bool with_tables) {
    const TraceRange trace("save");
    state_.result().seconds = earlier_seconds_ + seconds();
    if (!output_) return;
    save_failed_ = true;
    const std::vector<std::string> warnings =
        save_checkpoint(*output_, state_.result(), states, {output_holds_this_run_, with_tables});
    save_failed_ = false;
    output_holds_this_run_ = true;
    if (models_to_measure(state_.result().settings).empty()) measurement_.remove_files();
    for (const std::string& warning : warnings) warn(warning);
  }

  const RunOptions& options_;
  bool is_precision_chosen_;
  Followers* followers_;
  Clock::time_point start_ = Clock::now();
  double earlier_seconds_ = 0;
  double measuring_seconds_ = 0;
  double resumed_ = 0;  ///< In dumbbell-steps.
  double resumed_pilots_ = 0;
  bool told_to_stop_ = false;
  bool save_failed_ = false;
  bool has_open_ensemble_;
  RunState state_;
  Measurement measurement_;
  std::optional<OutputFile> output_;
  bool output_holds_this_run_ = false;
  std::unique_ptr<Workers> workers_;
};

}  // namespace

Result run(const Settings& settings, const RunOptions& options) {
  RunOptions settled = options;
  if (!options.precision) settled.precision = default_precision(settings);
  Communicator* communicator = settled.communicator;
  if (communicator == nullptr || communicator->place().size == 1)
    return Run(settings, settled, options.precision.has_value(), nullptr).execute();
  if (communicator->place().rank != 0) {
    follow(settings, settled);
    return {};
  }
  Followers followers(*communicator, fingerprint_of(settings, *settled.precision));
  return Run(settings, settled, options.precision.has_value(), &followers).execute();
}

std::string version() { return DASHPOT_VERSION; }

}  // namespace dashpot
