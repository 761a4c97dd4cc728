// The checks that need no defaults. Those on the resolved time settings are in method.cpp.
#include "setup/validate.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "setup/cases.hpp"
#include "setup/kinematics.hpp"
#include "setup/limits.hpp"

namespace dashpot {
namespace {

constexpr double kSmallest = 1e-9;
constexpr double kLargest = 1e9;

void require(bool condition, const char* key, const std::string& problem) {
  if (!condition) throw SettingError(key, problem);
}

void require_between(double value, double low, double high, const char* key) {
  require(value >= low && value <= high, key,
          fmt::format("must be between {:g} and {:g}, but is {}", low, high, value));
}

void require_positive(std::optional<double> value, const char* key) {
  if (!value) return;
  require(*value > 0, key, fmt::format("must be positive, but is {}", *value));
  require_between(*value, 1e-12, 1e12, key);
}

template <class T>
void require_distinct(std::vector<T> values, const char* key) {
  std::ranges::sort(values);
  require(std::ranges::adjacent_find(values) == values.end(), key,
          "lists a value twice, which would only repeat a case");
}

template <class T>
void require_list(const std::vector<T>& values, const char* key) {
  require(!values.empty(), key, "needs a value");
  require_distinct(values, key);
}

void validate_sweep_size(const Settings& settings) {
  const auto& [b, epsilon, h_star, tensor] = settings.model;
  const FlowSettings& flow = settings.flow;
  const std::vector<std::pair<std::size_t, const char*>> lists{
      {b.size(), "model.b"},
      {epsilon.size(), "model.epsilon"},
      {h_star.size(), "model.h_star"},
      {tensor.size(), "model.tensor"},
      {flow.rate.size(), "flow.rate"},
      {flow.amplitude.size(), "flow.amplitude"},
      {flow.frequency.size(), "flow.frequency"}};
  double cases = 1;
  for (const auto& [size, key] : lists) cases *= std::max(1.0, static_cast<double>(size));
  require(cases <= limits::kCases, std::ranges::max(lists).second,
          fmt::format("the sweep has {:g} cases, and the limit is {}; split it into several runs",
                      cases, limits::kCases));
}

void validate_models(const ModelSettings& model) {
  for (const double b : model.b) validate(Model{.b = b});
  for (const double epsilon : model.epsilon) validate(Model{.epsilon = epsilon});
  for (const double h_star : model.h_star) validate(Model{.h_star = h_star});
  require(!model.b.empty(), "model.b", "needs a value: the extensibility, or inf for Hookean");
  require_distinct(model.b, "model.b");
  require_list(model.epsilon, "model.epsilon");
  require_list(model.h_star, "model.h_star");
  require_list(model.tensor, "model.tensor");
}

void validate_rest(const Settings& settings) {
  const FlowSettings& flow = settings.flow;
  const std::string problem = fmt::format("the experiment \"{}\" has no flow; remove this key",
                                          name_of(settings.experiment));
  require(flow.rate.empty() || flow.rate == std::vector{0.0}, "flow.rate", problem);
  require(flow.kind == FlowKind::kShear || flow.kind == FlowKind::kRest, "flow.kind", problem);
  require(!flow.stop_at, "flow.stop_at", problem);
  require(!settings.time.end_strain, "time.end_strain", problem);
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
  for (const double value : kappa) require_between(value, -kLargest, kLargest, "flow.kappa");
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
  only_for(FlowKind::kConstant, flow.kappa.has_value(), "flow.kappa");
  only_for(FlowKind::kTable, flow.table != nullptr, "flow.file");
}

void validate_flow(const Settings& settings) {
  const FlowSettings& flow = settings.flow;
  require(flow.kind != FlowKind::kRest, "flow.kind",
          "for a fluid at rest use experiment = \"equilibrium\" or \"relaxation\"");
  if (flow.kind == FlowKind::kOscillatory) {
    require(flow.rate.empty(), "flow.rate", "oscillatory shear takes amplitude and frequency");
  } else if (!flow.kappa && !flow.table) {
    require(!flow.rate.empty(), "flow.rate", "needs a value");
  }
  for (const double rate : flow.rate) {
    require(rate != 0, "flow.rate",
            "a viscosity needs a rate other than 0; for zero-shear values use "
            "experiment = \"relaxation\"");
    require_between(std::abs(rate), kSmallest, kLargest, "flow.rate");
  }
  for (const double value : flow.amplitude) require_between(value, 1e-6, 1e6, "flow.amplitude");
  for (const double value : flow.frequency) require_between(value, 1e-6, 1e6, "flow.frequency");
  require_distinct(flow.rate, "flow.rate");
  require_distinct(flow.amplitude, "flow.amplitude");
  require_distinct(flow.frequency, "flow.frequency");
  if (flow.kappa) validate_kappa(*flow.kappa);
  if (flow.table) validate_table(*flow.table);
  require_positive(flow.stop_at, "flow.stop_at");
  if (settings.experiment == Experiment::kSteady) {
    const std::string problem = "such a flow has no steady state; use experiment = \"startup\"";
    require(!flow.stop_at, "flow.stop_at", problem);
    require(!flow.table, "flow.file", problem);
  }
}

void validate_ensemble(const Settings& settings) {
  const EnsembleSettings& ensemble = settings.ensemble;
  require(ensemble.dumbbells >= 2, "ensemble.dumbbells", "an error bar needs at least 2");
  require(ensemble.dumbbells <= limits::kDumbbells, "ensemble.dumbbells",
          fmt::format("the limit is {:g}", double(limits::kDumbbells)));
  require(ensemble.seed <= INT64_MAX, "ensemble.seed", "must be below 2^63");
  if (!ensemble.relative_error) return;
  require_between(*ensemble.relative_error, 1e-7, 0.5, "ensemble.relative_error");
  const FlowSettings& flow = settings.flow;
  const bool periodic = flow.kind == FlowKind::kOscillatory;
  require(settings.experiment != Experiment::kEquilibrium && !flow.table && !flow.stop_at &&
              (!periodic || settings.experiment == Experiment::kSteady),
          "ensemble.relative_error",
          "this run has no one viscosity to aim at; set dumbbells alone");
}

void validate_time(const Settings& settings) {
  const TimeSettings& time = settings.time;
  require(time.levels >= 1 && time.levels <= 3, "time.levels",
          fmt::format("must be 1, 2 or 3, but is {}", time.levels));
  require_positive(time.step, "time.step");
  require_positive(time.end, "time.end");
  require_positive(time.end_strain, "time.end_strain");
  require_positive(time.sample_every, "time.sample_every");
  require(!time.end || !time.end_strain, "time.end_strain", "give end or end_strain, not both");
  require(!time.end_strain || (!settings.flow.table && settings.flow.amplitude.empty()),
          "time.end_strain", "needs a constant rate; give end instead");
  if (time.average_from) {
    require(settings.experiment == Experiment::kSteady, "time.average_from",
            "is only for experiment = \"steady\"");
    require_between(*time.average_from, 0, 1e12, "time.average_from");
  }
}

void validate_presentation(const Settings& settings) {
  require_positive(settings.analysis.zero_shear_below, "analysis.zero_shear_below");
  if (const auto& range = settings.analysis.thinning_range) {
    require_positive((*range)[0], "analysis.thinning_range");
    require_positive((*range)[1], "analysis.thinning_range");
    require((*range)[0] < (*range)[1], "analysis.thinning_range", "must be [low, high]");
  }
  if (settings.units) {
    require_positive(settings.units->lambda_h, "units.lambda_h");
    require_positive(settings.units->n_kt, "units.n_kt");
  }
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

std::optional<std::string> problem_in_row(const FlowTable& table, std::size_t row) {
  const double time = table.time[row];
  const Kappa& kappa = table.kappa[row];
  const auto too_large = [](double value) { return !(std::abs(value) <= kLargest); };
  if (too_large(time) || std::ranges::any_of(kappa, too_large)) {
    return fmt::format("a value is not finite, or is larger than {:g}", kLargest);
  }
  if (row == 0 && time != 0) {
    return fmt::format("the first time is {}, but a flow starts at time 0; shift the times", time);
  }
  if (row > 0 && time < table.time[row - 1]) {
    return fmt::format("times are out of order: {} comes after {}", time, table.time[row - 1]);
  }
  if (row > 1 && time == table.time[row - 2]) {
    return fmt::format("a third row at time {}; a jump takes two", time);
  }
  if (!is_traceless(kappa)) {
    return fmt::format("the gradient must be traceless, but kappa_xx + kappa_yy + kappa_zz = {:g}",
                       kappa[0] + kappa[4] + kappa[8]);
  }
  return std::nullopt;
}

void validate(const Model& model) {
  require(model.b == kHookean || (model.b >= 1e-3 && model.b <= 1e12), "model.b",
          fmt::format("must be between 0.001 and 1e12, or inf for Hookean, but is {}", model.b));
  require_between(model.epsilon, 0, 1e4, "model.epsilon");
  require(model.h_star == 0 || (model.h_star >= 1e-6 && model.h_star <= 10), "model.h_star",
          fmt::format("must be 0, or between 1e-6 and 10, but is {}", model.h_star));
}

void validate(const Settings& settings) {
  try {
    validate_sweep_size(settings);
    validate_models(settings.model);
    validate_flow_keys(settings.flow);
    if (is_at_rest(settings.experiment)) {
      validate_rest(settings);
    } else {
      validate_flow(settings);
    }
    validate_ensemble(settings);
    validate_time(settings);
    validate_presentation(settings);
  } catch (const SettingError& error) {
    throw_located(error, settings.source);
  }
}

}  // namespace dashpot
