// All that the defaults choose for a case, and what its results can say against that choice.
#pragma once

#include <cmath>

#include "dashpot/result.hpp"

namespace dashpot {

/// A result file stores these, as io/method_fields.hpp lists them.
struct Numerics : Method {
  double average_every = 0;  ///< Zero where nothing is averaged.
  int twins = 0;             ///< 1: a twin at rest. 2: also one in the reversed flow.
  bool controls = false;
  /// The strain by which a straight line may miss the rows of a table that one step spans.
  double table_tolerance = 0;
  /// The longest time between the nodes of transient controls. Zero if it has none.
  double node_every = 0;
  /// The ensemble that the defaults were chosen for.
  double sized_for = 0;
  /// Where the flow is slower than at its peak, the step grows up to this. Zero if it never does.
  double longest_step = 0;
  /// The longest length in the bins of its distributions. Zero if it has none.
  double bins_to = 0;
  /// The rounds of Newton's method in which a chain's step shares the tension. Zero if it does not.
  int tension_rounds = 0;
  /// The Monte Carlo sweeps that bring a chain with excluded volume to rest.
  int sampling_sweeps = 0;
  /// Whether each molecule starts out straight, in a direction that the extension would give it.
  bool starts_unfolded = false;
  /// Steps at rest before time 0, without dashpots or interaction. They make a chain with excluded
  /// volume forget the jumps of its Monte Carlo sweeps, as common noise needs.
  int settling_steps = 0;
  double settling_step = 0;
  /// The rate of flow up to which the step is `step`, where it may grow.
  double paced_rate = 0;
  /// After a jump in the flow, the step starts from this many halvings of `step`, and grows.
  int halvings_at_jumps = 0;

  /// Whether a chain's linear response is measured from its slow modes, and not from G(t) alone.
  bool follows_slow_modes = false;
  /// Whether only the chains of odd index start unfolded.
  bool starts_both_ways = false;
  /// The molecules that transient controls are fitted on. Zero if it has none.
  int pilot_size = 0;
  /// How many times the sound step a small ensemble of chains may take. Above 1, the error bars
  /// hold the step's error.
  double step_factor = 1;
  /// Whether the chains are so few that their noise hides a longer step and a shorter wait.
  bool is_small_ensemble = false;
  // A case starts again if its default wait or step proves too poor.
  int wait_factor = 1;  ///< The factor by which that has lengthened the wait,
  int refinement = 1;   ///< and that by which it has shortened the step.
  /// The products with the mobility from which a chain's noise is drawn. With zero it is factored.
  int noise_products = 0;
  double noise_bias = 0;  ///< What they leave, as a share of any value. The error bars hold it.

  // Thinning and creep. There `step` is the longest step, and a thinning's `end` is a limit.
  /// The molecules in a subensemble, a power of two. Zero in any other experiment.
  int subensemble_size = 0;
  double strain_step = 0;     ///< The most strain in a fine step.
  double drawing_rate = 0;    ///< Beyond which coils take less strain in a step. Or zero.
  double sideways_step = 0;   ///< The most of a fine step times F/r, for a chain. Or zero.
  double first_step = 0;      ///< The longest fine step after a jump in the load.
  double first_sample = 0;    ///< From which samples lie evenly in the logarithm, or zero.
  bool weighs_start = false;  ///< Whether weights give the first sample its exact moments.
  /// Whether each molecule has a twin with the opposite noise. It then has no other.
  bool reverses_noise = false;
  double foreseen_steps = 0;  ///< For each molecule at the finest level; it sizes the batches.

  /// A mixture has a method for each species, in that species' own unit of time.
  std::vector<Numerics> species{};
  double error_of_modes = 0;  ///< What joined modes may miss, as a share of a stress.
  int modes = 0;              ///< So many of the first species are the higher modes of a spectrum.
  double size = 1, fraction = 1;  ///< Of such a species.
  double species_error = 0;       ///< What they may miss of a distribution, as a share of a result.

  /// "plain", or some of "twins", "controls", "weights" and "modes", joined by "+".
  [[nodiscard]] std::string estimator() const;

  bool operator==(const Numerics&) const = default;
};

inline void set_method(CaseResult& one, const Numerics& method) {
  one.method = method;
  one.numerics = std::make_shared<const Numerics>(method);
}

/// The method of each species. A pure polymer is its own only one.
inline std::vector<Numerics> species_of(const Numerics& method) {
  return method.species.empty() ? std::vector{method} : method.species;
}

/// What a case's results say of its own step and wait.
struct ConvergenceCheck {
  /// The step's error in the main result, over what it may be. Above 1 the step is too long.
  double step_excess = 0;
  bool drifts = false;
  bool needs_shared_tension = false;
};

/// How the defaults must change, after the attempts at a case that failed that check.
struct Revision {
  double most_step_factor = HUGE_VAL;
  int wait_factor = 1;
  int refinement = 1;
  bool shares_tension = false;

  bool operator==(const Revision&) const = default;
};

}  // namespace dashpot
