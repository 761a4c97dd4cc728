// One step of a chain. Each spring's own force is implicit, so none can overstretch.
#pragma once

#include "physics/chain/geometry.hpp"
#include "physics/chain/noise.hpp"
#include "physics/chain/tension.hpp"

namespace dashpot::physics::chain {

/// Completes the noise in `half`, after find_bead_noise() and couple().
template <class Scalar, class Real, IsTeam Team>
DASHPOT_INLINE void add_dashpot_noise(const Chain<Scalar>& chain, const Workspace<Real>& w,
                                      const Team& team) {
  if (!chain.has_dashpots) return;
  const Scalar strength = square_root(chain.phi / 2);
  resist(chain, w, team, w.half, [&](int k) { return strength * w.kick[k]; });
}

/// The predictor, which also completes `half`, or the corrector. It uses up the drift.
template <class Scalar, class Real, IsTeam Team>
DASHPOT_INLINE void move_springs(const Chain<Scalar>& chain, const Workspace<Real>& w,
                                 const Team& team, bool predicts, Scalar dt) {
  DASHPOT_ASSERT(w.holds(kDrift));
  Vector<Real>* const target = w.drift;
  Real* const c = w.load;
  team.each(chain.springs(), [&](int k) {
    const Vector<Real> q = w.spring[k].connector;
    const Vector<Real> half_drift = (dt / 2) * w.drift[k];
    if (predicts) w.half[k] = w.half[k] + q + half_drift;
    // Overlapping beads lose their relative mobility, and rounding must not take c to zero.
    c[k] = dt / 8 * maximum(dot(w.direction[k], w.response[k]), Real(1e-7));
    target[k] = w.half[k] + half_drift + (c[k] * w.stiffness[k]) * q;
  });
  solve_springs(chain, w, team);
}

/// The corrector goes on from these.
inline constexpr int kPredictorRounds = 2;

/// Advances by dt, with the increments in `wiener`. kappa_at(0) and kappa_at(1) are the gradients
/// at the two ends of the step. The predictor and the corrector are the same lines.
template <class Scalar, class Real, IsTeam Team, class Flow>
DASHPOT_INLINE void step(const Chain<Scalar>& chain, const Workspace<Real>& w, const Team& team,
                         const Flow& kappa_at, Scalar dt) {
  DASHPOT_ASSERT(dt > 0);
  const Scalar cap = largest_inverse_square(dt);
  DASHPOT_ROLLED
  for (int stage = 0; stage < 2; ++stage) {
    find_geometry(chain, w, team, cap);
    if (stage == 0) find_bead_noise(chain, w, team);
    find_drift(chain, w, team, kappa_at(stage), cap);
    if (stage == 0) add_dashpot_noise(chain, w, team);
    if (chain.shares_tension) note_start_forces(chain, w, team);
    move_springs(chain, w, team, stage == 0, dt);
    if (chain.shares_tension)
      share_tension(chain, w, team, dt, stage == 0 ? kPredictorRounds : chain.tension_rounds);
  }
}

}  // namespace dashpot::physics::chain
