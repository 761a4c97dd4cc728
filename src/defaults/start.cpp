#include "defaults/start.hpp"

#include <algorithm>
#include <cmath>

#include "defaults/steps.hpp"
#include "model/kinematics.hpp"
#include "model/scales.hpp"
#include "physics/leg.hpp"

namespace dashpot {
namespace {

/// Over twelve times the sweeps in which a chain's size forgets its start, as measured up to the
/// limits of z* and d*. They triple at each of two crowdings.
constexpr int kSweeps = 48;
constexpr double kCrowded = 0.5;
constexpr double kVeryCrowded = 10;

/// A fold can outlast any wait, though the steady state has none. It needs three or four times the
/// drive of a coil, and well below that a coil may be the state that lasts.
constexpr double kDriveToUnfold = 1.5;

/// The slowest mode then keeps e^-6 of a jump. Less would cost smoothness, but no accuracy.
constexpr double kTimesToForget = 12;
constexpr double kMostSettlingSteps = 1e6;

}  // namespace

int sweeps_for(const Model& model) {
  if (model.rest_is_known()) return 0;
  const double energy = crowding(model);
  return kSweeps * (energy < kCrowded ? 1 : 3) * (energy < kVeryCrowded ? 1 : 3);
}

double crowding(const Model& model) {
  return model.z_star * std::pow(model.d_star * model.d_star + 2 * relative_size(model), -1.5);
}

double unravelling_drive(const Case& which) {
  return 2 * peak_stretch_rate(which.flow) * mode_time(which.model) *
         hydrodynamic_drag(which.model);
}

void choose_start(const Settings& settings, const Case& which, double excess, Method& method) {
  method.sampler = 2;
  method.sampling_sweeps = sweeps_for(which.model);
  method.starts_unfolded = settings.experiment == Experiment::kSteady && which.model.is_chain() &&
                           unravelling_drive(which) > kDriveToUnfold;
  if (!settings.ensemble.common_noise || method.sampling_sweeps == 0 || method.starts_unfolded)
    return;
  const Case at_rest{which.model, {}};
  method.settling_step = finer_step(at_rest, step_at_rest(which.model), excess);
  const double steps =
      std::min(kTimesToForget * mode_time(which.model) / method.settling_step, kMostSettlingSteps);
  method.settling_steps =
      physics::kStepsPerRound * static_cast<int>(std::ceil(steps / physics::kStepsPerRound));
}

}  // namespace dashpot
