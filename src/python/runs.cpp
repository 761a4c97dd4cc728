// Runs and their forecasts. A result passes as HDF5 bytes, so that Python has one reader for files
// and for fresh runs.
#include "dashpot/dashpot.hpp"
#include "driver/ensemble_size.hpp"
#include "driver/forecast.hpp"
#include "driver/option_values.hpp"
#include "driver/progress_text.hpp"
#include "io/result_file.hpp"
#include "python/bindings.hpp"
#include "result/tables.hpp"

namespace dashpot {
namespace {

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
                                               const std::optional<std::filesystem::path>& output,
                                               bool force, const std::string& backend,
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

/// Nothing if the file can be read as it is, and otherwise the bytes that this release would write.
std::optional<nb::bytes> verify(const std::filesystem::path& path) {
  const Checkpoint stored = load_checkpoint(path, false);
  const auto is_old = [](const CaseResult& one) { return one.method.scheme != kScheme; };
  if (stored.format == kFormatVersion && stored.has_tables &&
      std::ranges::none_of(stored.result.cases, is_old))
    return std::nullopt;
  const std::vector<char> image = serialise(load(path), path);
  return nb::bytes(image.data(), image.size());
}

}  // namespace

void define_runs(nb::module_& module) {
  module.def("run", &run_to_bytes, nb::arg("settings"), nb::arg("output").none(), nb::arg("force"),
             nb::arg("backend"), nb::arg("precision").none(), nb::arg("threads"),
             nb::arg("devices"), nb::arg("checkpoint_every"), nb::arg("max_time").none(),
             nb::arg("display"));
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
  module.def("parse_duration", &parse_duration);
  module.def("verify", &verify);
  nb::class_<ProgressText>(module, "ProgressText")
      .def(nb::init<bool, bool>())
      .def("update",
           [](ProgressText& text, double done, double total, double resumed, double seconds,
              const std::string& stage) {
             return text.update({done, total, resumed, seconds, stage});
           })
      .def("clear", &ProgressText::clear);
}

}  // namespace dashpot
