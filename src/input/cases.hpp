// A case's identity.
#pragma once

#include "dashpot/result.hpp"

namespace dashpot {

// cases_of() takes these three steps. A stored result has its own models in place of the second.
/// The cases with their values as the settings hold them.
std::vector<Case> swept_values(const Settings& settings);
/// The same with each model in its own units, and derived from any polymer.
std::vector<Case> combinations_of(const Settings& settings);
/// The same with each flow in the model's units. Their tables may have `most_rows` in all.
std::vector<Case> with_flows(const Settings& settings, std::vector<Case> cases,
                             std::size_t most_rows);

/// Copies the model, and the scales that match it to a polymer.
void take_model_of(const Case& other, Case& which);

/// Whether two cases of one sweep have the same swept values.
bool same_case(const Case& a, const Case& b);

std::string describe(const Model& model);

/// Such as "beads = 8, rate = 2": only what the sweep varies, and the case has. It may be empty.
std::string name_in_sweep(const Settings& settings, const Case& which);

/// The remark, and after it that name in brackets.
std::string remark_on(const Settings& settings, const Case& which, const std::string& remark);

/// Returns the flow's tracks, or else any lone table as a track with the number -1.
std::vector<Track> tables_of(const FlowSettings& flow);

inline constexpr std::size_t kFewTracks = 20;
/// So many that their mean is what matters, and that each must be kept small.
bool has_many_tracks(const Settings& settings);

}  // namespace dashpot
