// Reading a result, with what its file lacks.
#pragma once

#include <filesystem>

#include "dashpot/result.hpp"

namespace dashpot {

struct Loaded {
  Result result;
  bool says_more_than_file = false;
};

/// Analyses the sums of a run that was killed before it could, and warns of the faults of the
/// release that made the file.
Loaded load_and_complete(const std::filesystem::path& path);

}  // namespace dashpot
