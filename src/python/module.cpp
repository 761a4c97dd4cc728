// The Python extension: the library's entry points, with results passed as HDF5 bytes so that
// Python has one reader for files and for fresh runs.
#include <nanobind/nanobind.h>
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/variant.h>
#include <nanobind/stl/vector.h>

#include <algorithm>
#include <sstream>

#include "dashpot/dashpot.hpp"
#include "driver/ensemble_size.hpp"
#include "driver/forecast.hpp"
#include "driver/option_values.hpp"
#include "driver/planning.hpp"
#include "driver/progress_text.hpp"
#include "experiments/solution_theory.hpp"
#include "input/key.hpp"
#include "input/longest_time.hpp"
#include "input/polymer.hpp"
#include "input/run_file.hpp"
#include "io/csv.hpp"
#include "io/result_file.hpp"
#include "python/bindings.hpp"
#include "readers/measurements.hpp"
#include "result/columns.hpp"
#include "result/tables.hpp"

namespace dashpot {
namespace {

namespace fs = std::filesystem;

std::vector<std::string> as_strings(const std::vector<nb::bytes>& texts) {
  std::vector<std::string> strings;
  strings.reserve(texts.size());
  for (const nb::bytes& text : texts) strings.emplace_back(text.c_str(), text.size());
  return strings;
}

/// Python code that runs while the simulation does. Its first exception stops the run, which
/// saves as for any stop, and is raised afterwards.
class Callbacks {
 public:
  explicit Callbacks(nb::object display) : display_(std::move(display)) {}

  void attach(RunOptions& options) {
    options.on_message = [this](const std::string& text) {
      guarded([&] { display_.attr("message")(as_python(text)); });
    };
    options.on_warning = [this](const std::string& text) {
      guarded([&] { display_.attr("warning")(as_python(text)); });
    };
    options.on_progress = [this](const Progress& p) {
      guarded([&] { display_.attr("update")(p.done, p.total, p.resumed, p.seconds, p.stage); });
    };
    options.should_stop = [this] {
      guarded([] {
        if (PyErr_CheckSignals() != 0) throw nb::python_error();
      });
      return raised_ != nullptr;
    };
  }

  void rethrow() const {
    if (raised_) std::rethrow_exception(raised_);
  }

 private:
  template <class Call>
  void guarded(const Call& call) {
    if (raised_) return;
    const nb::gil_scoped_acquire gil;
    try {
      call();
    } catch (const nb::python_error&) {
      raised_ = std::current_exception();
    }
  }

