// Spring laws: the force, and the implicit half of the corrector.
#pragma once

#include <concepts>

#include "physics/vector.hpp"

namespace dashpot::physics {

/// The force is stiffness x Q. For any c > 0, solve() gives the Q within the spring's range at
/// which (1 + c stiffness(Q)) Q = target.
template <class Spring, class Real>
concept IsSpring = requires(const Spring spring, Dumbbell<Real> now, Vector<Real> target, Real c) {
  { spring.stiffness(now) } -> std::same_as<Real>;
  { spring.solve(target, c) } -> std::same_as<Dumbbell<Real>>;
};

template <class Scalar>
struct Hookean {
  explicit Hookean(double /*extensibility*/) {}

  template <class Real>
  DASHPOT_INLINE Real stiffness(const Dumbbell<Real>& /*dumbbell*/) const {
    return Real(1);
  }

  template <class Real>
  DASHPOT_INLINE Dumbbell<Real> solve(const Vector<Real>& target, const Real& c) const {
    return {target - (c * reciprocal(1 + c)) * target, Real(1)};
  }
};

/// The root d in (0, 1] of d (2 - d)(d + reach - 1) = c (1 - d), for reach >= 0 and c > 0.
/// Unlike the trigonometric formula it has no branch, and keeps d accurate as d -> 0.
template <class Real>
DASHPOT_INLINE Real fene_slack(const Real& reach, const Real& c) {
  using Scalar = ScalarOf<Real>;
  constexpr int kNewtonSteps = sizeof(Scalar) == sizeof(float) ? 1 : 2;
  const Real excess = reach - 1;

  // Start from the positive root of d (d + excess) = k, in the form that does not cancel.
  const Real capped = minimum(reach, Real(1));
  const Real k = c * capped * rough_reciprocal(1 + capped);
  const Real half_excess = Scalar(0.5) * excess;
  const Real root = square_root(half_excess * half_excess + k);
  Real slack = select(excess < 0, root - half_excess, k * rough_reciprocal(root + half_excess));

  DASHPOT_UNROLL
  for (int i = 0; i < kNewtonSteps; ++i) {
    const Real gap = slack * (2 - slack);
    const Real extension = 1 - slack;
    const Real pulled_back = slack + excess;
    slack = slack -
            (gap * pulled_back - c * extension) * reciprocal(2 * extension * pulled_back + gap + c);
  }
  return slack;
}

/// Finitely extensible nonlinear elastic: the force is Q / (1 - Q^2/b).
template <class Scalar>
struct Fene {
  Scalar inverse_max_length;

  DASHPOT_INLINE explicit Fene(double extensibility)
      : inverse_max_length(Scalar(1 / sqrt(extensibility))) {}

  template <class Real>
  DASHPOT_INLINE Real stiffness(const Dumbbell<Real>& dumbbell) const {
    return reciprocal(dumbbell.gap);
  }

  template <class Real>
  DASHPOT_INLINE Dumbbell<Real> solve(const Vector<Real>& target, const Real& c) const {
    return shortened(target, c, fene_slack(reach(target), c));
  }

  template <class Real>
  DASHPOT_INLINE Real reach(const Vector<Real>& target) const {
    return inverse_max_length * square_root(positive_square(target));
  }

  template <class Real>
  static DASHPOT_INLINE Dumbbell<Real> shortened(const Vector<Real>& target, const Real& c,
                                                 const Real& slack) {
    const Real gap = slack * (2 - slack);
    return {target - (c * reciprocal(gap + c)) * target, gap};
  }
};

}  // namespace dashpot::physics
