// The functions of a dumbbell that transient controls follow, and L applied to each:
// the 6 monomials of degree 2; the 9 of degree 4, over s + Q^2; and 4 of degree 2, times Q^2.
// The middle ones grow as the stress of a dashpot does, if s is about the square length at rest.
#pragma once

#include "physics/controls.hpp"

namespace dashpot::physics {

inline constexpr int kDampedMoments = monomial_count(4);
inline constexpr int kStiffMoments = monomial_count(2);
inline constexpr int kFirstDampedMoment = 6;
inline constexpr int kFirstStiffMoment = kFirstDampedMoment + kDampedMoments;
inline constexpr int kMoments = kFirstStiffMoment + kStiffMoments;

template <int Degree, int Count, class Real>
DASHPOT_INLINE void write_monomials(const Vector<Real>& q, Real* out) {
  DASHPOT_UNROLL
  for (int i = 0; i < Count; ++i) {
    const Vector<int> power = monomial(Degree, i);
    const auto factor = [&](int k) {
      return k < power.x ? q.x : k < power.x + power.y ? q.y : q.z;
    };
    out[i] = factor(0) * factor(1);
    if constexpr (Degree == 4) out[i] = out[i] * (factor(2) * factor(3));
  }
}

template <class Real>
DASHPOT_INLINE void dumbbell_moments(const Vector<Real>& q, ScalarOf<Real> s, Real* out) {
  const Real square = dot(q, q);
  const Real damping = reciprocal(s + square);
  write_monomials<2, kFirstDampedMoment>(q, out);
  write_monomials<4, kDampedMoments>(q, out + kFirstDampedMoment);
  DASHPOT_UNROLL
  for (int i = kFirstDampedMoment; i < kFirstStiffMoment; ++i) out[i] = damping * out[i];
  DASHPOT_UNROLL
  for (int i = kFirstStiffMoment; i < kMoments; ++i) out[i] = square * out[i - kFirstStiffMoment];
}

/// For p of degree d, and f a function of Q^2,
/// L(f p) = f Lp + p (f' (L Q^2 + 2 d along) + 2 f'' along Q^2).
template <class Real, class Model, class Gradient>
DASHPOT_INLINE void dumbbell_moment_rates(const Model& model, const Dumbbell<Real>& dumbbell,
                                          const Coefficients<Real>& at, const Gradient& gradient,
                                          ScalarOf<Real> s, Real* out) {
  const Vector<Real>& q = dumbbell.connector;
  const Real square = dot(q, q);
  const Real damping = reciprocal(s + square);
  generator_controls<2, kFirstDampedMoment>(model, dumbbell, at, gradient, out);
  generator_controls<4>(model, dumbbell, at, gradient, out + kFirstDampedMoment);
  const Real square_rate = out[0] + out[2] + out[3];

  std::array<Real, kDampedMoments> p;
  write_monomials<4, kDampedMoments>(q, p.data());
  const Real loss = damping * (square_rate + at.along * (8 - 4 * damping * square));
  DASHPOT_UNROLL
  for (int i = 0; i < kDampedMoments; ++i)
    out[kFirstDampedMoment + i] = damping * (out[kFirstDampedMoment + i] - loss * p[i]);
  write_monomials<2, kStiffMoments>(q, p.data());
  DASHPOT_UNROLL
  for (int i = 0; i < kStiffMoments; ++i)
    out[kFirstStiffMoment + i] = square * out[i] + (square_rate + 4 * at.along) * p[i];
}

/// For G(t): the traceless QQ, projected on the stress vv at the time origin, times each of 1,
/// Q^2 / (s + Q^2) and Q^2. Then Q^2 times each, for the jump; at rest those need no rates.
inline constexpr int kCorrelationMoments = 3;

template <class Real, class Model>
DASHPOT_INLINE void correlation_moments(const Model& model, const Dumbbell<Real>& dumbbell,
                                        const Coefficients<Real>& at, const Real& projected,
                                        ScalarOf<Real> s, bool as_rates, Real* out) {
  const Real square = dot(dumbbell.connector, dumbbell.connector);
  const Real damping = reciprocal(s + square);
  const std::array<Real, kCorrelationMoments> f{Real(1), square * damping, square};
  // L only scales the projection, which has no Laplacian.
  const Real scaling = 2 * at.radial_drift(Real(0)) - at.along * model.stiffness(dumbbell) +
                       (at.along - at.across) * at.inverse_square;
  const Real per_slope = scaling * square + 3 * at.across + 4 * at.along;
  const std::array<Real, kCorrelationMoments> from_f{
      Real(0), s * damping * damping * (per_slope - 4 * at.along * f[1]), per_slope};
  DASHPOT_UNROLL
  for (int i = 0; i < kCorrelationMoments; ++i) {
    out[i] = projected * (as_rates ? scaling * f[i] + from_f[i] : f[i]);
    out[kCorrelationMoments + i] = as_rates ? Real(0) : square * f[i];
  }
}

}  // namespace dashpot::physics
