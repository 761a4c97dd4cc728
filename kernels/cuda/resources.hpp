// Streams, events and memory that free themselves.
#pragma once

#include <memory>
#include <vector>

#include "cuda/status.hpp"
#include "dashpot/error.hpp"

namespace dashpot::gpu {

/// Releasing fails only after an error that was reported.
template <auto Release>
struct ReleaseWith {
  template <class T>
  void operator()(T* resource) const {
    static_cast<void>(Release(resource));
  }
};

using Stream = std::unique_ptr<CUstream_st, ReleaseWith<cudaStreamDestroy>>;
using Event = std::unique_ptr<CUevent_st, ReleaseWith<cudaEventDestroy>>;
using Pool = std::unique_ptr<CUmemPoolHandle_st, ReleaseWith<cudaMemPoolDestroy>>;
template <class T>
using Pinned = std::unique_ptr<T, ReleaseWith<cudaFreeHost>>;

inline Stream make_stream() {
  cudaStream_t stream = nullptr;
  check(cudaStreamCreateWithFlags(&stream, cudaStreamNonBlocking), "making a stream");
  return Stream(stream);
}

/// A thread that waits for it sleeps. Any other wait spins on a core.
inline Event make_event() {
  cudaEvent_t event = nullptr;
  check(cudaEventCreateWithFlags(&event, cudaEventBlockingSync), "making an event");
  return Event(event);
}

/// A copy runs beside the host only if its memory on the host is pinned. Pinning stalls all
/// streams.
template <class T>
Pinned<T> make_pinned(std::size_t count = 1) {
  void* memory = nullptr;
  check(cudaMallocHost(&memory, count * sizeof(T)), "pinning memory on the host");
  return Pinned<T>(static_cast<T*>(memory));
}

/// It keeps what is given back, and serves each stream without stalling the others. Null on a GPU
/// that has no pools, such as a virtual one.
Pool make_pool(int device);

/// Some callers can do with less.
struct OutOfMemory : Error {
  OutOfMemory() : Error("CUDA failed while allocating: " + explain(cudaErrorMemoryAllocation)) {}
};

/// A Thrust vector of zeros, made and freed in the order of `stream`. Throws OutOfMemory.
template <class T>
std::shared_ptr<T> device_vector(std::size_t count, cudaMemPool_t pool, cudaStream_t stream);

/// Vectors of any records, which last as long as this does. They all travel as doubles, so that one
/// kernel of Thrust's fills them.
class DeviceVectors {
 public:
  DeviceVectors(cudaMemPool_t pool, cudaStream_t stream) : pool_(pool), stream_(stream) {}

  /// Throws OutOfMemory.
  template <class T>
  T* make(std::size_t count) {
    const std::size_t doubles = (count * sizeof(T) + sizeof(double) - 1) / sizeof(double);
    return reinterpret_cast<T*>(
        vectors_.emplace_back(device_vector<double>(doubles, pool_, stream_)).get());
  }

 private:
  cudaMemPool_t pool_;
  cudaStream_t stream_;
  std::vector<std::shared_ptr<double>> vectors_;
};

}  // namespace dashpot::gpu
