// What made a result: its record, and its run file.
#include <fmt/format.h>

#include <algorithm>
#include <iostream>

#include "cli/commands.hpp"
#include "cli/launcher.hpp"
#include "cli/report.hpp"
#include "cli/terminal.hpp"
#include "dashpot/files.hpp"
#include "driver/hardware.hpp"
#include "io/result_file.hpp"

namespace dashpot::cli {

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
