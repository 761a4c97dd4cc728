#include "driver/cluster.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>

#include "dashpot/files.hpp"
#include "driver/hardware.hpp"

namespace dashpot {
namespace {

using Kind = Envelope::Kind;
using namespace std::chrono_literals;
using Clock = std::chrono::steady_clock;

/// A blocking MPI call would spin on a core that a worker needs, so the ranks poll.
constexpr auto kPollInterval = 2ms;

/// One to work on, and one in hand to hide the round trip.
constexpr int kAssignmentsPerRank = 2;

std::string fingerprint_of(const Settings& settings, Precision precision) {
  std::size_t hash = std::hash<std::string>()(to_run_file(settings));
  if (const auto& table = settings.flow.table) {
    const auto mix = [&](double value) { hash = hash * 31 + std::hash<double>()(value); };
    std::ranges::for_each(table->time, mix);
    for (const Kappa& kappa : table->kappa) std::ranges::for_each(kappa, mix);
  }
  return fmt::format("{} {} {}", version(), name_of(precision), hash);
}

/// Returns when rank 0 says so.
void work_for_leader(const Settings& settings, const RunOptions& options) {
  Communicator& communicator = *options.communicator;
  LocalWorkers workers(settings, options.precision, choose_hardware(options).engines);
  communicator.send(
      0, pack({Kind::kHello, workers.size(), fingerprint_of(settings, options.precision)}));
  bool asked_to_stop = false;
  while (true) {
    while (const auto message = communicator.poll()) {
      Envelope envelope = unpack(message->bytes);
      if (envelope.kind == Kind::kFinish) return;
      workers.post(std::move(envelope.job));
    }
    for (Job& job : workers.collect(kPollInterval)) {
      communicator.send(0, pack({Kind::kDone, 0, "", std::move(job)}));
    }
    if (!asked_to_stop && options.should_stop && options.should_stop()) {
      communicator.send(0, pack({Kind::kStop}));
      asked_to_stop = true;
    }
  }
}

void wait_for(Communicator& communicator, Kind kind, int count) {
  while (count > 0) {
    const auto message = communicator.poll();
    if (!message) {
      std::this_thread::sleep_for(kPollInterval);
    } else if (unpack(message->bytes).kind == kind) {
      --count;
    }
  }
}

}  // namespace

Followers::~Followers() {  // NOLINT(bugprone-exception-escape)
  const int size = communicator_.place().size;
  for (int rank = 1; rank < size; ++rank) communicator_.send(rank, pack({Kind::kFinish}));
  wait_for(communicator_, Kind::kGoodbye, size - 1);
}

void follow(const Settings& settings, const RunOptions& options) {
  Communicator& communicator = *options.communicator;
  try {
    work_for_leader(settings, options);
  } catch (const std::exception& error) {
    communicator.send(0, pack({Kind::kFailure, 0, error.what()}));
    wait_for(communicator, Kind::kFinish, 1);
  }
  communicator.send(0, pack({Kind::kGoodbye}));
}

ClusterWorkers::ClusterWorkers(const Settings& settings, Precision precision, Engines engines,
                               const Followers& followers)
    : communicator_(followers.communicator()),
      fingerprint_(fingerprint_of(settings, precision)),
      local_(settings, precision, std::move(engines)),
      queue_([this](const Job& job) { return local_.plan_for(job); }),
      ranks_(communicator_.place().size) {
  ranks_[0].workers = local_.size();
}

void ClusterWorkers::post(Job job) {
  steps_undealt_ += job.cost * static_cast<double>(job.state.target - job.state.sums->range.last);
  queue_.post(std::move(job));
}

std::uint64_t ClusterWorkers::assignment_size(const Plan& plan, const Rank& rank) const {
  // Assignments grow with the cluster, so that the sums reach rank 0 at a bounded rate, and
  // shrink towards the end, so that the ranks finish together.
  const std::uint64_t round = local_.batch_size(plan) * rank.workers;
  const auto ranks = static_cast<double>(ranks_.size());
  const double share = steps_undealt_ / (4 * ranks * static_cast<double>(round) * plan.cost());
  return round * std::bit_floor(
                     static_cast<std::uint64_t>(std::clamp(share, 1.0, std::max(4.0, ranks / 8))));
}

void ClusterWorkers::deal() {
  for (int held = 0; held < kAssignmentsPerRank; ++held) {
    for (std::size_t index = 0; index < ranks_.size(); ++index) {
      Rank& rank = ranks_[index];
      if (rank.assignments > held) continue;
      const auto task = queue_.take([&](const Plan& plan) { return assignment_size(plan, rank); },
                                    8 * ranks_.size());
      if (!task) return;
      ++rank.assignments;
      steps_undealt_ -= task->plan->cost() * static_cast<double>(task->range.size());
      Job job{task->case_index, task->method, 0,
              CaseState::starting_at(task->range.first, task->range.last), task->ticket};
      if (index == 0) {
        local_.post(std::move(job));
      } else {
        communicator_.send(static_cast<int>(index), pack({Kind::kAssign, 0, "", std::move(job)}));
      }
    }
  }
}

void ClusterWorkers::receive(int sender, Envelope envelope) {
  if (envelope.kind == Kind::kFailure)
    throw Error(fmt::format("rank {}: {}", sender, envelope.text));
  if (envelope.kind == Kind::kStop) wants_to_stop_ = true;
  if (envelope.kind == Kind::kHello) {
    if (envelope.text != fingerprint_) {
      throw Error(fmt::format(
          "rank {} has other settings, or another version of dashpot, than rank 0", sender));
    }
    ranks_[sender].workers = envelope.number;
  }
  if (envelope.kind == Kind::kDone) {
    --ranks_[sender].assignments;
    if (!envelope.job.failure.empty())
      return queue_.fail(envelope.job.ticket, envelope.job.failure);
    queue_.give(envelope.job.ticket, std::move(*envelope.job.state.sums));
  }
}

std::vector<Job> ClusterWorkers::collect(std::chrono::milliseconds patience) {
  // No work is dealt until every rank is ready, so a rank that cannot start always fails the run.
  const auto deadline = Clock::now() + patience;
  do {
    while (const auto message = communicator_.poll())
      receive(message->sender, unpack(message->bytes));
    if (std::ranges::all_of(ranks_, [](const Rank& rank) { return rank.workers > 0; })) deal();
    for (Job& job : local_.collect(kPollInterval)) receive(0, {Kind::kDone, 0, "", std::move(job)});
  } while (!queue_.has_finished() && !wants_to_stop_ && Clock::now() < deadline);
  return queue_.take_finished();
}

}  // namespace dashpot
