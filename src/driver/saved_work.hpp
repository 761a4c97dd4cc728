// What a run finds in its output file, and how much of that it can go on with.
#pragma once

#include "driver/run_state.hpp"

namespace dashpot {

struct SavedWork {
  Checkpoint checkpoint;
  bool is_finished = false;        ///< It is this very run, and nothing is left to do.
  std::string cause_of_restart{};  ///< Empty if all of it goes on.
};

/// What the user left to dashpot, and the saved run may therefore settle.
struct Choices {
  bool is_ensemble_open, is_precision_chosen;
};

/// Plans `state` again with what the saved run chose and measured. Throws InputError if the file
/// holds another run.
SavedWork take_up(const std::filesystem::path& path, Choices choices, RunState& state);

}  // namespace dashpot
