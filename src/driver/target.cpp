#include "driver/target.hpp"

#include <algorithm>
#include <cmath>

#include "driver/ensemble_size.hpp"
#include "experiments/experiment.hpp"
#include "numerics/estimators/steady/controls.hpp"
#include "numerics/rules/steps.hpp"

namespace dashpot {
namespace {

/// A first look knows the need only to a third.
constexpr double kLeeway = 1.5;
/// Starting again pays only if the ensemble must grow by more than this.
constexpr double kGrowthToRestart = 4;
// Beyond these, the error bars hold what is left.
constexpr int kMostWaitFactor = 4;
constexpr int kMostRefinement = 4;
constexpr int kMostRefinementForTarget = 64;

Revision revision_of(const Numerics& method) {
  const auto shares = [](const Numerics& own) { return own.tension_rounds > 0; };
  return {method.step_factor, method.wait_factor, method.refinement,
          shares(method) || std::ranges::any_of(method.species, shares)};
}

/// The case's own, unless that for so many molecules is finer.
Numerics finer_method(const Problem& problem, const CaseResult& result, double molecules) {
  const Numerics& old = *result.numerics;
  const Numerics method = choose_method(problem, molecules, revision_of(old));
  const bool is_finer =
      method.step < old.step || method.average_from > old.average_from || method.end > old.end ||
      method.node_every < old.node_every || method.subensemble_size > old.subensemble_size ||
      method.species_error < old.species_error || method.noise_bias < old.noise_bias;
  return is_finer && method.sized_for > old.sized_for ? method : old;
}

}  // namespace

std::uint64_t first_look(const Problem& problem, const Numerics& method) {
  const Model& model = problem.model;
  // A chain averages over its springs, and costs far more.
  if (method.subensemble_size > 0)
    return std::uint64_t{model.is_chain() ? 32U : 64U} * method.subensemble_size;
  if (!model.is_chain()) return 2048;
  const bool is_one_row =
      is_rough_look(problem, method) ||
      (method.is_small_ensemble && is_costly(model, method, kFewestWithControls));
  return is_one_row ? kBlocks : kFewestWithControls;
}

double molecules_needed(const Problem& problem, const CaseResult& result) {
  const double shortfall =
      relative_error_of(problem, result) / problem.ensemble.relative_error.value();
  return static_cast<double>(result.dumbbells) *
         (std::isinf(shortfall) ? 1 : shortfall * shortfall);
}

double molecules_to_run(const Problem& problem, const CaseResult& result) {
  const double count = std::min(1.1 * molecules_needed(problem, result),
                                static_cast<double>(problem.ensemble.dumbbells));
  // Fewer say little of what the controls will gain.
  const bool awaits_controls = result.numerics->controls && result.dumbbells < kFewestWithControls;
  return awaits_controls ? std::min<double>(count, kFewestWithControls) : count;
}

Numerics method_to_start_with(const Problem& problem, std::uint64_t molecules) {
  return choose_method(problem,
                       std::min(kGrowthToRestart / kLeeway * static_cast<double>(molecules),
                                static_cast<double>(problem.ensemble.dumbbells)));
}

Numerics method_for_target(const Problem& problem, const CaseResult& result) {
  const Numerics& old = *result.numerics;
  const double count = molecules_to_run(problem, result);
  if (count <= kLeeway * old.sized_for) return old;
  // These error bars hold biases, which no growth of the ensemble would lower.
  const auto done = static_cast<double>(result.dumbbells);
  if (count <= kGrowthToRestart * (old.subensemble_size > 0 ? std::min(done, old.sized_for) : done))
    return old;
  return finer_method(problem, result, count);
}

Numerics method_for_ensemble(const Problem& problem, const CaseResult& result) {
  const auto count = static_cast<double>(problem.ensemble.dumbbells);
  // The error bars of thinning and creep hold what their steps leave.
  if (count <= kGrowthToRestart * result.numerics->sized_for ||
      result.numerics->subensemble_size > 0)
    return *result.numerics;
  return finer_method(problem, result, count);
}

Numerics method_for_shards(const Problem& problem, const Numerics& usual) {
  // Two starts often need the longest wait to meet.
  if (std::ranges::none_of(species_of(usual), &Numerics::starts_both_ways)) return usual;
  return choose_method(problem, static_cast<double>(problem.ensemble.dumbbells),
                       {.wait_factor = kMostWaitFactor});
}

std::optional<Numerics> revised_method(const Problem& problem, const CaseResult& result,
                                       const ConvergenceCheck& convergence) {
  const Numerics& old = *result.numerics;
  const TimeSettings& time = problem.time;
  // With common noise no choice may hang on the parameters.
  if (problem.ensemble.common_noise || old.subensemble_size > 0) return std::nullopt;
  const Revision earlier = revision_of(old);
  Revision revision = earlier;
  // The step's error falls about as its square.
  const double shortening = std::max(2.0, std::sqrt(2 * convergence.step_excess));
  if (convergence.step_excess > 1 && old.step_factor > 1) {
    revision.most_step_factor = std::max(1.0, old.step_factor / shortening);
  } else if (convergence.step_excess > 1 && !time.step) {
    const int most = problem.ensemble.relative_error ? kMostRefinementForTarget : kMostRefinement;
    revision.refinement = std::min(most, old.refinement * (shortening > 2 ? 4 : 2));
  }
  if (convergence.drifts && !time.average_from && !time.end)
    revision.wait_factor = std::min(kMostWaitFactor, 2 * old.wait_factor);
  revision.shares_tension |= convergence.needs_shared_tension && !time.share_tension;
  if (revision == earlier) return std::nullopt;
  const double molecules = problem.ensemble.relative_error
                               ? old.sized_for
                               : static_cast<double>(problem.ensemble.dumbbells);
  try {
    return choose_method(problem, molecules, revision);
  } catch (const SettingError&) {
    return std::nullopt;  // It would pass a limit, so the error bars must do.
  }
}

}  // namespace dashpot
