// What a flow does: kappa(t), and the measures of it that choose time steps and estimators.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "dashpot/flow.hpp"
#include "physics/flow.hpp"
#include "physics/kappa.hpp"

namespace dashpot {

inline constexpr int kXy = 1;  ///< The index of kappa_xy.

/// The duration of a step of strain. It is short enough to shift G(t) by less than its usual error.
constexpr double kStepDuration = 1e-5;

/// kappa and its time derivative.
struct Motion {
  Kappa value{};
  Kappa change{};

  /// Carried on in a straight line.
  [[nodiscard]] Motion after(double time) const;
};

/// At a jump or a corner, `piece_time` chooses the side.
Motion motion_at(const Flow& flow, double time, double piece_time);

/// Frobenius's: the rate itself, in shear.
double norm(const Kappa& kappa);

/// At a jump, the value just after `time`.
Kappa kappa_at(const Flow& flow, double time);

/// The integral of kappa, for a flow that is piecewise linear and is not stopped within.
Kappa strain_between(const Flow& flow, double start, double end);

/// The times of a table's rows that lie strictly within.
std::span<const double> rows_between(const Flow& flow, double start, double end);

/// The norm of a - b.
double distance(const Kappa& a, const Kappa& b);

/// Whether kappa keeps its first value, unless the flow is stopped.
bool is_constant(const Flow& flow);

/// Whether kappa_xy is the only component, at all times.
bool is_simple_shear(const Flow& flow);

/// Drops the rows of a table that come after `end` or after a stop, so that the flow's peaks are
/// those which a run meets.
Flow flow_until(Flow flow, double end);

/// The largest norm of kappa.
double peak_rate(const Flow& flow);

/// The rate in a Weissenberg number: the fastest that two points a unit apart move relative to each
/// other. For each named kind of flow it is `rate`, and so it is negative where kappa's largest
/// entry never is positive.
double nominal_rate(const Flow& flow);

/// Estimates the integral of the norm, up to `end`.
double total_strain(const Flow& flow, double end);

/// The time from which the fluid stays at rest, after it has flowed.
std::optional<double> time_of_rest(const Flow& flow);

double peak_stretch_rate(const Flow& flow);

bool is_traceless(const Kappa& kappa);

/// What is wrong with a row of a flow table, given the rows before it.
std::optional<std::string> problem_in_row(const FlowTable& table, std::size_t row);

double period_of(const Flow& flow);

/// The times in (0, end) on which steps must land, since kappa has a jump or a corner there.
std::vector<double> breakpoints(const Flow& flow, double end);

/// kappa(t) for the kernels: a straight line from `first`, in steps of `dt`.
physics::FlowCoefficients<double> leg_coefficients(const Motion& first, bool simple_shear,
                                                   double dt);

/// kappa(t) for the kernels, over `steps` steps of `dt` with no breakpoint inside.
physics::FlowCoefficients<double> leg_coefficients(const Flow& flow, bool simple_shear,
                                                   double start, double dt, int steps);

}  // namespace dashpot
