#include "driver/dispatcher.hpp"

#include <algorithm>

#include "input/cases.hpp"

namespace dashpot {

Dispatcher::Dispatcher(RunState& state, std::function<void(const std::string&)> say)
    : state_(state), say_(std::move(say)) {
  for (std::size_t i = 0; i < state_.result().cases.size(); ++i) {
    if (auto job = state_.review(i)) waiting_.push_back(std::move(*job));
  }
  // The costliest molecules come first, so that the last batches are short and workers end
  // together.
  std::ranges::stable_sort(waiting_, std::greater(), &Job::cost);
  open_ = waiting_.size();
}

void Dispatcher::start(Workers& workers, std::size_t most_jobs) {
  workers_ = &workers;
  while (!waiting_.empty() && open_ - waiting_.size() < most_jobs) post_next();
}

void Dispatcher::post_next() {
  workers_->post(std::move(waiting_.front()));
  waiting_.pop_front();
}

void Dispatcher::attend() {
  for (Job& job : workers_->collect(std::chrono::milliseconds(to_review_.empty() ? 50 : 0))) {
    to_review_.push_back(job.case_index);
    state_.take_back(std::move(job));
  }
  if (to_review_.empty()) return;
  review(to_review_.front());
  to_review_.pop_front();
}

void Dispatcher::review(std::size_t case_index) {
  const Result& result = state_.result();
  const Numerics tried = *result.cases[case_index].numerics;
  std::optional<Job> next = state_.review(case_index);
  if (!next) {
    --open_;
    if (!waiting_.empty()) post_next();
    return;
  }
  const Numerics& method = next->method;
  if (say_ && method != tried && method.sized_for == tried.sized_for &&
      !has_many_tracks(result.settings)) {
    say_(remark_on(result.settings, result.cases[case_index].which,
                   method.wait_factor > tried.wait_factor ? "starting again with a longer wait"
                                                          : "starting again with a finer step"));
  }
  workers_->post(std::move(*next));
}

std::vector<Job> Dispatcher::under_way() const {
  std::vector<Job> jobs = workers_ != nullptr ? workers_->snapshot() : std::vector<Job>();
  jobs.insert(jobs.end(), waiting_.begin(), waiting_.end());
  return jobs;
}

void Dispatcher::recall() {
  for (Job& job : under_way()) state_.take_back(std::move(job));
}

}  // namespace dashpot
