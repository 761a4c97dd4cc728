// What a back end returns: each quantity summed over dumbbells, by level and block.
#pragma once

#include <span>
#include <vector>

#include "backend/blocks.hpp"
#include "backend/plan.hpp"

namespace dashpot {

struct Sums {
  Range range;
  int levels = 1;
  std::vector<double> values;  ///< [quantity][level][block]

  Sums() = default;
  Sums(const Plan& plan, Range dumbbells);

  [[nodiscard]] std::span<const double, kBlocks> at(std::size_t quantity, int level) const;
  [[nodiscard]] bool all_finite() const;

  /// Adds the sums of the dumbbells that come next.
  void append(Sums next);

  /// Adds what one twin showed at one level on leg `leg`. `columns` is [column][block].
  void deposit(const Plan& plan, std::size_t leg, int copy, int level, const double* columns);

  /// With transient controls each sample has one more quantity. Its entry c, at the finest
  /// level, is how far the spacing of the nodes may have shifted column c, summed over all blocks.
  void deposit_doubts(const Plan& plan, std::size_t leg, int copy, const double* doubts);
};

}  // namespace dashpot
