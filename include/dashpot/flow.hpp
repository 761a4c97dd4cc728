// A homogeneous flow, which starts at t = 0.
#pragma once

#include <array>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace dashpot {

/// The transposed velocity gradient, by rows: kappa[3 i + j] = d v_i / d x_j.
using Kappa = std::array<double, 9>;

enum class FlowKind {
  kShear,        ///< kappa_xy = rate
  kUniaxial,     ///< rate diag(1, -1/2, -1/2); biaxial for a negative rate
  kPlanar,       ///< rate diag(1, -1, 0)
  kConstant,     ///< rate x kappa
  kOscillatory,  ///< Shear strain = amplitude sin(frequency t)
  kTable,        ///< rate x the table
  kRest,
  kStep,  ///< Shear by `strain`, which ends at stop_at
};

/// kappa(t), linear between rows. Two rows at one time make a jump.
struct FlowTable {
  std::vector<double> time;
  std::vector<Kappa> kappa;
  bool in_lambda_1 = false;  ///< The unit of time is each model's lambda_1, and not lambda_H.
  bool in_seconds = false;   ///< Or the second, where a polymer gives each model its lambda_H.

  friend bool operator==(const FlowTable&, const FlowTable&) = default;
};

struct Flow {
  FlowKind kind = FlowKind::kRest;
  double rate = 0;  ///< For oscillatory shear, amplitude x frequency.
  double amplitude = 0;
  double frequency = 0;  ///< Angular.
  Kappa kappa{};
  std::shared_ptr<const FlowTable> table;
  std::optional<double> stop_at;  ///< From this time on the fluid is at rest.
  double weissenberg = 0;         ///< If it set the rate.
  double speed = 1;   ///< At which a table is replayed. A case's own `table` already is.
  double strain = 0;  ///< Of a step.
  int track = -1;     ///< Its number, if the run has a case for each of several.
  // In creep and in thinning the rate follows from one of these, and `rate` is 0.
  double stress = 0;
  double surface_tension = 0;  ///< N/m
  // Of the solution that flows, in SI units. Zero unless [polymer] gives them.
  double molar_mass = 0;
  double concentration = 0;
  std::map<std::string, double> swept{};  ///< This case's value of each key in Settings::swept.
  // The scales that make the model match its polymer.
  double length_unit = 0;     ///< sqrt(kT/H)
  double viscous_volume = 0;  ///< lambda_H kT, over the solvent's viscosity.
};

}  // namespace dashpot
