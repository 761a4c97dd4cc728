// A back end is one function: from a plan and a range of dumbbells to sums.
#pragma once

#include <optional>
#include <stop_token>

#include "backend/sums.hpp"

namespace dashpot {

/// One worker: a CPU thread or a GPU. Only one thread at a time may use it.
class Engine {
 public:
  virtual ~Engine() = default;

  /// A multiple of kBlocks that keeps this worker busy. It depends on the plan and the hardware
  /// but not on the number of workers, so neither do the results.
  [[nodiscard]] virtual std::uint64_t batch_size(const Plan& plan) const = 0;

  /// Runs the dumbbells from start to end. Returns nothing, promptly, if asked to stop.
  virtual std::optional<Sums> simulate(const Plan& plan, Range range,
                                       const std::stop_token& stop) = 0;
};

}  // namespace dashpot
