// The state of a run: every case's sums, what they say, and what is left to do.
#pragma once

#include "dashpot/run.hpp"
#include "driver/batch_queue.hpp"
#include "setup/assessment.hpp"

namespace dashpot {

class RunState {
 public:
  /// No dumbbell done. Throws InputError for bad settings.
  RunState(const Settings& settings, Precision precision, Shard shard);

  Checkpoint& checkpoint() { return checkpoint_; }
  Result& result() { return checkpoint_.result; }

  /// Takes the sums of `saved`, with the methods that made them.
  void adopt(Checkpoint saved);
  /// Throws InputError if a case that has not begun would give a wrong result.
  void refuse_hopeless_cases() const;

  /// Analyses a case as it stands, and returns the job that continues it, if there is one.
  std::optional<Job> review(std::size_t case_index);
  /// The same, after taking in how far a job has come.
  std::optional<Job> record(Job job);

  /// Brings up to date what depends on several cases.
  void conclude();

  /// In dumbbell-steps: what it holds, and what it will hold at the present targets.
  [[nodiscard]] Progress progress() const;

 private:
  [[nodiscard]] std::uint64_t next_target(CaseResult& result, const CaseState& state) const;

  Checkpoint checkpoint_;
  std::vector<Assessment> assessments_;
  Range range_;
};

}  // namespace dashpot
