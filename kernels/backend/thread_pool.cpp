#include "backend/thread_pool.hpp"

#include <unistd.h>

#include <algorithm>
#include <utility>

#include "backend/engine.hpp"

namespace dashpot {
namespace {

using Clock = std::chrono::steady_clock;

/// Sleeping and being woken cost about this much, so a shorter wait is spent awake.
constexpr std::chrono::microseconds kShortWait{100};
constexpr std::chrono::milliseconds kBetweenQuestions{100};

template <class Condition>
void wait_briefly_for(const Condition& condition) {
  const auto end = Clock::now() + kShortWait;
  while (!condition() && Clock::now() < end) std::this_thread::yield();
}

}  // namespace

ThreadPool::~ThreadPool() {
  forget_helpers_after_fork();
  is_quitting_ = true;
  ++round_;
  round_.notify_all();
  for (std::thread& helper : helpers_) helper.join();
}

void ThreadPool::forget_helpers_after_fork() {
  if (std::exchange(process_, getpid()) == getpid()) return;
  // They do not exist in this process, so they can be neither joined nor detached.
  for (std::thread& helper : helpers_) std::construct_at(&helper);
  helpers_.clear();
  busy_ = 0;
}

template <class Action>
void ThreadPool::guarded(const Action& action) {
  try {
    action();
  } catch (...) {
    if (stop_.request_stop()) failure_ = std::current_exception();
  }
}

void ThreadPool::share(std::size_t tasks, const Task& task, std::size_t most_members) {
  const std::size_t members = std::min({portions_.size(), tasks, most_members});
  if (members > 1) forget_helpers_after_fork();
  while (helpers_.size() + 1 < members)
    helpers_.emplace_back(&ThreadPool::help, this, static_cast<int>(helpers_.size()) + 1,
                          round_.load());
  task_ = &task;
  members_ = members;
  for (std::size_t i = 0; i < members; ++i) {
    portions_[i].next = i * tasks / members;
    portions_[i].end = (i + 1) * tasks / members;
  }
  next_question_ = Clock::now() + kBetweenQuestions;
  if (members > 1) {
    is_open_ = true;
    ++round_;
    round_.notify_all();
  }
  work(0);
  is_open_ = false;
  if (busy_ > 0) wait_briefly_for([&] { return busy_ == 0; });
  while (busy_ > 0) {
    std::this_thread::sleep_for(kShortWait);
    if (!stop_.stop_requested()) guarded([&] { stop_if_asked(0); });
  }
  if (!failure_) return;
  stop_ = {};
  std::rethrow_exception(std::exchange(failure_, nullptr));
}

void ThreadPool::stop_if_asked(int member) {
  if (stop_.stop_requested()) throw Stopped();
  if (member > 0 || !should_stop_ || Clock::now() < next_question_) return;
  if (should_stop_()) throw Stopped();
  next_question_ = Clock::now() + kBetweenQuestions;
}

void ThreadPool::help(int member, unsigned round) {
  while (!is_quitting_) {
    wait_briefly_for([&] { return round_ != round; });
    round_.wait(round);
    round = round_;
    ++busy_;
    if (is_open_ && std::cmp_less(member, members_)) work(member);
    --busy_;
  }
}

void ThreadPool::work(int member) {
  guarded([&] {
    for (std::size_t i = 0; i < members_; ++i) {
      Portion& portion = portions_[(member + i) % members_];
      for (std::size_t task = 0;
           portion.next < portion.end && (task = portion.next++) < portion.end;) {
        stop_if_asked(member);
        (*task_)(task, member);
      }
    }
  });
}

}  // namespace dashpot
