// From a run file's entries to Settings, and back.
#include "input/run_file.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "input/entries.hpp"
#include "input/experiment.hpp"
#include "input/key.hpp"
#include "input/mixture.hpp"
#include "input/names.hpp"
#include "input/polymer.hpp"
#include "input/stated_units.hpp"
#include "input/swept_numbers.hpp"
#include "input/validate.hpp"
#include "model/limits.hpp"
#include "readers/flow_table.hpp"
#include "readers/molar_masses.hpp"
#include "readers/text.hpp"

namespace dashpot {
namespace {

std::string_view leaf_of(std::string_view key) { return key.substr(key.find('.') + 1); }

std::string advice_for(const std::string& name) {
  std::vector<std::string_view> all;
  std::vector<std::string_view> neighbours;
  for (const Key& key : keys()) {
    if (key.leaf() == leaf_of(name)) {
      return key.section().empty() ? "it belongs above the first section"
                                   : fmt::format("did you mean \"{}\"?", key.name);
    }
    all.emplace_back(key.name);
    if (name.starts_with(std::string(key.section()) + '.')) neighbours.push_back(key.leaf());
  }
  return neighbours.empty() ? suggestion(name, all) : suggestion(leaf_of(name), neighbours);
}

/// Each number of mark_houwink = { K = ..., a = ... } is a key, so that it can be swept and fitted.
void split_mark_houwink(Entries& entries) {
  const std::string name = "polymer.mark_houwink";
  const auto found = entries.values.extract(name);
  if (!found) return;
  const auto* law = std::get_if<Value::Table>(&found.mapped().content);
  if (law == nullptr) {
    throw InputError(fmt::format(R"({}: {} needs a table, as {{ K = "0.0433 mL/g", a = 0.679 }})",
                                 entries.locations.at(name), name));
  }
  for (std::size_t i = 0; i < law->names.size(); ++i) {
    const std::string key = name + '_' + normalised(law->names[i]);
    entries.values[key] = law->values[i];
    entries.locations[key] = entries.locations.at(name);
  }
}

void resolve_aliases(Entries& entries) {
  split_mark_houwink(entries);
  for (const Key& key : keys()) {
    const std::string alias(key.alias);
    if (alias.empty() || !entries.values.contains(alias)) continue;
    if (entries.values.contains(key.name)) {
      throw InputError(fmt::format("{}: {} is another name for {}, which is also set at {}",
                                   entries.locations.at(alias), alias, key.name,
                                   entries.locations.at(key.name)));
    }
    entries.values[key.name] = std::move(entries.values.extract(alias).mapped());
    entries.locations[key.name] = entries.locations.at(alias);
  }
}

/// It replaces the file's value, under either name.
void override_entry(Entries& entries, const std::string& assignment) {
  Entries one;
  apply_override(one, assignment);
  resolve_aliases(one);
  for (auto& [name, value] : one.values) {
    entries.values[name] = std::move(value);
    entries.locations[name] = one.locations.at(name);
  }
}

void refuse_unknown_keys(const Entries& entries) {
  std::vector<std::string_view> sections;
  for (const Key& key : keys()) {
    if (!key.section().empty() && std::ranges::count(sections, key.section()) == 0) {
      sections.push_back(key.section());
    }
  }
  for (const std::string& section : entries.sections) {
    if (std::ranges::count(sections, section) > 0) continue;
    throw InputError(fmt::format("{}: unknown section {}; {}", entries.locations.at(section),
                                 quoted_text(section), suggestion(section, sections)));
  }
  for (const auto& [name, value] : entries.values) {
    if (std::ranges::count(keys(), name, &Key::name) > 0) continue;
    throw InputError(fmt::format("{}: unknown key {}; {}", entries.locations.at(name),
                                 quoted_text(name), advice_for(name)));
  }
}

/// A key comes first if the units of others may need it.
Settings keys_from(const Entries& entries, Settings settings = {}) {
  for (const bool is_first : {true, false}) {
    for (const Key& key : keys()) {
      const bool is_needed =
          key.leaf() == "density" || key.name == "polymer.name" || key.name == "polymer.mass_unit";
      if (entries.values.contains(key.name) && is_needed == is_first)
        key.read(settings, entries.values.at(key.name));
    }
  }
  return settings;
}

Settings settings_from(const Entries& entries) {
  const auto given = [&](const std::string& key) { return entries.values.contains(key); };
  if (!given("experiment")) {
    throw SettingError("experiment", "needs a value: " + choices_in_words<Experiment>());
  }
  Settings settings;
  if (given("flow.kappa")) settings.flow.kind = FlowKind::kConstant;
  if (given("flow.strain")) settings.flow.kind = FlowKind::kStep;
  if (given("flow.file")) settings.flow.kind = FlowKind::kTable;
  // A target error is what ends such a run, so its cap starts out of the way.
  if (given("ensemble.relative_error")) settings.ensemble.dumbbells = 10'000'000;
  settings.ensemble.is_left_open =
      !given("ensemble.dumbbells") && !given("ensemble.relative_error");

  settings = keys_from(entries, std::move(settings));
  if (settings.polymer.is_given() && !given("model.h_star")) settings.model.h_star.clear();
  const ExperimentInput& input = input_of(settings.experiment);
  if (input.sampling == Sampling::kFeedback && !given("flow.kind"))
    settings.flow.kind = input.usual_flow;
  return settings;
}

/// A lone table comes as a track without a number.
void set_tables(std::vector<Track> tracks, FlowSettings& flow) {
  if (tracks.empty()) return;
  flow.table = tracks.front().table;
  if (tracks.front().number >= 0) flow.tracks = std::move(tracks);
}

/// Returns parse(the text of the file, its name), and reports any error as one of `key`.
template <class Parser>
auto read_table_file(const RunFileText& input, const char* key, const std::string& file,
                     const Parser& parse) {
  try {
    if (input.table && std::string_view(key) == "flow.file") return parse(*input.table, file);
    const std::filesystem::path path = input.directory / file;
    return parse(bytes_of_table(input, path), path.string());
  } catch (const InputError& error) {
    throw SettingError(key, error.what());
  }
}

void read_measured(const RunFileText& input, Settings& settings, Source& source) {
  MixtureSettings& mixture = settings.mixture;
  if (mixture.file.empty()) return;
  const MolarMasses file = read_table_file(
      input, "mixture.file", mixture.file, [&](const std::string& bytes, const std::string& name) {
        return parse_molar_masses(bytes, name, mixture, source);
      });
  mixture.measured = file.slices;
  for (const auto& values : swept_combinations(settings)) {
    PolymerSettings one = with_values(settings, values).polymer;
    share_molar_mass(file, one);
  }
  share_molar_mass(file, settings.polymer);
}

std::vector<Track> read_tables(const RunFileText& input, const Settings& settings, Source& source) {
  return read_table_file(input, "flow.file", settings.flow.file,
                         [&](const std::string& bytes, const std::string& name) {
                           return parse_tracks(bytes, name, source, settings);
                         });
}

/// Returns read(the entries, their source), and gives any error its file and line.
template <class Reader>
Settings read_entries(const RunFileText& input, const Reader& read) {
  const std::string name = input.name.empty() ? "settings" : input.name;
  if (input.text.size() > limits::kRunFileBytes)
    throw InputError(name + ": is larger than the limit of 1 MiB");
  Source source{input.name, decode_text(input.text, name), {}, {}};
  Entries entries = parse_entries(source.text, name);
  // A text without a name was made by a program, and its lines mean nothing to the user.
  for (auto& [key, location] : entries.locations) location = input.name.empty() ? name : location;
  resolve_aliases(entries);
  for (const std::string& assignment : input.overrides) {
    override_entry(entries, assignment);
    source.overrides.push_back(assignment);
  }
  refuse_unknown_keys(entries);
  source.locations = entries.locations;
  try {
    Settings settings = read(entries, source);
    settings.source = std::move(source);
    return settings;
  } catch (const SettingError& error) {
    throw_located(error, source);
  }
}

}  // namespace

std::string bytes_of_table(const RunFileText& input, const std::filesystem::path& path) {
  std::string bytes = read_bytes(path, limits::kTableBytes);
  return is_spreadsheet(bytes) && input.read_spreadsheet ? input.read_spreadsheet(path) : bytes;
}

std::map<std::string, Value> given_keys(const RunFileText& input) {
  std::map<std::string, Value> given;
  read_entries(input, [&](const Entries& entries, Source& /*source*/) {
    Settings settings = keys_from(entries);
    refuse_ambiguous_numbers(entries, settings);
    for (const auto& [name, value] : entries.values) {
      const Key& key = key_named(name);
      const bool is_in_si = settings.in_si.contains(name);
      given[is_in_si ? name + "_si" : name] = key.field.get(settings).value_or(value);
      if (!is_in_si) key.check(given[name]);
    }
    return settings;
  });
  given.erase("polymer.mass_unit");
  return given;
}

Settings parse_mixture(const RunFileText& input) {
  return read_entries(input, [&](const Entries& entries, Source& source) {
    Settings settings = keys_from(entries);
    for (const auto& [name, value] : entries.values) {
      const Key& key = key_named(name);
      if (key.section() != "mixture") continue;
      key.check(key.field.get(settings).value_or(value));
      require(!settings.swept.contains(name), name, "takes one value here, and not a list");
    }
    read_measured(input, settings, source);
    validate_mixture(settings.mixture);
    return settings;
  });
}

Settings parse_run_file(const RunFileText& input) {
  Settings found = read_entries(input, [&](const Entries& entries, Source& source) {
    Settings settings = settings_from(entries);
    if (!input.is_by_program) refuse_ambiguous_numbers(entries, settings);
    if (!settings.flow.file.empty())
      set_tables(read_tables(input, settings, source), settings.flow);
    read_measured(input, settings, source);
    return settings;
  });
  validate(found);
  return found;
}

Settings parse_run_file(std::string_view text, const std::string& name,
                        const std::vector<std::string>& overrides,
                        const std::filesystem::path& directory) {
  return parse_run_file(RunFileText{std::string(text), name, overrides, directory});
}

RunFileText text_of_run_file(const std::filesystem::path& path,
                             const std::vector<std::string>& overrides) {
  std::error_code unknown;
  if (std::filesystem::is_regular_file(path, unknown) && is_hdf5(path)) {
    throw InputError(fmt::format(
        "{0} is a result, not a run file; see it with dashpot export or dashpot plot, or go on "
        "with it by: dashpot run RUN.toml -o {0}",
        path.string()));
  }
  return {read_bytes(path, limits::kRunFileBytes), path.string(), overrides, path.parent_path()};
}

Settings read_run_file(const std::filesystem::path& path,
                       const std::vector<std::string>& overrides) {
  return parse_run_file(text_of_run_file(path, overrides));
}

std::string to_run_file(const Settings& settings) {
  std::string text;
  std::string_view open_section;
  for (const Key& key : keys()) {
    const std::optional<Value> value = key.written_in(settings);
    if (!value) continue;
    if (key.section() != open_section)
      text += fmt::format("\n[{}]\n", open_section = key.section());
    text += fmt::format("{} = {}\n", key.leaf(), value->toml());
  }
  return text;
}

Settings parse_stored_run_file(std::string_view text, std::vector<Track> tracks,
                               std::vector<Species> measured) {
  Settings settings = settings_from(parse_entries(text, "its stored run file"));
  settings.mixture.measured = std::move(measured);
  set_tables(std::move(tracks), settings.flow);
  return settings;
}

}  // namespace dashpot
