// One chain's state, and everything that a step works out from it, laid out in one span of memory.
#pragma once

#include "physics/chain/chain.hpp"

namespace dashpot::physics::chain {

/// The block of D for beads i and j: W = isotropic I + axial ee.
template <class Real>
struct BeadPair {
  Vector<Real> axis;  ///< e, from bead j to the later bead i.
  Real isotropic, axial;
  Real across_slope, axial_per_length;  ///< All that the derivative of W needs.
};

template <class Real>
DASHPOT_INLINE Vector<Real> zero_vector() {
  return {Real(0), Real(0), Real(0)};
}

using physics::held;
template <class Real>
DASHPOT_INLINE Vector<Real> held(const Vector<Real>& v) {
  return {held(v.x), held(v.y), held(v.z)};
}

/// What sharing the tension keeps of one spring.
template <class Real>
struct Tension {
  Vector<Real> start_force;  ///< Of the spring alone, as the stage found it.
  Vector<Real> unchanged;    ///< Where the stage would end if no spring's force changed.
  Vector<Real> axis;         ///< Its direction now.
  Real own_response;         ///< The c of its solve().
  Real compliance, gain;     ///< 1 / (phi + dt F' / 8), and F' times that.
  Real miss, correction, multiplier;
};

/// Contents that share their memory with others. Whoever fills one claims it, and whoever reads one
/// asserts that it is still held.
enum Tenant : unsigned {
  kPosition = 1,
  kPull = 2,
  kFactor = 4,
  kPush = 8,
  kSpreadPush = 16,
  kRadial = 32,
  kDrift = 64,    ///< In `drift`, with `spread`.
  kTarget = 128,  ///< Of each spring's solve(), in `drift`. That uses up `spread`.
};

constexpr unsigned displaced_by(Tenant tenant) {
  if (tenant == kPosition || tenant == kPull) return kPosition | kPull;
  if (tenant == kDrift || tenant == kTarget) return kDrift | kTarget;
  if (tenant == kSpreadPush) return kFactor;
  return kFactor | kPush | kRadial | (tenant == kFactor ? kSpreadPush : 0U);
}

/// Arrays by spring have a zero at -1 and at springs(), so that the ends need no special case.
template <class Real>
struct Workspace {
  Dumbbell<Real>* spring;  ///< The state. It comes first.
  Real* wiener;            ///< The Brownian increments of a step.

  // By spring.
  Vector<Real>* direction;  ///< u
  Vector<Real>* force;      ///< F
  Vector<Real>* net_force;  ///< F - f
  Vector<Real>* drift;      ///< a
  Vector<Real>* half;
  Vector<Real>* response;  ///< m = M_kk u
  Real* spread;            ///< s
  Real* inverse_length;
  Real* stiffness;  ///< Of the spring alone.
  Real* load;       ///< G takes this
  Real* relief;     ///< to this.
  // Without interaction, G's inverse is tridiagonal: its L D L' factors, and a band of G.
  Real *multiplier, *inverse_pivot, *on_diagonal, *off_diagonal;

  // By bead.
  Vector<Real>* bead;  ///< A force or a velocity, on its way to the springs.
  Vector<Real>* position;
  Vector<Real>* pull;  ///< d' (F - f).

  Real* repulsion;            ///< By pair.
  BeadPair<Real>* pair;       ///< From here on, with interaction only.
  Real* coupling;             ///< G
  Vector<Real>* push;         ///< D d' U, as [bead][spring].
  Vector<Real>* spread_push;  ///< That times G: the v of each spring.
  Vector<Real>* factor;       ///< chol(D), as [pair][row].

  Tension<Real>* tension;  ///< These three only if the tension is shared.
  Vector<Real>* change;    ///< Of each spring's force since the stage began.
  Real* radial;            ///< With interaction, a triangle by springs.

  Real* sines;  ///< Of a whole turn, in steps of pi / beads. With `mode`, for the controls.
  Real* mode;

  int slots = 0;  ///< How many Reals all this takes.
  mutable unsigned tenants = 0;

  /// With null `memory` it only counts.
  DASHPOT_INLINE Workspace(const Shape& shape, Real* memory) {
    const auto take = [&]<class T>(T*& array, int count, int margin = 0) {
      constexpr int kWidth = sizeof(T) / sizeof(Real);
      array = memory == nullptr ? nullptr : reinterpret_cast<T*>(memory + slots) + margin;
      slots += kWidth * (count + 2 * margin);
    };
    const auto by_spring = [&](auto*&... arrays) { (take(arrays, shape.springs(), 1), ...); };
    const int n = shape.springs();
    take(spring, n);
    take(wiener, shape.normals());
    by_spring(direction, force, net_force, drift, half, response, spread, inverse_length, stiffness,
              load, relief);
    by_spring(multiplier, inverse_pivot, on_diagonal, off_diagonal);
    take(bead, shape.beads);
    take(position, shape.beads);
    pull = position;
    take(sines, 2 * shape.beads);
    take(mode, 4 * shape.modes());
    take(repulsion, shape.has_repulsion ? shape.pairs() : 0);
    take(pair, shape.has_interaction ? shape.pairs() : 0);
    const bool both = shape.has_interaction && shape.has_dashpots;
    take(tension, shape.shares_tension ? n : 0);
    take(change, shape.shares_tension ? n : 0, shape.shares_tension ? 1 : 0);
    take(radial, 0);
    const int shared_start = slots;
    take(push, both ? shape.beads * n : 0);
    take(spread_push, both ? shape.beads * n : 0);
    const int pushes_end = slots;
    slots = shared_start;
    take(factor, shape.has_interaction ? 3 * shape.pairs() : 0);
    if (pushes_end > slots) slots = pushes_end;
    take(coupling, both ? n * n : 0);
    DASHPOT_ASSERT(!both || memory == nullptr || radial + pair_index(n, 0) <= &spread_push->x);
  }

  DASHPOT_INLINE void claim(Tenant tenant) const {
    tenants = (tenants & ~displaced_by(tenant)) | tenant;
  }
  [[nodiscard]] DASHPOT_INLINE bool holds(Tenant tenant) const { return (tenants & tenant) != 0; }

  /// Before any other use.
  template <IsTeam Team>
  DASHPOT_INLINE void clear_margins(const Shape& shape, const Team& team) const {
    team.each(2, [&](int end) {
      const int k = end == 0 ? -1 : shape.springs();
      direction[k] = force[k] = net_force[k] = zero_vector<Real>();
      relief[k] = multiplier[k] = on_diagonal[k] = off_diagonal[k] = Real(0);
      if (shape.shares_tension) change[k] = zero_vector<Real>();
    });
  }

  [[nodiscard]] DASHPOT_INLINE const BeadPair<Real>& pair_of(int i, int j) const {
    return pair[i > j ? pair_index(i, j) : pair_index(j, i)];
  }
};

}  // namespace dashpot::physics::chain
