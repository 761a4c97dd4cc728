// From a case and its method to the legs that a back end runs.
#pragma once

#include "backend/plan.hpp"
#include "dashpot/result.hpp"

namespace dashpot {

Plan make_plan(const Settings& settings, const Case& which, const Method& method,
               Precision precision);

/// About Plan::cost(), without making the plan.
double cost_per_dumbbell(Experiment experiment, const Method& method);

}  // namespace dashpot
