// What an earlier release got wrong, as its stored method shows.
#pragma once

#include <string>
#include <vector>

#include "dashpot/result.hpp"

namespace dashpot {

/// A warning for each reason why this case's sums must not be added to. A method that this release
/// chose has none.
std::vector<std::string> known_faults(const Settings& settings, const Case& which,
                                      const Method& method);

}  // namespace dashpot
