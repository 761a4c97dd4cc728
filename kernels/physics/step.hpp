// One step of the semi-implicit predictor-corrector. docs/method.md derives it.
#pragma once

#include "physics/model.hpp"

namespace dashpot::physics {

template <class Real>
DASHPOT_INLINE Real tamed_drift(Coefficients<Real> at, const Real& stretching, ScalarOf<Real> dt) {
  at.inverse_square = minimum(at.inverse_square, Real(largest_inverse_square(dt)));
  return at.radial_drift(stretching);
}

/// Advances by dt. `wiener` is the Brownian increment, of variance dt in each component;
/// `before` and `after` are the velocity gradients at the two ends of the step.
template <class Real, class Model, class Gradient>
DASHPOT_INLINE Dumbbell<Real> step(const Model& model, const Dumbbell<Real>& dumbbell,
                                   const Gradient& before, const Gradient& after, ScalarOf<Real> dt,
                                   const Vector<Real>& wiener) {
  DASHPOT_ASSERT(dt > 0);
  using Scalar = ScalarOf<Real>;
  const Scalar half_dt = Scalar(0.5) * dt;
  const Vector<Real>& q = dumbbell.connector;

  const Coefficients<Real> start = model.at(q);
  const Real radial_half_step = half_dt * (tamed_drift(start, before.stretching(q), dt) -
                                           Scalar(0.5) * start.along * model.stiffness(dumbbell));
  const Real noise_across = square_root(start.across);
  const Real radial_noise =
      (square_root(start.along) - noise_across) * start.inverse_square * dot(q, wiener);

  const Vector<Real> half = before.add_velocity(
      q + (radial_half_step + radial_noise) * q + noise_across * wiener, half_dt, q);
  const Vector<Real> predicted = before.add_velocity(half + radial_half_step * q, half_dt, q);

  // The predictor may lie beyond sqrt(b), so the spring is not evaluated there.
  const Coefficients<Real> end = model.at(predicted);
  Real radial_drift = tamed_drift(end, after.stretching(predicted), dt);
  if constexpr (Model::kCanPush) {
    if (model.repulsion.acts()) {
      radial_drift =
          radial_drift + Scalar(0.5) * end.along * model.repulsion(positive_square(predicted));
    }
  }
  const Vector<Real> target =
      after.add_velocity(half + (half_dt * radial_drift) * predicted, half_dt, predicted);
  return model.spring.solve(target, Scalar(0.25) * dt * end.along);
}

}  // namespace dashpot::physics
