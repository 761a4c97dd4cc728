// Arrays in the memory of a GPU, as a flow solver that runs there holds them.
#pragma once

#include <array>
#include <cstdint>

struct CUstream_st;  // A cudaStream_t points to one.

namespace dashpot {

/// A 3 x 3 tensor for each cell, in double or in float.
template <class Void>
struct TensorArray {
  Void* data = nullptr;
  bool is_float = false;
  std::array<std::int64_t, 3> strides{9, 3, 1};  ///< Of [cell][i][j], counted in numbers.
};

/// What one call of an Ensemble reads and writes. The result is complete when the call returns.
struct DeviceArrays {
  TensorArray<const void> kappa{};
  TensorArray<void> result{};
  CUstream_st* stream = nullptr;  ///< The call first waits for the work that is queued on this.
};

}  // namespace dashpot
