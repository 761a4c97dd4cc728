// Box-Muller normals from Philox words, in the convention of curand_normal4.
#pragma once

#include <cstdint>
#include <numbers>

#include "physics/number.hpp"

namespace dashpot::physics {

template <class Real>
struct Pair {
  Real first, second;
};

/// (word + 1/2) / 2^32: in (0, 1) in double, and in (0, 1] in float.
template <class Scalar>
DASHPOT_INLINE Scalar uniform(std::uint32_t word) {
  return Scalar(word) * Scalar(0x1p-32) + Scalar(0x1p-33);
}

/// Two standard normals, each at most 6.77 in size. Kernels draw them in float at both
/// precisions, so that mixed and double runs follow the same paths.
template <class Scalar>
DASHPOT_INLINE Pair<Scalar> normal_pair(std::uint32_t radial_word, std::uint32_t angular_word) {
  // The absolute value guards against an approximate logarithm that is positive near 1.
  const Scalar radius = std::sqrt(std::abs(-2 * std::log(uniform<Scalar>(radial_word))));
  // Read as signed, the angle lies in (-pi, pi), where a GPU's sine is accurate.
  constexpr auto kRadiansPerCount = Scalar(2 * std::numbers::pi * 0x1p-32);
  const Scalar angle =
      Scalar(static_cast<std::int32_t>(angular_word)) * kRadiansPerCount + kRadiansPerCount / 2;
  return {radius * std::sin(angle), radius * std::cos(angle)};
}

}  // namespace dashpot::physics
