// Fits a plan's transient controls on a small ensemble of other molecules. Any matrices give the
// right mean, so long as they do not depend on the molecules that they correct.
#pragma once

#include <stop_token>

#include "backend/plan.hpp"

namespace dashpot {

/// Takes them out of the plan if they do not pay. It runs on this thread, whatever the back end,
/// and returns false if it was stopped.
bool fit_controls(Plan& plan, const std::stop_token& stop = {});

}  // namespace dashpot
