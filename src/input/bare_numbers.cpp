// Numbers without a unit, where a user could have meant either of two.
#include <fmt/format.h>

#include <algorithm>

#include "dashpot/error.hpp"
#include "input/stated_units.hpp"

namespace dashpot {
namespace {

/// A key in SI units that laboratories give in another, and the numbers which that may have.
struct LaboratoryUnit {
  std::string_view key, unit;
  double from, to;
};

constexpr std::array kLaboratoryUnits{
    LaboratoryUnit{"polymer.molar_mass", "g/mol", 100, HUGE_VAL},
    LaboratoryUnit{"polymer.kuhn_mass", "g/mol", 30, HUGE_VAL},
    LaboratoryUnit{"polymer.intrinsic_viscosity", "mL/g", 0, HUGE_VAL},
    LaboratoryUnit{"polymer.mark_houwink_k", "mL/g", 0, HUGE_VAL},
    LaboratoryUnit{"filament.surface_tension", "mN/m", 2, HUGE_VAL},
    LaboratoryUnit{"filament.radius", "mm", 0.05, HUGE_VAL},
    LaboratoryUnit{"filament.density", "g/mL", 0.1, 30}};

/// Units of 1 s and 1 Pa say that the run is of no real solution, and so does a filament whose
/// radius and tension are both large. Only their ratio counts, and that is the same in mm and mN/m.
bool is_dimensionless(const Settings& settings) {
  const Units units = settings.units.value_or(Units{1, 1});
  const FilamentSettings& filament = settings.filament;
  const bool is_large = filament.radius >= 0.05 && !filament.surface_tension.empty() &&
                        std::ranges::min(filament.surface_tension) >= 1;
  return !settings.polymer.is_given() &&
         (is_large || (units.n_kt == 1 && std::max(units.lambda_h, units.relaxation_time) == 1));
}

/// A gradient and its rate are a product, and so only one of them has the unit.
bool is_pure_factor(const Key& key, const Settings& settings) {
  const FlowSettings& flow = settings.flow;
  if (key.name == "flow.kappa") return !flow.rate.empty() || !flow.weissenberg.empty();
  return key.name == "flow.rate" && (flow.kind == FlowKind::kTable || !flow.file.empty() ||
                                     settings.in_si.contains("flow.kappa"));
}

/// Whoever gives the step or lambda_1 took it from a result, and with lambda_1 the other times too.
bool is_time_of_model(const Key& key, const Settings& settings) {
  const bool has_lambda_1 = settings.model.lambda_1 && !settings.in_si.contains("model.lambda_1");
  return key.name == "time.step" || (key.dimension == Dimension::kTime && has_lambda_1);
}

/// The two units in which this number could be meant, the one that the settings hold it in last.
std::optional<std::array<std::string_view, 2>> readings_of(const Key& key, const Settings& settings,
                                                           double number) {
  if (key.is_reduced()) {
    // A polymer's units are derived, so its user does not think in them. Metres are never
    // ambiguous.
    if (!settings.polymer.is_given() || key.dimension == Dimension::kLength ||
        is_time_of_model(key, settings) || is_pure_factor(key, settings))
      return std::nullopt;
    return std::array{si_unit_of(key.dimension), model_unit_of(key.dimension)};
  }
  const auto* other = std::ranges::find(kLaboratoryUnits, key.name, &LaboratoryUnit::key);
  if (other == kLaboratoryUnits.end() || number < other->from || number > other->to ||
      is_dimensionless(settings))
    return std::nullopt;
  return std::array{other->unit, si_unit_of(key.dimension)};
}

}  // namespace

void refuse_ambiguous_numbers(const Entries& entries, const Settings& settings) {
  const auto bare_in = [&](const Key& key) {
    return read_stated_units(key, entries.values.at(key.name), settings).bare_numbers;
  };
  for (const auto& [name, value] : entries.values) {
    const Key& key = key_named(name);
    const bool has_unit_elsewhere =
        (key.dimension == Dimension::kMolarMass && !settings.polymer.mass_unit.empty()) ||
        (name == "flow.rate" && settings.flow.kappa && bare_in(key_named("flow.kappa")).empty());
    if (key.dimension == Dimension::kLabel || has_unit_elsewhere) continue;
    for (const double number : bare_in(key)) {
      const auto units = readings_of(key, settings, number);
      if (!units) continue;
      throw SettingError(
          name, fmt::format("{0} could be in either of two units; write \"{0} {1}\" or \"{0} {2}\"",
                            number, (*units)[0], (*units)[1]));
    }
  }
}

Value unambiguous(const Key& key, const Settings& settings, const Value& value) {
  if (settings.in_si.contains(key.name)) return with_si_unit(value, key.dimension);
  // Masses are written beside polymer.mass_unit.
  if (key.dimension == Dimension::kLabel || key.dimension == Dimension::kMolarMass) return value;
  return value.with_each_number([&](double number) {
    const auto units = readings_of(key, settings, number);
    return units ? Value{fmt::format("{} {}", number, (*units)[1])} : Value{number};
  });
}

}  // namespace dashpot
