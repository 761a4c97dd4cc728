// Fills in the time settings and the estimator that a run file leaves open.
#pragma once

#include "dashpot/result.hpp"

namespace dashpot {

/// The default step and wait suit an ensemble of that many molecules: the larger it is, the less
/// they may leave. Throws SettingError if the given settings cannot work for this case.
Method choose_method(const Settings& settings, const Case& which, double molecules);

}  // namespace dashpot
