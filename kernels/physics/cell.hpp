// What a dumbbell adds to its cell's sums, and how the springs of several cells are mixed.
#pragma once

#include <array>
#include <cstdint>
#include <limits>

#include "physics/any_spring.hpp"
#include "physics/stress.hpp"

namespace dashpot::physics {

/// A symmetric tensor. The stresses are minus what a molecule adds to tau.
enum class Quantity : std::int32_t { kStress, kViscousStress, kConformation };

/// A cell sums that tensor, as xx, yy, zz, xy, xz, yz, and then the tautness of each molecule's
/// tautest spring.
inline constexpr int kTautnessColumn = 6;
inline constexpr int kCellColumns = 7;

/// A cube, since a few taut molecules among many coils may bear most of a cell's stress.
template <class Real>
DASHPOT_INLINE Real tautness_of(const Dumbbell<Real>& spring) {
  const Real inverse = reciprocal(spring.gap);
  return inverse * inverse * inverse;
}

template <class Real, class Model, class Gradient>
DASHPOT_INLINE std::array<Real, kCellColumns> observe_in_cell(const Model& model,
                                                              const Dumbbell<Real>& dumbbell,
                                                              const Gradient& gradient,
                                                              Quantity quantity) {
  const Vector<Real>& q = dumbbell.connector;
  Real factor(1);
  if (quantity != Quantity::kConformation) {
    const Coefficients<Real> at = model.at(q);
    factor = viscous_stress_factor(model, gradient.stretching(q), at);
    if (quantity == Quantity::kStress) factor = factor + elastic_stress_factor(model, dumbbell, at);
  }
  const Vector<Real> f = factor * q;
  return {f.x * q.x, f.y * q.y, f.z * q.z, f.x * q.y, f.x * q.z, f.y * q.z, tautness_of(dumbbell)};
}

/// The weighted mean of `count` springs, source(0) and on, with a gap of NaN if it is out of range.
/// It is taken as a change of the first, whose weight is what the others leave. So a uniform field
/// stays exactly as it is, with all the digits of its gap.
template <class Scalar, class Source>
DASHPOT_INLINE auto mixed_spring(const AnySpring<Scalar>& law, const Scalar* weights, int count,
                                 const Source& source) {
  const auto first = source(0);
  using Real = decltype(first.gap);
  Vector<Real> change{Real(0), Real(0), Real(0)};
  for (int i = 1; i < count; ++i)
    change = change + weights[i] * (source(i).connector - first.connector);
  const Vector<Real> q = first.connector + change;
  const Real before = square_root(positive_square(first.connector));
  const Real growth =
      dot(change, first.connector + q) * reciprocal(before + square_root(positive_square(q)));
  const Real gap = first.gap - law.gap_lost(before, growth);
  return Dumbbell<Real>{q,
                        select(Real(0) < gap, gap, Real(std::numeric_limits<Scalar>::quiet_NaN()))};
}

}  // namespace dashpot::physics
