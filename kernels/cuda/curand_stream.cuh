// A molecule's stream of cuRAND's Philox, from any block on.
#pragma once

#include <curand_kernel.h>

#include <array>

#include "physics/normal.hpp"

namespace dashpot::gpu {

class CurandStream {
 public:
  __device__ CurandStream(std::uint64_t key, std::uint64_t dumbbell, std::uint64_t block) {
    curand_init(key, dumbbell, 4 * block, &state_);
  }

  __device__ std::array<std::uint32_t, 4> next() {
    const uint4 words = curand4(&state_);
    return {words.x, words.y, words.z, words.w};
  }

  __device__ std::array<float, 4> next_normals() {
    const auto words = next();
    const auto low = physics::normal_pair<float>(words[0], words[1]);
    const auto high = physics::normal_pair<float>(words[2], words[3]);
    return {low.first, low.second, high.first, high.second};
  }

 private:
  curandStatePhilox4_32_10_t state_;
};

}  // namespace dashpot::gpu
