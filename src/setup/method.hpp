// Fills in the time settings and the estimator that a run file leaves open.
#pragma once

#include "dashpot/result.hpp"

namespace dashpot {

/// Throws SettingError if the given settings cannot work for this case.
Method choose_method(const Settings& settings, const Case& which);

}  // namespace dashpot
