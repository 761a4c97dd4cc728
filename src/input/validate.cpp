// The checks that need no defaults. Those on the chosen times are made by each experiment.
#include "input/validate.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "input/cases.hpp"
#include "input/conversion.hpp"
#include "input/experiment.hpp"
#include "input/key.hpp"
#include "input/mixture.hpp"
#include "input/polymer.hpp"
#include "input/swept_numbers.hpp"
#include "model/kinematics.hpp"
#include "model/limits.hpp"

namespace dashpot {
namespace {

constexpr double kSmallest = 1e-9;

/// What the table of keys says: limits, and lists that are neither too long nor repetitive.
void validate_keys(const Settings& settings) {
  for (const auto& [name, values] : settings.swept) {
    const auto key = std::ranges::find(keys(), name, &Key::name);
    require(key != keys().end() && key->labels && key->labels(settings) && !values.empty(), name,
            "cannot be swept by Settings::swept");
  }
  double cases = 1;
  std::pair<std::size_t, std::string> longest;
  for (const Key& key : keys()) {
    const std::optional<Value> value = key.value_in(settings);
    // One run file may serve several experiments, and [analysis] changes no run.
    if (key.owner != nullptr && !value && key.field.get(settings) && key.section() != "analysis")
      throw SettingError(key.name, fmt::format("is only for experiment = \"{}\"", key.owner->name));
    require(value || !key.is_of_model() || !key.always_shown || follows_from_polymer(settings, key),
            key.name, fmt::format("needs a value: {}", key.help));
    if (!value) continue;
    if (!settings.in_si.contains(key.name)) key.check(*value);
    if (!key.is_swept()) continue;
    const Value::List items = key.labels_in(settings).value_or(*value).items();
    std::set<std::string> distinct;
    for (const Value& item : items) distinct.insert(item.toml());
    require(distinct.size() == items.size(), key.name,
            "lists a value twice, which would only repeat a case");
    cases *= static_cast<double>(items.size());
    longest = std::max(longest, {items.size(), key.name});
  }
  require(cases <= limits::kCases, longest.second,
          fmt::format("the sweep has {:g} cases, and the limit is {}; split it into several runs",
                      cases, limits::kCases));
}

void validate_table(const FlowTable& table) {
  require(
      table.time.size() >= 2 && table.time.size() == table.kappa.size() && table.time.back() > 0,
      "flow.file", "the table needs rows at two or more times");
  require(table.time.size() <= limits::kTableRows, "flow.file",
          fmt::format("the table has more than {} rows", limits::kTableRows));
  for (std::size_t row = 0; row < table.time.size(); ++row) {
    if (const auto problem = problem_in_row(table, row)) {
      throw SettingError("flow.file", fmt::format("row {}: {}", row + 1, *problem));
    }
  }
}

void validate_kappa(const Kappa& kappa) {
  require(std::ranges::any_of(kappa, [](double value) { return std::abs(value) >= kSmallest; }),
          "flow.kappa", "is zero; for a fluid at rest use experiment = \"equilibrium\"");
  require(is_traceless(kappa), "flow.kappa",
          fmt::format("must be traceless, but its trace is {:g}", kappa[0] + kappa[4] + kappa[8]));
}

/// Each kind of flow needs its own keys, and takes no other's.
void validate_flow_keys(const FlowSettings& flow) {
  const auto only_for = [&](FlowKind kind, bool given, const char* key) {
    require(given == (flow.kind == kind), key,
            fmt::format("is {} for kind = \"{}\"", given ? "only" : "needed", name_of(kind)));
  };
  only_for(FlowKind::kOscillatory, !flow.amplitude.empty(), "flow.amplitude");
  only_for(FlowKind::kOscillatory, !flow.frequency.empty(), "flow.frequency");
  only_for(FlowKind::kStep, !flow.strain.empty(), "flow.strain");
  only_for(FlowKind::kConstant, flow.kappa.has_value(), "flow.kappa");
  only_for(FlowKind::kTable, flow.table != nullptr, "flow.file");
  for (const auto& [key, given] : {std::pair{"flow.columns", !flow.columns.empty()},
                                   {"flow.speed", !flow.speed.empty()},
                                   {"flow.track", flow.track || !flow.track_list.empty()},
                                   {"flow.time_unit", !flow.time_unit.empty()},
                                   {"flow.transpose", flow.transpose.has_value()},
                                   {"flow.remove_trace", flow.remove_trace}}) {
    require(!given || flow.table, key, "is only for a table, which flow.file names");
  }
}

void validate_output(const Settings& settings) {
  const OutputSettings& output = settings.output;
  require(!output.trajectories ||
              (settings.mixture.size.empty() && !settings.mixture.is_distribution()),
          "output.trajectories", "are those of one species; run it without [mixture]");
  require(output.distribution_times.empty() ||
              input_of(settings.experiment).sampling == Sampling::kSeries,
          "output.distribution_times",
          "is only for a start-up; output.distributions = true gives those of a steady state");
  require(output.has_distributions() || (!output.bins && !output.bins_to),
          output.bins ? "output.bins" : "output.bins_to", "needs output.distributions = true");
}

void validate_units(const Units& units, bool has_polymer) {
  require(units.lambda_h > 0 || units.relaxation_time > 0 || has_polymer, "units.lambda_h",
          "[units] needs a time: lambda_H, or relaxation_time");
  require(units.lambda_h == 0 || units.relaxation_time == 0, "units.relaxation_time",
          "give lambda_H or relaxation_time, not both");
}

}  // namespace

void throw_located(const SettingError& error, const Source& source) {
  const std::string& key = error.key();
  for (const std::string& place : {key, key.substr(0, key.find('.'))}) {
    const auto found = source.locations.find(place);
    if (found != source.locations.end()) throw InputError(found->second + ": " + error.what());
  }
  if (source.name.empty()) throw error;
  throw InputError(source.name + ": " + error.what());
}

void require(bool condition, const std::string& key, const std::string& problem) {
  if (!condition) throw SettingError(key, problem);
}

void validate_rest(const Settings& settings) {
  validate_flow_keys(settings.flow);
  const FlowSettings& flow = settings.flow;
  const std::string problem = fmt::format("the experiment \"{}\" has no flow; remove this key",
                                          name_of(settings.experiment));
  require(flow.rate.empty() || flow.rate == std::vector{0.0}, "flow.rate", problem);
  require(flow.kind == FlowKind::kShear || flow.kind == FlowKind::kRest, "flow.kind", problem);
  require(flow.weissenberg.empty(), "flow.weissenberg", problem);
  require(!flow.stop_at, "flow.stop_at", problem);
  require(!settings.time.end_strain, "time.end_strain", problem);
}

void validate_flow(const Settings& settings) {
  const FlowSettings& flow = settings.flow;
  validate_flow_keys(flow);
  require(flow.kind != FlowKind::kRest, "flow.kind",
          "for a fluid at rest use experiment = \"equilibrium\" or \"relaxation\"");
  if (flow.kind == FlowKind::kOscillatory) {
    require(flow.rate.empty(), "flow.rate", "oscillatory shear takes amplitude and frequency");
  } else if (flow.kind == FlowKind::kStep) {
    require(flow.rate.empty(), "flow.rate",
            "a step takes strain, and stop_at for the time that it lasts");
  } else if (!flow.kappa && !flow.table) {
    require(!flow.rate.empty() || !flow.weissenberg.empty(), "flow.rate",
            "needs a value, or else flow.weissenberg");
  }
  if (!flow.weissenberg.empty()) {
    require(flow.rate.empty(), "flow.weissenberg", "give rate or weissenberg, not both");
    require(!flow.table, "flow.weissenberg", "a table has no one rate; sweep flow.speed instead");
    require(flow.amplitude.empty() && flow.strain.empty(), "flow.weissenberg",
            "needs a constant rate");
  }
  if (flow.kappa) validate_kappa(*flow.kappa);
  if (flow.table) validate_table(*flow.table);
  for (const Track& track : flow.tracks) {
    require(track.table && track.number >= 0, "flow.track",
            "each needs a table, and a number from 0 on");
    validate_table(*track.table);
  }
  require(
      !settings.time.end_strain || (!flow.table && flow.amplitude.empty() && flow.strain.empty()),
      "time.end_strain", "needs a constant rate; give end instead");
}

void refuse_target_error(const Settings& settings) {
  require(!settings.ensemble.relative_error, "ensemble.relative_error",
          "this run has no one viscosity to aim at; set dumbbells alone");
}

void validate(const Settings& settings) {
  try {
    require(is_at_rest(settings.experiment) || std::ranges::count(settings.flow.rate, 0) == 0,
            "flow.rate",
            "a viscosity needs a rate other than 0; for zero-shear values use "
            "experiment = \"relaxation\"");
    validate_keys(settings);
    if (!settings.swept.empty()) {
      for (const auto& values : swept_combinations(settings))
        validate(with_values(settings, values));
    }
    validate_polymer(settings);
    validate_mixture(settings.mixture);
    const std::vector<Case> combinations = combinations_of(settings);
    for (const Case& which : combinations) validate(which.model);
    require(!settings.model.lambda_1 || combinations.front().model == combinations.back().model,
            "model.lambda_1",
            "is that of one model, but the sweep has several; run them one by one");
    input_of(settings.experiment).validate(settings);
    for (const Case& which : combinations)
      validate_species(mixture_of(settings, which), which.model);
    require(settings.ensemble.seed <= INT64_MAX, "ensemble.seed", "must be below 2^63");
    require(!settings.time.end || !settings.time.end_strain, "time.end_strain",
            "give end or end_strain, not both");
    validate_output(settings);
    if (settings.units) validate_units(*settings.units, settings.polymer.is_given());
    validate_conversions(settings, combinations);
    static_cast<void>(cases_of(settings));  // It may throw.
  } catch (const SettingError& error) {
    throw_located(error, settings.source);
  }
}

}  // namespace dashpot
