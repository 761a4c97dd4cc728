#include "driver/cluster.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>

namespace dashpot {
namespace {

using Kind = Envelope::Kind;

/// One to work on, and one in hand to hide the round trip.
constexpr std::size_t kFullLoads = 2;

}  // namespace

ClusterWorkers::ClusterWorkers(std::vector<Problem> problems, std::vector<MeasuredTime> measured,
                               const RunOptions& options, Hardware hardware, Followers& followers)
    : followers_(followers),
      measured_(std::move(measured)),
      backend_(hardware.backend),
      hardware_(hardware.description),
      local_(std::move(problems), options, std::move(hardware.engines)),
      ranks_(followers.ranks()) {
  ranks_[0].workers = local_.size();
}

std::uint64_t ClusterWorkers::assignment_size(const Plan& plan, const Rank& rank,
                                              double steps_left) const {
  // Assignments grow with the cluster, so that the sums reach rank 0 at a bounded rate, and
  // shrink towards the end, so that the ranks finish together.
  const BatchSizes sizes = local_.sizes(plan);
  const std::uint64_t round = sizes.batch * rank.workers;
  const auto ranks = static_cast<double>(ranks_.size());
  const double share = steps_left / (4 * ranks * static_cast<double>(round) * plan.cost());
  const double most = std::min(std::max(4.0, ranks / 8), sizes.per_minute / sizes.at_once);
  return round * std::bit_floor(static_cast<std::uint64_t>(std::max(1.0, std::min(share, most))));
}

std::optional<BatchQueue::Task> ClusterWorkers::next_task(const Rank& rank) {
  while (true) {
    auto task = queue_.take(
        [&](const Plan& plan, double left) { return assignment_size(plan, rank, left); },
        8 * ranks_.size());
    if (!task || task->plan) return task;
    queue_.give_plan(task->ticket, std::make_shared<const FittedPlan>(FittedPlan{
                                       local_.plan_for(task->case_index, task->method)}));
  }
}

double ClusterWorkers::Rank::load() const {
  double sum = 0;
  for (const auto& [assignment, share] : assignments) sum += share;
  return sum;
}

void ClusterWorkers::deal() {
  const auto fullness = [&](const Rank& rank) {
    const auto streams = static_cast<double>(rank.workers * local_.streams());
    return std::max(rank.load(), static_cast<double>(rank.assignments.size()) / streams);
  };
  while (true) {
    const auto rank = std::ranges::min_element(ranks_, {}, fullness);
    if (fullness(*rank) >= kFullLoads) return;
    const auto task = next_task(*rank);
    if (!task) return;
    const auto count = static_cast<double>(task->range.size());
    const double room = local_.sizes(*task->plan).at_once * static_cast<double>(rank->workers);
    rank->assignments[{task->ticket, task->range.first}] = std::min(1.0, count / room);
    Job job{task->case_index, task->method, 0,
            CaseState::starting_at(task->range.first, task->range.last), task->ticket};
    job.state.batches = task->batches;
    if (rank->planned.contains(task->ticket))
      std::erase_if(job.state.batches, std::mem_fn(&SavedBatch::is_pilot));
    if (rank == ranks_.begin()) {
      local_.post(std::move(job));
    } else {
      rank->undelivered.push_back(std::move(job));
    }
  }
}

void ClusterWorkers::greet(int sender, const Envelope& hello) {
  if (hello.text != followers_.fingerprint()) {
    throw Error(fmt::format(
        "rank {} has other settings, or another version of dashpot, than rank 0", sender));
  }
  // Assignments are sized for rank 0's workers, and the result names one back end.
  if (hello.backend != backend_) {
    const bool we_have_gpu = backend_ == "cuda";
    throw Error(fmt::format(
        "rank {} has a GPU, but rank {} would run on {}; give every rank a usable GPU, or use "
        "--backend cpu",
        we_have_gpu ? 0 : sender, we_have_gpu ? sender : 0,
        we_have_gpu ? hello.hardware : hardware_));
  }
  ranks_[sender].workers = hello.workers;
}

void ClusterWorkers::take_back(Rank& rank, Job job) {
  Sums& sums = *job.state.sums;
  if (!job.has_ended()) {
    if (sums.range.size() > 0)
      queue_.keep(job.ticket, SavedBatch::make(sums.range, 1, state_of_finished(sums)));
    for (const auto& batch : job.state.batches) queue_.keep(job.ticket, batch);
    return;
  }
  rank.assignments.erase({job.ticket, sums.range.first});
  rank.planned.insert(job.ticket);
  if (!job.failure.empty()) return queue_.fail(job.ticket, std::move(job.failure));
  queue_.give(job.ticket, std::move(sums));
}

void ClusterWorkers::receive(int sender, Envelope envelope) {
  if (envelope.kind == Kind::kFailure) {
    throw Error(fmt::format("rank {}: {}", sender, envelope.text));
  }
  if (envelope.kind == Kind::kStop) wants_to_stop_ = true;
  if (envelope.kind == Kind::kHello) greet(sender, envelope);
  for (Job& job : envelope.jobs) take_back(ranks_[sender], std::move(job));
  // No work is dealt until every rank is ready, so a rank that cannot start always fails the run.
  if (std::ranges::all_of(ranks_, [](const Rank& rank) { return rank.workers > 0; })) deal();
}

std::vector<Job> ClusterWorkers::collect(std::chrono::milliseconds timeout) {
  const auto deadline = std::chrono::steady_clock::now() + timeout;
  do {
    for (std::size_t heard = 0; heard < ranks_.size(); ++heard) {
      const auto message = followers_.poll();
      if (!message) break;
      Rank& rank = ranks_[message->sender];
      Envelope answer{Kind::kAssign};
      if (rank.workers == 0) answer.measured = measured_;
      receive(message->sender, unpack(message->bytes));
      answer.jobs = std::exchange(rank.undelivered, {});
      followers_.answer(message->sender, std::move(answer));
    }
    receive(0, {Kind::kReport, local_.report(kPollInterval, ranks_.size())});
  } while (!queue_.has_finished() && !wants_to_stop_ &&
           std::chrono::steady_clock::now() < deadline);
  return queue_.take_finished();
}

}  // namespace dashpot
