// One run from start to end: resume, post the jobs, watch them, save.
#include "dashpot/run.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "backend/trace.hpp"
#include "dashpot/files.hpp"
#include "driver/cluster.hpp"
#include "driver/hardware.hpp"
#include "driver/resume.hpp"
#include "driver/run_state.hpp"
#include "io/output_file.hpp"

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
  const std::string cause = fmt::format("{}: {}", describe(first->which), first->failure);
  if (result.cases.size() == 1) return cause;
  return fmt::format("{} of {} cases failed, and may be dropped from the sweep; the first is {}",
                     std::ranges::count_if(result.cases, failed), result.cases.size(), cause);
}

class Run {
 public:
  Run(const Settings& settings, const RunOptions& options, const Followers* followers)
      : options_(options),
        followers_(followers),
        state_(settings, options.precision, options.shard) {}

  Result execute() {
    validate(options_);
    const std::optional<Result> finished = open_output();
    Hardware hardware = choose_hardware(options_);
    if (finished) return *finished;
    state_.refuse_hopeless_cases();
    if (output_) output_->require_replaceable();
    earlier_seconds_ = state_.result().seconds;

    std::vector<Job> jobs = first_jobs();
    if (!jobs.empty()) {
      state_.result().backend = joined_backends(state_.result().backend, hardware.backend);
      start_workers(std::move(hardware));
      work(std::move(jobs));
    }
    const std::string failures = describe_failures(state_.result());
    const bool has_work = std::ranges::any_of(state_.result().cases, &CaseResult::dumbbells);
    // Where all failed at once, a file would only stand in the way of better settings.
    if (failures.empty() || has_work || stopped_early_) save();
    if (!failures.empty() && !stopped_early_)
      throw FailedCases(failures, std::move(state_.result()));
    return std::move(state_.result());
  }

 private:
  void say(const std::string& message) const {
    if (options_.on_message) options_.on_message(message);
  }
  [[nodiscard]] double seconds() const {
    return std::chrono::duration<double>(Clock::now() - start_).count();
  }

  /// Takes in any saved work. Returns the saved result if nothing is to be added to it.
  std::optional<Result> open_output() {
    if (!options_.output) return std::nullopt;
    output_.emplace(*options_.output);
    const std::string name = options_.output->string();
    if (!output_->is_locked()) say("this file system has no locks: aim only one run at " + name);
    if (options_.force || !output_->exists()) return std::nullopt;

    constexpr const char* kRemedy = "use --force to replace it, or choose another output";
    Checkpoint saved;
    try {
      saved = load_checkpoint(output_->path());
    } catch (const InputError& error) {
      throw InputError(fmt::format("{}; {}", error.what(), kRemedy));
    }
    if (const auto found = difference(saved.result, state_.result(), true)) {
      throw InputError(
          fmt::format("{} exists and holds a different run: {}; {}", name, *found, kRemedy));
    }
    if (saved.result.complete() && !difference(saved.result, state_.result(), false)) {
      say(name + " already holds this run, finished; it is left as it is (--force repeats it)");
      return std::move(saved.result);
    }
    say("resuming " + name);
    holds_this_run_ = true;
    state_.adopt(std::move(saved));
    return std::nullopt;
  }

  /// The costliest dumbbells first, so that the last batches are short and workers end together.
  std::vector<Job> first_jobs() {
    std::vector<Job> jobs;
    for (std::size_t i = 0; i < state_.result().cases.size(); ++i) {
      if (auto job = state_.review(i)) jobs.push_back(std::move(*job));
    }
    std::ranges::stable_sort(jobs, std::greater(), &Job::cost);
    return jobs;
  }

  void start_workers(Hardware hardware) {
    const Settings& settings = state_.result().settings;
    if (followers_ == nullptr) {
      say("back end: " + hardware.description);
      workers_ =
          std::make_unique<LocalWorkers>(settings, options_.precision, std::move(hardware.engines));
      return;
    }
    say(fmt::format("back end: {} ranks; rank 0 has {}", options_.communicator->place().size,
                    hardware.description));
    workers_ = std::make_unique<ClusterWorkers>(settings, options_.precision,
                                                std::move(hardware.engines), *followers_);
  }

  [[nodiscard]] bool must_stop() const {
    return (options_.max_time && seconds() >= *options_.max_time) || workers_->wants_to_stop() ||
           (options_.should_stop && options_.should_stop());
  }

  void work(std::vector<Job> jobs) {
    const double resumed = state_.progress().done;
    std::size_t open = jobs.size();
    for (Job& job : jobs) workers_->post(std::move(job));
    double last_save = seconds();
    while (open > 0 && !must_stop()) {
      for (Job& job : collect_or_save()) {
        const std::size_t index = job.case_index;
        state_.take_back(std::move(job));
        std::optional<Job> next = state_.review(index);
        if (next) workers_->post(std::move(*next));
        if (!next) --open;
      }
      if (options_.on_progress) {
        const double total = state_.progress().total;
        const double done =
            open == 0 ? total : std::min(resumed + workers_->steps_done(), 0.999 * total);
        options_.on_progress({done, total, resumed, seconds()});
      }
      if (output_ && open > 0 && seconds() - last_save >= options_.checkpoint_every) {
        save();
        last_save = seconds();
      }
    }
    stopped_early_ = open > 0;
  }

  /// A failed worker ends the run, but what was done before it is kept.
  std::vector<Job> collect_or_save() {
    try {
      return workers_->collect(std::chrono::milliseconds(50));
    } catch (const std::exception& failure) {
      if (!output_ || workers_->steps_done() == 0) throw;
      try {
        save();
      } catch (const Error& error) {
        throw Error(fmt::format("{}; then {}", failure.what(), error.what()));
      }
      say("the work done before the failure is saved in " + options_.output->string());
      throw;
    }
  }

  void save() {
    const TraceRange trace("save");
    auto states = state_.states_with(workers_ ? workers_->snapshot() : std::vector<Job>());
    state_.bring_up_to_date(states);
    state_.result().seconds = earlier_seconds_ + seconds();
    if (!output_) return;
    for (const auto& warning :
         save_checkpoint(*output_, state_.result(), states, {holds_this_run_})) {
      say(warning);
    }
    holds_this_run_ = true;
  }

  const RunOptions& options_;
  const Followers* followers_;
  Clock::time_point start_ = Clock::now();
  double earlier_seconds_ = 0;
  bool stopped_early_ = false;
  RunState state_;
  std::optional<OutputFile> output_;
  bool holds_this_run_ = false;  ///< Whether the output does, or something that is to be replaced.
  std::unique_ptr<Workers> workers_;
};

}  // namespace

Result run(const Settings& settings, const RunOptions& options) {
  Communicator* communicator = options.communicator;
  if (communicator == nullptr || communicator->place().size == 1)
    return Run(settings, options, nullptr).execute();
  if (communicator->place().rank != 0) {
    follow(settings, options);
    return {};
  }
  const Followers followers(*communicator);
  return Run(settings, options, &followers).execute();
}

std::string version() { return DASHPOT_VERSION; }

}  // namespace dashpot
