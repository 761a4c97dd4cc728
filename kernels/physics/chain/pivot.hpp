// The block of three rows and columns that an elimination divides by.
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

  /// Divides one row of a block that lies below it.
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
DASHPOT_INLINE Vector<Real> factor_block(Block<Real>& block, const Vector<Real>& dw) {
  const Real least(sizeof(ScalarOf<Real>) == sizeof(float) ? 2e-6 : 1e-13);
  const Real first = maximum(block.x.x, least);
  const Real x = inverse_square_root(first);
  const Real yx = block.y.x * x;
  const Real zx = block.z.x * x;
  const Real second = maximum(block.y.y - yx * yx, least);
  const Real y = inverse_square_root(second);
  const Real zy = (block.z.y - zx * yx) * y;
  const Real third = maximum(block.z.z - zx * zx - zy * zy, least);
  const Real z = inverse_square_root(third);
  block.x = {yx, zx, zy};
  block.y = {x, y, z};
  return {first * x * dw.x, yx * dw.x + second * y * dw.y,
          zx * dw.x + zy * dw.y + third * z * dw.z};
}

/// Needs factor_block().
template <class Real>
DASHPOT_INLINE Pivot<Real> pivot_in(const Block<Real>& block) {
  return {block.x.x, block.x.y, block.x.z, block.y};
}

}  // namespace dashpot::physics::chain
