// How many chains a run takes, if it is not told. The count follows from a model of the cost, and
// never from a clock, so a run repeats.
#pragma once

#include "backend/engine.hpp"
#include "dashpot/run.hpp"
#include "driver/planning.hpp"

namespace dashpot {

/// Prices one step at one level, in steps of a dumbbell.
double step_cost_of(const Model& model, const Numerics& method);

/// Prices one molecule that takes so many steps, in steps of a dumbbell.
double work_of(const Problem& problem, const Numerics& method, double steps);

/// Whether the size of the ensemble is for dashpot to choose.
bool has_open_ensemble(const Settings& settings);

/// Fills in the size of the ensemble, if that was left open.
Settings with_ensemble(Settings settings);

/// Enlarges such an ensemble while a GPU has idle threads for it. Shards and ranks keep theirs,
/// since they must agree. The options have a precision.
Settings with_room_of(const Engine& engine, Settings settings, const RunOptions& options);

/// Whether so many molecules take longer than a default run.
bool is_costly(const Model& model, const Numerics& method, std::uint64_t molecules);

/// The relaxation run that finds this model's lambda_1, for a run of `settings`.
Settings settings_to_measure(const Settings& settings, const Model& model);

}  // namespace dashpot
