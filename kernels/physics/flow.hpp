// Velocity gradients. A flow gives kappa at a number of fine steps into a leg of the run.
#pragma once

#include <array>

#include "physics/vector.hpp"

namespace dashpot::physics {

/// kappa(t) on one leg, as each flow type reads it.
template <class Scalar>
using FlowCoefficients = std::array<Scalar, 18>;

/// Where each SIMD lane has a kappa of its own, Scalar is the vector.
template <class Scalar>
struct GeneralGradient {
  std::array<Scalar, 9> kappa;

  template <class Real>
  DASHPOT_INLINE Vector<Real> velocity(const Vector<Real>& q) const {
    return {kappa[0] * q.x + kappa[1] * q.y + kappa[2] * q.z,
            kappa[3] * q.x + kappa[4] * q.y + kappa[5] * q.z,
            kappa[6] * q.x + kappa[7] * q.y + kappa[8] * q.z};
  }

  template <class Real>
  DASHPOT_INLINE Vector<Real> add_velocity(const Vector<Real>& v, Scalar factor,
                                           const Vector<Real>& q) const {
    return v + factor * velocity(q);
  }

  template <class Real>
  DASHPOT_INLINE Real stretching(const Vector<Real>& q) const {
    return dot(q, velocity(q));
  }

  DASHPOT_INLINE GeneralGradient general() const { return *this; }
};

template <class Scalar>
struct ShearGradient {
  Scalar rate;

  /// v + factor kappa.q
  template <class Real>
  DASHPOT_INLINE Vector<Real> add_velocity(const Vector<Real>& v, Scalar factor,
                                           const Vector<Real>& q) const {
    return {v.x + (factor * rate) * q.y, v.y, v.z};
  }

  /// q.kappa.q
  template <class Real>
  DASHPOT_INLINE Real stretching(const Vector<Real>& q) const {
    return rate * q.x * q.y;
  }

  DASHPOT_INLINE GeneralGradient<Scalar> general() const { return {{0, rate}}; }
};

/// Simple shear whose rate is a cubic in time, with coefficients 0 to 3.
template <class Scalar>
struct ShearFlow {
  std::array<Scalar, 4> rate;

  DASHPOT_INLINE ShearFlow(const FlowCoefficients<Scalar>& c, Scalar scale)
      : rate{scale * c[0], scale * c[1], scale * c[2], scale * c[3]} {}

  DASHPOT_INLINE ShearGradient<Scalar> at(Scalar steps) const {
    return {rate[0] + steps * (rate[1] + steps * (rate[2] + steps * rate[3]))};
  }
};

/// Any kappa that is linear in time: nine values by rows, then their changes per step.
template <class Scalar>
struct GeneralFlow {
  FlowCoefficients<Scalar> coefficients;

  DASHPOT_INLINE GeneralFlow(const FlowCoefficients<Scalar>& c, Scalar scale) : coefficients(c) {
    DASHPOT_UNROLL
    for (int i = 0; i < 18; ++i) coefficients[i] *= scale;
  }

  DASHPOT_INLINE GeneralGradient<Scalar> at(Scalar steps) const {
    GeneralGradient<Scalar> gradient{};
    DASHPOT_UNROLL
    for (int i = 0; i < 9; ++i) gradient.kappa[i] = coefficients[i] + steps * coefficients[9 + i];
    return gradient;
  }
};

}  // namespace dashpot::physics
