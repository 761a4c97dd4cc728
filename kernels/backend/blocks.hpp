// The independent blocks that all sums are kept in, and ranges of dumbbells.
#pragma once

#include <cstdint>

namespace dashpot {

/// Dumbbell i belongs to block i % kBlocks. The scatter between blocks gives every error bar.
inline constexpr int kBlocks = 64;

/// The dumbbells with indices first <= i < last.
struct Range {
  std::uint64_t first = 0;
  std::uint64_t last = 0;

  [[nodiscard]] constexpr std::uint64_t size() const { return last - first; }

  /// The index of block 0's dumbbell in the row of kBlocks that holds `first`.
  [[nodiscard]] constexpr std::uint64_t base() const { return first - first % kBlocks; }

  [[nodiscard]] constexpr std::uint64_t rows() const {
    return (last - base() + kBlocks - 1) / kBlocks;
  }

  [[nodiscard]] constexpr std::uint64_t size_of_block(int block) const {
    return (last + kBlocks - 1 - block) / kBlocks - (first + kBlocks - 1 - block) / kBlocks;
  }

  friend bool operator==(const Range&, const Range&) = default;
};

}  // namespace dashpot
