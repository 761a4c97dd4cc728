// The beads' Brownian displacements, chol(D) dW.
#pragma once

#include "physics/chain/lanczos.hpp"
#include "physics/chain/pivot.hpp"

namespace dashpot::physics::chain {

/// Block (i, j) of D, for j < i, less the shares of the columns of chol(D) before `last`. Unless
/// `first` is zero, the factor holds what those before `first` have left.
template <class Scalar, class Real>
DASHPOT_INLINE Block<Real> reduced_block(const Chain<Scalar>& chain, const Workspace<Real>& w,
                                         int i, int j, int first, int last) {
  DASHPOT_ASSERT(w.holds(kFactor) && j < i);
  const Triangle<Block<Real>> factor = w.factor;
  Vector<Real> x, y, z;
  if (first > 0) {
    x = factor(i, j).x;
    y = factor(i, j).y;
    z = factor(i, j).z;
  } else {
    const BeadPair<Real> pair = pair_of(chain, w, i, j);
    const Vector<Real> axis = held(pair.axis);
    const Vector<Real> e = pair.axial * axis;
    x = {e.x * axis.x + pair.isotropic, e.x * axis.y, e.x * axis.z};
    y = {x.y, e.y * axis.y + pair.isotropic, e.y * axis.z};
    z = {x.z, y.z, e.z * axis.z + pair.isotropic};
  }
  for (int k = first; k < last; ++k) {
    const Vector<Real> a = held(factor(j, k).x);
    const Vector<Real> b = held(factor(j, k).y);
    const Vector<Real> c = held(factor(j, k).z);
    const auto reduced = [&](const Vector<Real>& row, const Vector<Real>& by) {
      return Vector<Real>{less_product(row.x, by, a), less_product(row.y, by, b),
                          less_product(row.z, by, c)};
    };
    x = reduced(x, held(factor(i, k).x));
    y = reduced(y, held(factor(i, k).y));
    z = reduced(z, held(factor(i, k).z));
  }
  return {x, y, z};
}

/// Finds block (i, j) of chol(D) while it stays in registers. It then takes its share
/// from the block (i, i), and adds its share to bead i's displacement.
template <class Scalar, class Real>
DASHPOT_INLINE void factor_pair(const Chain<Scalar>& chain, const Workspace<Real>& w, int i, int j,
                                int reduced, const Vector<Real>& dw) {
  const Triangle<Block<Real>> factor = w.factor;
  auto [x, y, z] = reduced_block(chain, w, i, j, reduced, j);
  const Pivot<Real> pivot = pivot_in(factor(j, j));
  factor(i, j).x = x = pivot.divide(x);
  factor(i, j).y = y = pivot.divide(y);
  factor(i, j).z = z = pivot.divide(z);

  Block<Real>& own = factor(i, i);
  own.x.x = less_product(own.x.x, x, x);
  own.y.x = less_product(own.y.x, y, x);
  own.y.y = less_product(own.y.y, y, y);
  own.z = {less_product(own.z.x, z, x), less_product(own.z.y, z, y), less_product(own.z.z, z, z)};
  w.bead[i] = w.bead[i] + Vector<Real>{dot(x, dw), dot(y, dw), dot(z, dw)};
}

/// Sets `bead` to chol(D) dW, by panels of a few columns of 3 x 3 blocks.
template <class Scalar, class Real, IsTeam Team>
DASHPOT_INLINE void correlate_noise(const Chain<Scalar>& chain, const Workspace<Real>& w,
                                    const Team& team, const Vector<Real>* dw) {
  w.claim(kFactor);
  team.each(chain.beads, [&](int i) {
    Block<Real>& own = w.factor(i, i);
    own.x.x = own.y.y = own.z.z = Real(1);
    own.y.x = own.z.x = own.z.y = Real(0);
    w.bead[i] = zero_vector<Real>();
  });
  int reduced = 0;
  for (int first = 0; first < chain.beads; first += Team::kPanel) {
    // A large team would stand idle as the rows run out, so it begins several columns at once.
    if (Team::kColumnsAhead > 0 && first == reduced + Team::kColumnsAhead) {
      team.each_pair(chain.beads - first - 1, Team::kColumnsAhead, [&](int below, int column) {
        const int i = first + 1 + below;
        const int j = first + column;
        if (j < i) w.factor(i, j) = reduced_block(chain, w, i, j, 0, first);
      });
      reduced = first;
    }
    const int end = first + Team::kPanel < chain.beads ? first + Team::kPanel : chain.beads;
    team.once([&] {
      for (int i = first; i < end; ++i) {
        for (int j = first; j < i; ++j) factor_pair(chain, w, i, j, reduced, dw[j]);
        w.bead[i] = w.bead[i] + factor_block(w.factor(i, i), dw[i]);
      }
    });
    team.each(chain.beads - end, [&](int below) {
      for (int j = first; j < end; ++j) factor_pair(chain, w, end + below, j, reduced, dw[j]);
    });
  }
}

/// Sets `half` to d chol(D) dW / sqrt(2): the noise of the springs, before the dashpots resist it.
template <class Scalar, class Real, IsTeam Team>
DASHPOT_LONG void find_bead_noise(const Chain<Scalar>& chain, const Workspace<Real>& w,
                                  const Team& team) {
  const auto* moved = reinterpret_cast<const Vector<Real>*>(w.wiener);
  if (Team::kMeetsAll && chain.has_interaction) {
    chain.iterates() ? iterate_noise(chain, w, team, moved)
                     : correlate_noise(chain, w, team, moved);
    moved = w.bead;
  }
  constexpr auto kRootHalf = Scalar(std::numbers::sqrt2 / 2);
  team.each(chain.springs(), [&](int k) { w.half[k] = kRootHalf * (moved[k + 1] - moved[k]); });
}

}  // namespace dashpot::physics::chain
