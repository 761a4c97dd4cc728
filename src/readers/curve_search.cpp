#include "readers/curve_search.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "readers/repeats.hpp"
#include "readers/words.hpp"

namespace dashpot {
namespace {

constexpr double kAlike = 0.05;

std::vector<Quantity> quantities_of(const std::string& kind) {
  using enum Dimension;
  const Quantity time{"time", kTime, names_for({"step_time", "time", "t"})};
  const Quantity rate{"rate", kRate,
                      names_for({"rate", "shear_rate", "extension_rate", "strain_rate"})};
  const Quantity eta{"eta", kViscosity,
                     names_for({"viscosity", "shear_viscosity", "extensional_viscosity"})};
  const Quantity stress{"stress", kStress, names_for({"shear_stress", "tensile_stress", "stress"})};
  if (kind == "rate") return {rate, eta, stress};
  if (kind == "time") return {time, eta, stress, rate};
  if (kind == "thinning") {
    return {{"time", kTime, names_for({"step_time", "time", "t", "shifted_time", "time_left"})},
            {"diameter", kLength, names_for({"diameter"})},
            {"radius", kLength, names_for({"radius"})},
            {"radius_ratio", kStrain, names_for({"radius_ratio", "relative_diameter"})}};
  }
  if (kind == "concentration") {
    return {{"concentration", kConcentration, names_for({"concentration"})},
            {"thinning_time", kTime, names_for({"thinning_time"})}};
  }
  if (kind == "creep") {
    return {time,
            {"compliance", kCompliance, names_for({"compliance"})},
            {"strain", kStrain, names_for({"shear_strain"})},
            {"load", kStress, names_for({"shear_stress", "stress"})},
            {"run_time", kTime, names_for({"time"})}};
  }
  if (kind == "weissenberg" || kind == "strain") {
    return {{kind, kStrain,
             kind == "strain" ? names_for({"hencky_strain", "shear_strain"})
                              : names_for({"weissenberg"})},
            {"stretch_ratio", kStrain, names_for({"stretch_ratio"})},
            {"stretch", kLength, names_for({"stretch"})}};
  }
  if (kind == "decay") return {time, {"g", kStress, names_for({"relaxation_modulus"})}};
  return {{"frequency", kFrequency, names_for({"angular_frequency", "frequency", "w"})},
          {"g_storage", kStress, names_for({"storage_modulus"})},
          {"g_loss", kStress, names_for({"loss_modulus"})},
          {"g_complex", kStress, names_for({"complex_modulus"})},
          {"eta_complex", kViscosity, names_for({"complex_viscosity"})},
          {"phase_angle", kAngle, names_for({"phase_angle"})},
          {"tan_delta", kStrain, names_for({"loss_tangent"})},
          {"amplitude", kStrain, names_for({"amplitude"})}};
}

std::vector<double> numbers_of(const Columns& columns, const std::string& key) {
  std::vector<double> numbers;
  for (const SheetLine& row : columns.has(key) ? columns.block().rows : std::vector<SheetLine>()) {
    if (const double number = columns.peek(key, row); !std::isnan(number))
      numbers.push_back(number);
  }
  return numbers;
}

std::optional<double> usual_among(std::vector<double> numbers) {
  if (numbers.empty()) return std::nullopt;
  std::ranges::sort(numbers);
  const double median = numbers[numbers.size() / 2];
  const auto alike = std::ranges::count_if(
      numbers, [&](double one) { return std::abs(one - median) <= kAlike * std::abs(median); });
  // A motor takes the first rows to reach its speed.
  return 4 * alike >= 3 * std::ssize(numbers) ? std::optional(median) : std::nullopt;
}

bool has_values(const Columns& columns, const std::string& axis) {
  const auto has = [&](const char* key) { return !numbers_of(columns, key).empty(); };
  if (!has(axis.c_str())) return false;
  if (axis == "weissenberg" || axis == "strain") return has("stretch_ratio") || has("stretch");
  if (axis == "concentration") return has("thinning_time");
  const bool is_polar =
      (has("g_complex") || has("eta_complex")) && (has("phase_angle") || has("tan_delta"));
  return is_polar ||
         std::ranges::any_of(std::array{"g_storage", "g_loss", "eta", "stress", "g", "diameter",
                                        "radius", "radius_ratio", "compliance", "strain"},
                             has);
}

/// Rheometers export every column in every step, so the axis must also vary.
bool holds_curve(const Columns& columns, const std::string& axis) {
  if (!has_values(columns, axis)) return false;
  // A clock may have run for hours.
  const auto [least, most] = std::ranges::minmax(numbers_of(columns, axis));
  return axis == "time" ? least < most : !constant_value(columns, axis);
}

/// An instrument sweeps a rate up, and perhaps down again. What is left over in another kind of
/// test wanders, or follows the frequency.
bool rate_was_swept(const Columns& columns, const Columns& moduli) {
  const std::vector<double> rates = numbers_of(columns, "rate");
  int turns = 0;
  double last_change = 0;
  for (std::size_t i = 1; i < rates.size(); ++i) {
    const double change = rates[i] - rates[i - 1];
    if (std::abs(change) <= kAlike * std::abs(rates[i])) continue;
    if (std::exchange(last_change, change) * change < 0) ++turns;
  }
  std::vector<double> strains = numbers_of(moduli, "frequency");
  if (strains.size() != rates.size() || !holds_curve(moduli, "frequency")) return turns < 2;
  std::ranges::transform(rates, strains, strains.begin(), std::divides());
  return turns < 2 && !usual_among(strains);
}

/// The stress comes on only once.
bool are_one_creep_test(const std::vector<Columns>& steps) {
  int loadings = 0;
  for (std::size_t i = 0; i < steps.size(); ++i) {
    const bool goes_on =
        i > 0 && !is_unloaded(steps[i - 1], steps) && runs_on(steps[i - 1], steps[i], "time");
    if (!is_unloaded(steps[i], steps) && !goes_on) ++loadings;
  }
  return loadings == 1;
}

class CurveSearch {
 public:
  CurveSearch(const std::vector<Block>& blocks, const std::vector<Vocabulary>& vocabularies,
              const MeasurementRequest& request, Findings& findings)
      : blocks_(blocks),
        vocabularies_(vocabularies),
        request_(request),
        findings_(findings),
        of_moduli_(curve_vocabulary("frequency", request)),
        searched_(picked_blocks(blocks, request.block, findings)) {}

