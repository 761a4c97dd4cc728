// Reads kappa(t) from CSV, as people and spreadsheets write it. docs/flows.md has the rules.
#pragma once

#include <string>
#include <string_view>

#include "dashpot/settings.hpp"

namespace dashpot {

/// Throws InputError, giving `name` and the line. Adds its warnings and notes to any `source`.
FlowTable parse_flow_table(std::string_view bytes, const std::string& name,
                           Source* source = nullptr);

}  // namespace dashpot
