#include "readers/units.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <charconv>
#include <cmath>
#include <map>
#include <numbers>

#include "model/rounding.hpp"
#include "readers/text.hpp"
#include "readers/words.hpp"

namespace dashpot {
namespace {

/// The powers are those of length, mass, time, amount, angle and base pairs.
using UnitPowers = std::array<int, 6>;
constexpr std::size_t kPlaceOfAngle = 4;
constexpr UnitPowers kOfLength{1};
constexpr UnitPowers kOfTime{0, 0, 1};
constexpr UnitPowers kOfStress{-1, 1, -2};
constexpr UnitPowers kOfViscosity{-1, 1, -1};
constexpr UnitPowers kOfDensity{-3, 1};
constexpr UnitPowers kOfMolarMass{0, 1, 0, -1};
constexpr UnitPowers kOfAngle{0, 0, 0, 0, 1};
constexpr UnitPowers kOfBasePairs{0, 0, 0, 0, 0, 1};

/// A symbol, or a product of powers of symbols.
struct Measure {
  double factor = 1;
  UnitPowers powers{};
  Basis basis = Basis::kNone;
};

struct UnitSymbol {
  std::string spelling;
  Measure measure;
  char prefix = 0;
};

std::vector<UnitSymbol> make_unit_symbols() {
  using enum Basis;
  constexpr double kTurn = 2 * std::numbers::pi;
  struct Base {
    std::string_view spellings;  ///< The symbol, and then words.
    std::string_view prefixes;   ///< Only those in use, so that few symbols differ by case alone.
    Measure measure;
  };
  const std::initializer_list<Base> bases{{"m meter metre", "dcmun", {1, kOfLength, kSi}},
                                          {"micron micron", "", {1e-6, kOfLength, kSi}},
                                          {"angstrom angstrom", "", {1e-10, kOfLength, kSi}},
                                          {"L liter litre", "dcmun", {1e-3, {3}, kSi}},
                                          {"cc", "", {1e-6, {3}, kSi}},
                                          {"g gram", "Mkmun", {1e-3, {0, 1}, kSi}},
                                          {"s sec second", "mun", {1, kOfTime, kSi}},
                                          {"min min minute", "", {60, kOfTime, kSi}},
                                          {"h hr hour", "", {3600, kOfTime, kSi}},
                                          {"mol mole", "km", {1, {0, 0, 0, 1}, kSi}},
                                          {"Da dalton", "GMk", {1e-3, kOfMolarMass, kSi}},
                                          {"N newton", "kmun", {1, {1, 1, -2}, kSi}},
                                          {"dyn dyne", "", {1e-5, {1, 1, -2}, kSi}},
                                          {"J joule", "m", {1, {2, 1, -2}, kSi}},
                                          {"erg erg", "", {1e-7, {2, 1, -2}, kSi}},
                                          {"Pa pascal", "GMkhmu", {1, kOfStress, kSi}},
                                          {"P poise", "cm", {0.1, kOfViscosity, kSi}},
                                          {"cps", "", {1e-3, kOfViscosity, kSi}},
                                          {"St stoke", "c", {1e-4, {2, 0, -1}, kSi}},
                                          {"Hz hertz", "km", {kTurn, {0, 0, -1, 0, 1}, kSi}},
                                          {"rad radian", "m", {1, kOfAngle}},
                                          {"deg degree", "", {kTurn / 360, kOfAngle}},
                                          {"cycle cycle", "", {kTurn, kOfAngle}},
                                          {"% percent", "", {0.01}},
                                          {"ppm wppm ppmw", "", {1e-6}},
                                          {"wt dimensionless unitless", "", {}},
                                          {"wv", "", {1e3, kOfDensity, kSi}},
                                          {"bp", "Mk", {1, kOfBasePairs}},
                                          {"kb", "", {1e3, kOfBasePairs}},
                                          {"lambdaH", "", {1, kOfTime, kModel}},
                                          {"lambdaOne", "", {1, kOfTime, kLambda1}},
                                          {"nkT", "", {1, kOfStress, kModel}},
                                          {"springLength", "", {1, kOfLength, kModel}}};
  const std::initializer_list<std::tuple<char, std::string, double>> prefixes{
      {'G', "giga", 1e9},   {'M', "mega", 1e6},   {'k', "kilo", 1e3},
      {'h', "hecto", 1e2},  {'d', "deci", 1e-1},  {'c', "centi", 1e-2},
      {'m', "milli", 1e-3}, {'u', "micro", 1e-6}, {'n', "nano", 1e-9}};
  std::vector<UnitSymbol> symbols;
  for (const auto& [spellings, allowed, measure] : bases) {
    const std::vector<std::string> names = split(spellings, ' ');
    const auto add = [&](const std::string& letter, const std::string& word, Measure scaled) {
      symbols.push_back({letter + names[0], scaled, letter.c_str()[0]});
      for (std::size_t i = 1; i < names.size(); ++i) {
        for (const char* ending : {"", "s"}) symbols.push_back({word + names[i] + ending, scaled});
      }
    };
    add("", "", measure);
    for (const auto& [letter, word, factor] : prefixes) {
      if (allowed.find(letter) != std::string_view::npos)
        add({letter}, word, {factor * measure.factor, measure.powers, measure.basis});
    }
  }
  symbols.push_back({"msec", {1e-3, kOfTime, kSi}, 'm'});
  symbols.push_back({"usec", {1e-6, kOfTime, kSi}});
  return symbols;
}

bool is_lower_case(char letter) { return letter >= 'a' && letter <= 'z'; }

/// Rewrites a unit in ASCII, with a space between factors.
std::string plain_unit(std::string_view text) {
  return respelt(std::string(text),
                 {{"\u207B", "-"},
                  {"\u2212", "-"},
                  {"\u2013", "-"},
                  {"\u00B9", "1"},
                  {"\u00B2", "2"},
                  {"\u00B3", "3"},
                  {"\u00B5", "u"},
                  {"\u03BC", "u"},
                  {"\u00B7", " "},
                  {"\u22C5", " "},
                  {"\u2009", " "},
                  {"\u00A0", " "},
                  {"\u00B0", "deg"},
                  {"\u00BA", "deg"},
                  {"\u2103", "degC"},
                  {"\u03BB", "lambda"},
                  {"\u00C5", "angstrom"},
                  {"\u212B", "angstrom"},
                  {"lambda_H", "lambdaH"},
                  {"lambda_h", "lambdaH"},
                  {"lambda_1", "lambdaOne"},
                  {"lambda1", "lambdaOne"},
                  {"n kT", "nkT"},
                  {"n_kT", "nkT"},
                  {"sqrt(kT/H)", "springLength"},
                  {"w/v", " wv"},
                  {"m/v", " wv"},
                  {"wt/vol", " wv"},
                  {"w/w", " wt"},
                  {"wt/wt", " wt"},
                  {"\u00D7", " "},
                  {"x10", " 10"},
                  {"x 10", " 10"},
                  {" -", "-"},
                  {"**", "^"},
                  {"*", " "},
                  {".", " "},
                  {"_", " "},
                  {"[", "("},
                  {"]", ")"}},
                 "{}");
}

/// unit = factors, and more factors after each "/" or "per", which all divide
/// factor = a number, or else a symbol or a unit in brackets, with any whole power
class UnitParser {
 public:
  explicit UnitParser(std::string_view text) : text_(plain_unit(text)), rest_(text_) {}

