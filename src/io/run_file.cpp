// From a run file's entries to Settings.
#include "io/run_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "io/entries.hpp"
#include "io/flow_table.hpp"
#include "io/text.hpp"
#include "setup/limits.hpp"
#include "setup/names.hpp"
#include "setup/validate.hpp"

namespace dashpot {
namespace {

const std::vector<std::string_view> kKeys{"experiment",
                                          "model.b",
                                          "model.epsilon",
                                          "model.h_star",
                                          "model.tensor",
                                          "flow.kind",
                                          "flow.rate",
                                          "flow.kappa",
                                          "flow.amplitude",
                                          "flow.frequency",
                                          "flow.file",
                                          "flow.stop_at",
                                          "ensemble.dumbbells",
                                          "ensemble.seed",
                                          "ensemble.variance_reduction",
                                          "ensemble.relative_error",
                                          "time.step",
                                          "time.levels",
                                          "time.end",
                                          "time.end_strain",
                                          "time.sample_every",
                                          "time.average_from",
                                          "analysis.zero_shear_below",
                                          "analysis.thinning_range",
                                          "units.lambda_h",
                                          "units.n_kt"};
const std::vector<std::string_view> kSections{"model", "flow",     "ensemble",
                                              "time",  "analysis", "units"};

std::string_view leaf_of(std::string_view key) { return key.substr(key.find('.') + 1); }

std::string advice_for(const std::string& key) {
  const std::string section = key.substr(0, key.size() - leaf_of(key).size());
  std::vector<std::string_view> neighbours;
  for (const std::string_view known : kKeys) {
    if (leaf_of(known) == leaf_of(key)) {
      return known == "experiment" ? "it belongs above the first section"
                                   : fmt::format("did you mean \"{}\"?", known);
    }
    if (!section.empty() && known.starts_with(section)) neighbours.push_back(leaf_of(known));
  }
  return neighbours.empty() ? suggestion(key, kKeys) : suggestion(leaf_of(key), neighbours);
}

void refuse_unknown_keys(const Entries& entries) {
  for (const std::string& section : entries.sections) {
    if (std::ranges::count(kSections, section) > 0) continue;
    throw InputError(fmt::format("{}: unknown section {}; {}", entries.locations.at(section),
                                 quoted_text(section), suggestion(section, kSections)));
  }
  for (const auto& [key, value] : entries.values) {
    if (std::ranges::count(kKeys, key) > 0) continue;
    throw InputError(fmt::format("{}: unknown key {}; {}", entries.locations.at(key),
                                 quoted_text(key), advice_for(key)));
  }
}

[[noreturn]] void wrong_type(const std::string& key, const char* expected, const Value& value) {
  throw SettingError(key, fmt::format("expected {}, but found {}", expected, value.description));
}

// One convert() for each type that a setting can have.

void convert(const std::string& key, const Value& value, double& target) {
  const auto* text = std::get_if<std::string>(&value.content);
  if (const auto* integer = std::get_if<std::int64_t>(&value.content)) {
    target = static_cast<double>(*integer);
  } else if (const auto* real = std::get_if<double>(&value.content)) {
    target = *real + 0.0;
  } else if (text != nullptr && normalised(*text) == "inf") {
    target = kHookean;
  } else {
    wrong_type(key, "a number", value);
  }
}

void convert(const std::string& key, const Value& value, std::uint64_t& target) {
  const auto* integer = std::get_if<std::int64_t>(&value.content);
  const auto* real = std::get_if<double>(&value.content);
  if (integer != nullptr && *integer >= 0) {
    target = *integer;
  } else if (real != nullptr && *real >= 0 && *real <= 0x1p53 && *real == std::floor(*real)) {
    target = static_cast<std::uint64_t>(*real);
  } else {
    wrong_type(key, "a whole number, not negative and within the limit of 2^53", value);
  }
}

void convert(const std::string& key, const Value& value, int& target) {
  std::uint64_t wide = 0;
  convert(key, value, wide);
  if (wide > INT32_MAX) wrong_type(key, "a small whole number", value);
  target = static_cast<int>(wide);
}

void convert(const std::string& key, const Value& value, std::string& target) {
  const auto* text = std::get_if<std::string>(&value.content);
  if (text == nullptr || text->find('\0') != std::string::npos) wrong_type(key, "a string", value);
  target = *text;
}

template <class Choice>
requires std::is_enum_v<Choice>
void convert(const std::string& key, const Value& value, Choice& target) {
  std::string name;
  convert(key, value, name);
  target = choice_named<Choice>(name, key);
}

template <class T>
void convert(const std::string& key, const Value& value, std::vector<T>& target) {
  const auto* list = std::get_if<std::vector<Value>>(&value.content);
  if (list != nullptr && list->empty()) throw SettingError(key, "the list is empty");
  target.clear();
  for (const Value& item : list != nullptr ? *list : std::vector{value}) {
    convert(key, item, target.emplace_back());
  }
}

void convert(const std::string& key, const Value& value, std::array<double, 2>& target) {
  std::vector<double> ends;
  convert(key, value, ends);
  if (ends.size() != 2) throw SettingError(key, "expected two numbers, [low, high]");
  target = {ends[0], ends[1]};
}

void convert(const std::string& key, const Value& value, Kappa& target) {
  std::vector<std::vector<double>> rows;
  convert(key, value, rows);
  std::size_t count = 0;
  for (const std::vector<double>& row : rows) {
    if (rows.size() * row.size() != target.size()) {
      throw SettingError(key, "expected three rows of three numbers");
    }
    for (const double component : row) target.at(count++) = component;
  }
}

template <class T>
void convert(const std::string& key, const Value& value, std::optional<T>& target) {
  convert(key, value, target.emplace());
}

Settings settings_from(const Entries& entries) {
  const auto given = [&](const char* key) { return entries.values.contains(key); };
  const auto read = [&](const char* key, auto& target) {
    if (given(key)) convert(key, entries.values.at(key), target);
  };
  if (!given("experiment")) {
    throw SettingError("experiment", "needs a value: startup, steady, relaxation or equilibrium");
  }
  Settings settings;
  read("experiment", settings.experiment);
  read("model.b", settings.model.b);
  read("model.epsilon", settings.model.epsilon);
  read("model.h_star", settings.model.h_star);
  read("model.tensor", settings.model.tensor);

  if (given("flow.kappa")) settings.flow.kind = FlowKind::kConstant;
  if (given("flow.file")) settings.flow.kind = FlowKind::kTable;
  read("flow.kind", settings.flow.kind);
  read("flow.rate", settings.flow.rate);
  read("flow.kappa", settings.flow.kappa);
  read("flow.amplitude", settings.flow.amplitude);
  read("flow.frequency", settings.flow.frequency);
  read("flow.file", settings.flow.file);
  read("flow.stop_at", settings.flow.stop_at);

  // A target error is what ends such a run, so its cap starts out of the way.
  if (given("ensemble.relative_error")) settings.ensemble.dumbbells = 10'000'000;
  read("ensemble.dumbbells", settings.ensemble.dumbbells);
  read("ensemble.seed", settings.ensemble.seed);
  read("ensemble.variance_reduction", settings.ensemble.variance_reduction);
  read("ensemble.relative_error", settings.ensemble.relative_error);

  read("time.step", settings.time.step);
  read("time.levels", settings.time.levels);
  read("time.end", settings.time.end);
  read("time.end_strain", settings.time.end_strain);
  read("time.sample_every", settings.time.sample_every);
  read("time.average_from", settings.time.average_from);

  read("analysis.zero_shear_below", settings.analysis.zero_shear_below);
  read("analysis.thinning_range", settings.analysis.thinning_range);
  if (given("units.lambda_h") || given("units.n_kt")) {
    for (const char* key : {"units.lambda_h", "units.n_kt"}) {
      if (!given(key)) throw SettingError(key, "needs a value, since [units] takes both");
    }
    read("units.lambda_h", settings.units.emplace().lambda_h);
    read("units.n_kt", settings.units->n_kt);
  }
  return settings;
}

std::shared_ptr<const FlowTable> read_table(const std::filesystem::path& path, Source& source) {
  try {
    return std::make_shared<FlowTable>(
        parse_flow_table(read_bytes(path, limits::kTableBytes), path.string(), &source));
  } catch (const InputError& error) {
    throw SettingError("flow.file", error.what());
  }
}

}  // namespace

Settings parse_run_file(std::string_view text, const std::string& name,
                        const std::vector<std::string>& overrides,
                        const std::filesystem::path& directory) {
  if (text.size() > limits::kRunFileBytes)
    throw InputError(name + ": is larger than the limit of 1 MiB");
  Source source{name, decode_text(text, name), {}, {}};
  Entries entries = parse_entries(source.text, name);
  for (const std::string& assignment : overrides) {
    apply_override(entries, assignment);
    source.overrides.push_back(decode_text(assignment, "--set"));
  }
  refuse_unknown_keys(entries);
  source.locations = entries.locations;

  Settings settings;
  try {
    settings = settings_from(entries);
    if (!settings.flow.file.empty())
      settings.flow.table = read_table(find_file(directory, settings.flow.file), source);
  } catch (const SettingError& error) {
    throw_located(error, source);
  }
  settings.source = std::move(source);
  validate(settings);
  return settings;
}

Settings read_run_file(const std::filesystem::path& path,
                       const std::vector<std::string>& overrides) {
  return parse_run_file(read_bytes(path, limits::kRunFileBytes), path.string(), overrides,
                        path.parent_path());
}

Settings parse_stored_run_file(std::string_view text, std::shared_ptr<const FlowTable> table) {
  Settings settings = settings_from(parse_entries(text, "its stored run file"));
  settings.flow.table = std::move(table);
  validate(settings);
  return settings;
}

}  // namespace dashpot
