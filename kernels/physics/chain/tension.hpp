// Shares the tension along a stretched chain. A stage of the step lets each spring answer only to
// its own new force. Taut springs must answer to each other's too, or the stress comes out wrong.
// So Newton's method on the tensions takes the stage to the trapezoid rule,
//   X = unchanged - (dt/8) M (spring(X) - start_force).
// Across the springs, where they are far softer, each round is one more sweep of Jacobi's.
#pragma once

#include "physics/chain/drift.hpp"

namespace dashpot::physics::chain {

/// Each spring's implicit half, with its target in `drift` and its c in `load`.
template <class Scalar, class Real, IsTeam Team>
DASHPOT_INLINE void solve_springs(const Chain<Scalar>& chain, const Workspace<Real>& w,
                                  const Team& team) {
  w.claim(kTarget);
  const int n = chain.springs();
  const Vector<Real>* const target = w.drift;
  const Real* const c = w.load;
  Real* const root = w.spread;
  if (!chain.is_fene)
    return team.each(n, [&](int k) { w.spring[k] = chain.spring.solve(target[k], c[k]); });
  // In short loops, a processor overlaps the waits of several springs.
  team.each(n, [&](int k) { root[k] = chain.fene.reach(target[k]); });
  team.each(n, [&](int k) { root[k] = fene_slack(root[k], c[k]); });
  team.each(n, [&](int k) { w.spring[k] = chain.fene.shortened(target[k], c[k], root[k]); });
}

/// Before the stage moves the springs.
template <class Real, IsTeam Team>
DASHPOT_INLINE void note_start_forces(const Shape& shape, const Workspace<Real>& w,
                                      const Team& team) {
  team.each(shape.springs(),
            [&](int k) { w.tension[k].start_force = w.stiffness[k] * w.spring[k].connector; });
}

/// Sets `drift` to M change.
template <class Scalar, class Real, IsTeam Team>
DASHPOT_LONG void find_response_to_change(const Chain<Scalar>& chain, const Workspace<Real>& w,
                                          const Team& team) {
  if (chain.has_interaction) find_bead_velocities(chain, w, team, w.change, false);
  team.each(chain.springs(), [&](int k) { w.drift[k] = closing(chain, w, w.change, k); });
  if (chain.has_dashpots) resist(chain, w, team, w.drift, [](int /*k*/) { return Real(0); });
}

/// These two replace `correction` by the inverse of (compliance + U' A U) times it, with the axes
/// as U. Without interaction that matrix is tridiagonal.
template <class Real, IsTeam Team>
DASHPOT_INLINE void solve_between_neighbours(int n, const Workspace<Real>& w, const Team& team) {
  team.once([&] {
    Real lost(0);
    Real carried(0);
    DASHPOT_ROLLED
    for (int k = 0; k < n; ++k) {
      Tension<Real>& own = w.tension[k];
      const Real cosine = k + 1 < n ? dot(own.axis, w.tension[k + 1].axis) : Real(0);
      const Real inverse_pivot = reciprocal(own.compliance + 2 - lost);
      own.multiplier = cosine * inverse_pivot;
      own.correction = (own.correction + carried) * inverse_pivot;
      lost = cosine * own.multiplier;
      carried = cosine * own.correction;
    }
    DASHPOT_ROLLED
    for (int k = n - 1; k >= 0; --k) {
      Tension<Real>& own = w.tension[k];
      own.correction = carried = own.correction + own.multiplier * carried;
    }
  });
}

template <class Real, IsTeam Team>
DASHPOT_INLINE void solve_between_all(int n, const Workspace<Real>& w, const Team& team) {
  w.claim(kRadial);
  team.each(n, [&](int k) {
    const Vector<Real> u = w.tension[k].axis;
    const auto push_on = [&](int bead) DASHPOT_INLINE_LAMBDA {
      const BeadPair<Real>& head = w.pair_of(bead, k + 1);
      const BeadPair<Real>& tail = w.pair_of(bead, k);
      return (head.isotropic - tail.isotropic) * u + (head.axial * dot(head.axis, u)) * head.axis -
             (tail.axial * dot(tail.axis, u)) * tail.axis;
    };
    Real* row = w.radial + pair_index(k, 0);
    Vector<Real> before = push_on(0);
    DASHPOT_ROLLED
    for (int l = 0; l <= k; ++l) {
      const Vector<Real> after = push_on(l + 1);
      row[l] = dot(w.tension[l].axis, after - before);
      before = after;
    }
    row[k] = row[k] + w.tension[k].compliance;
  });
  // Elimination from the last spring, whose row is then the whole of its column too.
  DASHPOT_ROLLED
  for (int p = n - 1; p > 0; --p) {
    const Real* pivot_row = w.radial + pair_index(p, 0);
    const Real inverse_pivot = reciprocal(pivot_row[p]);
    team.each(p, [&](int k) {
      Real* row = w.radial + pair_index(k, 0);
      const Real share = inverse_pivot * pivot_row[k];
      DASHPOT_ROLLED
      for (int l = 0; l <= k; ++l) row[l] = row[l] - share * pivot_row[l];
      w.tension[k].correction = w.tension[k].correction - share * w.tension[p].correction;
    });
  }
  team.once([&] {
    DASHPOT_ROLLED
    for (int k = 0; k < n; ++k) {
      const Real* row = w.radial + pair_index(k, 0);
      Real rest = w.tension[k].correction;
      DASHPOT_ROLLED
      for (int l = 0; l < k; ++l) rest = rest - row[l] * w.tension[l].correction;
      w.tension[k].correction = rest * reciprocal(row[k]);
    }
  });
}

/// A spring has turned since its dashpot's direction was taken, and yields by about this mobility
/// to the part of its force that the dashpot no longer meets. A stiff dashpot would hide that.
template <class Real>
DASHPOT_INLINE Real unresisted(ScalarOf<Real> phi, const Vector<Real>& axis,
                               const Vector<Real>& direction) {
  const Vector<Real> across = axis - dot(axis, direction) * direction;
  const Real mobility = 2 * dot(across, across);
  return mobility * (phi * mobility) * reciprocal(1 + phi * mobility);
}

/// After the stage has moved the springs, with their targets in `drift` and each c in `load`.
template <class Scalar, class Real, IsTeam Team>
DASHPOT_LONG void share_tension(const Chain<Scalar>& chain, const Workspace<Real>& w,
                                const Team& team, Scalar dt, int rounds) {
  DASHPOT_ASSERT(chain.shares_tension && w.holds(kTarget));
  const int n = chain.springs();
  const Scalar weight = dt / 8;
  team.each(n, [&](int k) {
    Tension<Real>& own = w.tension[k];
    own.own_response = w.load[k];
    own.unchanged = w.drift[k] - w.load[k] * own.start_force;
  });
  DASHPOT_ROLLED
  for (int round = 0; round < rounds; ++round) {
    team.each(n, [&](int k) {
      const Dumbbell<Real>& spring = w.spring[k];
      Tension<Real>& own = w.tension[k];
      Real slope = chain.spring.slope(spring);
      own.axis = inverse_square_root(positive_square(spring.connector)) * spring.connector;
      if (chain.has_dashpots)
        slope = slope *
                reciprocal(1 + weight * slope * unresisted(chain.phi, own.axis, w.direction[k]));
      own.compliance = reciprocal(chain.phi + weight * slope);
      own.gain = slope * own.compliance;
      w.change[k] = chain.stiffness(spring) * spring.connector - own.start_force;
    });
    find_response_to_change(chain, w, team);
    team.each(n, [&](int k) {
      Tension<Real>& own = w.tension[k];
      own.miss = dot(own.axis, own.unchanged - w.spring[k].connector - weight * w.drift[k]);
      own.correction = weight * own.gain * own.miss;
    });
    chain.has_interaction ? solve_between_all(n, w, team) : solve_between_neighbours(n, w, team);
    team.each(n, [&](int k) {
      const Tension<Real>& own = w.tension[k];
      w.change[k] = w.change[k] + (own.gain * (chain.phi * own.miss + own.correction)) * own.axis;
    });
    find_response_to_change(chain, w, team);
    team.each(n, [&](int k) {
      const Tension<Real>& own = w.tension[k];
      w.load[k] = own.own_response;
      Vector<Real> target =
          own.unchanged - weight * w.drift[k] + own.own_response * (own.start_force + w.change[k]);
      if (chain.has_dashpots) {
        // A dashpot makes c far less than the response across its spring, where sweeps would then
        // grow.
        const Real stiffness = maximum(chain.stiffness(w.spring[k]), Real(0));
        const Real excess =
            (2 * weight - own.own_response) * stiffness * reciprocal(1 + 2 * weight * stiffness);
        target = target - excess * (target - dot(target, own.axis) * own.axis);
      }
      w.drift[k] = target;
    });
    solve_springs(chain, w, team);
  }
}

}  // namespace dashpot::physics::chain
