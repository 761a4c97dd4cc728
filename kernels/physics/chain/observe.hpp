// Everything that is measured on a chain. out(column, value) takes each column once.
#pragma once

#include "physics/chain/controls.hpp"
#include "physics/chain/step.hpp"
#include "physics/leg.hpp"

namespace dashpot::physics::chain {

inline constexpr int kSlotsPerOrigin = 6;
inline constexpr double kUntamed = 1e12;  ///< For find_drift(), where there is no step.

/// As xx, yy, zz, xy, xz, yz.
template <class Real>
struct Symmetric {
  Real entry[6]{Real(0), Real(0), Real(0), Real(0), Real(0), Real(0)};

  /// Adds (ab + ba) / 2.
  DASHPOT_INLINE void add(const Vector<Real>& a, const Vector<Real>& b) {
    constexpr auto kHalf = ScalarOf<Real>(0.5);
    entry[0] = entry[0] + a.x * b.x;
    entry[1] = entry[1] + a.y * b.y;
    entry[2] = entry[2] + a.z * b.z;
    entry[3] = entry[3] + kHalf * (a.x * b.y + a.y * b.x);
    entry[4] = entry[4] + kHalf * (a.x * b.z + a.z * b.x);
    entry[5] = entry[5] + kHalf * (a.y * b.z + a.z * b.y);
  }

