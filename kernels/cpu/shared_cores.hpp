// The cores of a run. Those that have no batch of their own help with the batches under way.
#pragma once

#include <algorithm>
#include <atomic>

namespace dashpot::cpu {

class SharedCores {
 public:
  explicit SharedCores(int count) : count_(count) {}

  /// One batch's claim on them, for as long as it lasts.
  class Claim {
   public:
    explicit Claim(SharedCores& cores) : cores_(cores) { ++cores_.claims_; }
    ~Claim() { --cores_.claims_; }
    Claim(const Claim&) = delete;
    Claim& operator=(const Claim&) = delete;

    [[nodiscard]] int most() const { return cores_.count_; }
    /// It changes as other batches come and go.
    [[nodiscard]] int share() const { return std::max(1, cores_.count_ / cores_.claims_); }

   private:
    SharedCores& cores_;
  };

 private:
  int count_;
  std::atomic<int> claims_ = 0;
};

}  // namespace dashpot::cpu
