// The copies of a molecule that a back end steps.
#pragma once

namespace dashpot {

/// Molecules that share one Brownian path, in flows of different strength.
enum class Twins {
  kNone,
  kAtRest,    ///< One twin at rest.
  kMirrored,  ///< One at rest and one in the reversed flow. For simple shear only.
};

constexpr int copy_count(Twins twins) { return static_cast<int>(twins) + 1; }

/// The factor on kappa for each copy.
constexpr int flow_scale(int copy) { return copy == 0 ? 1 : 1 - copy; }

}  // namespace dashpot
