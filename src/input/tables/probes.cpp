#include "input/tables/probes.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "input/names.hpp"
#include "input/tables/cells.hpp"
#include "input/text.hpp"

namespace dashpot {

bool is_probe_file(std::string_view text) {
  for (const std::string& line : split(text.substr(0, 1 << 20), '\n')) {
    const std::string_view row = trimmed(line);
    if (row.empty() || row.starts_with('#')) continue;
    const std::size_t open = row.find('(');
    if (parse_number(row.substr(0, row.find_first_of(" \t,;")))) {
      return open != std::string_view::npos && parse_number(trimmed(row.substr(0, open))) &&
             row.ends_with(')') &&
             normalised(text.substr(0, 1 << 12)).find("# probe") != std::string::npos;
    }
  }
  return false;
}

std::string table_of_probe(std::string_view text, const std::optional<Pick>& track,
                           Findings& findings) {
  const auto* picked = track ? std::get_if<std::int64_t>(&*track) : nullptr;
  const std::size_t probe = picked != nullptr ? *picked : 0;
  std::vector<std::string> lines = split(text, '\n');
  bool has_header = false;
  for (std::size_t i = 0; i < lines.size(); ++i) {
    std::vector<std::string> parts = split(lines[i], '(');
    if (parts.empty() || !(has_header || parse_number(trimmed(parts[0]))) ||
        trimmed(lines[i]).starts_with('#')) {
      lines[i].clear();
      continue;
    }
    if (parts.size() < 2) continue;  // The reader of tables says what is wrong with it.
    const std::size_t probes = parts.size() - 1;
    if (probe >= probes || (picked == nullptr && (probes > 1 || track))) {
      findings.obstacle(
          i + 1, fmt::format("holds the probes 0 to {}; choose one with flow.track", probes - 1));
    } else if (split_cells(parts[probe + 1].substr(0, parts[probe + 1].find(')')), ' ').size() !=
               9) {
      findings.obstacle(i + 1, "the probe holds no tensor of 9 components; probe grad(U)");
    }
    findings.refuse_if_blocked();
    lines[i] = parts[0] + ' ' + parts[probe + 1].substr(0, parts[probe + 1].find(')'));
    if (has_header || i == 0) continue;
    has_header = true;
    lines[i - 1] = "Time";
    for (int component = 0; component < 9; ++component)
      lines[i - 1] += fmt::format(" grad(U):{}", component);
    if (probes > 1)
      findings.note(fmt::format("took probe {} of the probes 0 to {}", probe, probes - 1));
  }
  return fmt::format("{}", fmt::join(lines, "\n"));
}

}  // namespace dashpot
