// A chain at rest. Without excluded volume its springs are independent, and the sample is exact.
#pragma once

#include "physics/equilibrium.hpp"

namespace dashpot::physics::chain {

/// With excluded volume, Monte Carlo sweeps follow the first sample. A move draws a spring anew, so
/// one that is accepted forgets all of it; even if only one in five is, e^-8 of the start is left.
DASHPOT_INLINE int sampling_sweeps(const Parameters& p) {
  return p.z_star > 0 && p.chain_beads > 2 ? 40 : 0;
}

/// What the repulsion across spring k gains if the chain beyond it is shifted. That of the spring's
/// own two beads is part of the distribution that it is drawn from.
template <class Scalar>
DASHPOT_INLINE double repulsion_change(const Parameters& p, const Dumbbell<Scalar>* springs, int k,
                                       const Vector<double>& shift) {
  const auto connector = [&](int index) {
    const Vector<Scalar>& q = springs[index].connector;
    return Vector<double>{q.x, q.y, q.z};
  };
  const double out_of_reach =
      72 * p.d_star * p.d_star;  // The potential is e^-36 of its peak there.
  const auto energy = [&](const Vector<double>& apart) {
    return dot(apart, apart) < out_of_reach ? repulsive_potential(p, dot(apart, apart)) : 0;
  };
  double change = 0;
  Vector<double> head{0, 0, 0};
  for (int first = k; first >= 0; --first) {
    head = head + connector(first);
    Vector<double> apart = head;
    for (int last = k; last < p.chain_beads - 1; ++last) {
      if (last > k) apart = apart + connector(last);
      if (last > first) change += energy(apart + shift) - energy(apart);
    }
  }
  return change;
}

/// Sweep 0 draws every spring. Each sweep has a part of the stream to itself.
template <class Scalar, class Stream>
DASHPOT_INLINE void sample_sweep(const Parameters& p, const LengthCell* cells, int sweep,
                                 Stream stream, Dumbbell<Scalar>* springs) {
  stream.block = static_cast<std::uint64_t>(sweep) << 32;
  for (int k = 0; k < p.chain_beads - 1; ++k) {
    const Dumbbell<Scalar> trial = sample_equilibrium<Scalar>(p, cells, stream);
    if (sweep > 0) {
      const Vector<Scalar> shift = trial.connector - springs[k].connector;
      const double change = repulsion_change(p, springs, k, {shift.x, shift.y, shift.z});
      if (log(uniform<double>(stream.next()[0])) > -change) continue;
    }
    springs[k] = trial;
  }
}

}  // namespace dashpot::physics::chain
