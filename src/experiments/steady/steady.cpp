// A steady, or periodic, state: the flow runs until that is reached, and is then averaged.
#include "experiments/steady/steady.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "experiments/imposed_flow.hpp"
#include "input/member.hpp"
#include "input/validate.hpp"
#include "model/alignment.hpp"
#include "model/kinematics.hpp"
#include "model/rounding.hpp"
#include "model/scales.hpp"
#include "numerics/rules/closure.hpp"
#include "numerics/rules/start.hpp"
#include "numerics/rules/waits.hpp"

namespace dashpot {
namespace {

/// A fold can outlast any wait, though the steady state has none. It needs three or four times the
/// drive of a coil, and well below that a coil may be the state that lasts.
constexpr double kDriveToUnfold = 1.5;
constexpr double kDriveToStretch = 1.1;
/// The share of its full length at which a stretched state has the most drag for its stiffness.
constexpr double kStretched = 0.3;

constexpr double kWaitsInWindow = 2;  ///< So that most of a steady run is averaged.
/// Interaction leaves so much noise in a small ensemble that it hides more of a transient.
constexpr double kTimesIfSmall = 5;
constexpr double kMostSlowingBothWays = 3;  ///< Two starts show it far more clearly.
constexpr double kWaitsOfNoisyCoils = 4;    ///< In the window.
constexpr double kMostCycles = 64;          ///< Each is sampled every few steps, which is costly.
/// What a wait leaves must fall as fast as the noise. It doubles for this many e-folds of variance.
constexpr double kFoldsPerWait = 12;

bool is_noisy(const Case& which, const Numerics& method) {
  return method.is_small_ensemble && !drains_freely(which.model);
}

/// What a steady run must add to `wait`, where two axes stretch nearly alike.
double time_to_align(const Case& which, const Numerics& method, double wait) {
  constexpr double kFoldsToAlign = 12;
  constexpr double kNegligible = 1e-5;
  constexpr double kMostWaits = 8;  // The error bars hold what is left then.
  if (!is_constant(which.flow) || 2 * peak_stretch_rate(which.flow) * mode_time(which.model) < 1)
    return 0;
  const Alignment alignment = alignment_of(which);
  const double folds =
      alignment.is_slow && method.starts_unfolded
          ? std::log(alignment.error / kNegligible)
          : kFoldsToAlign * (1 - alignment.rate / 2 / peak_stretch_rate(which.flow));
  return std::clamp(folds / alignment.rate, 0.0, kMostWaits * wait);
}

double time_of_coil(const Problem& problem) {
  return problem.is_lambda_1_measured ? problem.longest_time() : zimms_time(problem.model);
}

/// The time over which to average, after such a wait.
double usual_window(const Problem& problem, const Numerics& method, double wait) {
  // A stretched chain has little noise, and a rough result needs little averaging.
  if (problem.model.is_chain() && (method.starts_unfolded || is_rough_look(problem, method)))
    return wait;
  if (!is_noisy(problem, method)) return kWaitsInWindow * wait;
  // Near the coil-stretch transition the wait is long already.
  const double of_coil = round_up(kWaitsOfNoisyCoils * kTimesIfSmall * time_of_coil(problem));
  return peak_stretch_rate(problem.flow) > 0
             ? std::clamp(of_coil, kWaitsInWindow * wait, kWaitsOfNoisyCoils * wait)
             : kWaitsOfNoisyCoils * wait;
}

double usual_wait(const Problem& problem, const Numerics& method) {
  return round_up(time_to_settle(
      problem, {time_of_coil(problem), is_noisy(problem, method) ? kTimesIfSmall : kTimesToSettle,
                method.starts_unfolded && !method.starts_both_ways && problem.model.is_chain(),
                method.starts_both_ways ? kMostSlowingBothWays : kMostSlowing}));
}

void require_steady_state(const Problem& problem) {
  if (!stretches_forever(problem)) return;
  throw SettingError(problem.flow.kind == FlowKind::kConstant && problem.flow.rate == 1
                         ? "flow.kappa"
                         : "flow.rate",
                     fmt::format("Hookean springs have no steady state past the coil-stretch "
                                 "transition, at a stretch rate of {:.3g}; give b a finite "
                                 "value, lower the rate, or use experiment = \"startup\"",
                                 critical_stretch_rate(problem.model)));
}

/// Sets whether the molecules start coiled, unfolded, or half each way.
void choose_unfolding(const Problem& problem, Numerics& method) {
  // A plain dumbbell has one state and no folds, but it could not find its place in a plane.
  if (!problem.model.is_chain() && !has_growing_drag(problem.model)) {
    method.starts_unfolded = is_constant(problem.flow) && problem.model.b < kHookean &&
                             unravelling_drive(problem, kStretched) > kDriveToStretch &&
                             alignment_of(problem).is_slow;
    return;
  }
  const bool coil_may_last = unravelling_drive(problem) <= kDriveToUnfold;
  method.starts_both_ways = coil_may_last && problem.model.b < kHookean &&
                            is_constant(problem.flow) && unravelling_drive(problem, kStretched) > 1;
  method.starts_unfolded = !coil_may_last || method.starts_both_ways;
}

class Steady final : public ImposedFlow {
 public:
  Steady() : ImposedFlow("steady", Sampling::kWindow, FlowKind::kShear) {}

