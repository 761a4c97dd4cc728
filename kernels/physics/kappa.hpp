// Measures of one velocity gradient.
#pragma once

#include "dashpot/flow.hpp"
#include "physics/number.hpp"

namespace dashpot {

inline constexpr double kTraceOfSixDigits = 1e-5;  ///< Over the norm.

/// It takes three sums, which a processor overlaps.
DASHPOT_INLINE double square_norm(const Kappa& kappa) {
  const auto row = [&](int i) {
    return kappa[i] * kappa[i] + kappa[i + 1] * kappa[i + 1] + kappa[i + 2] * kappa[i + 2];
  };
  return row(0) + row(3) + row(6);
}

/// The largest real part of an eigenvalue: the exponential rate at which lines stretch.
DASHPOT_INLINE double stretch_rate(const Kappa& kappa) {
  // With no trace, the eigenvalues solve x^3 - 3 p x - 2 q = 0.
  const auto& [xx, xy, xz, yx, yy, yz, zx, zy, zz] = kappa;
  const double p = (xx * xx + yy * yy + zz * zz + 2 * (xy * yx + xz * zx + yz * zy)) / 6;
  const double q =
      (xx * (yy * zz - yz * zy) - xy * (yx * zz - yz * zx) + xz * (yx * zy - yy * zx)) / 2;
  const double discriminant = q * q - p * p * p;
  if (discriminant < 0) return 2 * sqrt(p) * cos(atan2(sqrt(-discriminant), q) / 3);
  const double real_root = cbrt(q + sqrt(discriminant)) + cbrt(q - sqrt(discriminant));
  return fmax(real_root, -real_root / 2);
}

}  // namespace dashpot
