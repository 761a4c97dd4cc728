#include "setup/cases.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <map>
#include <utility>

#include "physics/philox.hpp"
#include "setup/key.hpp"
#include "setup/kinematics.hpp"
#include "setup/limits.hpp"
#include "setup/longest_time.hpp"
#include "setup/scales.hpp"

namespace dashpot {

namespace {

/// Short enough to shift G(t) by less than its usual error.
constexpr double kStepDuration = 1e-5;

/// Gives each case of a table the rows at its own speed. Cases of one speed share them.
void replay_tables(const Settings& settings, std::vector<Case>& cases) {
  const FlowTable& given = *settings.flow.table;
  std::map<double, std::shared_ptr<const FlowTable>> replays{{1, settings.flow.table}};
  for (auto& [model, flow] : cases) {
    const double speed =
        flow.speed /
        (given.in_lambda_1 ? required_longest_time(settings, model, "units.relaxation_time") : 1);
    if (!replays.contains(speed)) {
      if (replays.size() * given.time.size() > limits::kReplayedRows) {
        throw SettingError(
            "flow.speed",
            fmt::format("the tables of this sweep would pass the limit of {} rows; split it",
                        limits::kReplayedRows));
      }
      FlowTable table{given.time, given.kappa};
      for (double& time : table.time) time = rounded(time / speed, 15);
      for (Kappa& kappa : table.kappa) {
        for (double& component : kappa) component *= speed;
      }
      replays[speed] = std::make_shared<const FlowTable>(std::move(table));
    }
    flow.table = replays[speed];
  }
}

}  // namespace

std::vector<Case> combinations_of(const Settings& settings) {
  std::vector<Case> cases(1);
  if (!is_at_rest(settings.experiment)) {
    const FlowSettings& given = settings.flow;
    cases[0].flow = {given.kind,   1, 0, 0, given.kappa.value_or(Kappa{}), given.table,
                     given.stop_at};
  }
  for (const Key& key : keys()) {
    const std::optional<Value> swept = key.is_swept() ? key.value_in(settings) : std::nullopt;
    if (!swept) continue;
    const Value::List values = swept->items();
    for (const Case& outer : std::exchange(cases, {})) {
      for (const Value& value : values) key.label.set(cases.emplace_back(outer), key.name, value);
    }
  }
  return cases;
}

std::vector<Case> cases_of(const Settings& settings) {
  std::vector<Case> cases = combinations_of(settings);
  for (auto& [model, flow] : cases) {
    if (flow.kind == FlowKind::kOscillatory) flow.rate = flow.amplitude * flow.frequency;
    if (flow.kind == FlowKind::kStep) {
      flow.stop_at = flow.stop_at.value_or(kStepDuration);
      flow.rate = rounded(flow.strain / *flow.stop_at, 15);
    }
    if (flow.weissenberg != 0) flow.rate = rate_for_weissenberg(settings, {model, flow});
  }
  if (cases.front().flow.table) replay_tables(settings, cases);
  return cases;
}

bool is_derived(const Key& key, const Case& which) {
  return which.flow.weissenberg != 0 && key.name == "flow.rate";
}

bool same_case(const Case& a, const Case& b) {
  return std::ranges::all_of(keys(), [&](const Key& key) {
    return !key.is_label() || is_derived(key, a) ||
           key.label.as_number(a) == key.label.as_number(b);
  });
}

// Saved runs resume with these keys: the values and their order must not change.
std::uint64_t key_of(const Case& which, std::uint64_t seed) {
  std::uint64_t folded = seed;
  for (const Key& key : keys()) {
    if (!key.is_label()) continue;
    if (!key.is_original) {
      if (key.has_default_in(which)) continue;
      for (const char letter : key.name)
        folded = physics::derive_key(folded, static_cast<unsigned char>(letter));
    }
    const double value = key.label.as_number(which) + 0.0;  // -0 becomes 0.
    folded = physics::derive_key(folded, std::bit_cast<std::uint64_t>(value));
  }
  return folded;
}

physics::Parameters parameters_of(const Model& model) {
  return {model.b,
          model.epsilon,
          model.h_star,
          model.tensor == Tensor::kRob,
          true,
          static_cast<physics::SpringLaw>(model.spring),
          model.rest_length,
          model.z_star,
          model.d_star,
          model.beads > 2 ? model.beads : 0};
}

physics::Parameters parameters_of(const Case& which, const Method& method) {
  physics::Parameters parameters = parameters_of(which.model);
  parameters.tension_rounds = method.tension_rounds;
  parameters.sampling = {method.sampling_sweeps, method.sampler == 1};
  if (method.starts_unfolded) {
    parameters.sampling.unfold_along = stretching_axis(kappa_at(which.flow, 0));
    // Several times the noise that a spring gathers before the flow takes hold of it.
    parameters.sampling.unfolded_length = std::min(4.0, 0.8 * longest_spring(which.model));
  }
  return parameters;
}

bool is_plain_fene(const Model& model) { return parameters_of(model).is_plain_fene(); }

Model one_spring(Model model) {
  model.beads = 2;
  return model;
}

bool drains_freely(const Model& model) { return model.h_star == 0; }

Model free_draining(Model model) {
  model.h_star = 0;
  return model;
}

std::string describe(const Model& model) {
  std::string text;
  for (const Key* key : labels_of(settings_for(model))) {
    if (!key->is_of_model()) continue;
    const std::string value = key->label_of({model, {}}).text();
    if (key->leaf() != "tensor") {
      text += fmt::format("{}{} = {}", text.empty() ? "" : ", ", key->leaf(), value);
    } else if (model.h_star > 0) {
      text += fmt::format(" ({})", value);
    }
  }
  return text;
}

std::string describe(const Case& which) {
  const auto& [model, flow] = which;
  if (flow.kind == FlowKind::kRest) return describe(model);
  if (flow.kind == FlowKind::kOscillatory) {
    return fmt::format("{}, amplitude {} at frequency {}", describe(model), flow.amplitude,
                       flow.frequency);
  }
  std::string text = fmt::format("{}, {}", describe(model), name_of(flow.kind));
  if (flow.kind == FlowKind::kStep) return text + fmt::format(" of strain {}", flow.strain);
  if (flow.weissenberg != 0) return text + fmt::format(" at Wi = {}", flow.weissenberg);
  if (flow.speed != 1) text += fmt::format(" at speed {}", flow.speed);
  return flow.table && flow.rate == 1 ? text : text + fmt::format(" at rate {}", flow.rate);
}

}  // namespace dashpot
