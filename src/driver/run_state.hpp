// The state of a run: every case's sums, what they say, and what is left to do.
#pragma once

#include <variant>

#include "backend/engine.hpp"
#include "dashpot/run.hpp"
#include "driver/batch_queue.hpp"
#include "driver/hardware.hpp"
#include "driver/planning.hpp"
#include "io/result_file.hpp"

namespace dashpot {

class RunState {
 public:
  /// No dumbbell done. Throws InputError for bad settings.
  RunState(const Settings& settings, Precision precision, Shard shard);

  /// Takes the cases and methods of a stored run, and none of its work. Nothing is checked or
  /// chosen.
  RunState(const Result& stored, Shard shard);

  [[nodiscard]] Workload workload() const { return workload_of(planned_); }
  [[nodiscard]] std::vector<Problem> problems() const;
  Result& result() { return result_; }
  [[nodiscard]] const std::vector<CaseState>& states() const { return states_; }

  /// Starts afresh with other settings.
  void plan_again(const Settings& settings);

  /// Takes the sums of `saved`, with the methods that made them.
  void adopt(Checkpoint saved);
  /// No case starts again after this, which suits sums that are only to be analysed.
  void keep_methods() { may_revise_ = false; }
  /// Throws InputError if a case that has not begun would give a wrong result.
  void refuse_hopeless_cases() const;

  /// With a target error, cases that have not begun start with as many molecules as `engine` runs
  /// side by side, since fewer would take as long.
  void start_from_capacity_of(const Engine& engine);
  /// Loads the kernels that the unfinished cases need.
  void load_kernels_on(Engine& engine) const;
  /// One CPU thread would take too long over what a GPU began. Returns how many there were.
  std::size_t drop_batches_too_large_for(const Engine& engine);

  /// Analyses a case as it stands. If there is more to do, its sums leave with the job for that.
  std::optional<Job> review(std::size_t case_index);
  void take_back(Job job);
  /// Every case's state, with those that are away as far as their jobs have come.
  [[nodiscard]] std::vector<CaseState> states_with(const std::vector<Job>& under_way) const;

  /// Analyses each case that has moved on, and what depends on several. Returns false if it gave
  /// up because `is_urgent` said so.
  bool bring_up_to_date(std::vector<CaseState>& states,
                        const std::function<bool()>& is_urgent = {});

  /// Replays the finished cases, which must be up to date. Returns false if it was stopped.
  bool add_trajectories(const std::function<bool()>& should_stop = {});

  /// Counts the dumbbell-steps that are done, and those that the present targets need.
  [[nodiscard]] Progress progress() const;
  /// The sum of the shares that saved pilots have done. They are no part of the progress.
  [[nodiscard]] double pilots_done() const;

 private:
  /// How many molecules the case should have, or else the method with which it must start again.
  using Next = std::variant<std::uint64_t, Numerics>;
  [[nodiscard]] Next next_for(std::size_t case_index, const CaseState& state,
                              const ConvergenceCheck& convergence);
  void start_anew(std::size_t case_index, const Numerics& method, std::uint64_t target);
  /// Returns the method with which it must start again, if it must.
  std::optional<Numerics> analyse_case(std::size_t case_index, CaseState& state);

  void begin(const Settings& settings, Precision precision, Shard shard);
  [[nodiscard]] Plan plan_of(std::size_t case_index) const;

  std::vector<PlannedProblem> planned_;
  Result result_;
  std::vector<CaseState> states_;
  std::vector<bool> is_current_;  ///< Whether a case was analysed since its job came back.
  std::vector<Range> ranges_;     ///< The molecules of each case that are this shard's.
  bool may_revise_ = true;
};

}  // namespace dashpot
