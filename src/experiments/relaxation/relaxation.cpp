// Relaxation: the linear response, from the correlation of the stress at rest.
#include "experiments/relaxation/relaxation.hpp"

#include "experiments/imposed_flow.hpp"
#include "input/validate.hpp"
#include "model/rounding.hpp"
#include "numerics/rules/steps.hpp"
#include "numerics/rules/waits.hpp"

namespace dashpot {
namespace {

constexpr double kTimesOfSlowModes = 1.5;     ///< Beyond them one exponential is left.
constexpr double kTimesOfFewSlowModes = 1.1;  ///< Where noise hides what is left of the others.
constexpr double kFoldsPerDecay = 16;

double span_of_slow_modes(const Model& model, const Numerics& method) {
  const double fewness = (method.step_factor - 1) / (kMostStepFactor - 1);
  return round_up(std::lerp(kTimesOfSlowModes, kTimesOfFewSlowModes, fewness) * zimms_time(model));
}

class Relaxation final : public ImposedFlow {
 public:
  Relaxation() : ImposedFlow("relaxation", Sampling::kCorrelation, FlowKind::kRest) {}

  void validate(const Settings& settings) const override {
    validate_rest(settings);
    require(!settings.output.distributions, "output.distributions",
            "for those at rest use experiment = \"equilibrium\"");
  }

  void prepare(const Problem& problem, Numerics& method) const override {
    method.follows_slow_modes =
        problem.model.is_chain() && problem.ensemble.variance_reduction == VarianceReduction::kAuto;
  }

  void choose_span(const Problem& problem, double demand, Numerics& method) const override {
    method.end = method.average_from = problem.time.end.value_or(
        method.follows_slow_modes
            ? span_of_slow_modes(problem.model, method)
            : round_up(decay_time(problem.model) * (1 + std::log(demand) / kFoldsPerDecay)));
  }

  [[nodiscard]] SpeciesMiss species_miss(const Problem& problem, double end) const override {
    return miss_in(problem, [lags = probed_times(problem.flow, end)](const RoughSpecies& one) {
      const auto [size, time, square_unit] = one;
      std::vector results{square_unit, 1 / size, time * time / size};
      for (const double lag : lags) results.push_back(std::exp(-lag / time) / size);
      for (double period = lags.back(); period > lags.front() / 10; period /= 2)
        append_rough_moduli(results, size, 1 / period * time);
      return results;
    });
  }

  void add_tables(Study& study) const override { analyse_relaxation(study); }

  [[nodiscard]] double relative_error(const Problem& /*problem*/,
                                      const CaseResult& result) const override {
    return relative_error_in(result.table(kSummary), "eta0");
  }

  [[nodiscard]] Display display(const Problem& problem) const override {
    const bool jumps = problem.model.epsilon > 0;
    return {
        kSummary,
        {{jumps ? "eta_jump" : "", jumps ? "eta_elastic" : "", "eta0", "eta0_step_error", "psi1_0"},
         {"lambda_1", "reconfiguration_time", "diffusivity_long"},
         {"fit_tau", "fit_tau_k", "fit_m"},
         ratio_group(problem.model)},
        {kSeries}};
  }
};

}  // namespace

const Protocol& relaxation() {
  static const Relaxation protocol;
  return protocol;
}

}  // namespace dashpot
