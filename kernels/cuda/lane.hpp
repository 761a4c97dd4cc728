// A stream, with what the host needs to keep two launches on it.
#pragma once

#include <array>

#include "cuda/resources.hpp"
#include "physics/leg.hpp"

namespace dashpot::gpu {

/// The host's side of one launch.
struct Staging {
  static constexpr std::size_t kLegs = 1024;
  static constexpr std::size_t kNumbers = 1 << 17;

  physics::Leg<double> legs[kLegs];  ///< Or as many in float.
  double numbers[kNumbers];          ///< Its sums, or whatever else must cross the bus.
};

struct Lane {
  struct Slot {
    Staging* staging;
    Event began = make_event(), ended = make_event();
  };

  cudaMemPool_t pool;
  std::array<Slot, 2> slots;
  Stream stream = make_stream();
  Event drained = make_event();

  /// Waits for all that was sent.
  [[nodiscard]] cudaError_t drain() const {
    const cudaError_t status = cudaEventRecord(drained.get(), stream.get());
    return status == cudaSuccess ? cudaEventSynchronize(drained.get()) : status;
  }
};

}  // namespace dashpot::gpu
