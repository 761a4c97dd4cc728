#include "setup/scales.hpp"

#include <algorithm>
#include <cmath>

#include "setup/cases.hpp"
#include "setup/kinematics.hpp"

namespace dashpot {
namespace {

/// <Q^2> at rest, relative to a Hookean spring's.
double relative_size(const Model& model) { return 1 / (1 + 5 / model.b); }

/// 1 / beta at a typical length: how much hydrodynamic interaction slows the connector.
double hydrodynamic_drag(const Model& model) {
  const double length = 2 * std::sqrt(relative_size(model));
  double along = 1;
  physics::with_model<double>(parameters_of(model),
                              [&](const auto& m) { along = m.tensor(length, 1 / length).along; });
  return 1 / along;
}

/// The relaxation time of the length, at rest.
double length_time(const Model& model) {
  return relative_size(model) * (hydrodynamic_drag(model) + model.epsilon);
}

}  // namespace

double stress_time(const Model& model) {
  // However stiff the dashpot, a dumbbell still relaxes by turning.
  return relative_size(model) *
         (hydrodynamic_drag(model) + 2 * model.epsilon / (2 + model.epsilon));
}

double sound_step(const Case& which, bool controls) {
  const auto& [model, flow] = which;
  (void)controls;
  double step = std::min({0.025, model.b / 2000, 0.03 / model.epsilon, 0.05 / peak_rate(flow)});
  if (flow.kind == FlowKind::kOscillatory) step = std::min(step, period_of(flow) / 128);
  return step;
}

double settling_time(const Case& which) {
  const auto& [model, flow] = which;
  return 10 * length_time(model);
}

double decay_time(const Model& model) { return 10 * stress_time(model); }

double remembered_strain(const Case& which, double end) {
  const double strain = peak_rate(which.flow) * std::min(end, stress_time(which.model));
  const bool periodic = which.flow.kind == FlowKind::kOscillatory;
  return periodic ? std::min(strain, which.flow.amplitude) : strain;
}

bool stretches_forever(const Case& which) {
  return which.model.b == kHookean && is_constant(which.flow) &&
         peak_stretch_rate(which.flow) >= 0.5 - 1e-12;
}

}  // namespace dashpot
