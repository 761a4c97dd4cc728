// CSV of what is no result. dashpot/files.hpp has the rest.
#pragma once

#include <ostream>

#include "dashpot/result.hpp"

namespace dashpot {

/// The entries are those of theory_of_solutions().
void write_csv(std::ostream& out, const Settings& settings, std::vector<CaseResult> solutions);

}  // namespace dashpot
