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

// The factors below were fitted to the approach of <Q^2> to its steady value, for b from 1 to
// infinity, epsilon up to 10 and rates up to 1000.

/// A dashpot lets a tumbling dumbbell ratchet slowly out to great lengths.
double ratchet_factor(const Model& model, double rate) {
  const double strain = rate * relative_size(model);
  return 1 +
         1.4 * model.epsilon / (0.5 + model.epsilon) * strain / (3 + strain) / (1 + 300 / model.b);
}

/// In shear that stretches it fully, a dumbbell forgets as fast as it tumbles.
double tumbling_factor(const Model& model, double rate) {
  return 1 / std::cbrt(1 + std::pow(rate * relative_size(model), 2) / model.b);
}

/// In extension everything slows near the coil-stretch transition.
double transition_factor(const Model& model, double stretch) {
  const double drag = hydrodynamic_drag(model);
  const double drive = 2 * stretch * relative_size(model);
  const double distance = std::max({0.0, 1 - drive * drag, (drive - 1) * drag});
  if (model.b == kHookean) return 1 / std::max(distance, 1 - drive);
  const double unravelling = drive * drag > 1 ? 1 + std::log1p(model.b) / 8 : 1;
  return unravelling / std::sqrt(distance * distance + 6 * drive / (model.b + 6));
}

}  // namespace

double stress_time(const Model& model) {
  // The slowest mode of a free-draining Hookean dumbbell, scaled for size and drag. However stiff
  // the dashpot, a dumbbell still relaxes by turning.
  const double stiffness = 1 + model.epsilon / hydrodynamic_drag(model);
  return length_time(model) * 4 / (std::sqrt(1 + 24 * stiffness) - 1);
}

bool has_singular_drift(const Model& model) {
  return model.epsilon > 0 && (model.h_star == 0 || model.tensor == Tensor::kRob);
}

double sound_step(const Case& which, bool controls) {
  const auto& [model, flow] = which;
  // Controls take out most of the step's error, but not what a strong dashpot adds.
  const double relief = controls ? 2 : 1;
  const double at_rest = relief * std::min(0.025, model.b / 2000);
  const double dashpot = (has_singular_drift(model) ? 1 : relief) * 0.03 / model.epsilon;
  const double strain = (model.epsilon > 2 ? 1 : relief) * 0.05 / peak_rate(flow);
  const double cycle = flow.kind == FlowKind::kOscillatory ? period_of(flow) / 128 : HUGE_VAL;
  return std::min({at_rest, dashpot, strain, cycle});
}

double settling_time(const Case& which) {
  const auto& [model, flow] = which;
  const double rate = peak_rate(flow);
  const double stretch = peak_stretch_rate(flow);
  double factor = ratchet_factor(model, is_constant(flow) ? rate : std::min(rate, flow.amplitude));
  if (is_constant(flow) && is_simple_shear(flow)) factor *= tumbling_factor(model, rate);
  if (stretch > 0 && !stretches_forever(which)) factor *= transition_factor(model, stretch);
  return 8 * factor * length_time(model);
}

double decay_time(const Model& model) { return 9 * stress_time(model); }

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
