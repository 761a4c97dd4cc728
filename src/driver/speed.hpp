// How fast the workers of this process are.
#pragma once

#include "dashpot/run.hpp"

namespace dashpot {

/// Runs the first case of `settings` for about `seconds`, in whole batches on every worker.
/// Returns dumbbell-steps per second, counting all levels and twins.
double measure_speed(const Settings& settings, const RunOptions& options, double seconds);

/// Start-up shear at rate 1 with plain averages: `steps` steps, sampled every `steps_per_sample`.
Settings speed_trial(const Model& model, int levels, int steps, int steps_per_sample);

}  // namespace dashpot
