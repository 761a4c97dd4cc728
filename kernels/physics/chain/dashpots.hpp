// How the dashpots couple the springs: Lambda, the inverse of 1 + phi U' A U, and what follows from
// it.
#pragma once

#include <algorithm>

#include "physics/chain/interaction.hpp"
#include "physics/chain/pivot.hpp"

namespace dashpot::physics::chain {

/// Without interaction the matrix is tridiagonal, and only a band of Lambda is needed: all is O(N).
template <class Scalar, class Real, IsTeam Team>
DASHPOT_INLINE void couple_neighbours(const Chain<Scalar>& chain, const Workspace<Real>& w,
                                      const Team& team) {
  const int n = chain.springs();
  const Scalar phi = chain.phi;
  const Real* const multiplier = w.neighbours.multiplier;
  w.neighbours.factor(
      n, team, [&](int /*k*/) { return Real(1 + 2 * phi); },
      [&](int k) { return phi * dot(w.direction[k], w.direction[k + 1]); });
  team.blank(w.neighbours.inverse_pivot, Real(0));
  w.neighbours.find_diagonal_of_inverse(n, team, w.on_diagonal);
  team.exchange(w.on_diagonal);
  team.each(n, [&](int k) {
    const Vector<Real> u = w.direction[k];
    const Vector<Real> before = w.direction[k - 1];
    const Vector<Real> after = w.direction[k + 1];
    const Real with_next = multiplier[k] * w.on_diagonal[k + 1];
    const Vector<Real> neighbours =
        (multiplier[k - 1] * w.on_diagonal[k]) * before + with_next * after;
    const Real own = w.on_diagonal[k];
    const Real aligned = dot(u, neighbours);
    const Real across = multiplier[k - 1] * with_next * dot(before, after);
    const Real trace =
        6 - phi * (4 * (own - aligned) + w.on_diagonal[k - 1] + w.on_diagonal[k + 1] + 2 * across);
    w.response[k] = (2 * own) * u - neighbours;
    w.spread[k] = trace - 2 * (2 * own - aligned);
  });
}

/// Sweeps out the three rows and columns from p on, of which the last may lie beyond the matrix.
template <class Real, IsTeam Team>
DASHPOT_INLINE void sweep_coupling(int n, int p, const Workspace<Real>& w, const Team& team) {
  const Table<Real> g = w.coupling;
  Vector<Real>* const column = w.response;
  Vector<Real>* const share = w.pull;
  const auto lower = [&](int i, int j) -> Real& { return i > j ? g(i, j) : g(j, i); };
  const auto unit = [&](int j) {
    return Vector<Real>{Real(j == p), Real(j == p + 1), Real(j == p + 2)};
  };
  team.each(n, [&](int j) {
    column[j] = {lower(j, p), p + 1 < n ? lower(j, p + 1) : Real(0),
                 p + 2 < n ? lower(j, p + 2) : Real(0)};
  });
  // With their entries cleared, and minus the unit vectors for their columns, the pivot's own rows
  // follow the same rule as the rest.
  team.each(n, [&](int j) {
    Block<Real> block{column[p], p + 1 < n ? column[p + 1] : unit(p + 1),
                      p + 2 < n ? column[p + 2] : unit(p + 2)};
    factor_block(block, zero_vector<Real>());
    const bool is_pivot = j >= p && j < p + 3;
    share[j] = pivot_in(block).divide(is_pivot ? zero_vector<Real>() - unit(j) : column[j]);
    for (int q = p; q < (is_pivot ? j + 1 : std::min(p + 3, n)); ++q) lower(j, q) = Real(0);
  });
  // All of a run is read before any of it is written, so that the reads overlap.
  constexpr int kRun = Team::kRun;
  team.each_pair(n, (n + kRun - 1) / kRun, [&](int i, int run) {
    if (run * kRun > i) return;
    const Vector<Real> own = held(share[i]);
    Real swept[kRun];
    DASHPOT_UNROLL
    for (int r = 0; r < kRun; ++r) {
      const int j = std::min(run * kRun + r, i);
      swept[r] = less_product(g(i, j), own, share[j]);
    }
    DASHPOT_UNROLL
    for (int r = 0; r < kRun; ++r) g(i, std::min(run * kRun + r, i)) = swept[r];
  });
}

/// Inverts the matrix from its lower half, by sweeps that keep it symmetric and end at minus the
/// inverse. No pivot is below 1, since the matrix is 1 plus a positive one.
template <class Real, IsTeam Team>
DASHPOT_INLINE void invert_coupling(int n, const Workspace<Real>& w, const Team& team) {
  const Table<Real> g = w.coupling;
  DASHPOT_ROLLED
  for (int p = 0; p < n; p += 3) sweep_coupling(n, p, w, team);
  team.each_pair(n, n, [&](int i, int j) {
    if (j <= i) g(j, i) = g(i, j) = 0 - g(i, j);
  });
}

/// What a unit force along u, on the two ends of a spring, does to a bead with these two pairs.
template <class Real>
DASHPOT_INLINE Vector<Real> push_of(const Vector<Real>& u, const BeadPair<Real>& head,
                                    const BeadPair<Real>& tail) {
  return (head.isotropic - tail.isotropic) * u + (head.axial * dot(head.axis, u)) * head.axis -
         (tail.axial * dot(tail.axis, u)) * tail.axis;
}

/// Three springs at a time, to use each push thrice. At the end, one may be done again.
template <class Real, IsTeam Team>
DASHPOT_INLINE void spread_pushes(int n, const Workspace<Real>& w, const Team& team) {
  const Table<Real> g = w.coupling;
  const Table<Vector<Real>> pushes = w.push;
  for (int first = 0; first < n; first += Team::kRowsInCache) {
    const int rows = n - first < Team::kRowsInCache ? n - first : Team::kRowsInCache;
    team.each_pair(n + 1, (rows + 2) / 3, [&](int i, int three) {
      const int k = first + 3 * three;
      const int second = k + 1 < n ? k + 1 : k;
      const int third = k + 2 < n ? k + 2 : k;
      Vector<Real> a = zero_vector<Real>();
      Vector<Real> b = a;
      Vector<Real> c = a;
      for (int l = 0; l < n; ++l) {
        const Vector<Real> push = held(pushes(i, l));
        a = a + held(g(k, l)) * push;
        b = b + held(g(second, l)) * push;
        c = c + held(g(third, l)) * push;
      }
      w.spread_push(i, k) = a;
      w.spread_push(i, second) = b;
      w.spread_push(i, third) = c;
    });
  }
}

template <class Scalar, class Real, IsTeam Team>
DASHPOT_INLINE void couple_all(const Chain<Scalar>& chain, const Workspace<Real>& w,
                               const Team& team) {
  w.claim(kPush);
  w.claim(kSpreadPush);
  const int n = chain.springs();
  const Table<Vector<Real>> y = w.push;
  const Table<Vector<Real>> v = w.spread_push;
  team.each(chain.beads, [&](int i) {
    const Triangle<BeadPair<Real>> pairs = w.pair;
    BeadPair<Real> tail = pairs(i, 0);
    for (int k = 0; k < n; ++k) {
      const BeadPair<Real>& next = pairs.either_way(i, k + 1);
      const BeadPair<Real> head{held(next.axis), next.isotropic, next.axial, {}, {}};
      y(i, k) = push_of(held(w.direction[k]), head, tail);
      tail = head;
    }
  });
  team.each(n, [&](int k) {
    const Table<Real> g = w.coupling;
    const Vector<Real> u = chain.phi * w.direction[k];
    for (int l = 0; l <= k; ++l) g(k, l) = Scalar(l == k ? 1 : 0) + dot(u, y(k + 1, l) - y(k, l));
  });
  invert_coupling(n, w, team);
  spread_pushes(n, w, team);
  team.each(n, [&](int k) {
    Vector<Real> resisted = zero_vector<Real>();
    for (int l = 0; l < n; ++l) {
      const Vector<Real> a = v(k + 1, l) - v(k, l);
      const Vector<Real> b = y(k + 1, l) - y(k, l);
      resisted = resisted + Vector<Real>{a.x * b.x, a.y * b.y, a.z * b.z};
    }
    const BeadPair<Real>& ends = w.pair(k + 1, k);
    const Real trace = 6 - 6 * ends.isotropic - 2 * ends.axial -
                       chain.phi * (resisted.x + resisted.y + resisted.z);
    const Vector<Real> response = v(k + 1, k) - v(k, k);
    w.response[k] = response;
    w.spread[k] = trace - 2 * dot(w.direction[k], response);
  });
}

/// Fills in `response` and, with dashpots, `spread` and all that resist() needs.
template <class Scalar, class Real, IsTeam Team>
DASHPOT_LONG void couple(const Chain<Scalar>& chain, const Workspace<Real>& w, const Team& team) {
  if (chain.has_dashpots)
    return Team::kMeetsAll && chain.has_interaction ? couple_all(chain, w, team)
                                                    : couple_neighbours(chain, w, team);
  team.each(chain.springs(), [&](int k) {
    Real along(1);
    if (chain.has_interaction) {
      const BeadPair<Real> ends = pair_of(chain, w, k + 1, k);
      along = 1 - ends.isotropic - ends.axial;
    }
    w.response[k] = (2 * along) * w.direction[k];
  });
}

/// relief = Lambda load
template <class Real, IsTeam Team>
DASHPOT_LONG void solve_coupling(const Shape& shape, const Workspace<Real>& w, const Team& team) {
  const int n = shape.springs();
  if (shape.has_interaction) {
    return team.each(n, [&](int k) {
      Real sum(0);
      for (int l = 0; l < n; ++l) sum = sum + w.coupling(k, l) * w.load[l];
      w.relief[k] = sum;
    });
  }
  w.neighbours.solve(n, team, w.load, w.relief);
}

/// Replaces x by P x + A U Lambda kick, where kick(k) is a push along spring k.
template <class Scalar, class Real, IsTeam Team, class Kick>
DASHPOT_INLINE void resist(const Chain<Scalar>& chain, const Workspace<Real>& w, const Team& team,
                           Vector<Real>* x, const Kick& kick) {
  DASHPOT_ASSERT(!chain.has_interaction || w.holds(kSpreadPush));
  const int n = chain.springs();
  team.each(n, [&](int k) { w.load[k] = kick(k) - chain.phi * dot(w.direction[k], x[k]); });
  if (chain.has_interaction) {
    team.each(chain.beads, [&](int i) {
      Vector<Real> sum = zero_vector<Real>();
      for (int k = 0; k < n; ++k) sum = sum + held(w.load[k]) * w.spread_push(i, k);
      w.bead[i] = sum;
    });
    return team.each(n, [&](int k) { x[k] = x[k] + (w.bead[k + 1] - w.bead[k]); });
  }
  solve_coupling(chain, w, team);
  team.exchange(w.relief);
  team.each(n, [&](int k) {
    x[k] = x[k] + (2 * w.relief[k]) * w.direction[k] - w.relief[k - 1] * w.direction[k - 1] -
           w.relief[k + 1] * w.direction[k + 1];
  });
}

}  // namespace dashpot::physics::chain
