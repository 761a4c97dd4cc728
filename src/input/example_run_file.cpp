// What `dashpot init` prints.
#include <fmt/format.h>

#include "dashpot/files.hpp"
#include "input/experiment.hpp"

namespace dashpot {
namespace {

constexpr const char* kDumbbellText = R"(
[model]                       # a list, such as [0, 1, 10], sweeps its values
b = 100                       # extensibility; inf for a Hookean spring
epsilon = 1                   # internal viscosity
h_star = 0.3                  # hydrodynamic interaction
tensor = "rpy"                # or "rob"
)";

constexpr const char* kChainText = R"(
[model]                       # a list, such as [0, 1, 10], sweeps its values
beads = 5
b = 50                        # extensibility of each spring; inf for Hookean
epsilon = 1                   # internal viscosity
h_star = 0                    # hydrodynamic interaction, which is much slower
# bending = 2                 # stiffness between neighbouring springs
)";

constexpr const char* kOtherSprings =
    R"(# spring = "wormlike"         # or "fene", the default, or "langevin"
# z_star = 1                  # excluded volume
)";

std::string flow_keys_text(FlowKind kind, bool is_steady) {
  if (kind == FlowKind::kOscillatory) {
    return fmt::format(
        "amplitude = 1                 # of the strain\nfrequency = {:<17} # angular\n",
        is_steady ? "[0.3, 1, 3, 10]" : "1");
  }
  if (kind == FlowKind::kStep) return "strain = [0.5, 2]             # a sudden shear\n";
  if (kind == FlowKind::kTable) {
    return "file = \"flow.csv\"             # columns time and rate, or kappa_xx and so on\n"
           "# speed = [0.5, 1, 2]         # replay it slower and faster\n"
           "# columns = { time = 1, rate = 2 }\n";
  }
  const bool is_shear = kind == FlowKind::kShear;
  const std::string kappa =
      kind == FlowKind::kConstant
          ? "kappa = [[0, 1, 0], [0.1, 0, 0], [0, 0, 0]]  # dv_i/dx_j, times the rate\n"
          : "";
  if (is_steady)
    return kappa + fmt::format("rate = [0.03, 0.1, 0.3, 1, 3, 10{}]\n", is_shear ? ", 30" : "");
  return kappa + fmt::format(
                     "rate = {:<22} # or weissenberg = rate x relaxation time\n"
                     "# stop_at = 2                 # stop the flow, and watch the stress relax\n",
                     is_shear ? 10 : 2);
}

std::string ensemble_text(bool is_steady, bool is_chain) {
  if (!is_steady) return is_chain ? "chains = 4000\n" : "dumbbells = 1e5\n";
  return fmt::format(
      "relative_error = {}         # add molecules until eta is this good\n"
      "{:<29} # but no more than these\n",
      is_chain ? "5e-3" : "2e-3", is_chain ? "chains = 1e5" : "dumbbells = 1e6");
}

constexpr const char* kMixtureText = R"(
# [mixture]                   # a spread of molar masses, whose Mw the model describes
# dispersity = 1.3            # Mw/Mn; or file = "gpc.csv"; or size and fraction
)";

std::string closing_text(bool is_steady, Sampling sampling) {
  const char* times =
      is_steady ? "# average_from = 30\n# end = 100\n" : "# end = 10\n# sample_every = 0.05\n";
  const char* distributions =
      sampling == Sampling::kCorrelation
          ? ""
          : "# distributions = true        # histograms of the length and the stretch\n";
  return fmt::format(R"(
[time]                        # each is chosen for the case if left out
# step = 0.005                # the finest of three steps
{}
[output]
{}# trajectories = 16           # keep the beads of the first molecules

# [units]                     # adds columns in SI units
# lambda_H = 0.01             # seconds; or give relaxation_time
# n_kT = 2.5                  # pascals
)",
                     times, distributions);
}

