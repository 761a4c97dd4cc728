#include "io/tracks.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "io/cells.hpp"
#include "setup/names.hpp"

namespace dashpot {
namespace {

/// A column that numbers the rows has no repeats, and one that names a single track has only one
/// value.
std::optional<std::string> tracks_by_name(const LabelColumn& column) {
  constexpr std::size_t kMostNamed = 8;
  std::set<std::string_view> seen;
  std::vector<std::string> names;
  std::size_t filled = 0;
  for (const std::string& cell : column.cells) {
    if (cell.empty()) continue;
    ++filled;
    if (seen.insert(cell).second && names.size() < kMostNamed) names.push_back(quoted_text(cell));
  }
  if (seen.size() <= 1 || seen.size() == filled) return std::nullopt;
  return fmt::format("the column {} names {} tracks: {}{}", quoted_text(column.heading),
                     seen.size(), fmt::join(names, ", "), seen.size() > kMostNamed ? ", ..." : "");
}

/// The two rows of a jump are in one place.
std::optional<std::string> tracks_by_place(const LabelColumn& column,
                                           const std::vector<double>& times) {
  for (std::size_t row = 1; row < times.size(); ++row) {
    if (times[row] != times[row - 1]) continue;
    const auto here = parse_number(column.cells[row]);
    const auto there = parse_number(column.cells[row - 1]);
    if (!here || !there || here->value == there->value) continue;
    return fmt::format("at time {} the column {} is both {} and {}, as in two tracks", times[row],
                       quoted_text(column.heading), there->value, here->value);
  }
  return std::nullopt;
}

}  // namespace

std::optional<std::string> several_tracks(const LabelColumn& column,
                                          const std::vector<double>& times) {
  const std::string name = normalised(column.heading);
  if (name == "id") return tracks_by_name(column);
  // An index starts again where tables were joined end to end, which is still one history.
  const bool runs_on = std::ranges::is_sorted(times) && !every_time_is_repeated(times);
  if (name == "index") return runs_on ? std::nullopt : tracks_by_name(column);
  return tracks_by_place(column, times);
}

bool every_time_is_repeated(const std::vector<double>& times) {
  for (std::size_t row = 0; row < times.size(); ++row) {
    if ((row == 0 || times[row - 1] != times[row]) &&
        (row + 1 == times.size() || times[row + 1] != times[row])) {
      return false;
    }
  }
  return true;
}

}  // namespace dashpot