  template <class Out>
  DASHPOT_INLINE void write(const Out& out, int first_column, ScalarOf<Real> factor = 1) const {
    DASHPOT_UNROLL
    for (int i = 0; i < 6; ++i) out(first_column + i, factor * entry[i]);
  }
};

/// Sets `relief` to the rate at which this flow alone changes each spring's length.
template <class Scalar, class Real, IsTeam Team, class Gradient = GeneralGradient<Scalar>>
DASHPOT_INLINE void find_flow_extension(const Chain<Scalar>& chain, const Workspace<Real>& w,
                                        const Team& team, const Gradient& gradient) {
  team.each(chain.springs(), [&](int k) {
    w.load[k] = dot(w.direction[k], gradient.velocity(w.spring[k].connector));
  });
  solve_coupling(chain, w, team);
}

/// tau = n I - <elastic> - <viscous>. These two need find_drift() and find_flow_extension().
template <class Scalar, class Real>
DASHPOT_INLINE Symmetric<Real> viscous_stress(const Chain<Scalar>& chain,
                                              const Workspace<Real>& w) {
  Symmetric<Real> sum;
  for (int k = 0; chain.has_dashpots && k < chain.springs(); ++k) {
    sum.add((4 * chain.phi * w.relief[k]) * w.direction[k], w.spring[k].connector);
  }
  return sum;
}

template <class Scalar, class Real>
DASHPOT_INLINE Symmetric<Real> elastic_stress(const Chain<Scalar>& chain,
                                              const Workspace<Real>& w) {
  DASHPOT_ASSERT(!chain.has_dashpots || w.holds(kDrift));
  Symmetric<Real> sum;
  for (int k = 0; k < chain.springs(); ++k) {
    const Vector<Real> q = w.spring[k].connector;
    sum.add(q, w.force[k]);
    if (!chain.has_dashpots) continue;
    const Vector<Real> u = w.direction[k];
    const Real along = 4 * (dot(w.drift[k], q) - w.relief[k] * dot(u, q)) + w.spread[k];
    sum.add(chain.phi * u, along * u + 2 * w.response[k]);
  }
  return sum;
}

template <class Real>
DASHPOT_INLINE Real extent_along_x(const Shape& shape, const Workspace<Real>& w) {
  DASHPOT_ASSERT(w.holds(kPosition));
  Real left(0);
  Real right(0);
  for (int i = 1; i < shape.beads; ++i) {
    left = minimum(left, w.position[i].x);
    right = maximum(right, w.position[i].x);
  }
  return right - left;
}

template <class Real, class Out>
DASHPOT_INLINE void observe_shape(const Shape& shape, const Workspace<Real>& w, const Out& out) {
  using Scalar = ScalarOf<Real>;
  Symmetric<Real> conformation;
  Vector<Real> centre = zero_vector<Real>();
  for (int k = 0; k < shape.springs(); ++k) {
    conformation.add(w.spring[k].connector, w.spring[k].connector);
    centre = centre + (1 / Scalar(shape.beads)) * w.position[k + 1];
  }
  Symmetric<Real> gyration;
  for (int i = 0; i < shape.beads; ++i)
    gyration.add(w.position[i] - centre, w.position[i] - centre);
  conformation.write(out, kConformationColumn, 1 / Scalar(shape.springs()));
  out(kStretchColumn, extent_along_x(shape, w));
  out(kEndToEndColumn, dot(w.position[shape.springs()], w.position[shape.springs()]));
  gyration.write(out, kGyrationColumn, 1 / Scalar(shape.beads));
}

/// The correlation of a shear component, averaged over all frames of reference, is a tenth of the
/// product of the traceless stresses. The jump is averaged over three planes of shear.
template <class Scalar, class Real, IsTeam Team, class Memory, class Out>
DASHPOT_INLINE void observe_correlation(const Chain<Scalar>& chain, const Workspace<Real>& w,
                                        const Team& team, int new_origin, const Memory& origins,
                                        const Out& out) {
  team.once([&] {
    Symmetric<Real> stress = elastic_stress(chain, w);
    const Real pressure = Scalar(1.0 / 3) * (stress.entry[0] + stress.entry[1] + stress.entry[2]);
    DASHPOT_UNROLL
    for (int i = 0; i < 6; ++i) {
      if (i < 3) stress.entry[i] = stress.entry[i] - pressure;
      if (new_origin >= 0) origins.store(kSlotsPerOrigin * new_origin + i, stress.entry[i]);
    }
    for (int origin = 0; origin < kOrigins; ++origin) {
      Real product(0);
      DASHPOT_UNROLL
      for (int i = 0; i < 6; ++i)
        product = product + Scalar(i < 3 ? 0.1 : 0.2) * stress.entry[i] *
                                origins.load(kSlotsPerOrigin * origin + i);
      out(origin, product);
    }
  });
  Real jump(0);
  const int planes = chain.has_dashpots && new_origin >= 0 ? 3 : 0;
  DASHPOT_ROLLED
  for (int plane = 0; plane < planes; ++plane) {
    const auto in = [&](int wanted) { return Scalar(plane == wanted ? 1 : 0); };
    find_flow_extension(chain, w, team, GeneralGradient<Scalar>{{0, in(0), in(1), 0, 0, in(2)}});
    team.once([&] {
      for (int k = 0; k < chain.springs(); ++k)
        jump = jump + Scalar(4.0 / 3) * chain.phi * w.load[k] * w.relief[k];
    });
  }
  team.once([&] { out(kJumpColumn, jump); });
}

template <class Real, IsTeam Team, class Out>
DASHPOT_INLINE void observe_lengths(const Shape& shape, const Workspace<Real>& w, const Team& team,
                                    const Leg<ScalarOf<Real>>& leg, const Out& out) {
  using Scalar = ScalarOf<Real>;
  team.each(kBinsPerPage, [&](int column) {
    Real count(0);
    for (int k = 0; k < shape.springs(); ++k) {
      const Real length = dot(w.direction[k], w.spring[k].connector);
      count = count + is_in_bin(leg.scale * length, leg.first_bin + column);
    }
    out(column, 1 / Scalar(shape.springs()) * count);
  });
}

template <class Real, IsTeam Team, class Out>
DASHPOT_INLINE void observe_size(const Shape& shape, const Workspace<Real>& w, const Team& team,
                                 const Leg<ScalarOf<Real>>& leg, const Out& out) {
  find_positions(shape, w, team);
  team.each(kBinsPerPage, [&](int column) {
    const Vector<Real> ends = w.position[shape.springs()];
    const Real size = leg.observation == Observation::kStretchBins
                          ? extent_along_x(shape, w)
                          : square_root(positive_square(ends));
    out(column, is_in_bin(leg.scale * size, leg.first_bin + column));
  });
}

/// The mean mobility of all pairs of beads, times kT. A lone bead's is 1/4 in these units.
template <class Real>
DASHPOT_INLINE Real kirkwood_diffusivity(const Shape& shape, const Workspace<Real>& w) {
  using Scalar = ScalarOf<Real>;
  if (!shape.has_interaction) return Real(Scalar(0.25) / Scalar(shape.beads));
  Real sum(Scalar(-shape.beads));  // A bead with itself is counted twice below.
  for (int i = 0; i < shape.pairs(); ++i)
    sum = sum + 2 * w.pair[i].isotropic + Scalar(2.0 / 3) * w.pair[i].axial;
  return Scalar(0.25) / Scalar(shape.beads * shape.beads) * sum;
}

/// What `leg` asks for at its start. `origins` loads and stores this chain's slots.
template <class Scalar, class Real, IsTeam Team, class Memory, class Out>
DASHPOT_INLINE void observe(const Chain<Scalar>& chain, const Workspace<Real>& w, const Team& team,
                            const GeneralGradient<Scalar>& gradient, const Leg<Scalar>& leg,
                            const Memory& origins, const Out& out) {
  const bool is_moment = leg.observation == Observation::kMoments;
  if (!is_moment) find_geometry(chain, w, team);
  if (leg.observation == Observation::kHistogram) return observe_lengths(chain, w, team, leg, out);
  if (is_binned(leg.observation)) return observe_size(chain, w, team, leg, out);
  if (leg.observation == Observation::kDiffusivity)
    return team.once([&] { out(0, kirkwood_diffusivity(chain, w)); });

  if (!is_moment) find_drift(chain, w, team, gradient, Scalar(kUntamed));
  if (is_moment || leg.observation == Observation::kMomentRates ||
      leg.observation == Observation::kLowControls) {
    return observe_controls(chain, w, team, !is_moment, out);
  }
  if (chain.has_dashpots) find_flow_extension(chain, w, team, gradient);
  if (leg.observation == Observation::kCorrelation)
    return observe_correlation(chain, w, team, leg.new_origin, origins, out);
  find_positions(chain, w, team);
  team.once([&] {
    elastic_stress(chain, w).write(out, kElasticColumn);
    viscous_stress(chain, w).write(out, kViscousColumn);
    observe_shape(chain, w, out);
  });
}

}  // namespace dashpot::physics::chain