  /// With `strictly`, only one that the test seems to have been meant for.
  std::optional<FoundCurve> find(bool strictly) const {
    for (std::size_t kind = 0; kind < vocabularies_.size(); ++kind) {
      std::vector<Columns> found;
      std::vector<std::string> names;
      for (const Block* block : searched_) {
        const Columns columns(*block, vocabularies_[kind]);
        if (!holds_curve(columns, axis_of(kind)) || (strictly && !is_meant(columns, kind)))
          continue;
        found.push_back(columns);
        names.push_back(numbered(*block, blocks_));
      }
      if (found.empty()) continue;
      const bool are_listed = request_.block && std::ranges::none_of(searched_, [&](auto* one) {
                                return one->is_called(*request_.block, one - blocks_.data());
                              });
      if (found.size() == 1) {
        if (blocks_.size() > 1)
          findings_.note(fmt::format("took block {} of {}", names[0], blocks_.size()));
      } else if (are_listed || (request_.kinds[kind] == "creep" && are_one_creep_test(found))) {
        findings_.note("joined the blocks " + listed(names));
      } else {
        findings_.obstacle(
            0,
            fmt::format("holds curves in the blocks {}; choose one with --block", listed(names)) +
                (request_.kinds[kind] == "creep" ? ", or creep and its recovery as in --block 1,2"
                                                 : ""));
        findings_.refuse_if_blocked();
      }
      findings_.describe(found[0].block().describe_columns());
      return FoundCurve{found, kind};
    }
    return std::nullopt;
  }

  void explain_absence() const {
    const Block& block = *searched_.front();
    std::vector<std::string> hints;
    for (std::size_t kind = 0; kind < vocabularies_.size(); ++kind) {
      const Columns columns(block, vocabularies_[kind]);
      const std::string& axis = axis_of(kind);
      if (has_values(columns, axis)) {
        const bool may_be_startup =
            axis == "rate" && std::ranges::count(request_.kinds, "time") == 0;
        findings_.obstacle(
            block.header_line,
            fmt::format("holds no curve, since the {} does not vary{}", axis,
                        may_be_startup ? "; a start-up needs experiment = \"startup\"" : ""));
        hints.clear();
        break;
      }
      columns.check(findings_);
      const std::vector<Quantity>& wanted = vocabularies_[kind].quantities;
      if (request_.kinds[kind] == "thinning")
        hints.emplace_back("--column time=1 --column radius=2");
      hints.emplace_back();
      for (std::size_t i = 0; i < (axis == "frequency" ? 3 : 2); ++i)
        hints.back() += (i > 0 ? " " : "") +
                        vocabularies_[kind].how_to_pick(wanted[i].key, std::to_string(i + 1));
    }
    if (!hints.empty())
      findings_.obstacle(block.header_line,
                         fmt::format("holds no known curve; name the columns, as in {}",
                                     fmt::join(hints, ", or ")));
    findings_.describe(block.describe_columns());
  }

