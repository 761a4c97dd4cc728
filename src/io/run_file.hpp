#pragma once

#include "dashpot/files.hpp"

namespace dashpot {

/// Reads settings as to_run_file wrote them, with `table` in place of any flow.file.
Settings parse_stored_run_file(std::string_view text, std::shared_ptr<const FlowTable> table);

}  // namespace dashpot