  nb::object display_;
  std::exception_ptr raised_;
};

RunOptions options_for(const std::string& backend, const std::optional<std::string>& precision,
                       int threads) {
  RunOptions options;
  options.backend = choice_named<Backend>(backend, "backend");
  if (precision) options.precision = choice_named<Precision>(*precision, "precision");
  options.threads = threads;
  return options;
}

/// The result, and what failed if any case did.
std::pair<nb::bytes, std::string> run_to_bytes(const Settings& settings,
                                               const std::optional<fs::path>& output, bool force,
                                               const std::string& backend,
                                               const std::optional<std::string>& precision,
                                               int threads, const std::vector<int>& devices,
                                               double checkpoint_every,
                                               std::optional<double> max_time, nb::object display) {
  RunOptions options = options_for(backend, precision, threads);
  options.output = output;
  options.force = force;
  options.devices = devices;
  options.checkpoint_every = checkpoint_every;
  options.max_time = max_time;
  Callbacks callbacks(std::move(display));
  callbacks.attach(options);

  std::vector<char> image;
  std::string failure;
  {
    const nb::gil_scoped_release released;
    try {
      image = serialise(run(settings, options));
    } catch (const FailedCases& failed) {
      image = serialise(failed.result());
      failure = failed.what();
    }
  }
  callbacks.rethrow();
  return {nb::bytes(image.data(), image.size()), failure};
}

std::map<std::string, double> time_settings(const Numerics& method) {
  return {{"step", method.step},
          {"end", method.end},
          {"sample_every", method.sample_every},
          {"average_from", method.average_from},
          {"longest_step", method.longest_step},
          {"tension_rounds", method.tension_rounds},
          {"noise_products", method.noise_products},
          {"species", static_cast<double>(std::ssize(method.species) - method.modes)}};
}

/// The first case's summary and method, without the cost of a result file. Empty if the time ran
/// out.
nb::dict summarise(const Settings& settings, const std::string& backend,
                   const std::optional<std::string>& precision, int threads, double max_time,
                   nb::object display) {
  RunOptions options = options_for(backend, precision, threads);
  options.max_time = max_time;
  Callbacks callbacks(std::move(display));
  callbacks.attach(options);
  CaseResult one;
  {
    const nb::gil_scoped_release released;
    one = run(settings, options).cases.at(0);
  }
  callbacks.rethrow();
  nb::dict found;
  if (!one.complete) return found;
  nb::dict errors;
  for (const Column& column : one.table(kSummary).columns) {
    found[column.name.c_str()] = std::pair(column.values.at(0), column.error_terms);
    if (!column.errors.empty()) errors[column.name.c_str()] = column.errors[0];
  }
  found["errors"] = errors;
  for (const std::string_view name : {kSeries, kSpectrum}) {
    if (one.find(name) == nullptr ||
        !(one.numerics->subensemble_size > 0 || one.numerics->follows_slow_modes))
      continue;
    nb::dict table;
    for (const Column& column : one.table(name).columns)
      table[column.name.c_str()] = std::tuple(column.values, column.errors, column.error_terms);
    found[name.data()] = table;
  }
  found["time"] = time_settings(*one.numerics);
  found["warnings"] = one.warnings;
  return found;
}

/// A file's path, or the bytes that stand for it.
using Input = std::variant<nb::bytes, fs::path>;

std::string read_spreadsheet(const fs::path& path) {
  return nb::cast<std::string>(
      nb::module_::import_("dashpot._spreadsheets").attr("spreadsheet_text")(path));
}

RunFileText run_file_from(const Input& input, const std::vector<nb::bytes>& overrides) {
  const auto* bytes = std::get_if<nb::bytes>(&input);
  RunFileText text = bytes != nullptr
                         ? RunFileText{{bytes->c_str(), bytes->size()}, "", as_strings(overrides)}
                         : text_of_run_file(std::get<fs::path>(input), as_strings(overrides));
  text.read_spreadsheet = read_spreadsheet;
  return text;
}

using dashpot::as_python;

nb::object as_python(const Value& value) {
  if (const auto* list = std::get_if<Value::List>(&value.content)) {
    nb::list items;
    for (const Value& item : *list) items.append(as_python(item));
    return items;
  }
  return value.number() ? nb::cast(*value.number()) : as_python(value.text());
}

nb::list as_python(const std::vector<std::string>& texts) {
  nb::list items;
  for (const std::string& text : texts) items.append(as_python(text));
  return items;
}

/// `name` stands for bytes in messages.
nb::dict read_measurements(const Input& input, const nb::bytes& name,
                           const std::vector<std::string>& kinds, const ColumnPicks& columns,
                           const std::optional<Pick>& block, bool prefers_si,
                           const std::map<std::string, std::string>& units,
                           std::optional<double> rate) {
  const auto* text = std::get_if<nb::bytes>(&input);
  const Measurements data = parse_measurements(
      text != nullptr
          ? std::string(text->c_str(), text->size())
          : bytes_of_table({.read_spreadsheet = read_spreadsheet}, std::get<fs::path>(input)),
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

/// The file as this release would write it.
nb::bytes rewritten(const fs::path& path) {
  const std::vector<char> image = serialise(load(path), path);
  return nb::bytes(image.data(), image.size());
}

/// Nothing if the file can be read as it is, and otherwise the bytes to read in its place.
std::optional<nb::bytes> verify(const fs::path& path) {
  const Checkpoint stored = load_checkpoint(path, false);
  const auto is_old = [](const CaseResult& one) { return one.method.scheme != kScheme; };
  if (stored.has_tables && std::ranges::none_of(stored.result.cases, is_old)) return std::nullopt;
  return rewritten(path);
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

auto theory_columns(const ModelParameters& parameters, const std::string& table,
                    const std::vector<double>& points, const std::optional<Settings>& of_mixture) {
  const Model model = model_from(parameters);
  const MixtureSettings mixture = of_mixture ? of_mixture->mixture : MixtureSettings();
  std::vector<std::pair<std::string, std::vector<double>>> columns;
  for (const Column& column : theory::tabulate(model, mixture, table, points).columns) {
    columns.emplace_back(column.name, column.values);
  }
  return columns;
}

}  // namespace
}  // namespace dashpot

NB_MODULE(_core, module) {  // NOLINT(performance-unnecessary-value-param): nanobind's signature
  using namespace dashpot;
  nb::register_exception_translator([](const std::exception_ptr& thrown, void* /*payload*/) {
    try {
      std::rethrow_exception(thrown);
    } catch (const InputError& error) {
      PyErr_SetObject(PyExc_ValueError, as_python(error.what()).ptr());
    } catch (const Error& error) {
      PyErr_SetObject(PyExc_RuntimeError, as_python(error.what()).ptr());
    }
  });
  const nb::class_<Settings> settings(module, "Settings");
  module.def("version", &version);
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
  module.def("parse_duration", &parse_duration);
  module.def("solvent_share",
             [](const std::string& column, const std::string& flow, double frequency) {
               return solvent_share(column, choice_named<FlowKind>(flow, "flow"), frequency);
             });
  nb::class_<ProgressText>(module, "ProgressText")
      .def(nb::init<bool, bool>())
      .def("update",
           [](ProgressText& text, double done, double total, double resumed, double seconds,
              const std::string& stage) {
             return text.update({done, total, resumed, seconds, stage});
           })
      .def("clear", &ProgressText::clear);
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
  module.def("summarise", &summarise, nb::arg(), nb::arg(), nb::arg().none(), nb::arg(), nb::arg(),
             nb::arg());
  module.def(
      "forecast",
      [](const Settings& settings, const std::string& backend,
         const std::optional<std::string>& precision, int threads) {
        return forecast(settings, options_for(backend, precision, threads)).seconds;
      },
      nb::arg(), nb::arg(), nb::arg().none(), nb::arg(), nb::call_guard<nb::gil_scoped_release>());
  module.def("first_plan", [](const Settings& given) {
    const PlannedProblem first = plan_problems(with_ensemble(given), Precision::kDouble).front();
    std::map<std::string, double> found = time_settings(first.method);
    found["dumbbells"] = static_cast<double>(first.problem.ensemble.dumbbells);
    found["steps_each"] = first.assessment.cost;
    return found;
  });
  module.def("settings_to_measure", [](const Settings& given) {
    return settings_to_measure(given, cases_of(given).front().model);
  });
  module.def("run", &run_to_bytes, nb::arg("settings"), nb::arg("output").none(), nb::arg("force"),
             nb::arg("backend"), nb::arg("precision").none(), nb::arg("threads"),
             nb::arg("devices"), nb::arg("checkpoint_every"), nb::arg("max_time").none(),
             nb::arg("display"));
  module.def("model_keys", [] {
    std::vector<std::string> names;
    for (const Key& key : keys()) {
      if (key.is_of_model()) names.push_back(key.column_name());
    }
    return names;
  });
  module.def("resolved_keys", &resolved_keys, nb::arg(), nb::arg().none());
  module.def("spring_of_polymer", [](double contour_length, double kuhn_length, int beads) {
    const double b = extensibility_of({contour_length, kuhn_length}, beads);
    return std::pair(b, length_unit_of(kuhn_length, b));
  });
  module.def("n_kt_of", &n_kt_of);
  module.def("describe_keys", &describe_keys);
  module.def("verify", &verify);
  module.def("rewritten", &rewritten);
  define_ensemble(module);
  module.def("theory_of_solutions", [](const Settings& given, const std::string& table,
                                       const std::vector<double>& points) {
    const std::vector<CaseResult> solutions = theory_of_solutions(given, table, points);
    std::ostringstream text;
    write_csv(text, given, solutions);
    std::vector<std::string> labels, warnings;
    for (const Key* key : labels_of_solutions(given)) labels.push_back(key->column_name());
    for (const CaseResult& one : solutions)
      warnings.insert(warnings.end(), one.warnings.begin(), one.warnings.end());
    return std::tuple(text.str(), labels, as_python(warnings));
  });
  module.def("theory", &theory_columns, nb::arg(), nb::arg(), nb::arg(),
             nb::arg("mixture").none() = nb::none(), nb::call_guard<nb::gil_scoped_release>());
}
