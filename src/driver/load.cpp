#include "driver/load.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "dashpot/files.hpp"
#include "driver/run_state.hpp"
#include "input/longest_time.hpp"
#include "io/earlier_formats.hpp"

namespace dashpot {

namespace {

/// Until format 2 the column missed the size of a kappa, and took a table's by another measure.
std::optional<std::string> wrong_weissenberg(const Settings& settings, const CaseResult& one) {
  const Table* summary = one.find("summary");
  if (summary == nullptr || summary->find("weissenberg") == nullptr) return std::nullopt;
  const double right = weissenberg_of(settings, one.which, one.method.end);
  if (!(std::abs(summary->column("weissenberg").values[0] - right) > 1e-6 * std::abs(right)))
    return std::nullopt;
  return fmt::format("its weissenberg should be {:.6g}; dashpot merge writes a copy that has this",
                     right);
}

}  // namespace

bool warn_of_known_faults(Result& result) {
  bool found = false;
  for (CaseResult& one : result.cases) {
    if (one.dumbbells == 0) continue;
    // In format 1, steps landed on every row of a table, however short that made them.
    std::vector<std::string> warnings =
        one.which.flow.table && one.method.table_tolerance == 0
            ? assess(result.settings, one.which, one.method, result.precision).warnings_with_fatal()
            : known_faults(result.settings, one.which, one.method);
    if (const auto wrong = wrong_weissenberg(result.settings, one)) warnings.push_back(*wrong);
    for (const std::string& warning : warnings) {
      if (std::ranges::count(one.warnings, warning) > 0) continue;
      one.warnings.push_back(warning);
      found = true;
    }
  }
  return found;
}

Loaded load_and_complete(const std::filesystem::path& path) {
  Checkpoint saved = load_checkpoint(path, false);
  if (saved.has_tables) {
    const bool warned = warn_of_known_faults(saved.result);
    return {std::move(saved.result), warned};
  }
  RunState state(saved.result.settings, saved.result.precision, saved.result.shard);
  for (std::size_t i = 0; i < saved.result.cases.size(); ++i) {
    state.result().cases[i].failure = saved.result.cases[i].failure;
  }
  state.adopt(std::move(saved));
  std::vector<CaseState> states = state.states();
  state.bring_up_to_date(states);
  return {std::move(state.result()), true};
}

Result load(const std::filesystem::path& path) { return load_and_complete(path).result; }

}  // namespace dashpot
