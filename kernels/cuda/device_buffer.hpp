// Device memory that grows on demand. Thrust's vector would do, but takes a minute to compile, and
// throws from its destructor once a kernel has crashed.
#pragma once

#include <memory>

#include "cuda/status.hpp"

namespace dashpot::gpu {

struct OutOfMemory : std::exception {};

template <class T>
class DeviceBuffer {
 public:
  /// What it held is lost if it must grow. Throws OutOfMemory.
  T* at_least(std::size_t count) {
    if (count <= count_) return memory_.get();
    memory_.reset();
    count_ = 0;
    void* memory = nullptr;
    const cudaError_t status = cudaMalloc(&memory, count * sizeof(T));
    if (status == cudaErrorMemoryAllocation) {
      static_cast<void>(cudaGetLastError());  // The caller may yet do with less.
      throw OutOfMemory();
    }
    check(status, "allocating memory");
    memory_.reset(static_cast<T*>(memory));
    count_ = count;
    check(cudaMemset(memory, 0, count * sizeof(T)), "clearing memory");
    return memory_.get();
  }

 private:
  struct Free {
    // It fails only after an error that was reported.
    void operator()(T* memory) const { static_cast<void>(cudaFree(memory)); }
  };

  std::unique_ptr<T, Free> memory_;
  std::size_t count_ = 0;
};

}  // namespace dashpot::gpu
