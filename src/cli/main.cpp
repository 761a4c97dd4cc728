// The command line: what each subcommand takes.
#include <fmt/format.h>
#include <CLI/CLI.hpp>

#include <csignal>
#include <iostream>
#include <sstream>

#include "cli/commands.hpp"
#include "cli/report.hpp"
#include "cli/terminal.hpp"
#include "dashpot/dashpot.hpp"
#include "input/key.hpp"
#include "result/tables.hpp"

namespace dashpot::cli {
namespace {

constexpr std::size_t kHelpIndent = 30;  ///< Where CLI11 starts each description.

class CommandLine {
 public:
  CommandLine() {
    app_.set_version_flag("--version", "dashpot " + version());
    app_.footer("Exit status: 0 done; 2 bad input; 75 stopped early and saved; 1 anything else.");
    app_.require_subcommand(0, 1);
    add_init();
    add_run();
    add_export();
    app_.add_subcommand("plot", "Draw results");
    app_.add_subcommand("fit", "Adjust parameters to a measured curve");
    add_theory();
    add_merge();
    add_bench();
    add_info();
    add_extract();
  }

  int execute(int argc, char** argv) {
    try {
      app_.parse(argc, argv);
    } catch (const CLI::ParseError& error) {
      if (error.get_exit_code() != 0) refuse_unknown_words();
      std::ostringstream help;
      const int status = app_.exit(error, help);
      std::cout << wrapped(help.str(), output_width(), kHelpIndent);
      return status == 0 ? kDone : kBadInput;
    }
    if (action_) return action_();
    std::cerr << wrapped(app_.help(), output_width(), kHelpIndent);
    return kBadInput;
  }

 private:
  /// Names what was probably meant. It comes first, since a mistyped option also leaves one
  /// missing.
  void refuse_unknown_words() const {
    const std::vector<CLI::App*> chosen = app_.get_subcommands();
    const CLI::App& level = chosen.empty() ? app_ : *chosen.front();
    for (const std::string& word : app_.remaining(true)) {
      const bool is_option = word.starts_with('-');
      if (!is_option && !chosen.empty()) continue;
      std::vector<std::string> known;
      for (const CLI::Option* option : level.get_options()) {
        if (is_option && !option->get_lnames().empty())
          known.push_back("--" + option->get_lnames()[0]);
      }
      for (const CLI::App* sub : level.get_subcommands({})) {
        if (!is_option) known.push_back(sub->get_name());
      }
      const std::string name = word.substr(0, word.find('='));
      const std::string advice = word.ends_with(".toml")
                                     ? "did you mean \"dashpot run " + word + "\"?"
                                     : suggestion(name, {known.begin(), known.end()});
      throw InputError(fmt::format("unknown {} {}; {}", is_option ? "option" : "command",
                                   quoted_text(name), advice));
    }
  }

  CLI::App& command(const char* name, const char* description, const std::function<int()>& action) {
    return *app_.add_subcommand(name, description)->callback([this, action] { action_ = action; });
  }

  void add_init() {
    command("init", "Print a commented run file to start from",
            [this] { return init_command(words_); })
        .add_option(
            "KIND", words_,
            fmt::format(
                "An experiment ({}), a flow ({}), the word chain or polymer, or one of each",
                choices_in_words<Experiment>(), choices_in_words<FlowKind>()))
        ->required();
  }

  void add_run() {
    CLI::App& run = command("run", "Simulate a run file, or go on with a saved run",
                            [this] { return run_command(run_); });
    run.add_option("RUN", run_.run_file, "The run file")->required();
    run.add_option("-o,--output", run_.output, "The result file [RUN's name with .h5, here]");
    run.add_option("--set", run_.overrides, "Change a key, as in model.b=50; may be repeated")
        ->allow_extra_args(false);
    run.add_option("--backend", run_.backend, "auto, cpu or cuda [auto]");
    run.add_option("--precision", run_.precision,
                   "mixed or double [mixed, unless the run needs double]");
    run.add_option("--threads", run_.threads, "CPU threads [all that the process may use]")
        ->check(CLI::Range(1, 4096));
    run.add_option("--devices", run_.devices, "GPUs, as in 0,1 or all [one for each process]");
    run.add_option("--checkpoint-every", run_.checkpoint_every, "Seconds between saves [60]");
    run.add_option(
        "--max-time", run_.max_time,
        "Save and stop after this long: 90 (seconds), 15m, 2h, 59:30, 1:30:00 or 1-12:00:00");
    run.add_option("--shard", run_.shard, "Do part I/N of the dumbbells, for dashpot merge");
    run.add_flag("--force", run_.force, "Replace an existing result");
    run.add_flag("--require-progress", run_.require_progress,
                 "End with status 1, not 75, if stopped before any new work was saved");
    run.add_option("--status-file", run_.status_file,
                   "Write the exit status there too, since a launcher may lose it");
    run.add_flag("-q,--quiet", run_.quiet, "Show no progress: only results, warnings and errors");
    run.add_flag("--dry-run", run_.dry_run, "Show the resolved settings and the cost, and stop");
  }

