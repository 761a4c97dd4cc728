// A list of numbers, written as { from = 0.01, to = 100, count = 21 }.
#pragma once

#include "input/value.hpp"

namespace dashpot {

/// Throws SettingError for `key`.
Value::List expand_range(const std::string& key, const Value::Table& table);

}  // namespace dashpot
