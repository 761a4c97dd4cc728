// The result file, which is also the checkpoint. docs/output.md describes its format.
#pragma once

#include <filesystem>
#include <vector>

#include "backend/sums.hpp"
#include "dashpot/result.hpp"

namespace dashpot {

inline constexpr std::int64_t kFormatVersion = 2;

/// All that a case needs to go on from where it was.
struct CaseState {
  Sums sums;
  std::uint64_t target = 0;  ///< The index at which it stops, or next looks at its error bar.
};

struct Checkpoint {
  Result result;
  std::vector<CaseState> states;  ///< One for each case.
};

/// The bytes of the file. Without states it can be read, but not resumed.
std::vector<char> serialise(const Checkpoint& checkpoint);

/// Throws InputError if the file is missing, damaged, foreign or of a newer format.
Checkpoint load_checkpoint(const std::filesystem::path& path);

}  // namespace dashpot
