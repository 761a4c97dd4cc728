// What a call does once for each cell, before its steps and after them. Either back end does this
// where the cells are, and tells the host only a few peaks.
#pragma once

#include "dashpot/device_arrays.hpp"
#include "physics/cell.hpp"
#include "physics/pace_table.hpp"

namespace dashpot {

template <class Void>
DASHPOT_INLINE std::int64_t place_in(const TensorArray<Void>& array, std::uint64_t cell, int i,
                                     int j) {
  return static_cast<std::int64_t>(cell) * array.strides[0] + i * array.strides[1] +
         j * array.strides[2];
}

template <class Void>
DASHPOT_INLINE double entry_of(const TensorArray<Void>& array, std::uint64_t cell, int i, int j) {
  const std::int64_t place = place_in(array, cell, i, j);
  return array.is_float ? static_cast<const float*>(array.data)[place]
                        : static_cast<const double*>(array.data)[place];
}

/// An array without data is rest.
DASHPOT_INLINE Kappa kappa_in(const TensorArray<const void>& array, std::uint64_t cell) {
  Kappa kappa{};
  if (array.data == nullptr) return kappa;
  DASHPOT_UNROLL
  for (int i = 0; i < 9; ++i) kappa[i] = entry_of(array, cell, i / 3, i % 3);
  return kappa;
}

/// The greatest of a number that is not negative, and the first cell that has it. It is one word,
/// so that an atomic maximum finds it.
struct Peak {
  unsigned long long word = 0;

  DASHPOT_INLINE void add(std::uint32_t value, std::uint64_t cell) {
    word = std::max(word, 1ULL * value << 32 | ~static_cast<std::uint32_t>(cell));
  }
  DASHPOT_INLINE void add(float value, std::uint64_t cell) {
    add(std::bit_cast<std::uint32_t>(value), cell);
  }

  template <class Number = std::uint32_t>
  [[nodiscard]] Number value() const {
    return std::bit_cast<Number>(static_cast<std::uint32_t>(word >> 32));
  }
  [[nodiscard]] std::uint64_t cell() const { return ~static_cast<std::uint32_t>(word); }
};

struct Peaks {
  Peak fault;        ///< 1 where kappa is unsound, or where a mean is not finite.
  Peak square_norm;  ///< In float.
  Peak halvings, strides;
  Peak tautness;  ///< In float.

  template <class Visitor>
  DASHPOT_INLINE void pair_with(const Peaks& other, const Visitor& visit) {
    visit(fault.word, other.fault.word);
    visit(square_norm.word, other.square_norm.word);
    visit(halvings.word, other.halvings.word);
    visit(strides.word, other.strides.word);
    visit(tautness.word, other.tautness.word);
  }

  DASHPOT_INLINE void add(const Peaks& other) {
    pair_with(other, [](auto& own, auto word) { own = std::max(own, word); });
  }
};

/// The flow of a call, and its steps.
struct CellFlow {
  static constexpr double kGreatestNorm = 1e12;  ///< So that no square leaves float's range.
  /// Where a fluid is at rest, a solver's kappa is its rounding, with a trace as large as the rest.
  static constexpr double kHarmlessTrace = 1e-9;

  TensorArray<const void> kappa{};
  bool is_on_device = false;  ///< Whether the arrays of this call are.
  CUstream_st* stream = nullptr;
  int base_steps = 0;
  physics::PaceTable table{};

  /// Checks a cell's kappa, and returns its pace.
  DASHPOT_INLINE physics::Pace survey(const Kappa& own, float tautness, std::uint64_t cell,
                                      Peaks& peaks) const {
    const double square = square_norm(own);
    const double trace = own[0] + own[4] + own[8];
    if (!(square <= kGreatestNorm * kGreatestNorm &&
          trace * trace <=
              kTraceOfSixDigits * kTraceOfSixDigits * square + kHarmlessTrace * kHarmlessTrace)) {
      peaks.fault.add(1U, cell);
      return {};
    }
    const physics::Pace pace = table.pace_for(own, square, tautness);
    peaks.square_norm.add(static_cast<float>(square), cell);
    peaks.halvings.add(std::uint32_t{pace.halvings}, cell);
    peaks.strides.add(pace.strides(base_steps), cell);
    return pace;
  }
};

using CellSums = std::array<double, physics::kCellColumns>;

/// Turns a cell's sums into the result of a call.
struct CellReport {
  TensorArray<void> result{};  ///< Without data, only the tautness is found.
  double pressure = 0;         ///< The result is pressure I + factor x the sum.
  double factor = 1;
  /// If so, the sums are of each molecule's squared distance from the mean that the result holds.
  /// That is then replaced by its standard error.
  bool is_scatter = false;

  /// The row and the column of a tensor that a column of the sums belongs to.
  static constexpr std::array<int, 2> entry_of_column(int column) {
    return column < 3 ? std::array{column, column} : std::array{column / 5, column == 3 ? 1 : 2};
  }

  /// The mean of a column, as the pass before left it in the result.
  [[nodiscard]] DASHPOT_INLINE double centre(std::uint64_t cell, int column) const {
    const auto [i, j] = entry_of_column(column);
    return (i == j ? pressure : 0) - entry_of(result, cell, i, j);
  }

  /// Returns the cell's tautness.
  DASHPOT_INLINE float write(const CellSums& sums, double molecules, std::uint64_t cell,
                             Peaks& peaks) const {
    const double share = 1 / molecules;
    const auto tautness = static_cast<float>(share * sums[physics::kTautnessColumn]);
    peaks.tautness.add(tautness, cell);
    // No entry of these tensors fails unless one on the diagonal does.
    if (!std::isfinite(sums[0] + sums[1] + sums[2]) || std::isnan(tautness))
      peaks.fault.add(1U, cell);
    if (result.data == nullptr) return tautness;
    DASHPOT_UNROLL
    for (int column = 0; column < physics::kTautnessColumn; ++column) {
      const auto [i, j] = entry_of_column(column);
      const double mean = share * sums[column];
      const double value =
          is_scatter ? sqrt(mean / (molecules - 1)) : (i == j ? pressure : 0) + factor * mean;
      store(place_in(result, cell, i, j), value);
      if (i != j) store(place_in(result, cell, j, i), value);
    }
    return tautness;
  }

 private:
  DASHPOT_INLINE void store(std::int64_t place, double value) const {
    if (result.is_float) {
      static_cast<float*>(result.data)[place] = static_cast<float>(value);
    } else {
      static_cast<double*>(result.data)[place] = value;
    }
  }
};

}  // namespace dashpot
