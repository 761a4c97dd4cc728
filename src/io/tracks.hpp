// Tells whether the rows of a flow table are one history, or those of several particles.
#pragma once

#include <optional>
#include <string>
#include <vector>

namespace dashpot {

/// A column that is not part of the flow, but could tell particles apart.
struct LabelColumn {
  std::string heading;
  std::vector<std::string> cells;
};

/// The evidence of several tracks in this column, if it has any.
std::optional<std::string> several_tracks(const LabelColumn& column,
                                          const std::vector<double>& times);

/// Whether every row shares its time with another, as it would in two tracks without labels.
bool every_time_is_repeated(const std::vector<double>& times);

}  // namespace dashpot
