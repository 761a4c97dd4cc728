// Threads that stay between calls, so that a call of some microseconds is worth sharing out.
#pragma once

#include <sys/types.h>

#include <atomic>
#include <chrono>
#include <cstdint>
#include <functional>
#include <stop_token>
#include <thread>
#include <vector>

namespace dashpot {

class ThreadPool {
 public:
  /// Member 0 is the calling thread.
  using Task = std::function<void(std::size_t task, int member)>;

  /// Only the calling thread asks `should_stop`, several times a second.
  explicit ThreadPool(int size, std::function<bool()> should_stop = {})
      : should_stop_(std::move(should_stop)), portions_(size) {}
  ~ThreadPool();
  ThreadPool(const ThreadPool&) = delete;
  ThreadPool& operator=(const ThreadPool&) = delete;

  [[nodiscard]] int size() const { return static_cast<int>(portions_.size()); }

  /// Does every task once, in any order, with the first `most_members`. Throws the first exception
  /// of any, or Stopped.
  void share(std::size_t tasks, const Task& task, std::size_t most_members = SIZE_MAX);

  /// A long task calls this now and then. Throws Stopped.
  void stop_if_asked(int member);
  [[nodiscard]] std::stop_token stop_token() const { return stop_.get_token(); }

 private:
  /// Each member starts on the tasks that it had last time, which its cache may still hold.
  struct alignas(64) Portion {
    std::atomic<std::size_t> next = 0;
    std::size_t end = 0;
  };

  void forget_helpers_after_fork();
  void help(int member, unsigned round);
  void work(int member);
  /// Keeps the first exception, and stops the others.
  template <class Action>
  void guarded(const Action& action);

  std::function<bool()> should_stop_;
  std::chrono::steady_clock::time_point next_question_;
  std::stop_source stop_;
  std::exception_ptr failure_;

  const Task* task_ = nullptr;
  std::size_t members_ = 0;  ///< That have a portion.
  // No lock or condition is used, since a forked process would inherit it with its waiters.
  std::vector<Portion> portions_;
  std::atomic<unsigned> round_ = 0;
  std::atomic<int> busy_ = 0;
  std::atomic<bool> is_open_ = false;
  std::atomic<bool> is_quitting_ = false;
  std::vector<std::thread> helpers_;
  pid_t process_ = 0;
};

}  // namespace dashpot
