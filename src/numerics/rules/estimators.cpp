#include "numerics/rules/estimators.hpp"

#include <algorithm>
#include <cmath>

#include "model/scales.hpp"
#include "numerics/rules/steps.hpp"
#include "numerics/schedule/legs.hpp"
#include "numerics/schedule/pieces.hpp"

namespace dashpot {
namespace {

constexpr double kWeakFlow = 0.3;    ///< Beyond this strain twins drift apart, and cancel little.
constexpr double kStiffSpring = 10;  ///< Below this b, the force is far from a sum of the moments.
constexpr double kModulusGain = 100;
/// Each of many tracks, and each higher mode, needs this many molecules for a pilot to pay. With
/// fewer, other errors outweigh the noise that controls would cut.
constexpr std::uint64_t kWorthAPilot = 4096;

constexpr int kPilotOfDumbbells = 1024;
// A chain's pilot has half the run's chains, within these. With fewer its fit would be poor.
constexpr double kSmallestPilot = 128;
constexpr double kLargestPilot = 512;

constexpr double kStepsPerNode = 8;   ///< Of sound steps. Nodes then cost about as much as those.
constexpr double kOrderOfBias = 6;    ///< In the spacing. The bias should keep pace with the noise.
constexpr double kWidestSpacing = 4;  ///< Over the usual one, where the step is very fine.
constexpr double kCoarsestSpacing = 2;  ///< Over the resolving one; beyond it the bias would rule.
// Between two corners of a flow there must be several nodes. They may add steps, up to a factor of:
constexpr double kMoreOfGivenSteps = 1.1;
constexpr double kMoreOfDefaultSteps = 3;

bool reduces_in_flow(const Problem& problem) {
  return problem.ensemble.variance_reduction == VarianceReduction::kAuto &&
         problem.flow.kind != FlowKind::kRest;
}

struct StepCount {
  double count = 0, shortest = HUGE_VAL;
};

StepCount count_steps(const Problem& problem, const Numerics& method) {
  StepCount steps;
  for (const EqualSteps& some : steps_taken(problem, method)) {
    steps.count += some.count;
    steps.shortest = std::min(steps.shortest, some.dt);
  }
  return steps;
}

}  // namespace

double gain_of_modulus_controls(const Problem& problem) {
  const bool is_wanted = problem.ensemble.variance_reduction == VarianceReduction::kAuto &&
                         problem.sampling == Sampling::kCorrelation &&
                         !problem.ensemble.common_noise;
  const Model& model = problem.model;
  // A chain's moments have no exact correlation with its stress to start from.
  const bool suit = !model.is_chain() && model.rest_length == 0 && model.b >= kStiffSpring;
  return is_wanted && suit ? kModulusGain : 1;
}

int choose_twins(const Problem& problem, const Case& until_end, const Numerics& method) {
  // A twin at rest would not be at rest if it were unfolded.
  if (!reduces_in_flow(problem) || method.starts_unfolded) return 0;
  if (!problem.ensemble.common_noise && remembered_strain(until_end, method.end) > kWeakFlow)
    return 0;
  return is_simple_shear(problem.flow) ? 2 : 1;
}

Numerics with_transient_controls(const Problem& problem, const Numerics& plain, double excess) {
  const bool is_wanted =
      (reduces_in_flow(problem) && !plain.controls) || gain_of_modulus_controls(problem) > 1;
  if (!is_wanted || ((problem.has_many_tracks() || problem.is_higher_mode) &&
                     problem.ensemble.dumbbells < kWorthAPilot))
    return plain;
  const bool is_chain = problem.model.is_chain();
  const auto chains = static_cast<double>(problem.ensemble.dumbbells);
  if (is_chain && chains < 2 * kSmallestPilot) return plain;
  const Case until_end = case_until(problem, plain.end);
  Numerics method = plain;
  const double half =
      std::clamp(std::min(plain.sized_for, chains) / 2, kSmallestPilot, kLargestPilot);
  method.pilot_size = is_chain ? static_cast<int>(half) / kBlocks * kBlocks : kPilotOfDumbbells;
  method.node_every = kStepsPerNode * method.step;
  if (!problem.ensemble.common_noise) {
    // Rare dumbbells then carry the moments, and the pilot meets none.
    if (may_stretch_forever(until_end)) return plain;
    const double coarse_step = coarsest_span(method) * method.step;
    const double resolving = kStepsPerNode *
                             sound_step(until_end, false, std::sqrt(method.step_factor)) *
                             std::pow(excess, -0.5 / kOrderOfBias);
    if (coarse_step > kCoarsestSpacing * resolving) return plain;
    method.node_every = std::clamp(resolving, coarse_step, kWidestSpacing * method.node_every);
  }
  if (!nodes_fit(problem, method)) return plain;
  const StepCount with = count_steps(problem, method);
  const StepCount without = count_steps(problem, plain);
  if (with.count > (problem.time.step ? kMoreOfGivenSteps : kMoreOfDefaultSteps) * without.count ||
      with.shortest < kSameStep * std::min(without.shortest, shortest_float_step(until_end))) {
    return plain;
  }
  method.step = step_as_taken(problem, method);
  return nodes_fit(problem, method) ? method : plain;
}

}  // namespace dashpot
