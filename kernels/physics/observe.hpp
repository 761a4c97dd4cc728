// Everything that is measured on a dumbbell, as a fixed row of columns for a back end to sum.
#pragma once

#include <array>

#include "physics/controls.hpp"
#include "physics/leg.hpp"
#include "physics/moments.hpp"
#include "physics/stress.hpp"

namespace dashpot::physics {

inline constexpr int kColumns = kStretchColumn + 1;
static_assert(kMoments <= kColumns);
template <class Real>
using Columns = std::array<Real, kColumns>;

inline constexpr int kLowControlCount = monomial_count(2) + monomial_count(4);
inline constexpr int kControlCount = kLowControlCount + monomial_count(6);

/// The numbers that a dumbbell keeps at each level for each time origin: a vector, and a sign.
constexpr int slots_per_origin(bool can_push) { return can_push ? 4 : 3; }

/// Calls write(column, value).
template <class Real, class Model, class Gradient, class Writer>
DASHPOT_INLINE void observe_stress(const Model& model, const Dumbbell<Real>& dumbbell,
                                   const Coefficients<Real>& at, const Gradient& gradient,
                                   const Writer& write) {
  const Vector<Real>& q = dumbbell.connector;
  const Real elastic = elastic_stress_factor(model, dumbbell, at);
  const Real viscous = viscous_stress_factor(model, gradient.stretching(q), at);
  const std::array<Real, 6> qq{q.x * q.x, q.y * q.y, q.z * q.z, q.x * q.y, q.x * q.z, q.y * q.z};
  DASHPOT_UNROLL
  for (int i = 0; i < 6; ++i) {
    write(kElasticColumn + i, elastic * qq[i]);
    write(kViscousColumn + i, viscous * qq[i]);
    write(kConformationColumn + i, qq[i]);
  }
  write(kStretchColumn, magnitude(q.x));
}

/// With the elastic stress written vv, or -vv where the beads push, the correlation of a shear
/// component, averaged over all frames of reference, is ((v.w)^2 - v^2 w^2 / 3) / 10.
template <bool CanPush, class Real, class Memory>
DASHPOT_INLINE Real correlation_with(const Vector<Real>& v, const Memory& origins, int origin) {
  using Scalar = ScalarOf<Real>;
  const int slot = slots_per_origin(CanPush) * origin;
  const Vector<Real> w{origins.load(slot), origins.load(slot + 1), origins.load(slot + 2)};
  const Real projection = dot(v, w);
  const Real third_of_square = Scalar(1.0 / 3) * dot(v, v);
  const Real product = Scalar(0.1) * (projection * projection - third_of_square * dot(w, w));
  if constexpr (CanPush) return origins.load(slot + 3) * product;
  return product;
}

template <class Real, class Model, class Memory>
DASHPOT_INLINE void observe_correlation(const Model& model, const Dumbbell<Real>& dumbbell,
                                        const Coefficients<Real>& at, int new_origin,
                                        const Memory& origins, Columns<Real>& out) {
  using Scalar = ScalarOf<Real>;
  const Vector<Real>& q = dumbbell.connector;
  constexpr int kSlots = slots_per_origin(Model::kCanPush);
  const Real factor = elastic_stress_factor(model, dumbbell, at);
  const Real sign = select(factor < 0, Real(-1), Real(1));
  const Vector<Real> v =
      square_root(Model::kCanPush ? magnitude(factor) + Scalar(1e-30) : factor) * q;
  if (new_origin >= 0) {
    origins.store(kSlots * new_origin, v.x);
    origins.store(kSlots * new_origin + 1, v.y);
    origins.store(kSlots * new_origin + 2, v.z);
    if constexpr (Model::kCanPush) origins.store(kSlots * new_origin + 3, sign);
  }
  DASHPOT_UNROLL
  for (int i = 0; i < kOrigins; ++i) {
    out[i] = correlation_with<Model::kCanPush>(v, origins, i);
    if constexpr (Model::kCanPush) out[i] = sign * out[i];
  }
  out[kJumpColumn] = Scalar(2.0 / 15) * model.epsilon * at.compliance * dot(q, q);
}

template <class Real>
DASHPOT_INLINE void observe_length(const Dumbbell<Real>& dumbbell, const Leg<ScalarOf<Real>>& leg,
                                   Columns<Real>& out) {
  const Real length = leg.observation == Observation::kStretchBins
                          ? magnitude(dumbbell.connector.x)
                          : square_root(positive_square(dumbbell.connector));
  const Real position = leg.scale * length - ScalarOf<Real>(leg.first_bin);
  DASHPOT_UNROLL
  for (int i = 0; i < kBinsPerPage; ++i) out[i] = is_in_bin(position, i);
}

/// The mean mobility of all pairs of beads, times kT. A lone bead's is 1/4 in these units.
template <class Real, class Model>
DASHPOT_INLINE Real kirkwood_diffusivity(const Model& model, const Coefficients<Real>& at) {
  if constexpr (requires { model.tensor.grows; }) {
    if (model.tensor.grows) return ScalarOf<Real>(0.125) * at.across;  // Both beads slow alike.
  }
  const Real along = at.along * reciprocal(at.compliance);  // Without the dashpot.
  return ScalarOf<Real>(0.25) - ScalarOf<Real>(1.0 / 24) * (2 * at.across + along);
}

/// What `leg` asks for at its start. `origins` loads and stores this dumbbell's slots.
template <class Real, class Model, class Gradient, class Memory>
DASHPOT_INLINE Columns<Real> observe(const Model& model, const Dumbbell<Real>& dumbbell,
                                     const Gradient& gradient, const Leg<ScalarOf<Real>>& leg,
                                     const Memory& origins) {
  Columns<Real> out;
  // Cleared as a whole, they would stay in a CPU's memory.
  DASHPOT_UNROLL
  for (int i = 0; i < kColumns; ++i) out[i] = Real(0);
  if (leg.observation == Observation::kMoments && leg.for_modulus != 1) {
    dumbbell_moments(dumbbell.connector, leg.scale, out.data());
    return out;
  }
  const Coefficients<Real> at = model.at(dumbbell.connector);
  if (leg.observation == Observation::kStress) {
    observe_stress(model, dumbbell, at, gradient,
                   [&](int column, const Real& value)
                       DASHPOT_INLINE_LAMBDA { out[column] = value; });
  } else if (leg.observation == Observation::kLowControls) {
    generator_controls<2>(model, dumbbell, at, gradient, out.data());
    generator_controls<4>(model, dumbbell, at, gradient, out.data() + monomial_count(2));
  } else if (leg.observation == Observation::kHighControls) {
    generator_controls<6>(model, dumbbell, at, gradient, out.data());
  } else if (leg.observation == Observation::kMomentRates && leg.for_modulus != 1) {
    dumbbell_moment_rates(model, dumbbell, at, gradient, leg.scale, out.data());
  } else if (leg.observation == Observation::kCorrelation) {
    observe_correlation(model, dumbbell, at, leg.new_origin, origins, out);
  } else if (is_binned(leg.observation)) {
    observe_length(dumbbell, leg, out);
  } else if (leg.observation == Observation::kDiffusivity) {
    out[0] = kirkwood_diffusivity(model, at);
  } else {
    const Real projected = correlation_with<Model::kCanPush>(dumbbell.connector, origins, 0);
    const bool as_rates = leg.observation == Observation::kMomentRates;
    correlation_moments(model, dumbbell, at, projected, leg.scale, as_rates, out.data());
  }
  return out;
}

}  // namespace dashpot::physics