  void add_export() {
    CLI::App& sub = command("export", "Print a table of a result as CSV",
                            [this] { return export_command(export_); });
    sub.add_option("RESULT", export_.result, "The result file")->required();
    std::string tables;
    for (const TableForm& form : kTableForms) tables += fmt::format(" {}", form.name);
    sub.add_option("--table", export_.table, "One of" + tables + " [summary]");
    sub.add_option("--columns", export_.columns, "Only these, as in rate,eta,eta_err or 'tau_*'")
        ->allow_extra_args(false)
        ->delimiter(',');
    sub.add_option("--select", export_.selection,
                   "Only some cases, as in rate=1,10; may be repeated")
        ->allow_extra_args(false);
    sub.add_option("--format", export_.format,
                   "csv; xyz, for the trajectories in OVITO; or hdf5, for all the tables [csv]");
  }

  CLI::Option* add_model_option(CLI::App& sub, const Key& key) {
    std::string flag = "--" + key.column_name();
    std::ranges::replace(flag, '_', '-');
    const Value usual = key.label_of({});
    const auto set = [this, &key, flag](const auto& given) {
      key.label.set(theory_.which, flag, Value{given});
    };
    const std::string help = fmt::format("{} [{}]", key.help, usual.text());
    if (usual.number()) return sub.add_option_function<double>(flag, set, help);
    return sub.add_option_function<std::string>(flag, set, help)
        ->type_name(key.label.type_in_words());
  }

  void add_theory() {
    CLI::App& sub = command("theory", "Print noise-free results as CSV",
                            [this] { return theory_command(theory_); });
    CLI::Option* const file = sub.add_option(
        "RUN", theory_.run_file,
        "A run file, in place of the model's flags; it adds columns in its SI units");
    for (const Key& key : keys()) {
      if (key.is_of_model()) add_model_option(sub, key)->excludes(file);
    }
    sub.add_option("--set", theory_.overrides,
                   "A key of the run file or, without one, of [mixture], as in "
                   "mixture.dispersity=1.5; may be repeated")
        ->allow_extra_args(false);
    sub.add_option("--table", theory_.table,
                   "summary, modulus, spectrum, distribution or rigid [summary]");
    sub.add_option("--at", theory_.points,
                   "The table's times, frequencies, lengths or rates, as in 0.5,1,2; in SI units "
                   "if the run file has them")
        ->delimiter(',');
  }

  void add_merge() {
    CLI::App& sub = command("merge", "Join the shards of a job array", [this] {
      const Result result = merge({shards_.begin(), shards_.end()}, output_, run_.force);
      std::cout << format_result(result);
      say(format_caveats(result));
      return kDone;
    });
    sub.add_option("SHARDS", shards_, "The result file of every shard")->required();
    sub.add_option("-o,--output", output_, "The joined result")->required();
    sub.add_flag("--force", run_.force, "Replace an existing result");
  }

  void add_info() {
    command("info", "Show the version, the build and the hardware, or what made a result", [this] {
      return info_command(result_);
    }).add_option("RESULT", result_, "A result file");
  }

  void add_extract() {
    CLI::App& sub = command("extract", "Write the run file of a result, with any tables",
                            [this] { return extract_command(result_, output_, run_.force); });
    sub.add_option("RESULT", result_, "The result file")->required();
    sub.add_option("-o,--output", output_, "The run file [RESULT's name with .toml, here]");
    sub.add_flag("--force", run_.force, "Replace existing files");
  }

  void add_bench() {
    CLI::App& sub = command("bench", "Measure dumbbell-steps per second",
                            [this] { return bench_command(bench_); });
    sub.add_option("--backend", bench_.backend,
                   "cpu, cuda, or auto for all that can be used [auto]");
    sub.add_option("--threads", bench_.threads, "CPU threads [all that the process may use]")
        ->check(CLI::Range(1, 4096));
    sub.add_option("--seconds", bench_.seconds, "For each row [0.5]")
        ->check(CLI::Range(1e-3, 600.0));
    sub.add_option("--steps", bench_.steps, "For each dumbbell [2048]")
        ->check(CLI::Range(4, 1 << 20));
  }

  CLI::App app_{"Brownian dynamics of dilute polymer solutions", "dashpot"};
  std::function<int()> action_;
  RunArguments run_;
  BenchArguments bench_;
  ExportArguments export_;
  std::vector<std::string> words_;
  std::string result_;
  std::string output_;
  TheoryArguments theory_;
  std::vector<std::string> shards_;
};

}  // namespace

int report_current_error() {
  try {
    throw;
  } catch (const std::bad_alloc&) {
    std::cerr << "error: out of memory; use fewer threads, samples or cases\n";
    return kFailed;
  } catch (const std::exception& error) {
    say(fmt::format("error: {}\n", error.what()));
    return dynamic_cast<const InputError*>(&error) != nullptr ? kBadInput : kFailed;
  }
}

}  // namespace dashpot::cli

int main(int argc, char** argv) {
  namespace cli = dashpot::cli;
  std::signal(SIGXFSZ, SIG_IGN);  // A file size limit is then a failed write, which we report.
  try {
    const std::string_view command = argc > 1 ? argv[1] : "";
    if (command == "plot" || command == "fit") cli::hand_over_to_python({argv + 1, argv + argc});
    const int status = cli::CommandLine().execute(argc, argv);
    if (!std::cout.flush()) throw dashpot::Error("cannot write to standard output");
    return status;
  } catch (...) {
    return cli::report_current_error();
  }
}
