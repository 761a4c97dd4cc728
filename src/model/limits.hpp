// The values that a model's parameters may have, and the largest sizes. docs/run-file.md lists
// them.
#pragma once

#include <cmath>
#include <cstdint>
#include <optional>
#include <string>

#include "dashpot/model.hpp"

namespace dashpot {

struct Limits {
  double low = -HUGE_VAL;
  double high = HUGE_VAL;
  std::optional<double> also{};  ///< Allowed, though it lies outside.
  bool either_sign = false;
  std::string_view problem{};  ///< Said in place of the limits themselves.

  /// Throws SettingError for `key` unless the number is within them.
  void check(const std::string& key, double number) const;
  /// Such as "between 1e-06 and 10, or 0". Empty if there are none.
  [[nodiscard]] std::string in_words() const;
};

namespace limits {

inline constexpr Limits kExtensibility{1e-3, 1e12, kHookean};
inline constexpr Limits kInternalViscosity{0, 1e4};
inline constexpr Limits kInteraction{1e-6, 10, 0};
inline constexpr Limits kBeads{2, 1024};
inline constexpr int kFactoredBeads = 128;  ///< Of a chain whose step stores matrices.
inline constexpr Limits kNoiseProducts{2, 32, 0};
inline constexpr Limits kRestLength{0, 100};
inline constexpr Limits kRepulsion{0, 1e4};
inline constexpr Limits kBending{0, 1000};
inline constexpr Limits kRangeOfRepulsion{0.01, 100};

// These are well above real use. Input beyond them is refused before anything is allocated.
inline constexpr std::size_t kRunFileBytes = std::size_t{1} << 20;
inline constexpr std::size_t kTableBytes = std::size_t{64} << 20;
inline constexpr std::size_t kTableRows = 500'000;
inline constexpr std::size_t kTableLineBytes = 1 << 16;
inline constexpr std::size_t kTableColumns = 1000;
inline constexpr std::size_t kReplayedRows = 10'000'000;
inline constexpr std::size_t kSpecies = 64;
inline constexpr int kNesting = 8;
inline constexpr std::size_t kCases = 10'000;
inline constexpr std::uint64_t kDumbbells = 10'000'000'000'000;
inline constexpr double kSamples = 20'000;
inline constexpr double kSteps = 1e8;
inline constexpr double kLegs = 1e6;
inline constexpr double kSumsBytes = 4e9;
inline constexpr double kTrajectoryRows = 1e7;
inline constexpr int kThreads = 4096;
inline constexpr int kShards = 100'000;

/// Limits an Ensemble's cells, and the molecules in each. Those two numbers are the halves of a
/// stream's index.
inline constexpr std::uint64_t kCells = 4'000'000'000;
inline constexpr double kShortestCellStep = 1e-20;  ///< So that no square leaves float's range.

}  // namespace limits
}  // namespace dashpot
