#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <csignal>
#include <fstream>
#include <iostream>

#include "cli/commands.hpp"
#include "cli/launcher.hpp"
#include "cli/report.hpp"
#include "cli/terminal.hpp"
#include "cuda/engine.hpp"
#include "dashpot/files.hpp"
#include "driver/forecast.hpp"
#include "driver/option_values.hpp"
#include "driver/progress_text.hpp"
#include "input/cases.hpp"
#include "input/names.hpp"
#include "input/run_file.hpp"

namespace dashpot::cli {
namespace {

namespace fs = std::filesystem;

std::atomic<bool> stop_was_signalled;

void stop_on_signals() {
  struct sigaction action {};
  action.sa_handler = [](int /*signal*/) { stop_was_signalled = true; };
  action.sa_flags = SA_RESTART;
  for (const int signal : {SIGTERM, SIGINT, SIGUSR1}) sigaction(signal, &action, nullptr);
  struct sigaction hangup {};
  sigaction(SIGHUP, nullptr, &hangup);
  if (hangup.sa_handler != SIG_IGN) sigaction(SIGHUP, &action, nullptr);  // Not under nohup.
  std::signal(SIGPIPE, SIG_IGN);  // A closed log must not cost the run.
}

/// How many copies of this process mpirun or srun started.
int launched_copies() {
  for (const char* name : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"}) {
    if (const char* value = std::getenv(name))
      return static_cast<int>(std::strtol(value, nullptr, 10));
  }
  return 1;
}

fs::path output_path(const RunArguments& arguments, Shard shard) {
  const std::string part =
      arguments.shard ? fmt::format(".shard-{}-of-{}", shard.index, shard.count) : "";
  return arguments.output.value_or(fs::path(arguments.run_file).stem().string() + part + ".h5");
}

RunOptions options_from(const RunArguments& arguments) {
  RunOptions options;
  options.backend = choice_named<Backend>(arguments.backend, "--backend");
  if (arguments.precision)
    options.precision = choice_named<Precision>(*arguments.precision, "--precision");
  options.threads = arguments.threads;
  options.devices = parse_devices(arguments.devices);
  options.force = arguments.force;
  options.require_progress = arguments.require_progress;
  options.checkpoint_every = parse_duration(arguments.checkpoint_every, "--checkpoint-every");
  if (arguments.max_time) options.max_time = parse_duration(*arguments.max_time, "--max-time");
  if (arguments.shard) options.shard = parse_shard(*arguments.shard);
  options.output = output_path(arguments, options.shard);
  options.should_stop = [] { return stop_was_signalled.load(); };
  return options;
}

void refuse_to_replace_input(const fs::path& output, const fs::path& run_file,
                             const Settings& settings) {
  std::error_code absent;
  const auto is_output = [&](const std::string& file) {
    return !file.empty() && fs::equivalent(output, run_file.parent_path() / file, absent);
  };
  if (fs::equivalent(output, run_file, absent) || is_output(settings.flow.file) ||
      is_output(settings.mixture.file)) {
    throw InputError(output.string() + " is an input of this run; choose another output");
  }
}

int dry_run(const Settings& given, RunOptions options) {
  options.on_message = [](const std::string& text) { say(text + '\n'); };
  const auto [settings, hardware, cases, seconds, is_guess, seconds_to_measure] =
      forecast(given, options);
  double steps = 0;
  for (const PlannedCase& one : cases) {
    steps += one.steps;
    for (const std::string& warning : one.warnings) {
      say("warning: " + remark_on(settings, one.which, warning) + '\n');
    }
  }
  for (const std::string& note : settings.source.notes) say("note: " + note + '\n');
  std::cout << format_plan(settings, cases)
            << wrapped(fmt::format(
                   "back end: {}\noutput:   {}\ncost:     {}{:.3g} {}-steps, about {} for "
                   "one process here\n",
                   hardware, options.output->string(), is_guess ? "at a guess " : "", steps,
                   settings.model.beads.empty() ? "dumbbell" : "chain", format_duration(seconds)));
  if (seconds_to_measure > 0) {
    std::cout << wrapped(
        fmt::format("of that, {} measure lambda_1, for which this plan has Zimm's\n",
                    format_duration(seconds_to_measure)));
  }
  return kDone;
}

Result run_with_display(const Settings& settings, RunOptions options, bool quiet) {
  // However the run ends, its bar goes.
  struct Bar : ProgressText {
    ~Bar() { std::cerr << clear(); }
  } bar{{isatty(STDERR_FILENO) != 0, true}};
  const auto show = [&](const std::string& text) {
    std::cerr << bar.clear();
    say(text + '\n');
  };
  options.on_warning = [&](const std::string& text) { show("warning: " + text); };
  if (!quiet) {
    options.on_message = show;
    options.on_progress = [&](const Progress& progress) { std::cerr << bar.update(progress); };
  }
  return run(settings, options);
}

void report(const Result& result, bool quiet) {
  std::cout << format_result(result, quiet) << std::flush;
  say(format_caveats(result));
}

int run_on(ProcessGroup* group, const RunArguments& arguments) {
  Settings settings;
  RunOptions options;
  std::exception_ptr failure;
  try {
    options = options_from(arguments);
    RunFileText text = text_of_run_file(arguments.run_file, arguments.overrides);
    text.read_spreadsheet = spreadsheet_text;
    settings = parse_run_file(text);
    refuse_to_replace_input(*options.output, arguments.run_file, settings);
  } catch (...) {
    failure = std::current_exception();
  }
  // One rank speaks for all. The others end with 0, so that the launcher passes on its status.
  const Communicator::Place place = group != nullptr ? group->place() : Communicator::Place();
  const int speaker = group != nullptr ? group->first_failure(failure != nullptr) : 0;
  if (failure && speaker == place.rank) std::rethrow_exception(failure);
  if (group != nullptr && speaker < place.size) return kDone;

  options.communicator = group;
  // This process makes no other run, which might need more.
  gpu::ask_for_queues(gpu::streams_for(combinations_of(settings).size()));
  if (arguments.dry_run) return place.rank == 0 ? dry_run(settings, options) : kDone;
  Result result;
  try {
    result = run_with_display(settings, options, arguments.quiet);
  } catch (const FailedCases& failed) {
    if (std::ranges::any_of(failed.result().cases, &CaseResult::dumbbells))
      report(failed.result(), arguments.quiet);
    throw;
  }
  if (place.rank != 0) return kDone;

  report(result, arguments.quiet);
  const std::string output = options.output->string();
  if (!result.complete()) {
    std::cerr << fmt::format(
        "stopped early and saved in {}; the same command, without --force, resumes\n", output);
    return kStoppedEarly;
  }
  if (!arguments.quiet) std::cerr << fmt::format("the result is in {}\n", output);
  return kDone;
}

}  // namespace

int run_command(const RunArguments& arguments) {
  std::error_code absent;
  // So that no file of the user's is written over, nor an earlier status taken for this run's.
  if (fs::is_regular_file(arguments.status_file, absent) &&
      fs::file_size(arguments.status_file, absent) > 0)
    throw InputError(
        fmt::format("--status-file: {} exists, and is not empty", arguments.status_file));
  stop_on_signals();
  const int copies = arguments.shard ? 1 : launched_copies();
  const std::unique_ptr<ProcessGroup> group = copies > 1 ? join_group(copies) : nullptr;
  // All is said before MPI ends, after which output may be lost and a rank may be killed.
  int status = kFailed;
  try {
    status = run_on(group.get(), arguments);
  } catch (...) {
    status = report_current_error();
  }
  if (!arguments.status_file.empty() && (!group || group->place().rank == 0)) {
    if (!(std::ofstream(arguments.status_file) << status << std::endl))
      say(fmt::format("warning: cannot write the status to {}\n", arguments.status_file));
  }
  return status;
}

}  // namespace dashpot::cli
