#include "driver/batch_queue.hpp"

#include <algorithm>
#include <atomic>

namespace dashpot {

void BatchQueue::post(Job job) {
  const std::uint64_t next = job.state.sums->range.last;
  open_.emplace(tickets_++, Open{std::move(job), next, nullptr, {}});
}

std::optional<BatchQueue::Task> BatchQueue::take(
    const std::function<std::uint64_t(const Plan&)>& size_for, std::size_t backlog, bool may_plan) {
  for (auto& [ticket, open] : open_) {
    const Job& job = open.job;
    if (open.issued == job.state.target || open.early.size() >= backlog) continue;
    if (may_plan && !std::exchange(open.plan_was_ordered, true))
      return Task{ticket, job.case_index, job.method, nullptr, {}};
    if (!open.plan) continue;
    const std::uint64_t size = size_for(*open.plan);
    const Range range{open.issued, std::min(job.state.target, (open.issued / size + 1) * size)};
    open.issued = range.last;
    return Task{ticket, job.case_index, job.method, open.plan, range};
  }
  return std::nullopt;
}

void BatchQueue::give_plan(std::uint64_t ticket, std::shared_ptr<const FittedPlan> plan) {
  open_.at(ticket).plan = std::move(plan);
}

void BatchQueue::give(std::uint64_t ticket, Sums sums) {
  if (!open_.contains(ticket)) return;
  Open& open = open_.at(ticket);
  steps_done_ += open.plan->cost() * static_cast<double>(sums.range.size());
  const std::uint64_t first = sums.range.first;
  open.early.emplace(first, std::move(sums));
  std::shared_ptr<Sums>& total = open.job.state.sums;
  while (!open.early.empty() && open.early.begin()->first == total->range.last) {
    if (total.use_count() > 1) total = std::make_shared<Sums>(*total);  // A save is reading it.
    std::atomic_thread_fence(std::memory_order_acquire);                // Or has just done so.
    total->append(std::move(open.early.begin()->second));
    open.early.erase(open.early.begin());
  }
  if (total->range.last == open.job.state.target) {
    finished_.push_back(std::move(open.job));
    open_.erase(ticket);
  }
}

void BatchQueue::fail(std::uint64_t ticket, std::string failure) {
  auto open = open_.extract(ticket);
  if (!open) return;
  open.mapped().job.failure = std::move(failure);
  finished_.push_back(std::move(open.mapped().job));
}

std::vector<Job> BatchQueue::snapshot() const {
  std::vector<Job> jobs = finished_;
  for (const auto& [ticket, open] : open_) jobs.push_back(open.job);
  return jobs;
}

}  // namespace dashpot
