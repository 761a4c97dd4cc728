// From Settings back to a run file.
#include <fmt/format.h>

#include "io/run_file.hpp"
#include "setup/cases.hpp"

namespace dashpot {
namespace {

std::string written(double value) { return fmt::format("{}", value); }
std::string written(std::uint64_t value) { return std::to_string(value); }

template <class Choice>
requires std::is_enum_v<Choice> std::string written(Choice choice) {
  return toml_string(name_of(choice));
}

template <class T>
std::string written(const std::vector<T>& values) {
  std::vector<std::string> items;
  items.reserve(values.size());
  for (const T& value : values) items.push_back(written(value));
  return items.size() == 1 ? items[0] : fmt::format("[{}]", fmt::join(items, ", "));
}

std::string written(const std::array<double, 2>& ends) {
  return written(std::vector{ends[0], ends[1]});
}

std::string written(const Kappa& k) {
  return written(
      std::vector<std::vector<double>>{{k[0], k[1], k[2]}, {k[3], k[4], k[5]}, {k[6], k[7], k[8]}});
}

}  // namespace

std::string toml_string(std::string_view text) {
  std::string result = "\"";
  for (const char letter : text) {
    const auto byte = static_cast<unsigned char>(letter);
    if (letter == '"' || letter == '\\') result += '\\';
    result += byte < 0x20 || byte == 0x7F ? fmt::format("\\u{:04x}", byte) : std::string(1, letter);
  }
  return result + '"';
}

std::vector<std::pair<std::string, std::string>> run_file_entries(const Settings& settings) {
  std::vector<std::pair<std::string, std::string>> entries;
  const auto add = [&](const char* key, const auto& value) {
    entries.emplace_back(key, written(value));
  };
  const auto add_list = [&](const char* key, const auto& values) {
    if (!values.empty()) add(key, values);
  };
  const auto add_given = [&](const char* key, const auto& value) {
    if (value) add(key, *value);
  };
  add("experiment", settings.experiment);
  add("model.b", settings.model.b);
  add("model.epsilon", settings.model.epsilon);
  add("model.h_star", settings.model.h_star);
  add("model.tensor", settings.model.tensor);
  if (!is_at_rest(settings.experiment)) {
    add("flow.kind", settings.flow.kind);
    add_list("flow.rate", settings.flow.rate);
    add_given("flow.kappa", settings.flow.kappa);
    add_list("flow.amplitude", settings.flow.amplitude);
    add_list("flow.frequency", settings.flow.frequency);
    if (settings.flow.table) entries.emplace_back("flow.file", toml_string(settings.flow.file));
    add_given("flow.stop_at", settings.flow.stop_at);
  }
  add("ensemble.dumbbells", settings.ensemble.dumbbells);
  add("ensemble.seed", settings.ensemble.seed);
  add("ensemble.variance_reduction", settings.ensemble.variance_reduction);
  add_given("ensemble.relative_error", settings.ensemble.relative_error);
  add_given("time.step", settings.time.step);
  add("time.levels", static_cast<std::uint64_t>(settings.time.levels));
  add_given("time.end", settings.time.end);
  add_given("time.end_strain", settings.time.end_strain);
  add_given("time.sample_every", settings.time.sample_every);
  add_given("time.average_from", settings.time.average_from);
  if (settings.experiment == Experiment::kSteady) {
    add("analysis.zero_shear_below", settings.analysis.zero_shear_below);
    add_given("analysis.thinning_range", settings.analysis.thinning_range);
  }
  if (settings.units) {
    add("units.lambda_h", settings.units->lambda_h);
    add("units.n_kt", settings.units->n_kt);
  }
  return entries;
}

std::string to_run_file(const Settings& settings) {
  std::string text;
  std::string open_section;
  for (const auto& [key, value] : run_file_entries(settings)) {
    const std::size_t dot = key.find('.');
    if (dot != std::string::npos && key.substr(0, dot) != open_section) {
      open_section = key.substr(0, dot);
      text += fmt::format("\n[{}]\n", open_section);
    }
    text += fmt::format("{} = {}\n", key.substr(dot + 1), value);
  }
  return text;
}

}  // namespace dashpot
