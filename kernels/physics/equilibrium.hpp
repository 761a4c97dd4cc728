// Exact samples of the distribution at rest, which depends on b alone.
#pragma once

#include "physics/normal.hpp"
#include "physics/vector.hpp"

namespace dashpot::physics {

/// Marsaglia and Tsang's rejection method (ACM TOMS 26, 363), for at least 2 degrees of freedom.
template <class Stream>
DASHPOT_INLINE double chi_squared(double degrees_of_freedom, Stream& stream) {
  const double d = degrees_of_freedom / 2 - 1.0 / 3;
  const double c = inverse_square_root(9 * d);
  while (true) {
    const auto words = stream.next();
    const double x = normal_pair<double>(words[0], words[1]).first;
    const double root = 1 + c * x;
    if (root <= 0) continue;
    const double v = root * root * root;
    const auto u = uniform<double>(words[2]);
    const double x2 = x * x;
    if (u < 1 - 0.0331 * x2 * x2 || std::log(u) < x2 / 2 + d * (1 - v + std::log(v))) {
      return 2 * d * v;
    }
  }
}

/// Drawn in double at both precisions, so that every back end rejects the same trials.
template <class Scalar, class Stream>
DASHPOT_INLINE Dumbbell<Scalar> sample_equilibrium(double extensibility, Stream& stream) {
  const auto words = stream.next();
  const Pair<double> xy = normal_pair<double>(words[0], words[1]);
  Vector<double> q{xy.first, xy.second, normal_pair<double>(words[2], words[3]).first};
  double gap = 1;
  if (extensibility < HUGE_VAL) {
    const double remainder = chi_squared(extensibility + 2, stream);
    const double inverse_total = 1 / (dot(q, q) + remainder);
    q = square_root(extensibility * inverse_total) * q;
    gap = remainder * inverse_total;
  }
  return {{Scalar(q.x), Scalar(q.y), Scalar(q.z)}, Scalar(gap)};
}

}  // namespace dashpot::physics