  std::optional<Measure> parse() {
    constexpr std::size_t kLongest = 80;
    if (text_.size() > kLongest) return std::nullopt;
    const Measure found = product();
    return is_sound_ && rest_.empty() && found.factor > 0 ? std::optional(found) : std::nullopt;
  }

  std::string ambiguous_symbol;  ///< One whose M could be milli or mega.

 private:
  bool take(std::string_view start) {
    if (!rest_.starts_with(start)) return false;
    rest_.remove_prefix(start.size());
    return true;
  }

  void multiply(Measure& whole, const Measure& part, int power) {
    whole.factor = power < 0 ? whole.factor / std::pow(part.factor, -power)
                             : whole.factor * std::pow(part.factor, power);
    for (std::size_t i = 0; i < part.powers.size(); ++i) whole.powers[i] += power * part.powers[i];
    if (part.basis == Basis::kNone) return;
    is_sound_ = is_sound_ && (whole.basis == Basis::kNone || whole.basis == part.basis);
    whole.basis = part.basis;
  }

  int power() {
    const std::string_view before = rest_;
    const bool is_bracketed = take("^(");
    take("^");
    signed char found = 1;
    const auto [end, error] = std::from_chars(rest_.begin(), rest_.end(), found);
    rest_ = error == std::errc() ? std::string_view(end, rest_.end()) : before;
    if (is_bracketed) take(")");
    return found;
  }

