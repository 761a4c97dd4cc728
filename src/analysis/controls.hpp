// Takes off the steady stress whatever part of its noise the generator controls explain.
#pragma once

#include <optional>

#include "analysis/stress.hpp"

namespace dashpot {

using WindowParts = std::vector<StressColumns>;

/// Nothing if the ensemble is too small to fit the controls, or if they do not help.
std::optional<WindowParts> controlled_window(const Study& study);

}  // namespace dashpot
