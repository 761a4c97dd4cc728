// Posts each case's jobs to the workers, and reviews those that come back.
#pragma once

#include <deque>

#include "driver/run_state.hpp"
#include "driver/workers.hpp"

namespace dashpot {

class Dispatcher {
 public:
  /// Takes the first job of each unfinished case. `say` may be empty.
  Dispatcher(RunState& state, std::function<void(const std::string&)> say);

  [[nodiscard]] bool is_done() const { return open_ == 0; }
  /// The workers then hold up to `most_jobs` at a time.
  void start(Workers& workers, std::size_t most_jobs);
  /// Waits briefly for jobs, and reviews one case, so that a stop is seen soon.
  void attend();
  /// The jobs that the state lacks, as far as they have come.
  [[nodiscard]] std::vector<Job> under_way() const;
  /// Gives those back to the state.
  void recall();

 private:
  void post_next();
  void review(std::size_t case_index);

  RunState& state_;
  std::function<void(const std::string&)> say_;
  Workers* workers_ = nullptr;
  std::deque<Job> waiting_;
  std::deque<std::size_t> to_review_;
  std::size_t open_ = 0;  ///< The cases that are not finished.
};

}  // namespace dashpot