  /// A word counts in upper or lower case, unless its M could then be milli or mega, as in "Mpa".
  std::optional<Measure> symbol(std::string_view word, bool in_any_case) {
    static const auto by_letters = [] {
      std::multimap<std::string, UnitSymbol> all;
      for (const UnitSymbol& one : make_unit_symbols()) all.emplace(normalised(one.spelling), one);
      return all;
    }();
    const auto [first, last] = by_letters.equal_range(normalised(word));
    if (first == last) return std::nullopt;
    const UnitSymbol* milli = nullptr;
    for (auto one = first; one != last; ++one) {
      if (one->second.spelling == word) return one->second.measure;
      if (one->second.prefix == 'm') milli = &one->second;
    }
    if (!in_any_case) return std::nullopt;
    if (milli == nullptr) return first->second.measure;
    const bool is_in_capitals = std::ranges::none_of(word, is_lower_case);
    if (word[0] == 'm' || (is_in_capitals && std::next(first) == last)) return milli->measure;
    ambiguous_symbol = milli->spelling;
    return std::nullopt;
  }

  /// Two symbols may be written as one word, as in "mPas" and "gmol-1".
  void take_word(Measure& whole, int sign) {
    const auto is_letter = [](unsigned char letter) { return std::isalpha(letter) != 0; };
    const std::string_view word(rest_.begin(), rest_[0] == '%'
                                                   ? rest_.begin() + 1
                                                   : std::ranges::find_if_not(rest_, is_letter));
    rest_.remove_prefix(word.size());
    for (const bool in_any_case : {false, true}) {
      for (std::size_t cut = 0; cut < word.size() && ambiguous_symbol.empty(); ++cut) {
        const auto last = symbol(word.substr(cut), in_any_case);
        const auto first = cut == 0 || !last ? Measure() : symbol(word.substr(0, cut), in_any_case);
        if (!first || !last) continue;
        multiply(whole, *first, sign);
        return multiply(whole, *last, sign * power());
      }
    }
    is_sound_ = false;
  }

  Measure product() {
    Measure whole;
    for (int sign = 1; is_sound_ && !rest_.empty() && rest_[0] != ')';) {
      if (take("/") || take("per ")) {
        sign = -1;
      } else if (take("(")) {
        const Measure inner = product();
        is_sound_ = is_sound_ && take(")");
        multiply(whole, inner, sign * power());
      } else if (take("1")) {  // Only powers of ten, since any other number is a value.
        double ten = 1;
        while (take("0")) ten *= 10;
        if (take("e") || take("E")) ten *= std::pow(10, power());
        is_sound_ = rest_.find_first_of("-0123456789") != 0 && (ten == 1 || !rest_.empty());
        multiply(whole, {ten}, sign * (rest_.starts_with('^') ? power() : 1));
      } else if (!take(" ") && !take("-")) {
        take_word(whole, sign);
      }
    }
    return whole;
  }

