#include "cuda/launch.cuh"

namespace dashpot::gpu {

template struct Launchers<float>;

cudaError_t probe_kernels() {
  cudaFuncAttributes attributes{};
  return cudaFuncGetAttributes(&attributes, start_at_equilibrium<float>);
}

}  // namespace dashpot::gpu
