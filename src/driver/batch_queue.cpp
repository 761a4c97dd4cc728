#include "driver/batch_queue.hpp"

#include <algorithm>
#include <atomic>

namespace dashpot {
namespace {

bool lies_in(Range range, const SavedBatch& batch) {
  return !batch.is_pilot() && batch.range.first >= range.first && batch.range.last <= range.last;
}

}  // namespace

void BatchQueue::post(Job job) {
  const std::uint64_t next = job.state.sums->range.last;
  open_.emplace(tickets_++, Open{std::move(job), next, nullptr, {}});
}

Range BatchQueue::next_range(const Open& open, std::uint64_t size) const {
  Range range{open.issued, std::min(open.job.state.target, (open.issued / size + 1) * size)};
  for (const auto& batch : open.job.state.batches) {
    const Range saved = batch->range;
    if (saved.last <= range.first || saved.first >= range.last) continue;
    if (!deals_groups_) return saved.first == range.first ? saved : Range{range.first, saved.first};
    range.last = std::max(range.last, saved.last);
  }
  return range;
}

std::optional<BatchQueue::Task> BatchQueue::take(const Sizer& size_for, std::size_t backlog,
                                                 bool may_plan) {
  for (auto& [ticket, open] : open_) {
    const Job& job = open.job;
    if (open.issued == job.state.target || open.early.size() >= backlog) continue;
    const bool must_plan = may_plan && !std::exchange(open.plan_was_ordered, true);
    if (!must_plan && !open.plan) continue;
    Task task{ticket, job.case_index, job.method, open.plan, {}, {}};
    if (!must_plan) {
      const double left = job.cost * static_cast<double>(job.state.target - open.issued);
      task.range = next_range(open, size_for(*open.plan, left + job.steps_after));
      open.issued = task.range.last;
    }
    for (const auto& batch : job.state.batches) {
      if (batch->is_pilot() || lies_in(task.range, *batch)) task.batches.push_back(batch);
    }
    return task;
  }
  return std::nullopt;
}

bool BatchQueue::forget(Open& open, Range range) {
  return std::erase_if(open.job.state.batches, [&](const auto& batch) {
           if (!lies_in(range, *batch)) return false;
           steps_done_ -= open.plan->cost() * batch->molecules_done();
           return true;
         }) > 0;
}

void BatchQueue::keep(std::uint64_t ticket, std::shared_ptr<SavedBatch> batch) {
  if (!open_.contains(ticket)) return;
  Open& open = open_.at(ticket);
  SavedBatches& batches = open.job.state.batches;
  if (!batch->is_pilot()) {
    forget(open, batch->range);
    steps_done_ += open.plan->cost() * batch->molecules_done();
  } else if (!batches.empty() && batches.front()->is_pilot()) {
    if (batches.front()->done >= batch->done) return;  // Each rank runs the same pilot.
    batches.erase(batches.begin());
  }
  const auto last_of = [](const auto& one) { return one->range.last; };
  const auto place = std::ranges::lower_bound(batches, batch->range.last, {}, last_of);
  batches.insert(place, std::move(batch));
}

void BatchQueue::give_plan(std::uint64_t ticket, std::shared_ptr<const FittedPlan> plan) {
  open_.at(ticket).plan = std::move(plan);
}

void BatchQueue::give(std::uint64_t ticket, Sums sums) {
  if (!open_.contains(ticket)) return;
  Open& open = open_.at(ticket);
  std::shared_ptr<Sums>& total = open.job.state.sums;
  const Range range = sums.range;
  // If it was slow enough to be saved under way, it must not be lost while it waits.
  if (forget(open, range) && range.first > total->range.last) {
    keep(ticket, SavedBatch::make(range, 1, state_of_finished(sums)));
  } else {
    steps_done_ += open.plan->cost() * static_cast<double>(range.size());
  }
  open.early.emplace(range.first, std::move(sums));
  while (!open.early.empty() && open.early.begin()->first == total->range.last) {
    if (total.use_count() > 1) total = std::make_shared<Sums>(*total);  // A save is reading it.
    std::atomic_thread_fence(std::memory_order_acquire);                // Or has just done so.
    total->append(std::move(open.early.begin()->second));
    open.early.erase(open.early.begin());
  }
  std::erase_if(open.job.state.batches, [&](auto& batch) { return lies_in(total->range, *batch); });
  if (open.job.has_ended()) {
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
