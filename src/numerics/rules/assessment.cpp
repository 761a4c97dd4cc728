#include "numerics/rules/assessment.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "model/kinematics.hpp"
#include "model/molecule.hpp"
#include "model/scales.hpp"
#include "model/theory/radial.hpp"
#include "numerics/rules/steps.hpp"
#include "numerics/rules/tension.hpp"
#include "numerics/schedule/legs.hpp"
#include "numerics/schedule/pieces.hpp"

namespace dashpot {
namespace {

// What a step must add to a length, as a share of it, for float not to lose it.
constexpr double kLostMotion = 2e-7;
constexpr double kRoughMotion = 5e-6;  ///< Below this its rounding may show.

constexpr const char* kRemedyOfLostStrain = "use a stronger flow or --precision double";

constexpr double kUnstableStep = 32;  ///< The coarsest level's, over the sound one.

class Distribution {
 public:
  void add(double value, double weight) {
    entries_[value] += weight;
    total_ += weight;
  }

  /// The value at or below which this share of the weight lies. Infinite if there is no weight.
  [[nodiscard]] double quantile(double share) const {
    double below = 0;
    for (const auto& [value, weight] : entries_) {
      if ((below += weight) > share * total_) return value;
    }
    return HUGE_VAL;
  }

 private:
  std::map<double, double> entries_;
  double total_ = 0;
};

/// The rate at which a spring draws its beads together, where their drag is greatest.
double slowest_pull(const Model& model) {
  return spring_rate(model) / drag_at(model, longest_spring(model));
}

/// The load on a taut spring. Growing drag may hold it taut even where a coil would last.
double taut_load(const Case& which, double end) {
  const auto& [model, flow] = which;
  const double load = greatest_load(which, end);
  if (!has_growing_drag(model)) return load;
  return drag_at(model, longest_spring(model)) *
         std::max(load, 2 * peak_stretch_rate(flow) * model.b);
}

void check_float_motion(const Case& which, const std::vector<EqualSteps>& steps,
                        Assessment& found) {
  const double pull = slowest_pull(which.model);
  Distribution motion;
  for (const auto& [dt, count, rate] : steps) motion.add(dt * std::max(pull, rate), dt * count);

  const auto problem = [&](const char* when, double size) {
    return fmt::format(
        "{} of the time a step moves a dumbbell by only {:.1g} of its length, which float can {} "
        "resolve; use a longer step or --precision double",
        when, size, size < kLostMotion ? "not" : "barely");
  };
  if (const double usual = motion.quantile(0.5); usual < kLostMotion) {
    found.fatal.emplace("time.step", problem("most", usual));
  } else if (usual < kRoughMotion) {
    found.warn(Code::kPrecision, problem("most", usual));
  } else if (const double least = motion.quantile(0.01); least < kLostMotion) {
    found.warn(Code::kPrecision, problem("some", least));
  }
}

/// Twins differ by the flow alone. If rounding swallows it they agree, with no error bar to tell.
void check_float_strain(const Flow& flow, const std::vector<EqualSteps>& steps, Assessment& found) {
  Distribution strain;
  for (const auto& [dt, count, rate] : steps) strain.add(dt * rate, dt * rate * count);
  if (const double most = strain.quantile(0.9); most < kLostStrain) {
    found.fatal =
        lost_strain(flow.kind == FlowKind::kOscillatory ? "flow.amplitude" : "flow.rate", most);
  } else if (const double least = strain.quantile(0.1); least < kLostStrain) {
    found.warn(Code::kPrecision, fmt::format("a tenth of the strain comes in steps of {:.1g} or "
                                             "less, which float can not resolve; {}",
                                             least, kRemedyOfLostStrain));
  }
}

/// Only the longest springs have so little noise in their length as to show how well float solves
/// their cubic.
void check_float_root(const Problem& problem, const Numerics& method, Assessment& found) {
  const Model& model = problem.model;
  constexpr double kTautLoad = 0.05;     // Over b.
  constexpr double kStepOverMiss = 160;  // What the root misses is a share of the gap.
  const double load = taut_load(problem, method.end);
  if (load < kTautLoad * model.b) return;
  const auto molecules = static_cast<double>(problem.ensemble.dumbbells);
  constexpr double kShownAtErrors = 10;  // Extrapolation removes most of it.
  // A length that fluctuates by less than this share locks to a float, and the stress errs by 3e-4.
  constexpr double kLockedLength = 4e-6;
  if (method.step / kStepOverMiss * std::sqrt(model.b / 2 * molecules * (model.beads - 1)) <
          kShownAtErrors &&
      std::sqrt(2 * model.b) / load > kLockedLength)
    return;
  found.warn(
      Code::kPrecision,
      "the mean length of these stretched springs has less noise than float leaves in it; use "
      "--precision double");
}

/// A taut spring barely turns, so each step adds nearly the same to each component. Unless noise
/// varies that by several of float's last bits, it is always rounded alike, and tilts the spring.
/// A spring along a coordinate axis has no such tilt.
void check_float_direction(const Problem& problem, const Numerics& method, Assessment& found) {
  constexpr double kDitheredMotion = 6e-7;  // The tilt was seen up to a third of this.
  const Flow& flow = problem.flow;
  if (flow.kind != FlowKind::kConstant && flow.kind != FlowKind::kTable) return;
  const double strain = peak_stretch_rate(flow) * method.step;
  if (strain > 0 && strain < kDitheredMotion * std::sqrt(taut_load(problem, method.end))) {
    found.warn(Code::kPrecision,
               "the direction of these stretched springs has less noise than float leaves in it; "
               "use --precision double");
  }
}

void check_model(const Case& which, const Numerics& method, Assessment& found) {
  const double sound = sound_step(which, method.controls, method.step_factor);
  if (method.step * coarsest_span(method) > kUnstableStep * sound) {
    found.warn(
        Code::kTimeStep,
        fmt::format("the step {:g} is too large: the scheme may be unstable, and its results far "
                    "off; a sound step here is {:.2g}",
                    method.step, sound));
  }
  if (stretches_forever(which)) {
    found.warn(
        Code::kModel,
        "a Hookean dumbbell has no steady state past the coil-stretch transition: the stress grows "
        "without limit while this flow lasts");
  }
  if (const auto warning = warning_of_error_bars(which.model)) found.warn(Code::kModel, *warning);
}

/// With interaction a chain's noise depends on its shape, and bending may flip a short spring
/// either way. So twins drift apart in any flow.
void check_weak_flow(const Case& which, const Numerics& method, Assessment& found) {
  constexpr double kNearlyLinear = 0.1;
  const auto& [model, flow] = which;
  const bool interacts = model.is_chain() && !drains_freely(model);
  if (!(interacts || model.bends()) || method.twins == 0 || method.average_every == 0) return;
  const double strain = remembered_strain(which, method.end);
  if (strain >= kNearlyLinear) return;
  found.note(
      Code::kMethod,
      fmt::format(
          "with {}, so weak a flow is lost in noise: the chains are strained by only {:.1g}; "
          "experiment = \"relaxation\" gives eta0, psi1_0 and the moduli far sooner",
          interacts ? "interaction" : "bending", strain));
}

void check_smoothness(const Problem& problem, Precision precision, Assessment& found) {
  const TimeSettings& time = problem.time;
  const bool steady = problem.is_steady();
  if (!time.step || !(time.end || time.end_strain || problem.flow.table) || !time.sample_every ||
      (steady && !time.average_from) || problem.ensemble.relative_error) {
    found.note(Code::kMethod,
               fmt::format("for results that are smooth in the parameters, set step, end{} and "
                           "sample_every in [time], and no relative_error",
                           steady ? ", average_from" : ""));
  }
  if (precision == Precision::kMixed) {
    found.note(Code::kPrecision,
               "in mixed precision, a change of a parameter by less than 1e-4 of itself is lost in "
               "rounding");
  }
}

}  // namespace

SettingError lost_strain(const std::string& key, double strain) {
  return {key, fmt::format("a strain of {:.1g} in each step is one that float can not resolve; {}",
                           strain, kRemedyOfLostStrain)};
}

double shortest_step_without_rounding(const Model& model) {
  return kRoughMotion / slowest_pull(model);
}

std::optional<std::string> warning_of_error_bars(const Model& model) {
  if (!theory::has_infinite_variance(model)) return std::nullopt;
  return fmt::format(
      "for b <= {} one dumbbell's stress has infinite variance, tamed only by the time step: "
      "stresses converge slowly, and their error bars vary widely",
      model.spring == Spring::kLangevin ? 3 : 2);
}

Remarks Assessment::with_fatal() const {
  Remarks all = *this;
  if (fatal)
    all.warn(Code::kPrecision, fmt::format("this result may be far off: {}", fatal->what()));
  return all;
}

void assess_legs(const Problem& problem, const Numerics& method, Precision precision,
                 Assessment& found) {
  const std::vector<EqualSteps> steps = steps_taken(problem, method);
  double count = 0;
  double time = 0;
  for (const EqualSteps& some : steps) {
    count += some.count;
    time += some.count * some.dt;
  }
  const Case until_end = case_until(problem, method.end);
  found.cost = (count + method.settling_steps) *
               steps_per_fine_step(method.levels, static_cast<Twins>(method.twins));
  if (method.longest_step > method.step) {
    found.note(Code::kMethod, fmt::format("where the flow is slow, the step grows up to {:.2g}",
                                          method.longest_step));
  } else if (time / count < 0.8 * method.step) {
    found.note(Code::kMethod, fmt::format("to follow the flow and land on the samples, the steps "
                                          "are {:.2g} on average, not {:.2g}",
                                          time / count, method.step));
  }
  if (method.starts_both_ways) {
    found.note(Code::kMethod,
               "half of the molecules start stretched and half coiled, to show whether both states "
               "last; so "
               "the series is not that of a start-up");
  } else if (method.starts_unfolded) {
    found.note(
        Code::kMethod,
        "the molecules start unfolded and aligned, which could take longer than any wait; so the "
        "series is not that of a start-up");
  }
  if (precision == Precision::kMixed) {
    const std::size_t earlier = found.warnings.size();
    if (method.twins > 0) check_float_strain(problem.flow, steps, found);
    check_float_motion(problem, steps, found);
    check_float_root(problem.pure(until_end), method, found);
    check_float_direction(problem.pure(until_end), method, found);
    found.needs_double = found.fatal || found.warnings.size() > earlier;
  }
  check_model(until_end, method, found);
  check_weak_flow(until_end, method, found);
  if (problem.ensemble.common_noise) check_smoothness(problem, precision, found);
}

}  // namespace dashpot
