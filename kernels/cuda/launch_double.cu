#include "cuda/launch.cuh"

namespace dashpot::gpu {

template struct Launchers<double>;

}  // namespace dashpot::gpu
