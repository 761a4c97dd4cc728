// How much time-step error is left after extrapolation.
#pragma once

#include "estimators/jackknife.hpp"

namespace dashpot {

struct StepError {
  double remaining = 0;  ///< An estimate of its size.
  double at_least = 0;   ///< The same, less all that could be noise.
  Estimate spread;       ///< The coarsest level less the finest.
};

int weak_order(const Model& model);

/// Needs two or three levels. `controlled` says whether steady generator controls made the mean.
StepError step_error(const Jackknife& jackknife, const Mean& mean, const Case& which, double step,
                     bool controlled);

}  // namespace dashpot
