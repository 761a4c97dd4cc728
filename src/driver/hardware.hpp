// Chooses the back end, and makes this process's workers.
#pragma once

#include "cpu/targets.hpp"
#include "dashpot/run.hpp"
#include "driver/local_workers.hpp"
#include "driver/planning.hpp"

namespace dashpot {

struct Hardware {
  std::string backend;      ///< "cpu" or "cuda".
  std::string description;  ///< What was chosen, and why.
  Engines engines;
  bool is_fallback = false;  ///< The build or the machine was meant for a GPU, and none is used.
  bool wastes_gpu = false;   ///< The machine has one, which cannot be used.
  std::string delay{};       ///< Why the start may take long, if it may.
  /// A run on a GPU has one too, for its pilot and its trajectories.
  std::string simd = cpu::chosen_target().name;
};

/// What the hardware is wanted for.
struct Workload {
  std::size_t cases = SIZE_MAX;
  double steps = HUGE_VAL;  ///< Of a plain dumbbell, or as many as would cost the same.
};

Workload workload_of(const std::vector<PlannedProblem>& planned);

/// Throws InputError for options that contradict each other, and Error if a GPU was asked for
/// and none can be used.
Hardware choose_hardware(const RunOptions& options, const Workload& workload = {});

/// What `dashpot info` prints about the library and this machine.
std::string describe_machine();

}  // namespace dashpot
