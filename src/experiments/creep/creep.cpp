// Creep under a constant shear stress, and recovery once that is taken off.
#include <algorithm>
#include <numeric>

#include "experiments/feedback.hpp"
#include "input/member.hpp"
#include "input/validate.hpp"
#include "model/mixture.hpp"
#include "model/rounding.hpp"
#include "model/scales.hpp"
#include "numerics/analysis/drift.hpp"
#include "numerics/analysis/subensembles.hpp"
#include "numerics/rules/samples.hpp"
#include "numerics/rules/waits.hpp"

namespace dashpot {
namespace {

constexpr double kCreepSamples = 100;
constexpr int kTimesPerDecade = 10;

/// Adds samples evenly in the logarithm, up to where the even ones are close enough.
void add_early_times(double start, double end, const Numerics& method, std::vector<double>& times) {
  if (method.first_sample == 0) return;
  for (int i = 0;; ++i) {
    const double since = rounded(method.first_sample * std::pow(10, 1.0 * i / kTimesPerDecade), 3);
    if (since > 4 * method.sample_every || start + since >= end) return;
    times.push_back(tidy(start + since));
  }
}

std::vector<double> sampled_times(const Flow& flow, const Numerics& method) {
  std::vector<double> times{method.end};
  for (int i = 0; i * method.sample_every < method.end * (1 - 1e-9); ++i)
    times.push_back(tidy(i * method.sample_every));
  add_early_times(0, flow.stop_at.value_or(method.end), method, times);
  if (flow.stop_at) {
    times.push_back(*flow.stop_at);
    add_early_times(*flow.stop_at, method.end, method, times);
  }
  std::ranges::sort(times);
  times.erase(std::unique(times.begin(), times.end()), times.end());
  return times;
}

double creep_duration(const Problem& problem, const Outlook& outlook) {
  if (problem.time.end) return *problem.time.end;
  const double time_scale = std::pow(outlook.slow_size, problem.mixture.exponent);
  const Model model = model_of_size(problem.model, problem.mixture, outlook.slow_size);
  if (problem.flow.stop_at) return round_up(*problem.flow.stop_at + time_scale * decay_time(model));
  return round_up(time_scale * settling_time(in_steady_flow(model, FlowKind::kShear,
                                                            time_scale * outlook.lasting_rate)));
}

/// The viscosity is taken over the last quarter of the run, since the rate at one moment is far
/// noisier. Its change from the quarter before says how far it is from steady.
Sampled steady_viscosity(Study& study, double solvent, const std::vector<double>& times,
                         const Sampled& strain) {
  const auto sample_at = [&](double share) -> std::size_t {
    return std::ranges::upper_bound(times, share * times.back()) - times.begin() - 1;
  };
  const auto viscosity = [&](std::size_t from, std::size_t to) {
    const auto of_strain = [&](double gained) {
      return study.problem.flow.stress * (times[to] - times[from]) / gained - solvent;
    };
    return mean_of(of_strain, strain.means[to] - strain.means[from]);
  };
  const Mean last = viscosity(sample_at(0.75), times.size() - 1);
  Problem steady = study.problem;
  steady.flow.rate = (strain.means.back() - strain.means[sample_at(0.75)]).level[0][kAll] /
                     (times.back() - times[sample_at(0.75)]);
  const double left = remaining_transient(
      study.jackknife.estimate(last - viscosity(sample_at(0.5), sample_at(0.75))), times.back() / 4,
      settling_time_of_mixture(steady) / kTimesInSettling);
  constexpr double kMostLeft = 0.1;
  if (left < kMostLeft * std::abs(study.jackknife.estimate(last).value)) return {{last}, {left}};
  study.note(Code::kNoValue, "no eta: the run ends before the steady state; raise time.end");
  return {{Mean() + NAN}};
}

class Creep final : public Feedback {
 public:
  Creep() : Feedback("creep", FlowKind::kShear, "flow.stress") {}

  [[nodiscard]] std::vector<Key> keys() const override {
    return {
        {.name = "flow.stress",
         .field = setting<&Settings::flow, &FlowSettings::stress>(),
         .help = "the whole solution's shear stress in creep, over n kT",
         .limits = {.low = 1e-9, .high = 1e9, .either_sign = true},
         .dimension = Dimension::kStress,
         .label = of_case<&Case::flow, &Flow::stress>()},
    };
  }

  void validate(const Settings& settings) const override {
    refuse_key(settings, "time.end_strain", "ends at time.end");
    Feedback::validate(settings);
    require(!settings.flow.stress.empty(), "flow.stress",
            "needs a value: the solution's shear stress, over n kT");
  }

  [[nodiscard]] std::string example(FlowKind flow, bool is_chain) const override {
    return R"(
[flow]
stress = [0.3, 3]             # of the whole solution
# stop_at = 4                 # take the stress off, and watch the strain recover
)" + Feedback::example(flow, is_chain);
  }

