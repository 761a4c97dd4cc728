#include "input/problem.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "dashpot/theory.hpp"
#include "input/cases.hpp"
#include "input/conversion.hpp"
#include "input/experiment.hpp"
#include "input/longest_time.hpp"
#include "input/mixture.hpp"
#include "input/polymer.hpp"
#include "input/polymer_model.hpp"
#include "input/swept_numbers.hpp"
#include "model/kinematics.hpp"
#include "model/rounding.hpp"

namespace dashpot {
namespace {

void resolve_sections(const Settings& settings, Problem& problem) {
  Settings reduced;
  reduced.time = settings.time;
  reduced.analysis = settings.analysis;
  reduced.output = settings.output;
  for (const std::string& name : settings.in_si) {
    const Key& key = key_named(name);
    reduce_key(settings, problem, key, reduced);
    if (key.is_label())
      problem.labels_in_si[key.column_name()] = number_in_si(settings, key, problem);
  }
  problem.time = reduced.time;
  problem.analysis = reduced.analysis;
  problem.output = reduced.output;
  // Rounding must not take the end past that of a table.
  if (settings.in_si.contains("time.end") && problem.flow.table) {
    const double last = problem.flow.table->time.back();
    if (std::abs(problem.time.end.value() - last) < 1e-9 * last) problem.time.end = last;
  }
}

void resolve_scales(const Settings& settings, Problem& problem) {
  problem.units = units_of(settings, problem);
  problem.length_unit = problem.flow.length_unit;
  if (!settings.polymer.is_given()) return;
  problem.polymer = polymer_of(settings, problem);
  problem.overlap = overlap_of(*problem.polymer, problem);
  problem.is_time_of_polymer = settings.units && settings.units->lambda_h == 0;
}

void resolve_longest_time(const Settings& settings, Problem& problem) {
  constexpr double kFromExact = 1.1, kFromZimm = 1.5;
  if (const MeasuredTime* measured = measured_time(settings, problem.model)) {
    problem.lambda_1 = {measured->value, measured->error};
    problem.is_lambda_1_measured = true;
  }
  if (!settings.model.lambda_1) return;
  const double given = longest_time(settings, problem.model);
  problem.lambda_1 = {given, 0};
  const double exact = exact_longest_time(problem.model);
  const bool is_exact = !std::isnan(exact);
  const double known = or_zimms(exact, problem.model);
  if (std::max(given / known, known / given) <= (is_exact ? kFromExact : kFromZimm)) return;
  problem.remarks.warn(
      Code::kInput,
      fmt::format(
          "model.lambda_1 is {:g}, but {} is {:.3g}, in units of lambda_H; without that key, a run "
          "finds it",
          given, is_exact ? "the exact value" : "Zimm's approximation", known));
}

/// What all cases of the run share.
Problem shared_problem(const Settings& settings) {
  Problem problem{};
  problem.experiment = settings.experiment;
  problem.sampling = input_of(settings.experiment).sampling;
  problem.ensemble = settings.ensemble;
  problem.is_mixture = has_species(settings);
  problem.is_distribution = settings.mixture.is_distribution();
  problem.species = settings.mixture.species;
  problem.derived_labels = derived_labels(settings);
  problem.reports_lambda_1 = !settings.model.measured.empty() || settings.polymer.is_given();
  problem.tracks = settings.flow.tracks.size();
  for (const std::string& text : settings.source.warnings) problem.remarks.warn(Code::kInput, text);
  for (const std::string& text : settings.source.notes) problem.remarks.note(Code::kInput, text);
  return problem;
}

}  // namespace

Problem Problem::pure(const Case& other) const {
  Problem problem = *this;
  static_cast<Case&>(problem) = other;
  problem.mixture = {{{}}};
  problem.is_mixture = problem.is_distribution = false;
  return problem;
}

std::optional<double> Problem::given_end() const {
  return time.end_strain ? tidy(*time.end_strain / std::abs(flow.rate)) : time.end;
}

bool Problem::has_many_tracks() const { return tracks > kFewTracks; }

double Problem::end_of_longest_track() const {
  return rounded(longest_track * flow.table->time.back() / own_track, 13);
}

double Problem::longest_time() const {
  return lambda_1 ? lambda_1->value : exact_longest_time(model);
}

double Problem::weissenberg(double end) const {
  return nominal_rate(flow_until(flow, end)) * longest_time();
}

std::vector<Problem> problems_of(const Result& result) {
  std::vector<Case> cases;
  for (const CaseResult& one : result.cases) cases.push_back(one.which);
  return resolve(result.settings, cases);
}

std::vector<Problem> resolve(const Settings& settings) {
  return resolve(settings, cases_of(settings));
}

std::vector<Problem> resolve(const Settings& whole, const std::vector<Case>& cases) {
  Problem shared = shared_problem(whole);
  std::map<int, double> ends;
  for (const Track& track : whole.flow.tracks)
    shared.longest_track =
        std::max(shared.longest_track, ends[track.number] = track.table->time.back());
  std::vector<Problem> problems;
  Settings settings;
  for (const Case& which : cases) {
    const bool is_other_solution =
        problems.empty() || problems.back().flow.swept != which.flow.swept;
    if (is_other_solution) settings = with_values(whole, which.flow.swept);
    shared.filament = settings.filament;
    if (is_other_solution || problems.back().model != which.model ||
        problems.back().flow.molar_mass != which.flow.molar_mass)
      shared.mixture = whole_mixture(mixture_of(settings, which), which.model);
    Problem& problem = problems.emplace_back(shared);
    static_cast<Case&>(problem) = which;
    if (whole.model.ensembles.contains(which.model))
      problem.ensemble.dumbbells =
          std::max(problem.ensemble.dumbbells, whole.model.ensembles.at(which.model));
    problem.own_track = ends[which.flow.track];
    resolve_sections(settings, problem);
    resolve_scales(settings, problem);
    resolve_longest_time(settings, problem);
    remark_on_polymer(settings, which, problem.remarks);
    if (which.model.bending > 0 && !which.model.is_chain())
      problem.remarks.warn(Code::kModel,
                           "model.bending does nothing to a dumbbell, which has one spring");
  }
  return problems;
}

}  // namespace dashpot
