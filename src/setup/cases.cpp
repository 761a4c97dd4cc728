#include "setup/cases.hpp"

#include <fmt/format.h>

#include <bit>

#include "physics/philox.hpp"

namespace dashpot {
namespace {

std::vector<Flow> flows_of(const Settings& settings) {
  if (is_at_rest(settings.experiment)) return {Flow{}};
  const FlowSettings& given = settings.flow;
  Flow flow{given.kind, 1, 0, 0, given.kappa.value_or(Kappa{}), given.table, given.stop_at};
  std::vector<Flow> flows;
  for (const double amplitude : given.amplitude) {
    for (const double frequency : given.frequency) {
      flow.amplitude = amplitude;
      flow.frequency = frequency;
      flow.rate = amplitude * frequency;
      flows.push_back(flow);
    }
  }
  for (const double rate : given.rate) {
    flow.rate = rate;
    flows.push_back(flow);
  }
  return flows.empty() ? std::vector{flow} : flows;
}

}  // namespace

std::vector<Case> cases_of(const Settings& settings) {
  const std::vector<Flow> flows = flows_of(settings);
  std::vector<Case> cases;
  for (const double b : settings.model.b) {
    for (const double epsilon : settings.model.epsilon) {
      for (const double h_star : settings.model.h_star) {
        for (const Tensor tensor : settings.model.tensor) {
          for (const Flow& flow : flows) cases.push_back({{b, epsilon, h_star, tensor}, flow});
        }
      }
    }
  }
  return cases;
}

bool same_case(const Case& a, const Case& b) {
  return a.model == b.model && a.flow.rate == b.flow.rate && a.flow.amplitude == b.flow.amplitude &&
         a.flow.frequency == b.flow.frequency;
}

// Saved runs resume with these keys: the values and their order must not change.
std::uint64_t key_of(const Case& which, std::uint64_t seed) {
  const auto& [model, flow] = which;
  std::uint64_t key = seed;
  for (const double value : {model.b, model.epsilon, model.h_star, double(model.tensor),
                             double(flow.kind), flow.rate, flow.amplitude, flow.frequency}) {
    key = physics::derive_key(key, std::bit_cast<std::uint64_t>(value + 0.0));  // -0 becomes 0.
  }
  return key;
}

physics::Parameters parameters_of(const Model& model) {
  return {model.b, model.epsilon, model.h_star, model.tensor == Tensor::kRob};
}

std::string describe(const Model& model) {
  return fmt::format("b = {}, epsilon = {}, h_star = {}{}", model.b, model.epsilon, model.h_star,
                     model.h_star > 0 ? fmt::format(" ({})", name_of(model.tensor)) : "");
}

std::string describe(const Case& which) {
  const auto& [model, flow] = which;
  if (flow.kind == FlowKind::kRest) return describe(model);
  if (flow.kind == FlowKind::kOscillatory) {
    return fmt::format("{}, amplitude {} at frequency {}", describe(model), flow.amplitude,
                       flow.frequency);
  }
  return fmt::format("{}, {} at rate {}", describe(model), name_of(flow.kind), flow.rate);
}

}  // namespace dashpot
