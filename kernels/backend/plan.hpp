// One case, as a back end sees it: the model, the legs, and where each observation is summed.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "backend/molecule.hpp"
#include "backend/transient.hpp"
#include "physics/equilibrium.hpp"

namespace dashpot {

/// Dumbbells that share one Brownian path, in flows of different strength.
enum class Twins {
  kNone,
  kAtRest,    ///< One twin at rest.
  kMirrored,  ///< One at rest and one in the reversed flow. For simple shear only.
};

constexpr int copy_count(Twins twins) { return static_cast<int>(twins) + 1; }

/// The sums that each generator control has. With twins there are two, side by side: the change
/// from rest, and the twin at rest alone, whose noise is what remains in the viscosity.
constexpr int sums_per_control(Twins twins) { return twins == Twins::kNone ? 1 : 2; }

/// The factor on kappa for each copy.
constexpr int flow_scale(int copy) { return copy == 0 ? 1 : 1 - copy; }

/// Where a leg's columns go, as indices of quantities in Sums. Negative: nowhere.
struct Destination {
  int series = -1;  ///< For Observation::kCorrelation, the number of the sample.
  int window = -1;
  int doubts = -1;  ///< For Sums::deposit_doubts.
};

/// The first legs of a plan may be taken by a simpler chain, which has the same state at rest.
struct Prelude {
  std::size_t legs = 0;
  physics::Parameters parameters;
  int normals_per_step = 0;
};

struct Plan {
  physics::Parameters parameters;
  MoleculeType molecule;
  std::vector<physics::LengthCell> length_cells;  ///< For the sample at rest.
  bool double_precision = false;
  int levels = 1;
  Twins twins = Twins::kNone;
  std::uint64_t key = 0;  ///< Stands for the seed and the case.

  std::vector<physics::Leg<double>> legs;
  Prelude prelude;
  std::vector<Destination> destinations;  ///< One for each leg.
  std::size_t quantities = 0;
  /// At each node come any samples, then Observation::kMomentRates, and last kMoments.
  TransientControls transient;

  /// Green-Kubo runs only: quantity i < lags is the correlation after i samples, and quantity
  /// `lags` is the stress jump.
  int lags = 0;
  int origins = 0;
  int samples_between_origins = 0;

  [[nodiscard]] const physics::Parameters& parameters_on(std::size_t leg) const {
    return leg < prelude.legs ? prelude.parameters : parameters;
  }
  [[nodiscard]] int normals_on(std::size_t leg) const {
    return leg < prelude.legs ? prelude.normals_per_step : molecule.normals_per_step;
  }

  [[nodiscard]] std::uint64_t fine_steps() const;
  /// The steps that one dumbbell costs, over all its levels and twins.
  [[nodiscard]] double cost() const;
};

/// Steps over all levels and twins for each fine step.
constexpr double steps_per_fine_step(int levels, Twins twins) {
  return (2 - 2.0 / (1 << levels)) * copy_count(twins);
}

/// A leg in the precision that a kernel works in.
template <class Scalar>
physics::Leg<Scalar> narrow(const physics::Leg<double>& leg) {
  physics::Leg<Scalar> narrowed{leg.observation,     leg.new_origin,  leg.first_bin,
                                Scalar(leg.scale),   leg.steps,       Scalar(leg.dt),
                                Scalar(leg.root_dt), leg.first_block, {}};
  for (std::size_t i = 0; i < leg.flow.size(); ++i) narrowed.flow[i] = Scalar(leg.flow[i]);
  return narrowed;
}

}  // namespace dashpot
