#pragma once

#include "dashpot/files.hpp"

namespace dashpot {

/// Reads settings as to_run_file wrote them, with `table` in place of any flow.file.
Settings parse_stored_run_file(std::string_view text, std::shared_ptr<const FlowTable> table);

/// A TOML basic string.
std::string toml_string(std::string_view text);

/// Each key that to_run_file writes, with its value, in order.
std::vector<std::pair<std::string, std::string>> run_file_entries(const Settings& settings);

}  // namespace dashpot