bool is_steady_in(const ExperimentInput& input) {
  return input.sampling == Sampling::kWindow && input.usual_flow != FlowKind::kRest;
}

void require_flow_of(const ExperimentInput& input, FlowKind flow) {
  if ((input.usual_flow == FlowKind::kRest) != (flow == FlowKind::kRest) ||
      (input.sampling == Sampling::kFeedback && flow != input.usual_flow) ||
      (is_steady_in(input) && (flow == FlowKind::kTable || flow == FlowKind::kStep))) {
    throw InputError(
        fmt::format("the experiment {0} does not go with the flow {1}; try: dashpot init {1}",
                    input.name, name_of(flow)));
  }
}

}  // namespace

std::string ExperimentInput::example_for_polymer(FlowKind flow) const {
  if (flow == FlowKind::kRest) return "";
  std::string text = is_steady_in(*this)
                         ? "weissenberg = [1, 3, 10, 30]  # or rate = [\"100 1/s\", \"1000 1/s\"]\n"
                         : "weissenberg = 3               # or rate = \"100 1/s\"\n";
  if (flow == FlowKind::kConstant)
    text += "kappa = [[0, 1, 0], [0.1, 0, 0], [0, 0, 0]]  # dv_i/dx_j, times the rate\n";
  if (flow == FlowKind::kOscillatory)
    text = "amplitude = 1                 # of the strain\nfrequency = \"300 rad/s\"\n";
  if (flow == FlowKind::kStep) text = flow_keys_text(flow, false);
  if (flow == FlowKind::kTable) text = flow_keys_text(flow, false) + "time_unit = \"s\"\n";
  return fmt::format("\n[flow]\nkind = \"{}\"\n{}", name_of(flow), text);
}

std::string ExperimentInput::example(FlowKind flow, bool is_chain) const {
  const bool is_steady = is_steady_in(*this);
  const std::string ensemble = "\n[ensemble]\n" + ensemble_text(is_steady, is_chain) + "seed = 1\n";
  require_flow_of(*this, flow);
  if (sampling == Sampling::kFeedback) return kMixtureText + ensemble;
  const std::string text = flow == FlowKind::kRest
                               ? ""
                               : fmt::format("\n[flow]\nkind = \"{}\"\n{}", name_of(flow),
                                             flow_keys_text(flow, is_steady));
  return text + ensemble + closing_text(is_steady, sampling) + kMixtureText;
}

std::string example_run_file(Experiment experiment, FlowKind flow, bool is_chain) {
  return fmt::format(
      "# Run this with: dashpot run FILE\n"
      "# Times are in units of lambda_H = zeta/4H, and stresses in n kT.\n"
      "experiment = \"{}\"\n{}{}{}",
      name_of(experiment), is_chain ? kChainText : kDumbbellText, kOtherSprings,
      input_of(experiment).example(flow, is_chain));
}

std::string example_polymer_run_file(Experiment experiment, FlowKind flow) {
  require_flow_of(input_of(experiment), flow);
  return fmt::format(R"(# Run this with: dashpot run FILE
experiment = "{}"

[polymer]
name = "polystyrene"          # or PEO, polyacrylamide or DNA; or give kuhn_length and kuhn_mass
molar_mass = "2 MDa"          # or contour_length; a list sweeps its values
concentration = "0.2 g/L"
temperature = "25 C"
solvent = "theta"             # or toluene, THF or benzene; water for the other three
# intrinsic_viscosity = "125 mL/g"    # if you have measured it; it stands in for the solvent

[units]
solvent_viscosity = "50 mPa s"
# relaxation_time = "5 ms"    # if you have measured it

# [model]
# beads = 6                   # a chain, in place of the spectrum of dumbbells
{})",
                     name_of(experiment), input_of(experiment).example_for_polymer(flow));
}

std::string example_run_file(Experiment experiment) {
  return example_run_file(experiment, input_of(experiment).usual_flow, false);
}

}  // namespace dashpot
