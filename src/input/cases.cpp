#include "input/cases.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <utility>

#include "input/conversion.hpp"
#include "input/experiment.hpp"
#include "input/key.hpp"
#include "input/longest_time.hpp"
#include "input/polymer.hpp"
#include "input/polymer_model.hpp"
#include "input/swept_numbers.hpp"
#include "model/kinematics.hpp"
#include "model/limits.hpp"
#include "model/molecule.hpp"
#include "model/rounding.hpp"

namespace dashpot {

namespace {

/// Gives each case of a table its track's rows, at its own speed. Cases that are alike share them.
void replay_tables(const Settings& settings, std::vector<Case>& cases, std::size_t most_rows) {
  std::map<std::pair<int, double>, std::shared_ptr<const FlowTable>> replays;
  for (const Track& track : tables_of(settings.flow)) replays[{track.number, 1}] = track.table;
  std::size_t rows = 0;
  for (Case& which : cases) {
    auto& [model, flow] = which;
    const FlowTable& given = *replays.at({flow.track, 1});
    double speed = flow.speed / (given.in_lambda_1 ? provisional_longest_time(settings, model) : 1);
    if (given.in_seconds) speed *= units_of(settings, which).lambda_h;
    std::shared_ptr<const FlowTable>& replay = replays[{flow.track, speed}];
    if (!replay) {
      if ((rows += given.time.size()) > most_rows) {
        throw SettingError(
            "flow.speed",
            fmt::format("the tables of this sweep would pass the limit of {} rows; split it",
                        most_rows));
      }
      FlowTable table{given.time, given.kappa};
      for (double& time : table.time) time = rounded(time / speed, 15);
      for (Kappa& kappa : table.kappa) {
        for (double& component : kappa) component *= speed;
      }
      replay = std::make_shared<const FlowTable>(std::move(table));
    }
    flow.table = replay;
  }
}

}  // namespace

std::vector<Case> swept_values(const Settings& settings) {
  std::vector<Case> cases(1);
  if (!is_at_rest(settings.experiment)) {
    const FlowSettings& given = settings.flow;
    cases[0].flow = {given.kind,   1, 0, 0, given.kappa.value_or(Kappa{}), given.table,
                     given.stop_at};
    if (const ExperimentInput& input = input_of(settings.experiment);
        input.sampling == Sampling::kFeedback) {
      cases[0].flow.kind = input.usual_flow;
      cases[0].flow.rate = 0;
    }
  }
  // These vary slowest, so that the rates or the tracks of one solution stay together.
  const Case first = std::exchange(cases, {}).front();
  for (const auto& values : swept_combinations(settings))
    cases.emplace_back(first).flow.swept = values;
  for (const Key& key : keys()) {
    const std::optional<Value> swept = key.is_swept() ? key.labels_in(settings) : std::nullopt;
    if (!swept || settings.swept.contains(key.name)) continue;
    const Value::List values = swept->items();
    for (const Case& outer : std::exchange(cases, {})) {
      for (const Value& value : values) key.label.set(cases.emplace_back(outer), key.name, value);
    }
  }
  return cases;
}

void take_model_of(const Case& other, Case& which) {
  which.model = other.model;
  which.flow.length_unit = other.flow.length_unit;
  which.flow.viscous_volume = other.flow.viscous_volume;
}

std::vector<Case> combinations_of(const Settings& settings) {
  std::vector<Case> cases = swept_values(settings);
  const auto derive = settings.polymer.is_given() ? derive_model : reduce_lengths;
  Case given;  // Cases that differ only in their flow follow each other.
  for (std::size_t i = 0; i < cases.size(); ++i) {
    auto& [model, flow] = cases[i];
    if (i > 0 && model == given.model && flow.molar_mass == given.flow.molar_mass &&
        flow.swept == given.flow.swept) {
      take_model_of(cases[i - 1], cases[i]);
      continue;
    }
    given = cases[i];
    derive(settings.swept.empty() ? settings : with_values(settings, flow.swept), cases[i]);
  }
  return cases;
}

std::vector<Case> cases_of(const Settings& settings) {
  return with_flows(settings, combinations_of(settings), limits::kReplayedRows);
}

std::vector<Case> with_flows(const Settings& settings, std::vector<Case> cases,
                             std::size_t most_rows) {
  for (Case& which : cases) {
    reduce_flow(settings, which);
    Flow& flow = which.flow;
    if (flow.kind == FlowKind::kOscillatory) flow.rate = flow.amplitude * flow.frequency;
    if (flow.kind == FlowKind::kStep) {
      flow.stop_at = flow.stop_at.value_or(kStepDuration);
      flow.rate = rounded(flow.strain / *flow.stop_at, 15);
    }
    if (flow.weissenberg != 0) flow.rate = rate_for_weissenberg(settings, which);
  }
  if (cases.front().flow.table) replay_tables(settings, cases, most_rows);
  return cases;
}

std::vector<Track> tables_of(const FlowSettings& flow) {
  std::vector<Track> tracks = flow.tracks;
  if (flow.table && tracks.empty()) tracks.push_back({-1, "", flow.table});
  return tracks;
}

bool has_many_tracks(const Settings& settings) { return settings.flow.tracks.size() > kFewTracks; }

bool same_case(const Case& a, const Case& b) {
  // A rate that follows from the theory may differ in its last digits between releases.
  return std::ranges::all_of(keys(), [&](const Key& key) {
    return !key.is_label() || (a.flow.weissenberg != 0 && key.name == "flow.rate") ||
           key.label.as_number(a) == key.label.as_number(b);
  });
}

std::string name_in_sweep(const Settings& settings, const Case& which) {
  std::string name;
  for (const Key* key : labels_of(settings)) {
    if (key->labels_in(settings).value_or(Value()).items().size() < 2) continue;
    const bool is_absent = std::isnan(key->label.as_number(which)) ||
                           (!key->is_of_model() && key->has_default_in(which));
    if (is_absent) continue;
    name += fmt::format("{}{} = {}", name.empty() ? "" : ", ", key->column_name(),
                        label_as_given(settings, *key, which).text());
  }
  return name;
}

std::string remark_on(const Settings& settings, const Case& which, const std::string& remark) {
  const std::string name = name_in_sweep(settings, which);
  return name.empty() ? remark : fmt::format("{} ({})", remark, name);
}

std::string describe(const Model& model) {
  std::string text;
  for (const Key* key : labels_of(settings_for(model))) {
    if (!key->is_of_model()) continue;
    const std::string value = key->label_of({model, {}}).text();
    if (key->leaf() != "tensor") {
      text += fmt::format("{}{} = {}", text.empty() ? "" : ", ", key->leaf(), value);
    } else if (!drains_freely(model)) {
      text += fmt::format(" ({})", value);
    }
  }
  return text;
}

std::string describe(const Case& which) {
  const auto& [model, flow] = which;
  if (flow.kind == FlowKind::kRest) return describe(model);
  if (flow.stress != 0) return fmt::format("{}, creep at stress {}", describe(model), flow.stress);
  if (flow.surface_tension != 0)
    return fmt::format("{}, thinning at {} N/m", describe(model), flow.surface_tension);
  if (flow.kind == FlowKind::kOscillatory) {
    return fmt::format("{}, amplitude {} at frequency {}", describe(model), flow.amplitude,
                       flow.frequency);
  }
  std::string text = fmt::format("{}, {}", describe(model), name_of(flow.kind));
  if (flow.kind == FlowKind::kStep) return text + fmt::format(" of strain {}", flow.strain);
  if (flow.weissenberg != 0) return text + fmt::format(" at Wi = {}", flow.weissenberg);
  if (flow.track >= 0) text += fmt::format(" of track {}", flow.track);
  if (flow.speed != 1) text += fmt::format(" at speed {}", flow.speed);
  return flow.table && flow.rate == 1 ? text : text + fmt::format(" at rate {}", flow.rate);
}

}  // namespace dashpot
