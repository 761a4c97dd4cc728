// How fast the workers of this process are.
#pragma once

#include <map>
#include <tuple>

#include "dashpot/run.hpp"

namespace dashpot {

/// Runs the first case of `settings` for about `seconds`, in whole batches on every worker.
/// Returns dumbbell-steps per second, counting all levels and twins. `sweeps` replaces the
/// sampler's own.
double measure_speed(const Settings& settings, const RunOptions& options, double seconds,
                     std::optional<int> sweeps = {});

/// About how long `count` molecules take, each for `steps` steps over all its levels and twins. It
/// times a short trial of each kind of molecule once.
class CostEstimator {
 public:
  explicit CostEstimator(RunOptions options) : options_(std::move(options)) {}
  double seconds(const Model& model, const Method& method, double count, double steps);

 private:
  /// Only whether a term is there counts, not its size.
  using Kind = std::tuple<int, Spring, bool, bool, bool, bool, bool, bool>;
  struct Cost {
    double to_start, per_sweep, per_step;
  };

  RunOptions options_;
  std::map<Kind, Cost> known_;
};

/// Start-up shear at rate 1 with plain averages: `steps` steps, sampled every `steps_per_sample`.
Settings speed_trial(const Model& model, int levels, int steps, int steps_per_sample);

}  // namespace dashpot
