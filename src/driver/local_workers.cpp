#include "driver/local_workers.hpp"

#include <fmt/format.h>

#include "analysis/pilot.hpp"
#include "dashpot/error.hpp"
#include "setup/scales.hpp"
#include "setup/schedule.hpp"

namespace dashpot {
namespace {

std::string non_finite_message(const Case& which, const Method& method) {
  const std::string remedy =
      stretches_forever(which)
          ? "a Hookean dumbbell stretches without limit in this flow; give b a finite value, or "
            "lower time.end"
          : fmt::format("lower time.step from {:g}; a sound step here is {:.2g}", method.step,
                        sound_step(which, method.controls));
  return "the state became non-finite: " + remedy;
}

}  // namespace

LocalWorkers::LocalWorkers(const Settings& settings, Precision precision, Engines engines)
    : settings_(settings),
      precision_(precision),
      cases_(cases_of(settings)),
      engines_(std::move(engines)) {
  for (const auto& engine : engines_) {
    threads_.emplace_back([this, &engine](const std::stop_token& stop) {
      try {
        work(*engine, stop);
      } catch (...) {
        const std::lock_guard lock(mutex_);
        if (!failure_) failure_ = std::current_exception();
        news_.notify_one();
      }
    });
  }
}

LocalWorkers::~LocalWorkers() {
  for (std::jthread& thread : threads_) thread.request_stop();  // All at once, before any join.
}

Plan LocalWorkers::plan_for(std::size_t case_index, const Method& method) const {
  return make_plan(settings_, cases_.at(case_index), method, precision_);
}

bool LocalWorkers::prepare(BatchQueue::Task task, std::unique_lock<std::mutex>& lock,
                           const std::stop_token& stop) {
  for (const BatchQueue::Task& earlier : prepared_) {
    if (earlier.case_index == task.case_index && earlier.method == task.method)
      task.plan = earlier.plan;
  }
  if (!task.plan) {
    lock.unlock();
    Plan plan = plan_for(task.case_index, task.method);
    if (!fit_controls(plan, stop)) return false;
    task.plan = std::make_shared<const Plan>(std::move(plan));
    lock.lock();
    prepared_.push_back(task);
    if (prepared_.size() > size() + 1) prepared_.pop_front();
  }
  queue_.give_plan(task.ticket, task.plan);
  work_arrived_.notify_all();
  return true;
}

void LocalWorkers::work(Engine& engine, const std::stop_token& stop) {
  const auto batch_size = [&](const Plan& plan) { return engine.batch_size(plan); };
  std::unique_lock lock(mutex_);
  while (true) {
    std::optional<BatchQueue::Task> task;
    work_arrived_.wait(lock, stop, [&] {
      task = queue_.take(batch_size, 2 * size());
      return task.has_value();
    });
    if (!task || stop.stop_requested()) return;
    if (!task->plan) {
      if (!prepare(*task, lock, stop)) return;
      continue;
    }

    lock.unlock();
    std::optional<Sums> sums = engine.simulate(*task->plan, task->range, stop);
    if (!sums) return;
    const bool is_finite = sums->all_finite();
    lock.lock();

    if (is_finite) {
      queue_.give(task->ticket, std::move(*sums));
    } else {
      queue_.fail(task->ticket, non_finite_message(cases_[task->case_index], task->method));
    }
    work_arrived_.notify_all();  // A backlog may have cleared.
    if (queue_.has_finished()) news_.notify_one();
  }
}

void LocalWorkers::post(Job job) {
  const std::lock_guard lock(mutex_);
  queue_.post(std::move(job));
  work_arrived_.notify_all();
}

std::vector<Job> LocalWorkers::collect(std::chrono::milliseconds patience) {
  std::unique_lock lock(mutex_);
  news_.wait_for(lock, patience, [&] { return failure_ || queue_.has_finished(); });
  if (failure_) std::rethrow_exception(failure_);
  return queue_.take_finished();
}

std::vector<Job> LocalWorkers::snapshot() const {
  const std::lock_guard lock(mutex_);
  return queue_.snapshot();
}

double LocalWorkers::steps_done() const {
  const std::lock_guard lock(mutex_);
  return queue_.steps_done();
}

}  // namespace dashpot
