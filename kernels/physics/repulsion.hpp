// Excluded volume: the narrow Gaussian potential (z*/d*^3) exp(-r^2 / 2 d*^2) between two beads.
#pragma once

#include "physics/number.hpp"

namespace dashpot::physics {

struct NoRepulsion {};

template <class Scalar>
struct Repulsion {
  Scalar strength, steepness;

  DASHPOT_INLINE Repulsion(double z_star, double d_star)
      : strength(Scalar(z_star / (d_star * d_star * d_star * d_star * d_star))),
        steepness(Scalar(-0.5 / (d_star * d_star))) {}

  [[nodiscard]] DASHPOT_INLINE bool acts() const { return strength > 0; }

  /// The force that pushes two beads apart is this times the vector between them.
  template <class Real>
  DASHPOT_INLINE Real operator()(const Real& square_distance) const {
    return strength * exponential(steepness * square_distance);
  }
};

}  // namespace dashpot::physics
