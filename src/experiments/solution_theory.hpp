// The exact results for each solution that a run file describes, in its SI units too.
#pragma once

#include "dashpot/result.hpp"
#include "input/key.hpp"

namespace dashpot {

/// An entry for each solution, with that one table of theory::tabulate. Flows and filaments do not
/// count. The points are in SI units if the settings give their unit.
std::vector<CaseResult> theory_of_solutions(const Settings& settings, std::string_view table,
                                            const std::vector<double>& points);

/// The labels that tell those entries apart.
std::vector<const Key*> labels_of_solutions(const Settings& settings);

}  // namespace dashpot
