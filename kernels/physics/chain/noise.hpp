// The beads' Brownian displacements, chol(D) dW.
#pragma once

#include "physics/chain/workspace.hpp"

namespace dashpot::physics::chain {

/// v - a.b, as one chain of fused products.
template <class Real>
DASHPOT_INLINE Real less_product(const Real& v, const Vector<Real>& a, const Vector<Real>& b) {
  return v - a.x * b.x - a.y * b.y - a.z * b.z;
}

/// The Cholesky factor of a 3 x 3 block, with the inverses of its diagonal.
template <class Real>
struct Pivot {
  Real yx, zx, zy;
  Vector<Real> inverse;

  /// Of one row of a block below it.
  [[nodiscard]] DASHPOT_INLINE Vector<Real> divide(const Vector<Real>& row) const {
    const Real x = row.x * inverse.x;
    const Real y = (row.y - x * yx) * inverse.y;
    return {x, y, (row.z - x * zx - y * zy) * inverse.z};
  }
};

/// Replaces the lower half of a symmetric block by its Pivot, and returns the factor times `dw`.
/// D is singular where two beads coincide, and rounding may then make a pivot negative. So none is
/// let below a few roundings, which changes the covariance of the noise by no more than that.
template <class Real>
DASHPOT_INLINE Vector<Real> factor_block(Vector<Real>* rows, const Vector<Real>& dw) {
  const Real least(sizeof(ScalarOf<Real>) == sizeof(float) ? 2e-6 : 1e-13);
  const Real first = maximum(rows[0].x, least);
  const Real x = inverse_square_root(first);
  const Real yx = rows[1].x * x;
  const Real zx = rows[2].x * x;
  const Real second = maximum(rows[1].y - yx * yx, least);
  const Real y = inverse_square_root(second);
  const Real zy = (rows[2].y - zx * yx) * y;
  const Real third = maximum(rows[2].z - zx * zx - zy * zy, least);
  const Real z = inverse_square_root(third);
  rows[0] = {yx, zx, zy};
  rows[1] = {x, y, z};
  return {first * x * dw.x, yx * dw.x + second * y * dw.y,
          zx * dw.x + zy * dw.y + third * z * dw.z};
}

/// Finds block (i, j) of chol(D), for j < i, while it stays in registers. It then takes its share
/// from the block (i, i), and adds its share to bead i's displacement.
template <class Real>
DASHPOT_INLINE void factor_pair(const Workspace<Real>& w, int i, int j, const Vector<Real>& dw) {
  DASHPOT_ASSERT(w.holds(kFactor) && j < i);
  Vector<Real>* row_i = w.factor + 3 * pair_index(i, 0);
  const Vector<Real>* row_j = w.factor + 3 * pair_index(j, 0);
  const BeadPair<Real>& pair = w.pair[pair_index(i, j)];
  const Vector<Real> axis = held(pair.axis);
  const Vector<Real> e = pair.axial * axis;
  Vector<Real> x{e.x * axis.x + pair.isotropic, e.x * axis.y, e.x * axis.z};
  Vector<Real> y{x.y, e.y * axis.y + pair.isotropic, e.y * axis.z};
  Vector<Real> z{x.z, y.z, e.z * axis.z + pair.isotropic};
  for (int k = 0; k < 3 * j; k += 3) {
    const Vector<Real> a = held(row_j[k]);
    const Vector<Real> b = held(row_j[k + 1]);
    const Vector<Real> c = held(row_j[k + 2]);
    const auto reduced = [&](const Vector<Real>& row, const Vector<Real>& by) {
      return Vector<Real>{less_product(row.x, by, a), less_product(row.y, by, b),
                          less_product(row.z, by, c)};
    };
    x = reduced(x, held(row_i[k]));
    y = reduced(y, held(row_i[k + 1]));
    z = reduced(z, held(row_i[k + 2]));
  }
  const Vector<Real> below = row_j[3 * j];
  const Pivot<Real> pivot{below.x, below.y, below.z, row_j[3 * j + 1]};
  row_i[3 * j] = x = pivot.divide(x);
  row_i[3 * j + 1] = y = pivot.divide(y);
  row_i[3 * j + 2] = z = pivot.divide(z);

  Vector<Real>* own = row_i + 3 * i;
  own[0].x = less_product(own[0].x, x, x);
  own[1].x = less_product(own[1].x, y, x);
  own[1].y = less_product(own[1].y, y, y);
  own[2] = {less_product(own[2].x, z, x), less_product(own[2].y, z, y),
            less_product(own[2].z, z, z)};
  w.bead[i] = w.bead[i] + Vector<Real>{dot(x, dw), dot(y, dw), dot(z, dw)};
}

/// Sets `bead` to chol(D) dW, by panels of a few columns of 3 x 3 blocks.
template <class Real, IsTeam Team>
DASHPOT_INLINE void correlate_noise(const Shape& shape, const Workspace<Real>& w, const Team& team,
                                    const Vector<Real>* dw) {
  w.claim(kFactor);
  team.each(shape.beads, [&](int i) {
    Vector<Real>* own = w.factor + 3 * pair_index(i, i);
    own[0].x = own[1].y = own[2].z = Real(1);
    own[1].x = own[2].x = own[2].y = Real(0);
    w.bead[i] = zero_vector<Real>();
  });
  for (int first = 0; first < shape.beads; first += Team::kPanel) {
    const int end = first + Team::kPanel < shape.beads ? first + Team::kPanel : shape.beads;
    team.once([&] {
      for (int i = first; i < end; ++i) {
        for (int j = first; j < i; ++j) factor_pair(w, i, j, dw[j]);
        w.bead[i] = w.bead[i] + factor_block(w.factor + 3 * pair_index(i, i), dw[i]);
      }
    });
    team.each(shape.beads - end, [&](int below) {
      for (int j = first; j < end; ++j) factor_pair(w, end + below, j, dw[j]);
    });
  }
}

/// Sets `half` to d chol(D) dW / sqrt(2): the noise of the springs, before the dashpots resist it.
template <class Real, IsTeam Team>
DASHPOT_LONG void find_bead_noise(const Shape& shape, const Workspace<Real>& w, const Team& team) {
  const auto* moved = reinterpret_cast<const Vector<Real>*>(w.wiener);
  if (shape.has_interaction) {
    correlate_noise(shape, w, team, moved);
    moved = w.bead;
  }
  constexpr auto kRootHalf = ScalarOf<Real>(std::numbers::sqrt2 / 2);
  team.each(shape.springs(), [&](int k) { w.half[k] = kRootHalf * (moved[k + 1] - moved[k]); });
}

}  // namespace dashpot::physics::chain
