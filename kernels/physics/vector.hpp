// Three-vectors of any number type, and the state of one dumbbell.
#pragma once

#include "physics/number.hpp"

namespace dashpot::physics {

template <class Real>
struct Vector {
  Real x, y, z;
};

template <class Real>
DASHPOT_INLINE Vector<Real> operator+(const Vector<Real>& a, const Vector<Real>& b) {
  return {a.x + b.x, a.y + b.y, a.z + b.z};
}

template <class Real>
DASHPOT_INLINE Vector<Real> operator-(const Vector<Real>& a, const Vector<Real>& b) {
  return {a.x - b.x, a.y - b.y, a.z - b.z};
}

template <class Factor, class Real>
DASHPOT_INLINE Vector<Real> operator*(const Factor& factor, const Vector<Real>& v) {
  return {factor * v.x, factor * v.y, factor * v.z};
}

template <class Real>
DASHPOT_INLINE Real dot(const Vector<Real>& a, const Vector<Real>& b) {
  return a.x * b.x + a.y * b.y + a.z * b.z;
}

/// |v|^2, plus far less than any rounding error so that 1/|v| exists at the origin.
template <class Real>
DASHPOT_INLINE Real positive_square(const Vector<Real>& v) {
  return ScalarOf<Real>(1e-30) + v.x * v.x + v.y * v.y + v.z * v.z;
}

template <class Real>
struct Dumbbell {
  Vector<Real> connector;  ///< Q, in units of sqrt(kT/H).
  Real gap;  ///< For FENE, 1 - Q^2/b. Carried along, since near full extension Q cannot give it
             ///< back.
};

}  // namespace dashpot::physics