  std::string text_;
  std::string_view rest_;
  bool is_sound_ = true;
};

UnitPowers powers_of(Dimension dimension) {
  using enum Dimension;
  static const std::map<Dimension, UnitPowers> all{
      {kTime, kOfTime},           {kRate, {0, 0, -1}},
      {kFrequency, {0, 0, -1}},   {kStress, kOfStress},
      {kViscosity, kOfViscosity}, {kKinematicViscosity, {2, 0, -1}},
      {kAngle, kOfAngle},         {kLength, kOfLength},
      {kCompliance, {1, -1, 2}},  {kTension, {0, 1, -2}},
      {kDensity, kOfDensity},     {kConcentration, kOfDensity},
      {kMolarMass, kOfMolarMass}, {kStrain, {}},
      {kSpecificVolume, {3, -1}}};
  return all.at(dimension);
}

std::optional<Unit> unit_of_temperature(std::string_view text) {
  const std::string name =
      respelt(normalised(plain_unit(text)), {{"degrees", ""}, {"deg", ""}}, " ");
  if (name == "k" || name == "kelvin") return Unit{1, Basis::kSi};
  if (name == "c" || name == "celsius") return Unit{1, Basis::kSi, 273.15};
  return std::nullopt;
}

/// Nothing is this dense, so "Mg/L" is a slip for "mg/L".
bool is_too_dense(const Measure& measure) {
  return measure.powers == kOfDensity && measure.factor > 1e4;
}

}  // namespace

std::optional<Unit> unit_of(std::string_view text, Dimension dimension) {
  using enum Dimension;
  if (dimension == kLabel || dimension == kSize) return Unit();
  if (dimension == kTemperature) return unit_of_temperature(text);
  std::optional<Measure> found = UnitParser(text).parse();
  if (!found || is_too_dense(*found)) return std::nullopt;
  auto& [factor, powers, basis] = *found;
  // So that mg/mL is exactly 1.
  if (const double round = rounded(factor, 6); std::abs(round / factor - 1) < 1e-14) factor = round;
  if (powers == UnitPowers() &&
      (factor == 1 || dimension == kStrain || dimension == kConcentration))
    return Unit{factor};
  if (powers == kOfBasePairs && (dimension == kLength || dimension == kMolarMass))
    return Unit{factor * (dimension == kLength ? 0.34e-9 : 0.65), Basis::kBasePairs};
  const bool has_angle = dimension == kFrequency && powers[kPlaceOfAngle] == 1;
  if (has_angle) powers[kPlaceOfAngle] = 0;
  if (powers != powers_of(dimension)) return std::nullopt;
  if (dimension == kAngle)
    factor = rounded(factor * 180 / std::numbers::pi, 14);  // Angles are kept in degrees.
  return Unit{factor, basis, 0, has_angle};
}

bool is_unit(std::string_view text) {
  using enum Dimension;
  const auto is_of = [&](Dimension one) { return unit_of(text, one).has_value(); };
  // M and wt are more often the names of columns.
  const bool is_name =
      text == "M" || text == "wt" || text.find_first_not_of(" ()[]") >= text.size();
  return !is_name &&
         (std::ranges::any_of(std::array{kTime, kStrain, kFrequency, kStress, kViscosity, kAngle,
                                         kLength, kCompliance, kMolarMass, kConcentration},
                              is_of));
}

std::optional<std::string> advice_on_case(std::string_view text) {
  UnitParser parser(text);
  const std::optional<Measure> found = parser.parse();
  const std::string milli = found && is_too_dense(*found) ? "mg" : parser.ambiguous_symbol;
  if (milli.empty()) return std::nullopt;
  return fmt::format("a capital M is mega{}; for milli write {}",
                     milli == "mPa" ? ", as in MPa" : "", milli);
}

}  // namespace dashpot
