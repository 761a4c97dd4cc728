// What made a result: its record, and its run file.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <iostream>

#include "cli/commands.hpp"
#include "cli/launcher.hpp"
#include "cli/report.hpp"
#include "cli/terminal.hpp"
#include "dashpot/files.hpp"
#include "driver/hardware.hpp"
#include "input/cases.hpp"
#include "io/result_file.hpp"

namespace dashpot::cli {

namespace {

/// Writes every digit, so that the table is read back as it is.
std::string text_of(const FlowSettings& flow) {
  std::string text = flow.table->in_lambda_1 ? "time [lambda_1]" : "time [lambda_H]";
  if (flow.table->in_seconds) text = "time [s]";
  for (int i = 0; i < 9; ++i) text += fmt::format(",kappa_{}{}", "xyz"[i / 3], "xyz"[i % 3]);
  if (!flow.tracks.empty()) text += ",track";
  for (const auto& [number, name, table] : tables_of(flow)) {
    for (std::size_t row = 0; row < table->time.size(); ++row) {
      text += fmt::format("\n{},{}", table->time[row], fmt::join(table->kappa[row], ","));
      if (number >= 0) text += fmt::format(",{}", number);
    }
  }
  return text + '\n';
}

}  // namespace

int extract_command(const std::string& path, const std::string& output, bool force) {
  Result result = load(path);
  const std::filesystem::path run_file =
      output.empty() ? std::filesystem::path(path).filename().replace_extension(".toml").string()
                     : output;
  std::vector<std::pair<std::filesystem::path, std::string>> files;
  if (FlowSettings& flow = result.settings.flow; flow.table) {
    files.emplace_back(std::filesystem::path(run_file).replace_extension(".flow.csv"),
                       text_of(flow));
    // The table is stored as it was understood.
    flow.file = files[0].first.filename().string();
    flow.columns = {};
    flow.time_unit = {};
    flow.track = flow.tracks.empty() ? std::nullopt : std::optional<Pick>("all");
    flow.track_list = {};
    flow.transpose.reset();
    flow.remove_trace = false;
  }
  if (MixtureSettings& mixture = result.settings.mixture; !mixture.measured.empty()) {
    std::string text = "size,fraction\n";
    for (const auto& [size, fraction] : mixture.measured)
      text += fmt::format("{},{}\n", size, fraction);
    files.emplace_back(std::filesystem::path(run_file).replace_extension(".masses.csv"), text);
    mixture.file = files.back().first.filename().string();
    mixture.columns = {};
    mixture.block.reset();
  }
  std::string& settings = files.emplace_back(run_file, resolved_run_file(result)).second;
  // No key holds a size for each model, so a run must choose those again.
  const bool has_several_sizes = !result.settings.model.ensembles.empty();
  if (has_several_sizes) settings.insert(settings.find("\ndumbbells = ") + 1, "# ");
  for (const auto& [name, text] : files) {
    std::error_code absent;
    if (std::filesystem::equivalent(name, path, absent))
      throw InputError(name.string() + " is the result itself");
    if (!force && std::filesystem::exists(name, absent))
      throw InputError(name.string() +
                       " exists; use --force to replace it, or choose another name with -o");
  }
  for (const auto& [name, text] : files) {
    OutputFile(name).replace(text);
    say(fmt::format("wrote {}\n", name.string()));
  }
  if (has_several_sizes)
    say("note: its models had ensembles of several sizes, so ensemble.dumbbells is left open; on a "
        "CPU they are the default ones again\n");
  if (result.precision != default_precision(result.settings))
    say(fmt::format("note: it was run with --precision {}\n", name_of(result.precision)));
  return kDone;
}

int info_command(const std::string& path) {
  if (path.empty()) {
    std::cout << fmt::format(
        "dashpot {}\nCommit:   {}\nFormat:   version {}\nBuild:    {}\nMPI:      {}\n{}", version(),
        commit(), kFormatVersion, DASHPOT_BUILD, mpi_description(), describe_machine());
    return kDone;
  }
  const Checkpoint stored = load_checkpoint(path, false);
  const Result result = load(path);
  const Settings& settings = result.settings;
  const auto line = [](const char* name, const auto& value) {
    std::cout << fmt::format("{:12}{}\n", name, value);
  };
  line("Version:", stored.result.program_version);
  line("Commit:", stored.result.commit);
  line("Format:", stored.format);
  line("Back end:", result.backend);
  line("SIMD:", result.simd);
  line("Precision:", name_of(result.precision));
  line("Experiment:", name_of(settings.experiment));
  line("Seed:", settings.ensemble.seed);
  if (result.shard.count > 1)
    line("Shard:", fmt::format("{}/{}", result.shard.index, result.shard.count));
  line("Cases:", fmt::format("{} of {} finished",
                             std::ranges::count(result.cases, true, &CaseResult::complete),
                             result.cases.size()));
  line("Seconds:", fmt::format("{:.3g}", result.seconds));
  say(format_caveats(result));
  return kDone;
}

}  // namespace dashpot::cli
