// The paths of single molecules. Noise depends only on a molecule's index, so they are replayed
// after the run: no back end, checkpoint or message has to carry them.
#pragma once

#include <functional>
#include <optional>

#include "backend/blocks.hpp"
#include "input/problem.hpp"
#include "result/numerics.hpp"

namespace dashpot {

/// Whether the case is finished, and has yet to get the trajectories that were asked for.
bool lacks_trajectories(const OutputSettings& output, const CaseResult& one);
bool lacks_trajectories(const Result& result);

/// The table "trajectory", of the first molecules of `ensemble`. Nothing if it was stopped.
std::optional<Table> replay(const Problem& problem, Precision precision, const Numerics& method,
                            Range ensemble, const std::function<bool()>& should_stop);

}  // namespace dashpot
