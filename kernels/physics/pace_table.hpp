// How a cell chooses its pace from its own flow and its own springs. src/ensemble/paces.cpp fills
// the table in.
#pragma once

#include <algorithm>
#include <bit>

#include "physics/any_spring.hpp"
#include "physics/kappa.hpp"
#include "physics/pace.hpp"

namespace dashpot::physics {

/// The squares of rates are rounded up to four *bins* in each octave.
struct RateBins {
  static constexpr int kBitsBelowBin = 50;
  static constexpr std::uint64_t kFirst = std::bit_cast<std::uint64_t>(0x1p-60) >> kBitsBelowBin;

  static DASHPOT_INLINE int of(double square) {
    const auto bits = std::bit_cast<std::uint64_t>(std::clamp(square, 0x1p-60, 0x1p100));
    return static_cast<int>(((bits - 1) >> kBitsBelowBin) + 1 - kFirst);
  }
  static double top_of(int bin) { return std::bit_cast<double>((kFirst + bin) << kBitsBelowBin); }
};

DASHPOT_INLINE int halvings_to(double longest, double step) {
  int halvings = 0;
  for (; step > longest * (1 + 1e-9) && halvings < Pace::kMostLevels; step /= 2) ++halvings;
  return halvings;
}

/// The steps that taut springs allow. `tautness` is a cell's mean of tautness_of().
struct SpringSteps {
  AnySpring<double> law{SpringLaw::kFene, HUGE_VAL, 0};
  double longest_spring = 0;
  double sideways = HUGE_VAL;  ///< The longest step, times F/r. Only a chain has this limit.
  double at_jumps = HUGE_VAL;  ///< The longest first step of a call, times F'.

  [[nodiscard]] DASHPOT_INLINE Dumbbell<double> spring_of(float tautness) const {
    return {{longest_spring, 0, 0}, 1 / cbrt(double{tautness})};
  }

  [[nodiscard]] DASHPOT_INLINE Pace pace_for(float tautness, double base_step) const {
    const Dumbbell<double> spring = spring_of(tautness);
    const int halvings = halvings_to(sideways, base_step * law.stiffness(spring));
    const int at_first = halvings_to(at_jumps, base_step * law.slope(spring));
    return {static_cast<std::uint8_t>(halvings),
            static_cast<std::uint8_t>(std::max(0, at_first - halvings))};
  }
};

/// With no rows, no cell halves its step.
struct PaceTable {
  static constexpr int kColumns = 128;

  /// The longest step in a flow. Its row is the bin of its norm, and its column counts the bins
  /// from that down to the bin of its rate of stretching.
  const double* steps = nullptr;
  int rows = 0;
  double base_step = 0;
  SpringSteps springs{};
  float calm_tautness = HUGE_VALF;  ///< Up to this, springs need no halving.

  [[nodiscard]] DASHPOT_INLINE int halvings_for(const Kappa& kappa, double square) const {
    const int bin = RateBins::of(square);
    const double* const row = steps + std::min(bin, rows - 1) * kColumns;
    const int most = halvings_to(row[0], base_step);
    // Only then is an eigenvalue worth its cost.
    if (most == 0 || most == halvings_to(row[kColumns - 1], base_step)) return most;
    const double stretch = stretch_rate(kappa);
    return halvings_to(row[std::clamp(bin - RateBins::of(stretch * stretch), 0, kColumns - 1)],
                       base_step);
  }

  /// `square` is the square_norm of kappa.
  [[nodiscard]] DASHPOT_INLINE Pace pace_for(const Kappa& kappa, double square,
                                             float tautness) const {
    if (rows == 0) return {};
    // Springs may still be taut from a flow that has ended.
    Pace pace = tautness > calm_tautness ? springs.pace_for(tautness, base_step) : Pace();
    const int more = std::max(0, halvings_for(kappa, square) - pace.halvings);
    pace.halvings += more;
    pace.grading -= std::min<int>(more, pace.grading);
    return pace;
  }
};

}  // namespace dashpot::physics
