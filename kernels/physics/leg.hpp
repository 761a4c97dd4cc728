// A run is a list of legs: observe every dumbbell, then take some equal steps.
#pragma once

#include <cstdint>

#include "physics/flow.hpp"

namespace dashpot::physics {

/// Level k takes steps 2^k times the finest, on the same Brownian path.
inline constexpr int kMaxLevels = 3;

/// Four steps use three Philox blocks. Every leg starts on a fresh round.
inline constexpr int kStepsPerRound = 4;
inline constexpr int kBlocksPerRound = 3;

enum class Observation : std::int32_t {
  kNone,
  kStress,        ///< The elastic, viscous and QQ tensors.
  kLowControls,   ///< Generator controls of degree 2 and 4.
  kHighControls,  ///< Generator controls of degree 6.
  kCorrelation,   ///< The stress correlation with each time origin, and the stress jump.
  kHistogram,     ///< Whether the length lies in each of a page of bins.
};

template <class Scalar>
struct Leg {
  Observation observation;
  std::int32_t argument;  ///< The time origin to set here (-1: none), or the first bin.
  Scalar bins_per_length;
  std::int32_t steps;  ///< Fine steps: a multiple of the coarsest level's span.
  Scalar dt;
  Scalar root_dt;
  std::uint64_t first_block;  ///< Where its noise starts in each dumbbell's Philox stream.
  FlowCoefficients<Scalar> flow;
};

}  // namespace dashpot::physics
