// How much time-step error is left after extrapolation.
#pragma once

#include "analysis/jackknife.hpp"

namespace dashpot {

struct StepError {
  double remaining = 0;  ///< An estimate of its size.
  double at_least = 0;   ///< The same, less all that could be noise.
  Estimate spread;       ///< The coarsest level less the finest.
};

/// Needs two or three levels. `order` is the scheme's weak order.
StepError step_error(const Jackknife& jackknife, const Mean& mean, int order);

}  // namespace dashpot
