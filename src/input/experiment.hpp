// What the reading of a run file must know of an experiment. Each module in src/experiments
// provides it.
#pragma once

#include "input/key.hpp"
#include "input/problem.hpp"

namespace dashpot {

class ExperimentInput {
 public:
  ExperimentInput(std::string_view its_name, Sampling its_sampling, FlowKind its_flow)
      : name(its_name), sampling(its_sampling), usual_flow(its_flow) {}
  virtual ~ExperimentInput() = default;

  const std::string_view name;
  const Sampling sampling;
  const FlowKind usual_flow;  ///< That of a run which names none.

  /// Declares the keys that only this experiment uses.
  [[nodiscard]] virtual std::vector<Key> keys() const { return {}; }

  /// Throws SettingError for a key that it needs and lacks, or has and cannot use.
  virtual void validate(const Settings& settings) const = 0;

  /// The sections of `dashpot init` that follow [model].
  [[nodiscard]] virtual std::string example(FlowKind flow, bool is_chain) const;
  /// The section that drives a polymer in it, where each number has its unit.
  [[nodiscard]] virtual std::string example_for_polymer(FlowKind flow) const;
};

/// They are listed in the order of `Experiment`.
const std::vector<const ExperimentInput*>& all_experiments();

inline const ExperimentInput& input_of(Experiment experiment) {
  return *all_experiments().at(static_cast<std::size_t>(experiment));
}

inline bool is_at_rest(Experiment experiment) {
  return input_of(experiment).usual_flow == FlowKind::kRest;
}

}  // namespace dashpot
