// From a chain's springs to their directions and forces, and to the mobility D of its beads.
#pragma once

#include "physics/chain/workspace.hpp"

namespace dashpot::physics::chain {

template <class Real, IsTeam Team>
DASHPOT_INLINE void find_positions(const Shape& shape, const Workspace<Real>& w, const Team& team) {
  w.claim(kPosition);
  team.once([&] {
    Vector<Real> x = zero_vector<Real>();
    w.position[0] = x;
    for (int k = 0; k < shape.springs(); ++k) w.position[k + 1] = x = x + w.spring[k].connector;
  });
}

/// Each spring also bears the repulsion of every pair of beads that it lies between.
template <class Scalar, class Real, IsTeam Team>
DASHPOT_INLINE void add_repulsion(const Chain<Scalar>& chain, const Workspace<Real>& w,
                                  const Team& team) {
  DASHPOT_ASSERT(w.holds(kPosition));
  team.each(chain.beads, [&](int i) {
    const Vector<Real> here = w.position[i];
    Vector<Real> sum = zero_vector<Real>();
    for (int j = 0; j < i; ++j) {
      const Vector<Real> apart = here - w.position[j];
      const Real strength = chain.repulsion(dot(apart, apart));
      w.repulsion[pair_index(i, j)] = strength;
      sum = sum + strength * apart;
    }
    w.bead[i] = sum;
  });
  team.each(chain.beads, [&](int j) {
    const Vector<Real> here = w.position[j];
    Vector<Real> sum = w.bead[j];
    for (int i = j + 1; i < chain.beads; ++i)
      sum = sum + w.repulsion[pair_index(i, j)] * (here - w.position[i]);
    w.bead[j] = sum;
  });
  team.once([&] {
    Vector<Real> on_head = zero_vector<Real>();
    for (int k = 0; k < chain.springs(); ++k) {
      on_head = on_head + w.bead[k];
      w.force[k] = w.force[k] + on_head;
    }
  });
}

template <class Scalar, class Real, IsTeam Team>
DASHPOT_INLINE void find_pairs(const Chain<Scalar>& chain, const Workspace<Real>& w,
                               const Team& team) {
  DASHPOT_ASSERT(w.holds(kPosition));
  team.each(chain.beads, [&](int i) {
    const Vector<Real> here = w.position[i];
    BeadPair<Real>* row = w.pair + pair_index(i, 0);
    for (int j = 0; j < i; ++j) {
      const Vector<Real> apart = here - w.position[j];
      const Real square = positive_square(apart);
      const Real inverse_length = inverse_square_root(square);
      const Real length = square * inverse_length;
      const Mobility<Real> mobility = chain.tensor(length, inverse_length);
      const Real axial = mobility.across - mobility.along;
      row[j].axis = inverse_length * apart;
      row[j].isotropic = 1 - mobility.across;
      row[j].axial = axial;
      if (!chain.has_dashpots) continue;
      row[j].across_slope = chain.tensor.across_slope(length, inverse_length);
      row[j].axial_per_length = axial * inverse_length;
    }
    row[i] = {zero_vector<Real>(), Real(1), Real(0), Real(0), Real(0)};
  });
}

/// Fills in `direction`, `inverse_length`, `stiffness`, `force` and `pair`.
template <class Scalar, class Real, IsTeam Team>
DASHPOT_LONG void find_geometry(const Chain<Scalar>& chain, const Workspace<Real>& w,
                                const Team& team) {
  team.each(chain.springs(), [&](int k) {
    const Dumbbell<Real>& spring = w.spring[k];
    const Real inverse_length = inverse_square_root(positive_square(spring.connector));
    const Real stiffness = chain.stiffness(spring);
    w.inverse_length[k] = inverse_length;
    w.direction[k] = inverse_length * spring.connector;
    w.stiffness[k] = stiffness;
    w.force[k] = stiffness * spring.connector;
  });
  if (chain.has_interaction || chain.has_repulsion) find_positions(chain, w, team);
  if (chain.has_repulsion) add_repulsion(chain, w, team);
  if (chain.has_interaction) find_pairs(chain, w, team);
}

}  // namespace dashpot::physics::chain
