// One case of a run, resolved from its Settings into the model's units.
#pragma once

#include <cmath>

#include "dashpot/result.hpp"
#include "model/polymer.hpp"

namespace dashpot {

/// How an experiment observes its molecules.
enum class Sampling {
  kSeries,       ///< At even times from the start.
  kWindow,       ///< Also as averages over a window of time.
  kCorrelation,  ///< By correlations in time, at rest.
  kFeedback,     ///< In subensembles, whose rate follows from their own stress.
};

struct Problem : Case {
  Experiment experiment;
  Sampling sampling;
  EnsembleSettings ensemble;
  TimeSettings time;
  OutputSettings output;
  AnalysisSettings analysis;
  FilamentSettings filament;

  /// Every species, or every slice of a distribution. A pure polymer has one, of size 1.
  Mixture mixture{{{}}};
  bool is_mixture = false;  ///< Whether the run file gives one, if only of one species.
  bool is_distribution = false;
  bool is_higher_mode = false;  ///< Of a species in a spectrum.
  std::optional<int> species;   ///< How many are to stand for a distribution.

  // The SI scales. Zero stands for one that is not known.
  Units units{0, 0};
  double length_unit = 0;
  bool is_time_of_polymer = false;  ///< Whether a second means the same for any number of beads.
  std::map<std::string, double> labels_in_si;  ///< The very numbers that were given with a unit.

  std::optional<Polymer> polymer;
  double overlap = NAN;                     ///< c / c*
  std::vector<std::string> derived_labels;  ///< Those that follow from the polymer.

  std::optional<Estimate> lambda_1;  ///< If it was given or measured.
  bool is_lambda_1_measured = false;
  bool reports_lambda_1 = false;  ///< All cases of a run do if one does.

  std::size_t tracks = 0;                   ///< How many the run has, each as a case.
  double longest_track = 0, own_track = 0;  ///< Their ends, in the file's time.

  Remarks remarks;  ///< Of the input.

  [[nodiscard]] const Case& which() const { return *this; }
  /// The same run of another case, as a pure polymer.
  [[nodiscard]] Problem pure(const Case& other) const;
  [[nodiscard]] bool is_steady() const {
    return sampling == Sampling::kWindow && flow.kind != FlowKind::kRest;
  }
  /// The end that the user chose.
  [[nodiscard]] std::optional<double> given_end() const;
  [[nodiscard]] bool is_span_given() const { return given_end() || time.average_from; }
  [[nodiscard]] bool has_many_tracks() const;
  /// The tracks are replayed at the speed of this one.
  [[nodiscard]] double end_of_longest_track() const;
  /// lambda_1: given, measured or exact. It is NaN for a chain that has none of these.
  [[nodiscard]] double longest_time() const;
  /// Only the flow before `end` counts.
  [[nodiscard]] double weissenberg(double end) const;
};

/// None of these checks the settings, so they also serve those of a stored result.
std::vector<Problem> resolve(const Settings& settings);
std::vector<Problem> resolve(const Settings& whole, const std::vector<Case>& cases);
std::vector<Problem> problems_of(const Result& result);

}  // namespace dashpot
