// A mixture in an imposed flow, or at rest, is a run of each species.
#include <algorithm>
#include <span>

#include "experiments/imposed_flow.hpp"
#include "model/kinematics.hpp"
#include "model/mixture.hpp"
#include "model/rounding.hpp"
#include "model/scales.hpp"
#include "numerics/rules/samples.hpp"
#include "numerics/rules/waits.hpp"
#include "numerics/schedule/mixture.hpp"

namespace dashpot {
namespace {

constexpr double kMostMixedLags = 2000;
/// After this many times its settling, a species has nothing more to show.
constexpr double kSettlingsOfSpecies = 2;

SettingError error_of_species(double size, const SettingError& error) {
  return {error.key(), of_species(size, error.problem())};
}

void end_once_steady(Problem& own) {
  if (own.sampling != Sampling::kSeries || !is_constant(own.flow) || own.flow.stop_at ||
      own.output.has_distributions() || own.ensemble.common_noise || stretches_forever(own))
    return;
  const double spacing = own.time.sample_every.value();
  const double settled = kSettlingsOfSpecies * settling_time(own);
  own.time.end = std::min(own.time.end.value(), tidy(spacing * whole_parts(settled, spacing)));
}

}  // namespace

Numerics ImposedFlow::shared_method(const Problem& problem, double molecules,
                                    const Revision& revision) const {
  const double size = slow_size(problem.mixture);
  const double speed = speed_of_size(problem.mixture, size);
  const Problem slow = problem.pure(case_of_size(problem, size));
  Problem pure = problem.pure(problem);
  if (sampling == Sampling::kSeries && is_constant(problem.flow) && !problem.given_end()) {
    Numerics own;
    choose_span(slow, 1, own);
    const double spacing = problem.time.sample_every.value_or(round_down(own.end / speed / 10));
    pure.time.end = tidy(spacing * whole_parts(own.end / speed, spacing));
  }
  Numerics method = choose_method(pure, molecules, revision);
  if (sampling == Sampling::kCorrelation) {
    method.end = round_up(method.end / speed);
    method.sample_every = std::max(method.sample_every, round_down(method.end / kMostMixedLags));
  }
  if (!problem.output.bins_to)
    method.bins_to = rounded(choose_bins_to(problem.output, slow, method.end * speed) *
                                 length_of_size(problem.mixture, size),
                             2);
  return method;
}

Numerics ImposedFlow::choose_mixture_method(const Problem& problem, double molecules,
                                            const Revision& revision) const {
  Numerics method = shared_method(problem, molecules, revision);
  const auto [mixture, error, error_of_modes] = species_for(problem, method.sized_for, method.end);
  method.species_error = error;
  method.error_of_modes = error_of_modes;
  method.modes = mixture.modes;
  for (const auto& [size, fraction] : mixture.species) {
    method.species.emplace_back().size = size;
    Problem own = problem_of_species(problem, method, method.species.size() - 1);
    end_once_steady(own);
    try {
      method.species.back() = choose_method(own, molecules, revision);
    } catch (const SettingError& refusal) {
      throw error_of_species(size, refusal);
    }
    method.species.back().size = size;
    method.species.back().fraction = fraction;
  }
  // The pieces of a molecule that can only be stretched have no second state of their own.
  const std::span all(method.species);
  if (std::ranges::none_of(all.subspan(method.modes), &Numerics::starts_both_ways)) {
    for (Numerics& mode : all.first(method.modes)) mode.starts_both_ways = false;
  }
  return method;
}

void ImposedFlow::assess_mixture(const Problem& problem, const Numerics& method,
                                 Precision precision, Assessment& found) const {
  for (std::size_t i = 0; i < method.species.size(); ++i) {
    Assessment own;
    assess(problem_of_species(problem, method, i), method.species[i], precision, own);
    found.cost += own.cost;
    found.needs_double = found.needs_double || own.needs_double;
    pass_on_warnings(own, method.species[i].size, found);
    if (own.fatal) found.fatal = error_of_species(method.species[i].size, *own.fatal);
  }
  if (problem.ensemble.common_noise && problem.is_distribution && !problem.species)
    found.note(Code::kMethod, "for results that are smooth in the parameters, set mixture.species");
}

}  // namespace dashpot
