#include "cuda/launch.cuh"

namespace dashpot::gpu {

template struct Launchers<float>;

}  // namespace dashpot::gpu
