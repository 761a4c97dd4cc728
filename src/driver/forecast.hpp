// What a run will do, and how long it will take.
#pragma once

#include "dashpot/run.hpp"
#include "driver/local_workers.hpp"

namespace dashpot {

struct Forecast {
  Settings settings;  ///< With the size of the ensemble.
  std::string hardware;
  /// With a target error, the methods and the steps that it is expected to need. For one shard.
  std::vector<PlannedCase> cases;
  double seconds = 0;     ///< For one process here.
  bool is_guess = false;  ///< Whether the pilot was too short to show what the target needs.
  double seconds_to_measure = 0;  ///< The part of `seconds` that finds lambda_1.
};

/// One case's share of a wave on each engine. Fewer molecules leave some of it idle, and take as
/// long.
double fewest_priced(const Engines& engines, const Plan& plan, std::size_t cases);

/// Runs a pilot of a few seconds at most, which saves nothing.
Forecast forecast(const Settings& given, RunOptions options);

}  // namespace dashpot
