#include "numerics/rules/steps.hpp"

#include <algorithm>
#include <cmath>

#include "model/kinematics.hpp"
#include "model/limits.hpp"
#include "model/molecule.hpp"
#include "model/rounding.hpp"
#include "model/scales.hpp"
#include "numerics/rules/tension.hpp"
#include "numerics/schedule/legs.hpp"
#include "numerics/schedule/pacing.hpp"
#include "numerics/schedule/pieces.hpp"

namespace dashpot {
namespace {

// Each of these bounds the step so that the coarsest level resolves one thing.
constexpr double kHookeanStep = 0.025;   ///< A Hookean spring's relaxation.
constexpr double kStepsPerB = 2000;      ///< The narrow well of a short FENE spring.
constexpr double kDashpotStep = 0.03;    ///< Times 1 / epsilon: a turn, at a fixed length.
constexpr double kBendingStep = 0.03;    ///< Times 1 / C: the straightening of a kink.
constexpr double kStrainPerStep = 0.05;  ///< The flow.
constexpr double kStepsPerCycle = 128;   ///< An oscillation.

constexpr double kReliefByControls = 2;  ///< Steady controls take out most of the step's error,
constexpr double kStrongDashpot = 2;     ///< but not what a dashpot beyond this epsilon adds.
/// From this multiple of the coil-stretch rate, controls describe a dumbbell so well that hardly
/// any noise hides the step's error.
constexpr double kFullStretch = 3;
constexpr double kFinerWhenStretched = 4;

// A chain's slow modes feel little of the step. Its coarsest level must still follow the fastest.
constexpr double kLongestChainStep = 0.1;  ///< In the time of a spring.
constexpr double kStepFactorWithDashpots = 2;

/// Averaging over time cuts the noise but not the bias, so a steady ensemble shows the bias sooner.
constexpr double kUsualSteadySprings = 1e4;
constexpr double kUsualSprings = 2e5;

/// The power of the step that three levels leave, if all is smooth. A dashpot, bending,
/// hydrodynamic interaction and the limit of a spring below kShortSpring are not.
constexpr double kSmoothOrder = 3;
constexpr double kRoughOrder = 1.5;
constexpr double kShortSpring = 20;

// Four times the least, as shares of a length, at which assess() warns of float's rounding.
constexpr double kMotionInFloat = 2e-5;
constexpr double kStrainInFloat = 2e-6;

constexpr double kRoomBelowLimit = 4;      ///< Refining keeps this far from the limit on steps.
constexpr double kGainOfPacing = 1.5;      ///< Less is not worth a step that varies.
constexpr double kLeastShareOfRun = 1e-9;  ///< A shorter step is lost in the rounding of the time.

double refined(const Case& which, double step, const Numerics& method) {
  return std::max(step / method.refinement, std::min(step, shortest_float_step(which)));
}

/// Lets the step grow, if the flow is slow for long enough.
void choose_pacing(const TimeSettings& time, const Case& which, const Case& until_end,
                   double excess, Numerics& method) {
  const bool is_step = which.flow.kind == FlowKind::kStep;
  if ((time.step && !is_step) || !(which.flow.table || which.flow.stop_at)) return;
  const auto usual_step = [&](const Case& one) {
    const double sound =
        std::min(sound_step(one, false, method.step_factor), step_under_tension(one, method.end));
    return method.step_factor > 1 ? sound : refined(one, finer_step(one, sound, excess), method);
  };
  const double slackening = std::max(usual_step(until_end), step_while_slackening(which.model));
  Numerics paced = method;
  paced.longest_step = time.step.value_or(std::min(usual_step({which.model, {}}), slackening));
  paced.step = std::min(usual_step(until_end), paced.longest_step);
  paced.paced_rate = peak_rate(until_end.flow);
  if (is_step || kGainOfPacing * Pacing(which.flow, paced).steps() < method.end / method.step)
    method = paced;
}

/// Shortens the step after any jumps that taut springs would feel.
void choose_halvings(const Case& which, const Case& until_end, Numerics& method) {
  const double shortest =
      std::max(step_at_jumps(until_end, method.end), kLeastShareOfRun * method.end);
  if (shortest >= method.step) return;
  Numerics graded = method;
  graded.longest_step = std::max(method.longest_step, method.step);
  graded.paced_rate = peak_rate(until_end.flow);
  graded.halvings_at_jumps = static_cast<int>(std::ceil(std::log2(method.step / shortest)));
  if (Pacing(which.flow, graded).changes() != Pacing(which.flow, method).changes()) method = graded;
}

}  // namespace

double step_at_rest(const Model& model) {
  const double bending = model.bending;
  const double of_bending =
      model.bends() ? kBendingStep * relative_size(model) * (1 + bending) / (bending * bending)
                    : HUGE_VAL;
  if (is_plain_fene(model)) return std::min({kHookeanStep, model.b / kStepsPerB, of_bending});
  // The same share of the time in which the length diffuses across its spread, or across the
  // repulsion's range.
  constexpr double kHookeanVariance = 3 - 8 / std::numbers::pi;
  const double range = model.z_star > 0 ? model.d_star : HUGE_VAL;
  return std::min(
      of_bending,
      kHookeanStep * std::min({1.0, length_variance(model) / kHookeanVariance, range * range}));
}

double time_of_spring(const Model& model) {
  return step_at_rest(without_repulsion(model)) / kHookeanStep;
}

double step_for_dashpot(const Model& model, double relief) {
  // Turning changes a spring's length by about step / length, which its dashpot would not allow.
  const double shortness = std::min(1.0, 2 * relative_size(model));
  return relief * kDashpotStep * shortness / model.epsilon;
}

double step_factor_for(double chains, double swelling) {
  const double of_noise = std::pow(kSmallEnsemble / std::max(chains, 1.0), 1 / kRoughOrder);
  return std::max(
      1.0, rounded(std::min(of_noise, kMostStepFactor) / std::sqrt(std::max(swelling, 1.0)), 3));
}

bool is_rough_look(const Problem& problem, const Numerics& method) {
  constexpr double kRoughTarget = 0.01;
  return method.is_small_ensemble && method.sized_for <= kFewestChains &&
         problem.ensemble.relative_error >= kRoughTarget;
}

double sound_step(const Case& which, bool controls, double step_factor) {
  const auto& [model, flow] = which;
  const double relief = controls ? kReliefByControls : 1;
  const double at_rest = std::min(std::max(relief, step_factor) * step_at_rest(model),
                                  kLongestChainStep * time_of_spring(model));
  const double dashpot = step_for_dashpot(
      model,
      std::clamp(step_factor, has_singular_drift(model) ? 1 : relief, kStepFactorWithDashpots));
  const double strain =
      (model.epsilon > kStrongDashpot ? 1 : relief) * kStrainPerStep / peak_rate(flow);
  const double cycle =
      flow.kind == FlowKind::kOscillatory ? period_of(flow) / kStepsPerCycle : HUGE_VAL;
  const bool is_stretched = controls && !model.is_chain() &&
                            peak_stretch_rate(flow) > kFullStretch * critical_stretch_rate(model);
  return std::min({at_rest, dashpot, strain, cycle}) / (is_stretched ? kFinerWhenStretched : 1);
}

double usual_ensemble(const Model& model, bool is_steady) {
  return (is_steady ? kUsualSteadySprings : kUsualSprings) / (model.beads - 1);
}

bool is_smooth(const Model& model) {
  return is_plain_fene(model) && model.b >= kShortSpring && model.epsilon == 0 &&
         has_constant_mobility(model) && !model.bends();
}

double finer_step(const Case& which, double step, double excess) {
  const double wanted =
      step * std::pow(excess, -0.5 / (is_smooth(which.model) ? kSmoothOrder : kRoughOrder));
  return std::min(step, std::max(wanted, shortest_float_step(which)));
}

double shortest_float_step(const Case& which) {
  const double rate = peak_rate(which.flow);
  return std::max(kMotionInFloat / std::max(spring_rate(which.model), rate),
                  rate > 0 ? kStrainInFloat / rate : 0);
}

void choose_steps(const Problem& problem, const Case& until_end, double excess, Numerics& method) {
  const TimeSettings& time = problem.time;
  method.step = time.step.value_or(sound_step(until_end, method.controls));
  if (!time.step) {
    const double taut = step_under_tension(until_end, method.end);
    method.step = std::min(method.step, taut);
    const double affordable = std::min(method.step, kRoomBelowLimit * method.end / limits::kSteps);
    method.step = std::max(refined(until_end, finer_step(until_end, method.step, excess), method),
                           affordable);
    if (method.step_factor > 1)
      method.step = std::max(
          method.step, std::min(sound_step(until_end, method.controls, method.step_factor), taut));
  }
  choose_pacing(time, problem, until_end, excess, method);
  if (!(time.step && problem.ensemble.common_noise)) choose_halvings(problem, until_end, method);
}

double step_as_taken(const Problem& problem, const Numerics& method) {
  if (method.longest_step > 0) return method.step;
  const double longest = std::ranges::max(steps_taken(problem, method), {}, &EqualSteps::dt).dt;
  return longest > kSameStep * method.step ? method.step : longest;
}

double choose_table_tolerance(const Flow& flow, double memory) {
  if (!flow.table) return 0;
  const FlowTable& table = *flow.table;
  Kappa remembered{};
  double largest = 0;
  for (std::size_t row = 1; row < table.time.size(); ++row) {
    const double forgotten = -std::expm1((table.time[row - 1] - table.time[row]) / memory);
    for (std::size_t i = 0; i < remembered.size(); ++i) {
      const double rate = flow.rate * (table.kappa[row - 1][i] + table.kappa[row][i]) / 2;
      remembered[i] += forgotten * (rate * memory - remembered[i]);
    }
    largest = std::max(largest, norm(remembered));
  }
  return kTableShare * std::clamp(largest, 1e-12, 1.0);
}

}  // namespace dashpot
