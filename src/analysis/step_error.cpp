#include "analysis/step_error.hpp"

#include <algorithm>
#include <cmath>

#include "defaults/steps.hpp"
#include "model/kinematics.hpp"
#include "model/molecule.hpp"
#include "model/scales.hpp"

namespace dashpot {

int weak_order(const Model& model) {
  // A FENE-Fraenkel spring that often meets its limits loses an order there.
  const bool meets_limits = model.rest_length > 0 && model.b < 10;
  return model.epsilon == 0 && drains_freely(model) && !meets_limits ? 2 : 1;
}

StepError step_error(const Jackknife& jackknife, const Mean& mean, const Case& which, double step,
                     bool controlled) {
  const Model& model = which.model;
  const bool three = jackknife.levels() == 3;
  StepError result;
  result.spread = jackknife.estimate(mean, three ? LevelWeights{-1, 0, 1} : LevelWeights{-1, 1, 0});
  const auto consider = [&](double share, const Estimate& difference) {
    const double size = std::abs(difference.value);
    result.remaining = std::max(result.remaining, share * size);
    result.at_least = std::max(result.at_least, share * (size - 4 * difference.error));
  };
  // What the third level changed: the next term of a smooth expansion is smaller than that.
  const LevelWeights last_term = weak_order(model) == 1 ? LevelWeights{2.0 / 3, -1, 1.0 / 3}
                                                        : LevelWeights{4.0 / 3, -5.0 / 3, 1.0 / 3};
  if (three) consider(1, jackknife.estimate(mean, last_term));
  if (!three) consider(0.2, result.spread);
  // Fractional powers of the step survive any extrapolation. These shares of the spread were
  // measured against exact values; the controls remove the smooth part, and so leave a larger one.
  // Strong flows keep dumbbells away from the origin, where those powers come from.
  const double share = controlled ? 0.4 / (1 + peak_rate(which.flow) / 100) : 0;
  // The spread falls as the step, and those powers faster by its root.
  const double fineness = std::sqrt(std::min(1.0, step / sound_step(which, controlled)));
  if (has_singular_drift(model)) consider(fineness * std::max(share, 0.06), result.spread);
  return result;
}

}  // namespace dashpot
