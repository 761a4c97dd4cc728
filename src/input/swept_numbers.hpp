// Sweeps of the numbers that describe the solution and the filament. Settings hold one value of
// each, so the code that reads them is given the settings of one case.
#pragma once

#include "input/key.hpp"

namespace dashpot {

/// Lets the key take a list, if it is one of those numbers.
void allow_sweep(Key& key);

/// Every combination of their values. Without any, there is one that is empty.
std::vector<std::map<std::string, double>> swept_combinations(const Settings& settings);

/// Those keys have these values in it, and are no longer swept.
Settings with_values(Settings settings, const std::map<std::string, double>& values);

}  // namespace dashpot
