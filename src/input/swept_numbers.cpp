#include "input/swept_numbers.hpp"

#include <algorithm>
#include <utility>

#include "input/member.hpp"

namespace dashpot {
namespace {

struct SweptNumber {
  std::string_view key;
  std::string_view column{};  ///< Where a result has another column of the key's own name.
};

constexpr std::array<SweptNumber, 22> kSweptNumbers{
    {{"polymer.kuhn_length"},
     {"polymer.kuhn_mass"},
     {"polymer.contour_length", "polymer_contour_length"},
     {"polymer.temperature"},
     {"polymer.solvent_quality"},
     {"polymer.intrinsic_viscosity", "polymer_intrinsic_viscosity"},
     {"polymer.gyration_radius", "polymer_gyration_radius"},
     {"polymer.mark_houwink_k"},
     {"polymer.mark_houwink_a"},
     {"mixture.dispersity"},
     {"mixture.size_exponent", "mixture_size_exponent"},
     {"mixture.exponent", "mixture_exponent"},
     {"filament.radius", "filament_radius"},
     {"filament.density", "filament_density"},
     {"filament.shape_factor"},
     {"filament.inertial_prefactor"},
     {"filament.prestrain"},
     {"filament.prestrain_rate"},
     {"units.lambda_h", "units_lambda_h"},
     {"units.relaxation_time", "units_relaxation_time"},
     {"units.solvent_viscosity"},
     {"units.n_kt", "units_n_kt"}}};

/// The label of a case that sweeps no such key. None of them can be negative.
constexpr double kNotSwept = -1;

}  // namespace

void allow_sweep(Key& key) {
  const auto* found = std::ranges::find(kSweptNumbers, key.name, &SweptNumber::key);
  if (found == kSweptNumbers.end()) return;
  key.column = found->column;
  key.labels = [name = key.name](const Settings& all) {
    return all.swept.contains(name) ? value_of(all.swept.at(name)) : std::nullopt;
  };
  const Member<Settings> one = key.field;
  key.field.get = [one, list = key.labels](const Settings& all) {
    return list(all) ? list(all) : one.get(all);
  };
  key.field.set = [one](Settings& all, const std::string& name, const Value& value) {
    std::vector<double> numbers;
    convert(name, value, numbers);
    for (const double number : numbers) one.set(all, name, {number});  // It checks each.
    if (!numbers.empty()) one.set(all, name, {numbers.front()});
    all.swept.erase(name);
    if (numbers.size() > 1) all.swept[name] = std::move(numbers);
  };
  key.field.type_in_words = member_detail::type_in_words<std::vector<double>>;
  key.label.as_number = [name = key.name](const Case& which) {
    return which.flow.swept.contains(name) ? which.flow.swept.at(name) : kNotSwept;
  };
  key.label.get = [number = key.label.as_number](const Case& which) {
    return Value{number(which)};
  };
  key.label.set = [](Case& which, const std::string& name, const Value& value) {
    convert(name, value, which.flow.swept[name]);
  };
}

std::vector<std::map<std::string, double>> swept_combinations(const Settings& settings) {
  std::vector<std::map<std::string, double>> all(1);
  for (const auto& [name, values] : settings.swept) {
    for (const auto& outer : std::exchange(all, {})) {
      for (const double value : values) all.emplace_back(outer)[name] = value;
    }
  }
  return all;
}

Settings with_values(Settings settings, const std::map<std::string, double>& values) {
  for (const auto& [name, value] : values) key_named(name).field.set(settings, name, {value});
  return settings;
}

}  // namespace dashpot
