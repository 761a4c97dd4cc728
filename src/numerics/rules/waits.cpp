#include "numerics/rules/waits.hpp"

#include <algorithm>
#include <cmath>

#include "model/kinematics.hpp"
#include "model/mixture.hpp"
#include "model/molecule.hpp"
#include "model/rounding.hpp"
#include "model/scales.hpp"
#include "model/theory/zimm.hpp"
#include "numerics/schedule/mixture.hpp"

namespace dashpot {
namespace {

constexpr double kTimesToDecay =
    9;  /// A stretched chain has so little noise that it shows the last of its turning to the axis.
constexpr double kStrainToAlign = 4;
// These were fitted to the approach of <Q^2> to its steady value, for b from 1 to infinity, epsilon
// up to 10 and rates up to 1000.
constexpr double kMostRatcheting = 1.4;  ///< It reaches half of this at each of the next three.
constexpr double kRatchetEpsilon = 0.5;
constexpr double kRatchetStrain = 3;
constexpr double kRatchetReach = 300;
constexpr double kWidthOfTransition = 6;  ///< Over the reach.
constexpr double kFoldsOfReach = 8;       ///< So many e-folds of it double the time to unravel.

/// A dashpot lets a tumbling dumbbell ratchet slowly out to great lengths.
double ratchet_factor(const Model& model, double rate) {
  const double strain = rate * mode_time(model);
  return 1 + kMostRatcheting * model.epsilon / (kRatchetEpsilon + model.epsilon) * strain /
                 (kRatchetStrain + strain) / (1 + kRatchetReach / square_reach(model));
}

/// In shear that stretches it fully, a dumbbell forgets as fast as it tumbles.
double tumbling_factor(const Model& model, double rate) {
  return 1 / std::cbrt(1 + std::pow(rate * mode_time(model), 2) / square_reach(model));
}

/// In extension everything slows near the coil-stretch transition.
double transition_factor(const Model& model, double stretch, bool is_unfolded) {
  const double drag = hydrodynamic_drag(model);
  const double drive = 2 * stretch * mode_time(model);
  // A stretched molecule drains freely, so the transition lies between the two drags.
  const double more = std::max(drag, 1.0);
  const double distance =
      std::max({0.0, 1 - drive * more, (drive * std::min(drag, 1.0) - 1) * more});
  if (model.b == kHookean) return 1 / std::max(distance, 1 - drive);
  const double reach = square_reach(model);
  const double unravelling =
      drive * more > 1 && !is_unfolded ? 1 + std::log1p(reach) / kFoldsOfReach : 1;
  return unravelling /
         std::sqrt(distance * distance + kWidthOfTransition * drive / (reach + kWidthOfTransition));
}

/// Growing drag slows a molecule that the flow has stretched, unless extension sets the pace.
double drag_factor(const Case& which) {
  const auto& [model, flow] = which;
  const double drive = 2 * peak_stretch_rate(flow) * mode_time(model);
  const double stretched = stretched_drag(model);
  if (2 * drive * stretched > 1) return drive < 2 ? stretched : 1;
  const double strain = remembered_strain(which, 1e30);
  return std::min(stretched,
                  drag_at(model, std::sqrt(3 * relative_size(model)) * (1 + 3 * strain)));
}

}  // namespace

double square_reach(const Model& model) {
  return (model.beads - 1) * (model.rest_length > 0 ? std::pow(longest_spring(model), 2) : model.b);
}

double time_to_settle(const Case& which, const Waiting& waiting) {
  const auto& [model, flow] = which;
  const double rate = peak_rate(flow);
  const double stretch = peak_stretch_rate(flow);
  double factor = ratchet_factor(model, is_constant(flow) ? rate : std::min(rate, flow.amplitude));
  if (is_constant(flow) && is_simple_shear(flow)) factor *= tumbling_factor(model, rate);
  double slowing = 1;
  if (stretch > 0 && !stretches_forever(which)) {
    // At great lengths every spring is a FENE one, whatever its shape at rest.
    Model stretched = model;
    stretched.spring = Spring::kFene;
    stretched.rest_length = stretched.z_star = stretched.bending = 0;
    slowing = transition_factor(stretched, stretch, waiting.is_unfolded);
    if (!is_plain_fene(model) || model.bends()) slowing = std::max(slowing, 1.0);
  }
  if (has_growing_drag(model)) factor *= drag_factor(which);
  if (!model.is_chain()) return kTimesToSettle * (factor * slowing) * length_time(model);

  if (model.b < kHookean) slowing = std::min(slowing, waiting.most_slowing);
  const double of_dashpots = relative_size(model) * model.epsilon;
  const double coiled = waiting.longest_time + of_dashpots;
  const double bare =
      model.z_star == 0 ? coiled : std::min(coiled, length_time(without_repulsion(model)));
  const double time = std::max(slowing * bare, waiting.is_unfolded || slowing < 1 ? 0 : coiled);
  return waiting.times * factor * time + (2 * stretch * bare > 1 ? kStrainToAlign / stretch : 0);
}

double zimms_time(const Model& model) {
  return model.is_chain() ? rounded(theory::zimm_modes(model).longest_time(), 6) : 0;
}

double settling_time(const Case& which) { return time_to_settle(which, {zimms_time(which.model)}); }

double settling_time_of_mixture(const Problem& problem) {
  if (!problem.is_mixture) return settling_time(problem);
  const double size = slow_size(problem.mixture);
  return settling_time(case_of_size(problem, size)) / speed_of_size(problem.mixture, size);
}

double decay_time(const Model& model) { return kTimesToDecay * stress_time(model); }

}  // namespace dashpot
