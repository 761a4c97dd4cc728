#include <fmt/format.h>

#include <algorithm>
#include <iostream>

#include "cli/commands.hpp"
#include "dashpot/files.hpp"
#include "input/experiment.hpp"
#include "input/names.hpp"

namespace dashpot::cli {

int init_command(const std::vector<std::string>& words) {
  const std::vector<std::string_view> experiments = names_of(Experiment{});
  const std::vector<std::string_view> flows = names_of(FlowKind{});
  std::optional<Experiment> experiment;
  std::optional<FlowKind> flow;
  bool is_chain = false;
  bool is_polymer = false;
  for (const std::string& given : words) {
    const std::string word = normalised(given);
    if (word == "chain" || word == "chains") {
      is_chain = true;
    } else if (std::ranges::count(experiments, word) > 0) {
      if (experiment) throw InputError("name one experiment, as in: dashpot init steady uniaxial");
      experiment = choice_named<Experiment>(word, "EXPERIMENT");
    } else if (std::ranges::count(flows, word) > 0) {
      if (flow) throw InputError("name one flow, as in: dashpot init steady uniaxial");
      flow = choice_named<FlowKind>(word, "FLOW");
    } else if (word == "polymer") {
      is_polymer = true;
    } else {
      std::vector<std::string_view> all = experiments;
      all.insert(all.end(), flows.begin(), flows.end());
      all.insert(all.end(), {"chain", "polymer"});
      throw InputError(
          fmt::format("{} is not known; {}", quoted_text(given), suggestion(word, all)));
    }
  }
  const bool is_transient = flow == FlowKind::kTable || flow == FlowKind::kStep;
  const Experiment usual = is_transient ? Experiment::kStartup : Experiment::kSteady;
  const Experiment chosen =
      experiment.value_or(flow == FlowKind::kRest ? Experiment::kEquilibrium : usual);
  const FlowKind kind = flow.value_or(input_of(chosen).usual_flow);
  std::cout << (is_polymer ? example_polymer_run_file(chosen, kind)
                           : example_run_file(chosen, kind, is_chain));
  return kDone;
}

}  // namespace dashpot::cli
