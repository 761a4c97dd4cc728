// One dumbbell's share of the stress: tau = I - <elastic QQ> - <viscous QQ>.
#pragma once

#include "physics/model.hpp"

namespace dashpot::physics {

template <class Real, class Model>
DASHPOT_INLINE Real elastic_stress_factor(const Model& model, const Dumbbell<Real>& dumbbell,
                                          const Coefficients<Real>& at) {
  const Real brownian = 3 * at.along + 2 * at.half_along_slope;  // The paper's g4.
  return at.compliance * model.stiffness(dumbbell) + model.epsilon * brownian * at.inverse_square;
}

/// `stretching` is Q.kappa.Q, so this part comes and goes with the flow.
template <class Real, class Model>
DASHPOT_INLINE Real viscous_stress_factor(const Model& model, const Real& stretching,
                                          const Coefficients<Real>& at) {
  return 2 * model.epsilon * at.compliance * stretching * at.inverse_square;
}

}  // namespace dashpot::physics
