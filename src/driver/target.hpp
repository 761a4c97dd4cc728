// How many molecules a target error takes, and when a case must start again.
#pragma once

#include "input/problem.hpp"
#include "result/numerics.hpp"

namespace dashpot {

/// The ensemble at the first look: enough for a sound error bar.
std::uint64_t first_look(const Problem& problem, const Numerics& method);

/// The ensemble that should just reach the relative_error of the problem, but for its cap. Without
/// a viscosity it is the result's own.
double molecules_needed(const Problem& problem, const CaseResult& result);

/// Adds a margin to molecules_needed(), within the cap.
double molecules_to_run(const Problem& problem, const CaseResult& result);

/// The method for a first look at `molecules`. It also suits the ensembles to which that may grow
/// without starting again.
Numerics method_to_start_with(const Problem& problem, std::uint64_t molecules);

/// The method for molecules_to_run(). It is the result's own if that will do, or if starting again
/// would waste much.
Numerics method_for_target(const Problem& problem, const CaseResult& result);

/// The same for a case that is to be extended to the ensemble of the problem.
Numerics method_for_ensemble(const Problem& problem, const CaseResult& result);

/// The method for shards, which must all keep to one.
Numerics method_for_shards(const Problem& problem, const Numerics& usual);

/// The method with which a case starts again, if its default step or wait will not do.
std::optional<Numerics> revised_method(const Problem& problem, const CaseResult& result,
                                       const ConvergenceCheck& convergence);

}  // namespace dashpot
