// A chain's drift, and one step. Each spring's own force is implicit, so none can overstretch.
#pragma once

#include "physics/chain/dashpots.hpp"
#include "physics/chain/geometry.hpp"
#include "physics/chain/noise.hpp"

namespace dashpot::physics::chain {

/// Bead i's row of D times the forces in `pull`, plus phi H: with f, the divergence of M.
template <bool WithDashpots, class Scalar, class Real>
DASHPOT_INLINE Vector<Real> bead_velocity(const Chain<Scalar>& chain, const Workspace<Real>& w,
                                          int i) {
  const int n = chain.springs();
  Vector<Real> sum = w.pull[i];
  const auto add_pair = [&](const BeadPair<Real>& pair, int j, Scalar phi) DASHPOT_INLINE_LAMBDA {
    const Vector<Real> e = held(pair.axis);
    const Vector<Real> pull = held(w.pull[j]);
    Real along_axis = pair.axial * dot(e, pull);
    sum = sum + held(pair.isotropic) * pull;
    if constexpr (WithDashpots) {
      const Real across_slope = phi * pair.across_slope;
      const Real axial_per_length = phi * pair.axial_per_length;
      // The derivative of W along y, applied to u.
      const auto add_change = [&](const Vector<Real>& y, int k) DASHPOT_INLINE_LAMBDA {
        const Vector<Real> u = held(w.direction[k]);
        const Real ey = dot(e, y);
        const Real eu = dot(e, u);
        const Real slope = across_slope * ey;
        const Real turn = axial_per_length * eu;
        along_axis = along_axis + slope * eu + axial_per_length * dot(y, u) - 4 * turn * ey;
        sum = sum + turn * y - slope * u;
      };
      const Vector<Real>* own = w.spread_push + i * n;
      const Vector<Real>* other = w.spread_push + j * n;
      if (j > 0) add_change(own[j - 1] - other[j - 1], j - 1);
      if (j < n) add_change(other[j] - own[j], j);
    }
    sum = sum + along_axis * e;
  };
  // The axis points to the later bead, and the derivative is odd in it.
  for (int j = 0; j < i; ++j) add_pair(w.pair[pair_index(i, j)], j, chain.phi);
  for (int j = i + 1; j <= n; ++j) add_pair(w.pair[pair_index(j, i)], j, -chain.phi);
  return sum;
}

/// Needs find_geometry(). f grows as 1/r, and is tamed as a dumbbell's drift is: within
/// 1 / sqrt(`largest_inverse_square`) of the origin it falls to zero.
template <class Scalar, class Real, class Team>
DASHPOT_LONG void find_drift(const Chain<Scalar>& chain, const Workspace<Real>& w, const Team& team,
                             const GeneralGradient<Scalar>& gradient,
                             Scalar largest_inverse_square) {
  const int n = chain.springs();
  couple(chain, w, team);
  const Vector<Real>* force = w.force;
  if (chain.has_dashpots) {
    team.each(n, [&](int k) {
      const Vector<Real> u = w.direction[k];
      const Real tamed =
          minimum(w.inverse_length[k], largest_inverse_square * dot(u, w.spring[k].connector));
      w.net_force[k] = w.force[k] + (chain.phi * tamed) * (w.response[k] + w.spread[k] * u);
    });
    force = w.net_force;
  }
  if (chain.has_interaction) {
    team.each(chain.beads, [&](int i) { w.pull[i] = force[i - 1] - force[i]; });
    team.each(chain.beads, [&](int i) {
      w.bead[i] =
          chain.has_dashpots ? bead_velocity<true>(chain, w, i) : bead_velocity<false>(chain, w, i);
    });
  }
  const GeneralGradient<Scalar> kappa = gradient;  // A copy, which no store can change.
  team.each(n, [&](int k) {
    const Vector<Real> closing = chain.has_interaction
                                     ? w.bead[k + 1] - w.bead[k]
                                     : Scalar(2) * force[k] - force[k - 1] - force[k + 1];
    w.drift[k] = kappa.velocity(w.spring[k].connector) - Scalar(0.25) * closing;
  });
  if (chain.has_dashpots) resist(chain, w, team, w.drift, [](int /*k*/) { return Real(0); });
}

/// Completes the noise in `half`, after find_bead_noise() and couple().
template <class Scalar, class Real, class Team>
DASHPOT_INLINE void add_dashpot_noise(const Chain<Scalar>& chain, const Workspace<Real>& w,
                                      const Team& team) {
  if (!chain.has_dashpots) return;
  const Scalar strength = square_root(chain.phi / 2);
  resist(chain, w, team, w.half, [&](int k) { return strength * w.wiener[3 * chain.beads + k]; });
}

/// The predictor, which also completes `half`, or the corrector. It uses up the drift.
template <class Scalar, class Real, class Team>
DASHPOT_INLINE void move_springs(const Chain<Scalar>& chain, const Workspace<Real>& w,
                                 const Team& team, bool predicts, Scalar dt) {
  const int n = chain.springs();
  Vector<Real>* const target = w.drift;
  Real* const c = w.load;
  Real* const root = w.spread;
  team.each(n, [&](int k) {
    const Vector<Real> q = w.spring[k].connector;
    const Vector<Real> half_drift = (dt / 2) * w.drift[k];
    if (predicts) w.half[k] = w.half[k] + q + half_drift;
    // Overlapping beads lose their relative mobility, and rounding must not take c to zero.
    c[k] = dt / 8 * maximum(dot(w.direction[k], w.response[k]), Real(1e-7));
    target[k] = w.half[k] + half_drift + (c[k] * w.stiffness[k]) * q;
    if (chain.is_fene) root[k] = chain.fene.reach(target[k]);
  });
  if (!chain.is_fene)
    return team.each(n, [&](int k) { w.spring[k] = chain.spring.solve(target[k], c[k]); });
  // In short loops, a processor overlaps the waits of several springs.
  team.each(n, [&](int k) { root[k] = fene_slack(root[k], c[k]); });
  team.each(n, [&](int k) { w.spring[k] = chain.fene.shortened(target[k], c[k], root[k]); });
}

/// Advances by dt, with the increments in `wiener`. kappa_at(0) and kappa_at(1) are the gradients
/// at the two ends of the step. The predictor and the corrector are the same lines.
template <class Scalar, class Real, class Team, class Flow>
DASHPOT_INLINE void step(const Chain<Scalar>& chain, const Workspace<Real>& w, const Team& team,
                         const Flow& kappa_at, Scalar dt) {
  DASHPOT_ROLLED
  for (int stage = 0; stage < 2; ++stage) {
    find_geometry(chain, w, team);
    if (stage == 0) find_bead_noise(chain, w, team);
    find_drift(chain, w, team, kappa_at(stage), 100 / dt);
    if (stage == 0) add_dashpot_noise(chain, w, team);
    move_springs(chain, w, team, stage == 0, dt);
  }
}

}  // namespace dashpot::physics::chain
