// The potential between the two beads of a spring, in kT. The density at rest is exp(-potential).
#pragma once

#include "physics/variants.hpp"

namespace dashpot::physics {

/// Dumbbell::gap at this length. It is not positive outside the spring's range.
DASHPOT_INLINE double gap_at(const Parameters& p, double length) {
  const double x = (length - p.rest_length) / sqrt(p.extensibility);
  return p.law == SpringLaw::kWormlike ? 1 - x : (1 - x) * (1 + x);
}

DASHPOT_INLINE double repulsive_potential(const Parameters& p, double square_distance) {
  const double d = p.d_star;
  return p.z_star > 0 ? p.z_star / (d * d * d) * exp(-square_distance / (2 * d * d)) : 0;
}

/// `gap` is given too, since near the end of the range it is known better than the length.
DASHPOT_INLINE double potential(const Parameters& p, double length, double gap) {
  if (gap <= 0) return HUGE_VAL;
  const double b = p.extensibility;
  const double square = (length - p.rest_length) * (length - p.rest_length);
  double spring = square / 2;
  if (p.law == SpringLaw::kWormlike) {
    spring = square * (2 + 1 / gap) / 6;
  } else if (b < HUGE_VAL) {
    const double fene = -b / 2 * (gap < 0.5 ? log(gap) : log1p(-square / b));
    spring = p.law == SpringLaw::kLangevin ? (spring + 2 * fene) / 3 : fene;
  }
  return spring + repulsive_potential(p, length * length);
}

/// The density of the length is proportional to exp(-this).
DASHPOT_INLINE double free_energy(const Parameters& p, double length) {
  return potential(p, length, gap_at(p, length)) - 2 * log(length);
}

}  // namespace dashpot::physics
