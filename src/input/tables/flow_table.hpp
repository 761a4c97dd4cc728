// Reads kappa(t) as rheometers, flow solvers and spreadsheets write it. docs/files.md has the
// rules.
#pragma once

#include <string>
#include <string_view>

#include "dashpot/settings.hpp"

namespace dashpot {

/// Throws InputError, giving `name` and the lines. Adds its warnings and its note to any `source`.
/// Of `settings` it heeds the units, and the keys that say how to read the file.
FlowTable parse_flow_table(std::string_view bytes, const std::string& name,
                           Source* source = nullptr, const Settings& settings = {});

}  // namespace dashpot
