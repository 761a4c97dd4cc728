// How the dashpots couple the springs: G, the inverse of 1 + phi U' A U, and what follows from it.
#pragma once

#include "physics/chain/workspace.hpp"

namespace dashpot::physics::chain {

/// Without interaction the matrix is tridiagonal, and only a band of G is needed: all is O(N).
template <class Scalar, class Real, IsTeam Team>
DASHPOT_INLINE void couple_neighbours(const Chain<Scalar>& chain, const Workspace<Real>& w,
                                      const Team& team) {
  const int n = chain.springs();
  const Scalar phi = chain.phi;
  team.once([&] {
    Real pivot(1 + 2 * phi);
    for (int k = 0; k < n; ++k) {
      const Real off = -phi * dot(w.direction[k], w.direction[k + 1]);
      const Real inverse = reciprocal(pivot);
      w.inverse_pivot[k] = inverse;
      w.multiplier[k] = off * inverse;
      pivot = (1 + 2 * phi) - (off * off) * inverse;
    }
    Real next(0);
    for (int k = n - 1; k >= 0; --k) {
      const Real l = w.multiplier[k];
      w.off_diagonal[k] = 0 - l * next;
      w.on_diagonal[k] = next = w.inverse_pivot[k] + (l * l) * next;
    }
  });
  team.each(n, [&](int k) {
    const Vector<Real> u = w.direction[k];
    const Vector<Real> before = w.direction[k - 1];
    const Vector<Real> after = w.direction[k + 1];
    const Vector<Real> neighbours = w.off_diagonal[k - 1] * before + w.off_diagonal[k] * after;
    const Real own = w.on_diagonal[k];
    const Real aligned = dot(u, neighbours);
    const Real across = w.multiplier[k - 1] * w.off_diagonal[k] * dot(before, after);
    const Real trace =
        6 - phi * (4 * (own - aligned) + w.on_diagonal[k - 1] + w.on_diagonal[k + 1] - 2 * across);
    w.response[k] = (2 * own) * u - neighbours;
    w.spread[k] = trace - 2 * (2 * own - aligned);
  });
}

/// From the lower half, by sweeps, which keep it symmetric and end at minus the inverse. No pivot
/// is below 1, since the matrix is 1 plus a positive one.
template <class Real, IsTeam Team>
DASHPOT_INLINE void invert_coupling(int n, const Workspace<Real>& w, const Team& team) {
  Real* const column = w.load;
  for (int p = 0; p < n; ++p) {
    const Real inverse = reciprocal(w.coupling[p * n + p]);
    team.each(n, [&](int j) { column[j] = w.coupling[j < p ? p * n + j : j * n + p]; });
    team.each(n, [&](int i) {
      Real* row = w.coupling + i * n;
      if (i == p) {
        for (int j = 0; j < p; ++j) row[j] = inverse * column[j];
        row[p] = 0 - inverse;
        return;
      }
      const Real share = inverse * column[i];
      for (int j = 0; j <= i; ++j) row[j] = row[j] - share * column[j];
      if (i > p) row[p] = share;
    });
  }
  team.each(n, [&](int i) {
    for (int j = 0; j <= i; ++j)
      w.coupling[j * n + i] = w.coupling[i * n + j] = 0 - w.coupling[i * n + j];
  });
}

template <class Scalar, class Real, IsTeam Team>
DASHPOT_INLINE void couple_all(const Chain<Scalar>& chain, const Workspace<Real>& w,
                               const Team& team) {
  w.claim(kPush);
  w.claim(kSpreadPush);
  const int n = chain.springs();
  team.each(chain.beads, [&](int i) {
    BeadPair<Real> tail = w.pair_of(i, 0);
    for (int k = 0; k < n; ++k) {
      const Vector<Real> u = held(w.direction[k]);
      const BeadPair<Real>& next = w.pair_of(i, k + 1);
      const BeadPair<Real> head{held(next.axis), next.isotropic, next.axial, {}, {}};
      w.push[i * n + k] = (head.isotropic - tail.isotropic) * u +
                          (head.axial * dot(head.axis, u)) * head.axis -
                          (tail.axial * dot(tail.axis, u)) * tail.axis;
      tail = head;
    }
  });
  team.each(n, [&](int k) {
    const Vector<Real> u = chain.phi * w.direction[k];
    for (int l = 0; l <= k; ++l) {
      w.coupling[k * n + l] =
          Scalar(l == k ? 1 : 0) + dot(u, w.push[(k + 1) * n + l] - w.push[k * n + l]);
    }
  });
  invert_coupling(n, w, team);

  // Three springs at a time, to use each push thrice. At the end, one may be done again.
  team.each(chain.beads, [&](int i) {
    for (int k = 0; k < n; k += 3) {
      const int second = k + 1 < n ? k + 1 : k;
      const int third = k + 2 < n ? k + 2 : k;
      Vector<Real> a = zero_vector<Real>();
      Vector<Real> b = a;
      Vector<Real> c = a;
      for (int l = 0; l < n; ++l) {
        const Vector<Real> push = held(w.push[i * n + l]);
        a = a + held(w.coupling[k * n + l]) * push;
        b = b + held(w.coupling[second * n + l]) * push;
        c = c + held(w.coupling[third * n + l]) * push;
      }
      w.spread_push[i * n + k] = a;
      w.spread_push[i * n + second] = b;
      w.spread_push[i * n + third] = c;
    }
  });
  team.each(n, [&](int k) {
    const Vector<Real>* v = w.spread_push + k * n;
    const Vector<Real>* y = w.push + k * n;
    Vector<Real> resisted = zero_vector<Real>();
    for (int l = 0; l < n; ++l) {
      const Vector<Real> a = v[n + l] - v[l];
      const Vector<Real> b = y[n + l] - y[l];
      resisted = resisted + Vector<Real>{a.x * b.x, a.y * b.y, a.z * b.z};
    }
    const BeadPair<Real>& ends = w.pair[pair_index(k + 1, k)];
    const Real trace = 6 - 6 * ends.isotropic - 2 * ends.axial -
                       chain.phi * (resisted.x + resisted.y + resisted.z);
    const Vector<Real> response = v[n + k] - v[k];
    w.response[k] = response;
    w.spread[k] = trace - 2 * dot(w.direction[k], response);
  });
}

/// Fills in `response` and, with dashpots, `spread` and all that resist() needs.
template <class Scalar, class Real, IsTeam Team>
DASHPOT_LONG void couple(const Chain<Scalar>& chain, const Workspace<Real>& w, const Team& team) {
  if (chain.has_dashpots)
    return chain.has_interaction ? couple_all(chain, w, team) : couple_neighbours(chain, w, team);
  team.each(chain.springs(), [&](int k) {
    const BeadPair<Real>* ends = w.pair + pair_index(k + 1, k);
    w.response[k] = (chain.has_interaction ? 2 * (1 - ends->isotropic - ends->axial) : Real(2)) *
                    w.direction[k];
  });
}

/// relief = G load
template <class Real, IsTeam Team>
DASHPOT_LONG void solve_coupling(const Shape& shape, const Workspace<Real>& w, const Team& team) {
  const int n = shape.springs();
  if (shape.has_interaction) {
    return team.each(n, [&](int k) {
      Real sum(0);
      for (int l = 0; l < n; ++l) sum = sum + w.coupling[k * n + l] * w.load[l];
      w.relief[k] = sum;
    });
  }
  team.once([&] {
    Real carried(0);
    for (int k = 0; k < n; ++k) {
      carried = w.load[k] - w.multiplier[k - 1] * carried;
      w.relief[k] = carried * w.inverse_pivot[k];
    }
    for (int k = n - 1; k >= 0; --k)
      w.relief[k] = carried = w.relief[k] - w.multiplier[k] * carried;
  });
}

/// Replaces x by P x + A U G kick, where kick(k) is a push along spring k.
template <class Scalar, class Real, IsTeam Team, class Kick>
DASHPOT_INLINE void resist(const Chain<Scalar>& chain, const Workspace<Real>& w, const Team& team,
                           Vector<Real>* x, const Kick& kick) {
  DASHPOT_ASSERT(!chain.has_interaction || w.holds(kSpreadPush));
  const int n = chain.springs();
  team.each(n, [&](int k) { w.load[k] = kick(k) - chain.phi * dot(w.direction[k], x[k]); });
  if (chain.has_interaction) {
    team.each(chain.beads, [&](int i) {
      Vector<Real> sum = zero_vector<Real>();
      for (int k = 0; k < n; ++k) sum = sum + held(w.load[k]) * w.spread_push[i * n + k];
      w.bead[i] = sum;
    });
    return team.each(n, [&](int k) { x[k] = x[k] + (w.bead[k + 1] - w.bead[k]); });
  }
  solve_coupling(chain, w, team);
  team.each(n, [&](int k) {
    x[k] = x[k] + (2 * w.relief[k]) * w.direction[k] - w.relief[k - 1] * w.direction[k - 1] -
           w.relief[k + 1] * w.direction[k + 1];
  });
}

}  // namespace dashpot::physics::chain