 private:
  [[nodiscard]] const std::string& axis_of(std::size_t kind) const {
    return vocabularies_[kind].quantities[0].key;
  }

  [[nodiscard]] bool is_meant(const Columns& columns, std::size_t kind) const {
    const Vocabulary& vocabulary = vocabularies_[kind];
    if (vocabulary.picks.size() < request_.columns.size()) return false;
    if (vocabulary.picks.contains(axis_of(kind))) return true;
    if (axis_of(kind) == "rate")
      return rate_was_swept(columns, Columns(columns.block(), of_moduli_));
    return !columns.has("rate") || constant_value(columns, "rate");
  }

  const std::vector<Block>& blocks_;
  const std::vector<Vocabulary>& vocabularies_;
  const MeasurementRequest& request_;
  Findings& findings_;
  Vocabulary of_moduli_;
  std::vector<const Block*> searched_;
};

}  // namespace

Vocabulary curve_vocabulary(const std::string& kind, const MeasurementRequest& request) {
  Vocabulary vocabulary{quantities_of(kind), {}, "--column {}={}", request.prefers_si};
  std::vector<Quantity>& all = vocabulary.quantities;
  for (const Quantity& value : std::vector(all.begin() + 1, all.end())) {
    Quantity error{value.key + "_err", value.dimension, {}};
    for (const Name& name : value.names) {
      for (const char* suffix : {"err", "error", "sd", "std"})
        error.names.push_back({name.plain + suffix, name.needs_unit});
    }
    all.push_back(error);
  }
  all.push_back({"flag", Dimension::kLabel, names_for({"flag"})});
  for (const auto& [key, pick] : request.columns) {
    if (std::ranges::count(all, normalised(key), &Quantity::key) > 0)
      vocabulary.picks[normalised(key)] = pick;
  }
  for (const auto& [key, unit] : request.units) vocabulary.units[normalised(key)] = unit;
  return vocabulary;
}

std::optional<double> constant_value(const Columns& columns, const std::string& key) {
  return usual_among(numbers_of(columns, key));
}

std::vector<Block> with_repeats_apart(const std::vector<Block>& blocks,
                                      const std::vector<Vocabulary>& vocabularies) {
  std::vector<Block> all;
  for (const Block& block : blocks) {
    std::vector<Block> parts{block};
    for (const Vocabulary& vocabulary : vocabularies) {
      const Columns columns(block, vocabulary);
      const std::string& axis = vocabulary.quantities[0].key;
      if (!holds_curve(columns, axis)) continue;
      // A sweep may go up and down again, but time does not.
      parts = split_repeats(columns, axis, axis == "time");
      break;
    }
    std::ranges::move(parts, std::back_inserter(all));
  }
  return all;
}

bool is_unloaded(const Columns& columns, const std::vector<Columns>& all) {
  const auto usual_load = [](const Columns& one) {
    std::vector<double> loads = numbers_of(one, "load");
    for (double& load : loads) load = std::abs(load) * one.unit("load").factor;
    std::ranges::sort(loads);
    return loads.empty() ? NAN : loads[loads.size() * 9 / 10];
  };
  double largest = 0;
  for (const Columns& one : all) largest = std::max(largest, usual_load(one));
  const double own = usual_load(columns);
  return std::isnan(own) ? normalised(columns.block().title).find("recover") != std::string::npos
                         : own <= 0.01 * largest;
}

FoundCurve find_curve(const std::vector<Block>& blocks, const std::vector<Vocabulary>& vocabularies,
                      const MeasurementRequest& request, Findings& findings) {
  const CurveSearch search(blocks, vocabularies, request, findings);
  std::optional<FoundCurve> found = search.find(true);
  if (!found) found = search.find(false);
  if (!found) {
    search.explain_absence();
    findings.refuse_if_blocked();
  }
  return found.value();
}

}  // namespace dashpot
