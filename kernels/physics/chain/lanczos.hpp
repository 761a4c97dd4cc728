// The beads' Brownian displacements without a matrix: B sqrt(inverse(B) D inverse(B)') dW, by
// Lanczos's method. BB' is near the mean of D, so a few products with D suffice. Every chain takes
// the same number, whatever its neighbours in a vector or a warp need.
#pragma once

#include "physics/chain/interaction.hpp"

namespace dashpot::physics::chain {

/// Along the beads, by the product of (1 - zero S) / (1 - pole S), where S shifts by one bead.
template <Sweep kSweep, class Scalar, class Real, IsTeam Team>
DASHPOT_INLINE void filter(int beads, const Team& team, const Scalar* zeros, const Scalar* poles,
                           const Vector<Real>* from, Vector<Real>* to) {
  constexpr int kRun = Team::kRun;
  team.each(3, [&](int axis) {
    const auto place = [&](int count) {
      return 3 * (kSweep == Sweep::kForwards ? count : beads - 1 - count) + axis;
    };
    Real echo[Iteration::kFilters];
    DASHPOT_UNROLL
    for (Real& one : echo) one = Real(0);
    DASHPOT_ROLLED
    for (int first = 0; first < beads; first += kRun) {
      // All of a run is read before any of it is written, so that the reads overlap.
      Real x[kRun];
      DASHPOT_UNROLL
      for (int r = 0; r < kRun; ++r)
        x[r] = first + r < beads ? reinterpret_cast<const Real*>(from)[place(first + r)] : Real(0);
      DASHPOT_UNROLL
      for (int r = 0; r < kRun; ++r) {
        DASHPOT_UNROLL
        for (int f = 0; f < Iteration::kFilters; ++f) {
          const Real before = echo[f];
          echo[f] = x[r] + poles[f] * before;
          x[r] = x[r] + (poles[f] - zeros[f]) * before;
        }
        if (first + r < beads) reinterpret_cast<Real*>(to)[place(first + r)] = x[r];
      }
    }
  });
}

/// From the first vector of `basis`, fills in the others, `alpha` and `beta`.
template <class Scalar, class Real, IsTeam Team>
DASHPOT_INLINE void find_basis(const Chain<Scalar>& chain, const Workspace<Real>& w,
                               const Team& team) {
  const int beads = chain.beads;
  Real beta(0);
  Real pivot(1);
  DASHPOT_ROLLED
  for (int j = 0; j < chain.products; ++j) {
    const Vector<Real>* const now = w.basis + j * beads;
    const Vector<Real>* const before = j > 0 ? now - beads : now;
    filter<Sweep::kBackwards>(beads, team, chain.poles, chain.zeros, now, w.pull);
    apply_mobility(chain, w, team);
    filter<Sweep::kForwards>(beads, team, chain.poles, chain.zeros, w.bead, w.bead);
    const Real alpha = team.sum(beads, [&](int i) {
      w.bead[i] = w.bead[i] - beta * before[i];
      return dot(w.bead[i], now[i]);
    });
    const Real square = team.sum(beads, [&](int i) {
      w.bead[i] = w.bead[i] - alpha * now[i];
      return positive_square(w.bead[i]);
    });
    const Real inverse = inverse_square_root(square);
    pivot = maximum(alpha - beta * beta * reciprocal(pivot), Real(Scalar(1e-6) * chain.middle));
    beta = square * inverse;
    team.each(beads, [&](int i) {
      w.basis[(j + 1) * beads + i] = inverse * w.bead[i];
      if (i > 0) return;
      w.alpha[j] = alpha;
      w.beta[j] = beta;
      // The pivots soon settle, so the last vector is of use without a product of its own.
      w.alpha[j + 1] = pivot + square * reciprocal(pivot);
    });
  }
}

/// Replaces `alpha` by the first column of sqrt(T). That is the mean over a quarter turn of
/// sqrt(c) T / (T cos^2 + c sin^2), for any c; the midpoint rule is best if c is amid T's spectrum.
template <class Scalar, class Real, IsTeam Team>
DASHPOT_INLINE void find_root(const Chain<Scalar>& chain, const Workspace<Real>& w,
                              const Team& team) {
  const int last = chain.products;
  team.each(kRootNodes, [&](int node) {
    const auto cosine =
        Scalar(cosf(float(std::numbers::pi / 4 / kRootNodes) * float(2 * node + 1)));
    const Scalar secant_square = 1 / (cosine * cosine);
    const Scalar shift = chain.middle * (secant_square - 1);
    // A continued fraction gives the ratio of each entry of inverse(T + shift) to the one above.
    Real pivot = w.alpha[last];
    DASHPOT_ROLLED
    for (int j = last; j > 0; --j) {
      const Real ratio = (0 - w.beta[j - 1]) * reciprocal(pivot + shift);
      w.root_term(node, j) = ratio;
      pivot = w.alpha[j - 1] + w.beta[j - 1] * ratio;
    }
    Real term = secant_square * reciprocal(pivot + shift);
    w.root_term(node, 0) = pivot * term;
    term = -shift * term;
    DASHPOT_ROLLED
    for (int j = 1; j <= last; ++j) w.root_term(node, j) = term = term * w.root_term(node, j);
  });
  team.each(last + 1, [&](int j) {
    Real sum(0);
    DASHPOT_ROLLED
    for (int node = 0; node < kRootNodes; ++node) sum = sum + w.root_term(node, j);
    w.alpha[j] = square_root(chain.middle) / kRootNodes * sum;
  });
}

/// Sets `bead` to displacements whose covariance is D, but for what the iteration leaves.
template <class Scalar, class Real, IsTeam Team>
DASHPOT_LONG void iterate_noise(const Chain<Scalar>& chain, const Workspace<Real>& w,
                                const Team& team, const Vector<Real>* dw) {
  const int beads = chain.beads;
  const Real square = team.sum(beads, [&](int i) { return positive_square(dw[i]); });
  const Real inverse = inverse_square_root(square);
  team.each(beads, [&](int i) { w.basis[i] = inverse * dw[i]; });
  find_basis(chain, w, team);
  find_root(chain, w, team);
  team.each(beads, [&](int i) {
    Vector<Real> sum = zero_vector<Real>();
    DASHPOT_ROLLED
    for (int j = 0; j <= chain.products; ++j) sum = sum + w.alpha[j] * w.basis[j * beads + i];
    w.bead[i] = (square * inverse) * sum;
  });
  filter<Sweep::kForwards>(beads, team, chain.zeros, chain.poles, w.bead, w.bead);
}

}  // namespace dashpot::physics::chain
