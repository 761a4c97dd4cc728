#include "analysis/step_error.hpp"

#include <algorithm>
#include <cmath>

namespace dashpot {

StepError step_error(const Jackknife& jackknife, const Mean& mean, int order) {
  const bool three = jackknife.levels() == 3;
  StepError result;
  result.spread = jackknife.estimate(mean, three ? LevelWeights{-1, 0, 1} : LevelWeights{-1, 1, 0});
  const auto consider = [&](double share, const Estimate& difference) {
    const double size = std::abs(difference.value);
    result.remaining = std::max(result.remaining, share * size);
    result.at_least = std::max(result.at_least, share * (size - 4 * difference.error));
  };
  // What the third level changed: the next term of a smooth expansion is smaller than that.
  const LevelWeights last_term =
      order == 1 ? LevelWeights{2.0 / 3, -1, 1.0 / 3} : LevelWeights{4.0 / 3, -5.0 / 3, 1.0 / 3};
  if (three) consider(1, jackknife.estimate(mean, last_term));
  if (!three) consider(0.2, result.spread);
  return result;
}

}  // namespace dashpot
