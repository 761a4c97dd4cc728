#include "model/scales.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <mutex>

#include "model/kinematics.hpp"
#include "model/molecule.hpp"
#include "model/theory/radial.hpp"

namespace dashpot {
namespace {

/// What the radial problem gives, for springs that have no closed forms.
struct RadialScales {
  double square_length;
  double length_variance;
  theory::RelaxationTimes times;
};

const RadialScales& radial_scales(const Model& molecule) {
  const Model model = one_spring(molecule);
  static std::mutex mutex;
  static std::map<Model, RadialScales> known;
  const std::lock_guard lock(mutex);
  if (!known.contains(model)) {
    const theory::Equilibrium rest(model);
    const double mean = rest.average([](double length, double /*gap*/) { return length; });
    known[model] = {rest.even_moment(1), rest.average([&](double length, double /*gap*/) {
                      return std::pow(length - mean, 2);
                    }),
                    theory::relaxation_times(model)};
  }
  return known[model];
}

/// The square of the greatest length, in units of the molecule's size at rest.
double square_reach(const Model& model) {
  const double spring =
      model.rest_length > 0 ? std::pow(model.rest_length + std::sqrt(model.b), 2) : model.b;
  return (model.beads - 1) * spring;
}

/// Zimm's: the slowest Rouse mode, with the mobility of each two beads at their typical distance.
double chain_drag(const Model& model) {
  if (drains_freely(model)) return 1;
  const physics::RotnePragerYamakawa<double> tensor(parameters_of(model).bead_radius());
  const auto weight = [&](int bead) {
    return std::cos(std::numbers::pi * (bead + 0.5) / model.beads);
  };
  double mobility = 1;
  for (int apart = 1; apart < model.beads; ++apart) {
    const double length = std::sqrt(apart * relative_size(model) * std::numbers::pi / 2);
    const auto [across, along] = tensor(length, 1 / length);
    for (int bead = apart; bead < model.beads; ++bead) {
      mobility +=
          4 * weight(bead) * weight(bead - apart) * (1 - (2 * across + along) / 3) / model.beads;
    }
  }
  return 1 / mobility;
}

/// The relaxation time of the length at rest or, where that is quicker, of the direction.
double length_time(const Model& model) {
  if (model.is_chain())
    return mode_time(model) * hydrodynamic_drag(model) + relative_size(model) * model.epsilon;
  if (!is_plain_fene(model)) {
    const theory::RelaxationTimes& times = radial_scales(model).times;
    return std::max(times.length, times.stress);
  }
  return relative_size(model) * (hydrodynamic_drag(model) + model.epsilon);
}

// The factors below were fitted to the approach of <Q^2> to its steady value, for b from 1 to
// infinity, epsilon up to 10 and rates up to 1000.

/// A dashpot lets a tumbling dumbbell ratchet slowly out to great lengths.
double ratchet_factor(const Model& model, double rate) {
  const double strain = rate * mode_time(model);
  return 1 + 1.4 * model.epsilon / (0.5 + model.epsilon) * strain / (3 + strain) /
                 (1 + 300 / square_reach(model));
}

/// In shear that stretches it fully, a dumbbell forgets as fast as it tumbles.
double tumbling_factor(const Model& model, double rate) {
  return 1 / std::cbrt(1 + std::pow(rate * mode_time(model), 2) / square_reach(model));
}

/// In extension everything slows near the coil-stretch transition.
double transition_factor(const Model& model, double stretch) {
  const double drag = hydrodynamic_drag(model);
  const double drive = 2 * stretch * mode_time(model);
  // A stretched molecule drains freely, so the transition lies between the two drags.
  const double more = std::max(drag, 1.0);
  const double distance =
      std::max({0.0, 1 - drive * more, (drive * std::min(drag, 1.0) - 1) * more});
  if (model.b == kHookean) return 1 / std::max(distance, 1 - drive);
  const double reach = square_reach(model);
  const double unravelling = drive * more > 1 ? 1 + std::log1p(reach) / 8 : 1;
  return unravelling / std::sqrt(distance * distance + 6 * drive / (reach + 6));
}

}  // namespace

Case case_until(const Case& which, double end) {
  return {which.model, flow_until(which.flow, end)};
}

double longest_spring(const Model& model) { return model.rest_length + std::sqrt(model.b); }

double relative_size(const Model& model) {
  return is_plain_fene(model) ? 1 / (1 + 5 / model.b) : radial_scales(model).square_length / 3;
}

double mode_time(const Model& model) {
  if (!model.is_chain()) return relative_size(model);
  // Excluded volume swells a chain; this follows Flory's exponent, and errs towards long waits.
  const double swelling = std::pow(1 + 3 * model.z_star * std::sqrt(model.beads), 0.35);
  return relative_size(model) * theory::rouse_time(model.beads, 1) * swelling;
}

double hydrodynamic_drag(const Model& model) {
  if (model.is_chain()) return chain_drag(model);
  const double length = 2 * std::sqrt(relative_size(model));
  double along = 1;
  physics::with_model<double>(parameters_of(model),
                              [&](const auto& m) { along = m.tensor(length, 1 / length).along; });
  return 1 / along;
}

double spring_rate(const Model& model) {
  return 1 / (4 * relative_size(model) * (1 + model.epsilon));
}

double stress_time(const Model& model) {
  if (model.is_chain()) return length_time(model);
  if (!is_plain_fene(model)) return radial_scales(model).times.stress;
  // The slowest mode of a free-draining Hookean dumbbell, scaled for size and drag. However stiff
  // the dashpot, a dumbbell still relaxes by turning.
  const double stiffness = 1 + model.epsilon / hydrodynamic_drag(model);
  return length_time(model) * 4 / (std::sqrt(1 + 24 * stiffness) - 1);
}

bool has_singular_drift(const Model& model) {
  const bool reaches_origin = model.rest_length <= std::sqrt(model.b);
  return model.epsilon > 0 && reaches_origin &&
         (drains_freely(model) || model.tensor == Tensor::kRob);
}

double step_at_rest(const Model& model) {
  constexpr double kHookeanStep = 0.025;
  if (is_plain_fene(model)) return std::min(kHookeanStep, model.b / 2000);
  // The same share of the time in which the length diffuses across its spread, or across the
  // repulsion's range.
  constexpr double kHookeanVariance = 3 - 8 / std::numbers::pi;
  const double range = model.z_star > 0 ? model.d_star : HUGE_VAL;
  return kHookeanStep *
         std::min({1.0, radial_scales(model).length_variance / kHookeanVariance, range * range});
}

double sound_step(const Case& which, bool controls) {
  const auto& [model, flow] = which;
  // Controls take out most of the step's error, but not what a strong dashpot adds.
  const double relief = controls ? 2 : 1;
  const double at_rest = relief * step_at_rest(model);
  // Turning changes a spring's length by about step / length, which its dashpot would not allow.
  const double shortness = std::min(1.0, 2 * relative_size(model));
  const double dashpot =
      (has_singular_drift(model) ? 1 : relief) * 0.03 * shortness / model.epsilon;
  const double strain = (model.epsilon > 2 ? 1 : relief) * 0.05 / peak_rate(flow);
  const double cycle = flow.kind == FlowKind::kOscillatory ? period_of(flow) / 128 : HUGE_VAL;
  // Controls describe a fully stretched dumbbell so well that hardly any noise hides the step's
  // error.
  const bool is_stretched =
      controls && !model.is_chain() && peak_stretch_rate(flow) > 3 * critical_stretch_rate(model);
  return std::min({at_rest, dashpot, strain, cycle}) / (is_stretched ? 4 : 1);
}

double settling_time(const Case& which) {
  const auto& [model, flow] = which;
  const double rate = peak_rate(flow);
  const double stretch = peak_stretch_rate(flow);
  double factor = ratchet_factor(model, is_constant(flow) ? rate : std::min(rate, flow.amplitude));
  if (is_constant(flow) && is_simple_shear(flow)) factor *= tumbling_factor(model, rate);
  if (stretch > 0 && !stretches_forever(which)) {
    // At great lengths every spring is a FENE one, whatever its shape at rest.
    Model stretched = model;
    stretched.spring = Spring::kFene;
    stretched.rest_length = stretched.z_star = 0;
    const double slowing = transition_factor(stretched, stretch);
    factor *= is_plain_fene(model) ? slowing : std::max(slowing, 1.0);
  }
  // A stretched chain has so little noise that it shows the last of its turning to the axis.
  const bool aligns = model.is_chain() && 2 * stretch * length_time(model) > 1;
  return 8 * factor * length_time(model) + (aligns ? 4 / stretch : 0);
}

double usual_ensemble(Experiment experiment, const Model& model) {
  // Averaging over time, or over the springs of a chain, cuts the noise but not the bias.
  return (experiment == Experiment::kSteady ? 1e4 : 2e5) / (model.beads - 1);
}

double finer_step(const Case& which, double step, double excess) {
  const Model& model = which.model;
  // Three levels leave the third power of the step, if all is smooth. A dashpot, hydrodynamic
  // interaction and the limit of a short spring are not, and leave the power 1.5.
  const bool is_smooth =
      is_plain_fene(model) && model.b >= 20 && model.epsilon == 0 && drains_freely(model);
  const double wanted = step * std::pow(excess, -0.5 / (is_smooth ? 3 : 1.5));
  return std::min(step, std::max(wanted, shortest_float_step(which)));
}

double shortest_float_step(const Case& which) {
  const double rate = peak_rate(which.flow);
  return std::max(2e-5 / std::max(spring_rate(which.model), rate), rate > 0 ? 2e-6 / rate : 0);
}

double decay_time(const Model& model) { return 9 * stress_time(model); }

double remembered_strain(const Case& which, double end) {
  const double strain =
      std::min(total_strain(which.flow, end), peak_rate(which.flow) * stress_time(which.model));
  const bool periodic = which.flow.kind == FlowKind::kOscillatory;
  return periodic ? std::min(strain, which.flow.amplitude) : strain;
}

double critical_stretch_rate(const Model& model) {
  return 0.5 / theory::rouse_time(model.beads, 1);
}

bool may_stretch_forever(const Case& which) {
  return which.model.b == kHookean &&
         peak_stretch_rate(which.flow) >= critical_stretch_rate(which.model) * (1 - 2e-12);
}

bool stretches_forever(const Case& which) {
  return is_constant(which.flow) && may_stretch_forever(which);
}

}  // namespace dashpot
