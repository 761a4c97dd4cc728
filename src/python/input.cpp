// Run files and measured data, as the library reads them.
#include "input/longest_time.hpp"
#include "input/polymer.hpp"
#include "input/problem.hpp"
#include "input/run_file.hpp"
#include "python/bindings.hpp"
#include "readers/measurements.hpp"

namespace dashpot {
namespace {

std::vector<std::string> as_strings(const std::vector<nb::bytes>& texts) {
  std::vector<std::string> strings;
  strings.reserve(texts.size());
  for (const nb::bytes& text : texts) strings.emplace_back(text.c_str(), text.size());
  return strings;
}

/// A file's path, or the bytes that stand for it.
using Input = std::variant<nb::bytes, std::filesystem::path>;

std::string read_spreadsheet(const std::filesystem::path& path) {
  return nb::cast<std::string>(
      nb::module_::import_("dashpot._spreadsheets").attr("spreadsheet_text")(path));
}

RunFileText run_file_from(const Input& input, const std::vector<nb::bytes>& overrides) {
  const auto* bytes = std::get_if<nb::bytes>(&input);
  RunFileText text =
      bytes != nullptr
          ? RunFileText{{bytes->c_str(), bytes->size()}, "", as_strings(overrides)}
          : text_of_run_file(std::get<std::filesystem::path>(input), as_strings(overrides));
  text.read_spreadsheet = read_spreadsheet;
  return text;
}

/// `name` stands for bytes in messages.
nb::dict read_measurements(const Input& input, const nb::bytes& name,
                           const std::vector<std::string>& kinds, const ColumnPicks& columns,
                           const std::optional<Pick>& block, bool prefers_si,
                           const std::map<std::string, std::string>& units,
                           std::optional<double> rate) {
  const auto* text = std::get_if<nb::bytes>(&input);
  const Measurements data = parse_measurements(
      text != nullptr ? std::string(text->c_str(), text->size())
                      : bytes_of_table({.read_spreadsheet = read_spreadsheet},
                                       std::get<std::filesystem::path>(input)),
      {name.c_str(), name.size()}, {kinds, columns, block, prefers_si, units, rate});
  nb::dict found;
  found["kind"] = data.kind;
  found["stress"] = data.stress;
  found["axis"] = data.axis;
  found["columns"] = data.columns;
  found["flags"] = data.flags;
  found["flow"] = data.flow;
  found["rate"] = data.rate;
  found["is_share_of_mass"] = data.is_share_of_mass;
  found["states_units"] = data.states_units;
  found["notes"] = as_python(data.source.notes);
  found["warnings"] = as_python(data.source.warnings);
  return found;
}

/// Each key's name, type, default, limits, what a saved run may change, and help.
auto describe_keys() {
  constexpr std::array<const char*, 4> kChanges{"no", "its values", "upwards", "yes"};
  std::vector<std::vector<std::string>> rows;
  for (const Key& key : keys()) {
    const std::string unit = key.dimension == Dimension::kLabel ? "" : "; or text with a unit";
    rows.push_back({key.name, key.field.type_in_words() + unit, key.default_in_words(),
                    key.limits.in_words(), kChanges.at(static_cast<std::size_t>(key.change)),
                    std::string(key.help)});
  }
  return rows;
}

/// The keys of [model] and [units] that stand for a polymer and for any values with units; its
/// warnings; and the values that it implies of keys which could also be given.
auto resolved_keys(const std::vector<nb::bytes>& overrides,
                   const std::optional<Settings>& of_mixture) {
  Settings settings =
      parse_run_file(RunFileText{.text = "experiment = 'startup'\nflow.weissenberg = 0.1",
                                 .overrides = as_strings(overrides),
                                 .is_by_program = true});
  if (of_mixture) settings.mixture = of_mixture->mixture;
  validate(settings);
  const Problem problem = resolve(settings).front();
  nb::dict found;
  for (const Key* key : labels_of(settings)) {
    if (key->is_of_model()) found[key->name.c_str()] = as_python(key->label_of(problem));
  }
  if (problem.is_mixture) {
    Settings derived;
    derived.mixture = mixture_of(settings, problem);
    found["mixture"] = derived;
  }
  if (problem.lambda_1) found["model.lambda_1"] = problem.longest_time();
  const Units& units = problem.units;
  const double seconds = units.lambda_h * provisional_longest_time(settings, problem.model);
  if (sets_unit_of_time(settings) && std::isnan(problem.longest_time())) {
    found["units.relaxation_time"] = seconds;  // The fit measures this chain's, as a run would.
  } else if (units.lambda_h > 0 && units.relaxation_time == 0) {
    found["units.lambda_h"] = units.lambda_h;
  }
  if (units.n_kt > 0) found["units.n_kt"] = units.n_kt;
  std::map<std::string, double> implied;
  if (problem.polymer) {
    implied = {
        {"polymer.kuhn_length", problem.polymer->kuhn_length},
        {"polymer.contour_length", problem.polymer->contour_length},
        {"polymer.solvent_quality", problem.polymer->coil.quality},
        {"polymer.gyration_radius", problem.polymer->coil.gyration_radius},
        {"polymer.intrinsic_viscosity", problem.polymer->intrinsic_viscosity(problem.mixture)}};
    if (sets_unit_of_time(settings)) implied["units.relaxation_time"] = seconds;
  }
  return std::tuple(found, problem.remarks.warnings, implied);
}

}  // namespace

void define_input(nb::module_& module) {
  module.attr("SMALL_AMPLITUDE") = kSmallAmplitude;
  module.def(
      "read_settings",
      [](const Input& input, const std::vector<nb::bytes>& overrides,
         std::optional<std::string> table) {
        RunFileText text = run_file_from(input, overrides);
        text.table = std::move(table);
        return parse_run_file(text);
      },
      nb::arg("input"), nb::arg("overrides"), nb::arg("table").none());
  module.def("read_mixture", [](const Input& input, const std::vector<nb::bytes>& overrides) {
    const Settings found = parse_mixture(run_file_from(input, overrides));
    return std::tuple(found, as_python(found.source.notes), as_python(found.source.warnings),
                      found.polymer.molar_mass);
  });
  module.def("settings_of_fit", [](const std::string& text) {
    return parse_run_file(RunFileText{.text = text, .is_by_program = true});
  });
  module.def("with_mixture_of", [](Settings changed, const Settings& other) {
    changed.mixture = other.mixture;
    return changed;
  });
  module.def("given_keys", [](const Input& input, const std::vector<nb::bytes>& overrides) {
    nb::dict given;
    for (const auto& [name, value] : given_keys(run_file_from(input, overrides)))
      given[name.c_str()] = as_python(value);
    return given;
  });
  module.def("read_measurements", &read_measurements, nb::arg(), nb::arg(), nb::arg(), nb::arg(),
             nb::arg().none(), nb::arg(), nb::arg(), nb::arg().none());
  module.def("model_keys", [] {
    std::vector<std::string> names;
    for (const Key& key : keys()) {
      if (key.is_of_model()) names.push_back(key.column_name());
    }
    return names;
  });
  module.def("resolved_keys", &resolved_keys, nb::arg(), nb::arg().none());
  module.def("describe_keys", &describe_keys);
}

}  // namespace dashpot
