// What a flow does: kappa(t), and the measures of it that choose time steps and estimators.
#pragma once

#include <vector>

#include "dashpot/flow.hpp"
#include "physics/flow.hpp"

namespace dashpot {

inline constexpr int kXy = 1;  ///< The index of kappa_xy.

/// At a jump, the value just after `time`.
Kappa kappa_at(const Flow& flow, double time);

/// Whether kappa keeps its first value, unless the flow is stopped.
bool is_constant(const Flow& flow);

/// Whether kappa_xy is the only component, at all times.
bool is_simple_shear(const Flow& flow);

/// The largest Frobenius norm of kappa: the rate itself, in shear.
double peak_rate(const Flow& flow);

/// The largest real part of an eigenvalue: the exponential rate at which lines stretch.
double stretch_rate(const Kappa& kappa);
double peak_stretch_rate(const Flow& flow);

bool is_traceless(const Kappa& kappa);

double period_of(const Flow& flow);

/// The times in (0, end) on which steps must land, since kappa has a jump or a corner there.
std::vector<double> breakpoints(const Flow& flow, double end);

/// kappa(t) for the kernels, over `steps` steps of `dt` with no breakpoint inside.
physics::FlowCoefficients<double> leg_coefficients(const Flow& flow, bool simple_shear,
                                                   double start, double dt, int steps);

}  // namespace dashpot