  [[nodiscard]] std::string example_for_polymer(FlowKind /*flow*/) const override {
    return "\n[flow]\nstress = \"10 Pa\"              # of the whole solution\n";
  }

  [[nodiscard]] Drive drive_of(const Problem& problem) const override {
    return {solvent_of(problem.units), problem.flow.stress};
  }

  void foresee(const Problem& problem, const Mixture& /*mixture*/,
               Outlook& outlook) const override {
    outlook.duration = creep_duration(problem, outlook);
    outlook.strain = outlook.lasting_rate * problem.flow.stop_at.value_or(outlook.duration);
  }

  double choose_samples(const Problem& problem, const Outlook& outlook,
                        Numerics& method) const override {
    method.end = outlook.duration;
    method.sample_every =
        problem.time.sample_every.value_or(round_down(method.end / kCreepSamples));
    if (!problem.time.sample_every) {
      const double early = std::max(outlook.retardation / 10, 1e-9 * method.end);
      method.first_sample = tidy(std::pow(10, std::floor(std::log10(early))));
    }
    check_samples(problem, method);
    return std::min(method.sample_every, method.first_sample > 0 ? method.first_sample : HUGE_VAL);
  }

  [[nodiscard]] std::vector<double> marks(const Problem& problem,
                                          const Numerics& method) const override {
    return sampled_times(problem.flow, method);
  }

  [[nodiscard]] SpeciesMiss species_miss(const Problem& problem, double end) const override {
    Problem in_shear = problem;
    in_shear.flow.rate =
        problem.flow.stress / (solvent_of(problem.units) + stress_time(problem.model));
    return miss_in_transient(in_shear, end);
  }

  [[nodiscard]] SettingError too_long(const Problem& /*problem*/,
                                      const std::string& cost) const override {
    return {"time.end", "the run takes " + cost};
  }

  [[nodiscard]] std::string why_unfinished(physics::feedback::Status /*status*/,
                                           const std::string& place) const override {
    return "the run did not end within the limit on steps, which came at " + place +
           "; lower time.end";
  }

  void analyse(Study& study) const override {
    Feedback::analyse(study);
    const double solvent = solvent_of(study.problem.units);
    namespace feedback = physics::feedback;
    const Flow& flow = study.problem.flow;
    const Column axis{"time", sampled_times(flow, study.method)};
    std::vector<std::size_t> rows(axis.values.size());
    std::iota(rows.begin(), rows.end(), 0);

    const Sampled strain = recorded(study, feedback::kOtherAxis);
    const Sampled rate = recorded(study, feedback::kRate);
    Sampled n1 = recorded(study, feedback::kNormalStress);
    for (Mean& mean : n1.means) mean.magnitude += study.problem.model.beads - 1;
    Sampled compliance;
    for (const Mean& mean : strain.means) compliance.means.push_back(1 / flow.stress * mean);
    const std::array columns{
        column_of(study, "strain", strain), column_of(study, "strain_rate", rate),
        column_of(study, "compliance", compliance), column_of(study, "n1", n1)};
    for (const Column& column : columns) study.add(kSummary, column, std::span(rows).last(1));
    study.add(kSeries, axis, rows);
    for (const Column& column : columns) study.add(kSeries, column, rows);

    const auto add_to_summary = [&](const char* name, const Mean& mean) {
      study.add(kSummary, column_of(study, name, {{mean}}));
    };
    std::size_t last_loaded = rows.back();
    if (flow.stop_at) {
      const std::size_t stop = std::ranges::find(axis.values, *flow.stop_at) - axis.values.begin();
      add_to_summary("recovered_strain", strain.means[stop] - strain.means.back());
      add_to_summary("recovered_compliance", compliance.means[stop] - compliance.means.back());
      last_loaded = stop;  // The elastic stress does not jump there.
    } else {
      study.add(kSummary,
                column_of(study, "eta", steady_viscosity(study, solvent, axis.values, strain)));
    }
    study.add(kSummary, "solvent", solvent);
    add_recorded_shares(study, axis, rows, last_loaded);
    if (!flow.stop_at) watch_last_levels(study, columns[0]);
  }

  [[nodiscard]] double relative_error(const Problem& /*problem*/,
                                      const CaseResult& result) const override {
    return relative_error_in(result.table(kSummary), "compliance");
  }

  [[nodiscard]] Display display(const Problem& /*problem*/) const override {
    return {kSeries,
            {{"strain", "strain_rate", "n1"}, {"eta", "recovered_strain", "solvent"}},
            {kSeries},
            "At the last sample, and over the whole run:\n"};
  }
};

}  // namespace

const Protocol& creep() {
  static const Creep protocol;
  return protocol;
}

}  // namespace dashpot
