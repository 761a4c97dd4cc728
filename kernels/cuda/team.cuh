// The threads of a warp that share one chain.
#pragma once

namespace dashpot::gpu {

/// Every team of a block takes the same path through the code, so they can share its barrier.
struct WarpTeam {
  static constexpr int kPanel = 1;
  int rank, size;

  template <class Function>
  __device__ __forceinline__ void each(int count, const Function& function) const {
#pragma unroll 1
    for (int i = rank; i < count; i += size) function(i);
    __syncthreads();
  }
  template <class Function>
  __device__ __forceinline__ void once(const Function& function) const {
    if (rank == 0) function();
    __syncthreads();
  }
};

}  // namespace dashpot::gpu