  [[nodiscard]] std::vector<Key> keys() const override {
    return {
        {.name = "time.average_from",
         .field = setting<&Settings::time, &TimeSettings::average_from>(),
         .help = "the start of a steady run's averaging window",
         .limits = {0, 1e12},
         .dimension = Dimension::kTime,
         .unset = kChosen},
        {.name = "analysis.zero_shear_below",
         .field = setting<&Settings::analysis, &AnalysisSettings::zero_shear_below>(),
         .help = "the highest rate that may enter a zero-shear value, if that is below Wi = 0.3",
         .limits = kPositive,
         .dimension = Dimension::kRate,
         .unset = "the rate at Wi = 0.3",
         .change = Change::kAny},
        {.name = "analysis.thinning_range",
         .field = setting<&Settings::analysis, &AnalysisSettings::thinning_range>(),
         .help = "the lowest and highest rates that the exponents are fitted over",
         .limits = kPositive,
         .dimension = Dimension::kRate,
         .unset = "the top decade",
         .change = Change::kAny},
    };
  }

  void validate(const Settings& settings) const override {
    validate_flow(settings);
    const std::string problem = "such a flow has no steady state; use experiment = \"startup\"";
    require(!settings.flow.stop_at, "flow.stop_at", problem);
    require(!settings.flow.table, "flow.file", problem);
    require(settings.flow.strain.empty(), "flow.strain", problem);
    const auto& range = settings.analysis.thinning_range;
    require(!range || (*range)[0] < (*range)[1], "analysis.thinning_range", "must be [low, high]");
  }

  void prepare(const Problem& problem, Numerics& method) const override {
    require_steady_state(problem);
    method.controls = problem.ensemble.variance_reduction == VarianceReduction::kAuto &&
                      is_constant(problem.flow);
    choose_unfolding(problem, method);
  }

  void choose_span(const Problem& problem, double demand, Numerics& method) const override {
    const TimeSettings& time = problem.time;
    const std::optional<double> end = problem.given_end();
    const double usual = usual_wait(problem, method);
    const double wait =
        round_up(method.wait_factor * (usual + time_to_align(problem, method, usual)) *
                 (1 + std::log(demand) / kFoldsPerWait));
    if (problem.flow.kind == FlowKind::kOscillatory) {
      const double period = period_of(problem.flow);
      const double from = time.average_from.value_or(period * whole_parts(wait, period));
      const double cycles = std::min(2 * whole_parts(usual, 2 * period), kMostCycles);
      method.end = end.value_or(period * (whole_parts(from, period) + cycles));
      method.average_from = end && !time.average_from ? std::min(from, *end / 2) : from;
      return;
    }
    method.average_from = time.average_from.value_or(end ? std::min(wait, *end / 2) : wait);
    method.end = end.value_or(
        tidy(method.average_from + method.wait_factor * usual_window(problem, method, usual)));
  }

  [[nodiscard]] SpeciesMiss species_miss(const Problem& problem, double /*end*/) const override {
    return miss_in(problem, [problem](const RoughSpecies& one) {
      std::vector results{one.square_unit};
      if (problem.flow.kind == FlowKind::kOscillatory) {
        append_rough_moduli(results, one.size, problem.flow.frequency * one.time);
        return results;
      }
      // The closure misplaces the coil-stretch transition, and one miss may vanish by chance.
      for (const double factor : {0.7, 0.8, 0.9, 1.0, 1.15, 1.3}) {
        Case near = problem.which();
        near.flow.rate *= factor;
        std::ranges::copy(rough_steady_values(near, problem.mixture, one),
                          std::back_inserter(results));
      }
      return results;
    });
  }

  void add_tables(Study& study) const override {
    (study.problem.flow.kind == FlowKind::kOscillatory ? analyse_periodic : analyse_steady)(study);
  }

  [[nodiscard]] double relative_error(const Problem& problem,
                                      const CaseResult& result) const override {
    const bool has_two_states =
        result.find(kBranches) != nullptr && std::isnan(result.summary("eta").value);
    return relative_error_in(result.table(has_two_states ? kBranches : kSummary),
                             is_constant(problem.flow) ? "eta" : "eta_complex");
  }

  [[nodiscard]] std::vector<CaseResult> combine(std::span<const Problem> problems,
                                                std::span<const CaseResult> cases) const override {
    return analyse_curves(problems, cases);
  }

  [[nodiscard]] Display display(const Problem& problem) const override {
    return {.main_table = kSummary,
            .summary = stress_groups(problem),
            .of_curves = {"eta0", "psi1_0", "eta_exponent", "psi1_exponent", "exponent_from_rate",
                          "exponent_to_rate"}};
  }
};

}  // namespace

const Protocol& steady() {
  static const Steady protocol;
  return protocol;
}

}  // namespace dashpot
