#include "input/conversion.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "input/experiment.hpp"
#include "input/key.hpp"
#include "input/longest_time.hpp"
#include "input/polymer.hpp"
#include "input/stated_units.hpp"
#include "input/swept_numbers.hpp"
#include "model/rounding.hpp"

namespace dashpot {
namespace {

/// Few enough digits that the last of the unit's do not reach a case's noise.
double reduced_by(double unit, double number) {
  return unit == 1 ? number : rounded(number / unit, 13);
}

Value reduced_by(double unit, const Value& value) {
  return value.with_each_number([&](double number) { return Value{reduced_by(unit, number)}; });
}

/// Whether the settings still hold lists of which the case has one value.
bool is_open(const Settings& settings, const Case& which) {
  return !settings.swept.empty() && !which.flow.swept.empty();
}

std::string_view source_of_unit(Dimension dimension) {
  if (dimension == Dimension::kLength) return "[polymer], which sets the model's size";
  if (dimension == Dimension::kStress) return "units.n_kT or polymer.concentration";
  return "units.lambda_H or units.relaxation_time, or [polymer] with units.solvent_viscosity";
}

void validate_use_of_unit(const Settings& settings, const std::string& name) {
  const auto key = std::ranges::find(keys(), name, &Key::name);
  if (key == keys().end() || !key->is_reduced() || !key->field.get(settings))
    throw SettingError(name, "is listed in in_si, but has no value in the model's units");
  if (name == "flow.rate" && (settings.flow.table || settings.in_si.contains("flow.kappa")))
    throw SettingError(name, "is a factor on a gradient that has its own unit, and so takes none");
  if (name == "model.lambda_1" && !settings.swept.empty())
    throw SettingError(name, "in seconds, it is that of one solution, but the sweep has several");
  if (name == "model.lambda_1" && settings.units && settings.units->relaxation_time > 0)
    throw SettingError(name, "in seconds, it is units.relaxation_time; give only one of them");
}

}  // namespace

Units units_of(const Settings& settings, const Case& which) {
  if (is_open(settings, which)) return units_of(with_values(settings, which.flow.swept), which);
  Units units = settings.units.value_or(Units{0, 0});
  if (units.relaxation_time > 0)
    units.lambda_h = units.relaxation_time / provisional_longest_time(settings, which.model);
  return settings.polymer.is_given() ? with_units_of_polymer(units, settings.polymer, which)
                                     : units;
}

double unit_of_key(const Settings& settings, const Case& which, const std::string& name) {
  if (!settings.in_si.contains(name)) return 1;
  const Dimension dimension = key_named(name).dimension;
  const double unit = dimension == Dimension::kLength   ? which.flow.length_unit
                      : dimension == Dimension::kStress ? units_of(settings, which).n_kt
                                                        : units_of(settings, which).lambda_h;
  if (unit == 0) {
    throw SettingError(name, fmt::format("{} with a unit needs {}", in_words(dimension),
                                         source_of_unit(dimension)));
  }
  return dimension == Dimension::kRate || dimension == Dimension::kFrequency ? 1 / unit : unit;
}

double nearest_given(const Settings& settings, const Key& key, double number) {
  const auto distance = [&](const Value& given) {
    return std::abs(given.number().value() - number);
  };
  return std::ranges::min(key.field.get(settings).value().items(), {}, distance).number().value();
}

double number_in_si(const Settings& settings, const Key& key, const Case& which) {
  return nearest_given(settings, key,
                       key.label.as_number(which) * unit_of_key(settings, which, key.name));
}

Value label_as_given(const Settings& settings, const Key& key, const Case& which) {
  if (!settings.in_si.contains(key.name)) return key.label_of(which);
  return with_si_unit({rounded(number_in_si(settings, key, which), 6)}, key.dimension);
}

void reduce_key(const Settings& settings, const Case& which, const Key& key, Settings& reduced) {
  key.field.set(
      reduced, key.name,
      reduced_by(unit_of_key(settings, which, key.name), key.field.get(settings).value()));
}

bool runs_by_units(const Settings& settings) {
  return input_of(settings.experiment).sampling == Sampling::kFeedback || !settings.in_si.empty() ||
         (settings.flow.table && settings.flow.table->in_seconds);
}

void reduce_lengths(const Settings& settings, Case& which) {
  Model& model = which.model;
  model.rest_length =
      reduced_by(unit_of_key(settings, which, "model.rest_length"), model.rest_length);
  model.d_star = reduced_by(unit_of_key(settings, which, "model.d_star"), model.d_star);
}

void reduce_flow(const Settings& settings, Case& which) {
  if (settings.in_si.empty()) return;
  const auto reduce = [&](const char* name, double& number) {
    number = reduced_by(unit_of_key(settings, which, name), number);
  };
  Flow& flow = which.flow;
  reduce("flow.rate", flow.rate);
  reduce("flow.frequency", flow.frequency);
  reduce("flow.stress", flow.stress);
  if (flow.stop_at) reduce("flow.stop_at", *flow.stop_at);
  for (double& component : flow.kappa) reduce("flow.kappa", component);
}

void validate_conversions(const Settings& settings, const std::vector<Case>& combinations) {
  for (const std::string& name : settings.in_si) {
    validate_use_of_unit(settings, name);
    const Key& key = key_named(name);
    std::set<double> units;
    for (const Case& which : combinations) units.insert(unit_of_key(settings, which, name));
    try {
      for (const double unit : units) key.check(reduced_by(unit, key.field.get(settings).value()));
    } catch (const SettingError& error) {
      throw SettingError(name, fmt::format("in the model's units it {}", error.problem()));
    }
  }
}

}  // namespace dashpot
