#include "input/stated_units.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>

#include "input/polymer.hpp"
#include "input/value.hpp"
#include "model/rounding.hpp"

namespace dashpot {
namespace {

struct KindOfUnit {
  Dimension dimension;
  std::string_view words, si_unit, model_unit{};
};

constexpr std::array kKindsOfUnit{
    KindOfUnit{Dimension::kTime, "a time", "s", "lambda_H"},
    KindOfUnit{Dimension::kRate, "a rate", "1/s", "1/lambda_H"},
    KindOfUnit{Dimension::kFrequency, "a frequency", "rad/s", "1/lambda_H"},
    KindOfUnit{Dimension::kStress, "a stress", "Pa", "nkT"},
    KindOfUnit{Dimension::kViscosity, "a viscosity", "Pa s"},
    KindOfUnit{Dimension::kKinematicViscosity, "a viscosity over the density", "m2/s"},
    KindOfUnit{Dimension::kLength, "a length", "m", "sqrt(kT/H)"},
    KindOfUnit{Dimension::kTension, "a surface tension", "N/m"},
    KindOfUnit{Dimension::kDensity, "a mass per volume", "kg/m3"},
    KindOfUnit{Dimension::kConcentration, "a concentration", "g/L"},
    KindOfUnit{Dimension::kMolarMass, "a molar mass", "kg/mol"},
    KindOfUnit{Dimension::kTemperature, "a temperature", "K"},
    KindOfUnit{Dimension::kSpecificVolume, "a volume per mass", "m3/kg"},
};

const KindOfUnit& kind_of_unit(Dimension dimension) {
  return kKindsOfUnit.at(std::ranges::find(kKindsOfUnit, dimension, &KindOfUnit::dimension) -
                         kKindsOfUnit.begin());
}

std::optional<Unit> physical_unit(std::string_view text, Dimension dimension) {
  const std::optional<Unit> unit = unit_of(text, dimension);
  return unit && (unit->basis != Basis::kNone || unit->factor != 1) ? unit : std::nullopt;
}

class StatedUnitReader {
 public:
  StatedUnitReader(const Key& key, const Settings& settings) : key_(key), settings_(settings) {}

  StatedValue read(const Value& value) {
    found_.value = converted(value);
    return found_;
  }

 private:
  Value converted(Value value) {
    if (auto* list = std::get_if<Value::List>(&value.content)) {
      for (Value& item : *list) item = converted(item);
    } else if (auto* range = std::get_if<Value::Table>(&value.content)) {
      return converted_range(*range);
    } else if (const auto* text = std::get_if<std::string>(&value.content)) {
      return converted_text(trimmed(*text)).value_or(value);
    } else if (const auto number = value.number()) {
      return bare(*number).value_or(value);
    }
    return value;
  }

  std::optional<Value> bare(double number) {
    const std::string& unit = settings_.polymer.mass_unit;
    if (key_.dimension == Dimension::kMolarMass && !unit.empty()) return with_unit(number, unit);
    if (number != 0) found_.bare_numbers.push_back(number);
    return std::nullopt;
  }

  /// What has no unit is left for the key itself to take or refuse.
  std::optional<Value> converted_text(std::string_view text) {
    double number = 0;
    const auto [end, error] = std::from_chars(text.begin(), text.end(), number);
    if (error != std::errc()) return std::nullopt;
    const std::string_view unit = trimmed({end, text.end()});
    if (unit.find_first_not_of("0123456789.,eE+- ") >= unit.size()) return std::nullopt;
    if (unit.find_first_of("0123456789,") == 0 && !unit.starts_with("1/"))
      refuse(text, "needs a point for its decimals, and no comma or space among its digits");
    return with_unit(number, unit);
  }

  Value converted_range(Value::Table range) {
    const auto place = std::ranges::find(range.names, "unit") - range.names.begin();
    if (place == std::ssize(range.names)) {
      for (std::size_t i = 0; i < range.names.size(); ++i) {
        if (range.names[i] == "from" || range.names[i] == "to")
          range.values[i] = converted(range.values[i]);
      }
      return {range};
    }
    std::string unit;
    convert(key_.name, range.values[place], unit);
    range.names.erase(range.names.begin() + place);
    range.values.erase(range.values.begin() + place);
    Value::List items = expand_range(key_.name, range);
    for (Value& item : items) item = with_unit(item.number().value(), unit);
    return {items};
  }

  Value with_unit(double number, std::string_view text) {
    const std::optional<Unit> unit = physical_unit(text, key_.dimension);
    if (!unit) refuse_unit(text);
    const PolymerSettings& polymer = settings_.polymer;
    const std::optional<double> density =
        polymer.density ? polymer.density : settings_.filament.density;
    const Basis basis = unit->basis;
    if (basis == Basis::kNone && !density)
      refuse(
          text,
          "is a share of the mass, so it needs the solution's polymer.density, such as \"1 g/mL\"");
    if (basis == Basis::kNone && !polymer.density && settings_.swept.contains("filament.density"))
      refuse(
          text,
          "is a share of the mass, but filament.density has several values; give polymer.density");
    if (basis == Basis::kBasePairs && !is_dna(polymer))
      refuse(text, "counts base pairs, so it needs polymer.name = \"DNA\"");
    if (basis == Basis::kLambda1)
      refuse(text, "is a unit only in a table; flow.weissenberg gives a rate in it");
    if (basis == Basis::kModel && !key_.is_reduced())
      refuse(text, "is a unit of the model, which this key helps to define");
    (basis == Basis::kModel ? found_.has_model_units : found_.has_si_units) = true;
    const double factor = unit->factor * (basis == Basis::kNone ? *density : 1);
    if (factor == 1 && unit->offset == 0 && (basis == Basis::kModel || !key_.is_reduced()))
      return {number};
    return {rounded(number * factor + unit->offset, 14)};  // So that "0.3 mm" is 3e-4 exactly.
  }

  /// It shows no number, since the user's would be wrong in another unit.
  [[noreturn]] void refuse_unit(std::string_view text) const {
    if (const auto advice = advice_on_case(text)) refuse(text, "is ambiguous: " + *advice);
    const auto* other = std::ranges::find_if(
        kKindsOfUnit, [&](const KindOfUnit& one) { return !!physical_unit(text, one.dimension); });
    const KindOfUnit& own = kind_of_unit(key_.dimension);
    refuse(text,
           fmt::format("is {}; this key takes {}, so convert the value to a unit such as {}",
                       other == kKindsOfUnit.end() ? "no known unit"
                                                   : fmt::format("the unit of {}", other->words),
                       own.words, own.si_unit));
  }

  [[noreturn]] void refuse(std::string_view text, const std::string& problem) const {
    throw SettingError(key_.name, quoted_text(text) + ' ' + problem);
  }

  const Key& key_;
  const Settings& settings_;
  StatedValue found_;
};

}  // namespace

StatedValue read_stated_units(const Key& key, const Value& value, const Settings& settings) {
  return StatedUnitReader(key, settings).read(value);
}

Value with_si_unit(const Value& value, Dimension dimension) {
  return value.with_each_number(
      [&](double number) { return Value{fmt::format("{} {}", number, si_unit_of(dimension))}; });
}

std::string_view si_unit_of(Dimension dimension) { return kind_of_unit(dimension).si_unit; }
std::string_view model_unit_of(Dimension dimension) { return kind_of_unit(dimension).model_unit; }
std::string_view in_words(Dimension dimension) { return kind_of_unit(dimension).words; }

}  // namespace dashpot
