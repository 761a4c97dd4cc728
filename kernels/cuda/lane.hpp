// A stream, with what the host needs to keep two launches on it.
#pragma once

#include <algorithm>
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

  /// What is sent next waits for all that `other` holds now.
  void wait_for(cudaStream_t other) const {
    check(cudaEventRecord(drained.get(), other), "marking the caller's stream");
    check(cudaStreamWaitEvent(stream.get(), drained.get()), "waiting for the caller's stream");
  }

  template <class T>
  void copy(T* to, const T* from, std::size_t count, cudaMemcpyKind kind) const {
    if (count == 0) return;
    check(cudaMemcpyAsync(to, from, count * sizeof(T), kind, stream.get()),
          kind == cudaMemcpyHostToDevice ? "sending to the GPU" : "fetching from the GPU");
  }

  /// Sends item(0) to item(count - 1) through the first slot, which must be free, and waits.
  template <class T, class Item>
  void send(T* device, std::size_t count, const Item& item) const {
    T* const staged = reinterpret_cast<T*>(slots[0].staging->numbers);
    for (std::size_t done = 0; done < count; done += kStaged<T>) {
      const std::size_t part = std::min(kStaged<T>, count - done);
      for (std::size_t i = 0; i < part; ++i) staged[i] = static_cast<T>(item(done + i));
      copy(device + done, staged, part, cudaMemcpyHostToDevice);
      check(drain(), "sending to the GPU");
    }
  }

  /// The inverse, which calls take(i, item).
  template <class T, class Take>
  void fetch(const T* device, std::size_t count, const Take& take) const {
    T* const staged = reinterpret_cast<T*>(slots[0].staging->numbers);
    for (std::size_t done = 0; done < count; done += kStaged<T>) {
      const std::size_t part = std::min(kStaged<T>, count - done);
      copy(staged, device + done, part, cudaMemcpyDeviceToHost);
      check(drain(), "running a kernel");
      for (std::size_t i = 0; i < part; ++i) take(done + i, staged[i]);
    }
  }

  template <class T>
  static constexpr std::size_t kStaged = Staging::kNumbers * sizeof(double) / sizeof(T);
};

}  // namespace dashpot::gpu
