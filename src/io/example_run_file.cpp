// What `dashpot init` prints.
#include <fmt/format.h>

#include "dashpot/files.hpp"

namespace dashpot {
namespace {

constexpr const char* kModel = R"(
[model]                       # a list, such as [0, 1, 10], sweeps over its values
b = 100                       # extensibility; inf for a Hookean spring
epsilon = 1                   # internal viscosity
h_star = 0.3                  # hydrodynamic interaction
tensor = "rpy"                # or "rob"
# spring = "wormlike"         # or "fene", the default, or "langevin"
# z_star = 1                  # excluded volume
)";

constexpr const char* kStartup = R"(
[flow]
kind = "shear"                # or uniaxial, planar, constant, oscillatory, table
rate = 10
# stop_at = 2                 # stop the flow, and watch the stress relax

[ensemble]
dumbbells = 1e5
seed = 1

[time]                        # each is chosen for the case if left out
# step = 0.005                # the finest step
# levels = 3                  # step, 2 step and 4 step; 1 turns extrapolation off
# end = 10                    # or end_strain
# sample_every = 0.05
)";

constexpr const char* kSteady = R"(
[flow]
kind = "shear"                # or uniaxial, planar, constant, oscillatory
rate = [0.03, 0.1, 0.3, 1, 3, 10, 30]

[ensemble]
relative_error = 2e-3         # add dumbbells until eta is this good
dumbbells = 1e6               # but no more than these
seed = 1
# variance_reduction = "none" # plain averages

[time]                        # each is chosen for the case if left out
# step = 0.005                # the finest step
# average_from = 30
# end = 100                   # or end_strain
)";

constexpr const char* kAtRest = R"(
[ensemble]
dumbbells = 1e5
seed = 1

[time]                        # each is chosen for the case if left out
# step = 0.01                 # the finest step
# end = 20
# sample_every = 0.1
)";

constexpr const char* kUnits = R"(
# [units]                     # adds columns in SI units
# lambda_H = 0.01             # seconds
# n_kT = 2.5                  # pascals
)";

}  // namespace

std::string example_run_file(Experiment experiment) {
  const char* rest = experiment == Experiment::kStartup  ? kStartup
                     : experiment == Experiment::kSteady ? kSteady
                                                         : kAtRest;
  return fmt::format(
      "# Run this with: dashpot run FILE\n"
      "# Times are in units of lambda_H = zeta/4H, and stresses in n kT.\n"
      "experiment = \"{}\"\n{}{}{}",
      name_of(experiment), kModel, rest, kUnits);
}

}  // namespace dashpot
