#include "experiments/feedback.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cmath>

#include "input/validate.hpp"
#include "model/limits.hpp"
#include "model/mixture.hpp"
#include "model/rounding.hpp"
#include "model/scales.hpp"
#include "numerics/rules/noise.hpp"
#include "numerics/rules/start.hpp"
#include "numerics/rules/steps.hpp"
#include "numerics/rules/tension.hpp"
#include "numerics/schedule/mixture.hpp"

namespace dashpot {
namespace {

constexpr double kUsualWithFeedback = 1e5;  ///< For which the usual steps suit.
constexpr double kFinestScale = 0.125, kCoarsestScale = 1.5;
constexpr double kUsualStrainStep = 0.04;
/// A chain's slow modes bear the stress, and a species that adds little to it may be rough.
constexpr double kMostRelief = 4;
constexpr double kLargestSubensemble = 16384;
constexpr double kLargestSubensembleOfChains = 1024;  ///< A batch holds a whole subensemble.
constexpr double kWeakDrive = 0.3;     ///< The Weissenberg number up to which twins pay.
constexpr double kFastDrawing = 1;     ///< And that from which twins with the opposite noise do.
constexpr double kDrawingOfCoils = 4;  ///< And that from which they are nearly affine.
/// The noise of many species averages out, so they share the molecules of this many.
constexpr double kWholeSpecies = 4;
constexpr double kStepsPerTrialStep = 3;  ///< About two trials, each with its observation.

double viscosity_of(const Model& of_size_1, const Mixture& mixture, const Species& species) {
  const Model model = model_of_size(of_size_1, mixture, species.size);
  const double rouse = (model.beads * model.beads - 1) / 3.0;
  return number_share(species) * std::pow(species.size, mixture.exponent) * rouse *
         relative_size(model) * stiffening(model);
}

}  // namespace

class FeedbackChoice {
 public:
  FeedbackChoice(const Feedback& experiment, const Problem& problem, double molecules)
      : experiment_(experiment),
        problem_(problem),
        drive_(experiment.drive_of(problem)),
        is_extension_(problem.flow.kind == FlowKind::kUniaxial),
        outlook_(experiment.outlook_of(problem, problem.mixture)),
        molecules_(std::max<double>(molecules, kBlocks * kSmallestSubensemble)),
        chosen_(experiment.species_for(problem, molecules_, outlook_.duration)),
        // What the error bars count of the step falls as its square.
        scale_(problem.time.step ? *problem.time.step / usual_step(problem.model, 1)
                                 : std::clamp(std::pow(molecules_ / kUsualWithFeedback, -0.25),
                                              kFinestScale, kCoarsestScale)) {
    // Modes that were joined would set times far shorter than any that is resolved.
    if (mixture_.is_spectrum) outlook_ = experiment.outlook_of(problem, mixture_);
  }

  [[nodiscard]] Numerics method() const {
    Numerics method = species_method({});
    method.strain_step = rounded(scale_ * kUsualStrainStep, 6);
    method.subensemble_size = subensemble_size(1);
    for (const Species& one : mixture_.species) method.species.push_back(species_method(one));
    method.species_error = chosen_.error + chosen_.error_of_modes;  // The stress sets all here.
    method.modes = mixture_.modes;
    choose_times(method);
    method.foreseen_steps = foresee_steps(method);
    if (!problem_.is_mixture) {
      method.strain_step = method.species.front().strain_step;
      method.species.clear();
    }
    return method;
  }

 private:
  /// The step is in the molecule's own unit of time.
  static double usual_step(const Model& model, double relief) {
    return std::min(std::min(kMostRelief, relief * (model.beads - 1)) * step_at_rest(model),
                    step_for_dashpot(model, relief));
  }

  [[nodiscard]] int subensemble_size(double share) const {
    const double largest =
        problem_.model.is_chain() ? kLargestSubensembleOfChains : kLargestSubensemble;
    const double wanted = share * std::min(molecules_ / kBlocks, largest);
    return static_cast<int>(
        std::bit_floor(static_cast<unsigned>(std::max<double>(wanted, kSmallestSubensemble))));
  }

  [[nodiscard]] Numerics species_method(const Species& species) const {
    const Model model = model_of_size(problem_.model, mixture_, species.size);
    const double time_scale = std::pow(species.size, mixture_.exponent);
    // A species that is much faster than the solution takes the most steps, and matters least.
    const double slowness =
        std::min(1.0, std::pow(species.size / outlook_.mean_size, mixture_.exponent));
    Numerics method;
    method.size = species.size;
    method.fraction = species.fraction;
    method.levels = problem_.time.levels;
    method.sized_for = molecules_;
    method.subensemble_size = subensemble_size(
        std::min(1.0, 2 * slowness) *
        std::min(1.0, kWholeSpecies / static_cast<double>(mixture_.species.size())));
    const double relief = problem_.is_mixture ? 1 / std::sqrt(slowness) : 1;
    method.step = rounded(scale_ * usual_step(model, std::min(relief, kMostRelief)), 6);
    // Sideways motion sets a limit of stability, which no small ensemble lifts.
    const double sideways = std::min(scale_, problem_.time.step ? HUGE_VAL : 1) * kSidewaysShare;
    const double of_dashpots = model.is_chain() ? dashpot_resistance(model) / sideways : 0;
    method.strain_step = rounded(1 / (1 / (scale_ * kUsualStrainStep) + of_dashpots), 6);
    if (is_extension_) method.drawing_rate = rounded(kDrawingOfCoils / stress_time(model), 6);
    if (is_finite_chain(model)) method.sideways_step = rounded(sideways, 6);
    if (model.is_chain() && problem_.time.share_tension.value_or(is_finite_chain(model)))
      method.tension_rounds = rounds_to_share_tension(model);
    choose_noise(problem_, model, method);
    choose_start(problem_.pure({model, {}}), 1, method);
    if (problem_.ensemble.variance_reduction == VarianceReduction::kNone) return method;
    method.weighs_start = model.rest_is_known();
    const double rate = std::max(outlook_.lasting_rate, drive_.prestrain_rate);
    // A twin at rest takes no noise from a filament's later stages, but it adds none either.
    if (rate * time_scale * stress_time(model) < kWeakDrive &&
        std::abs(drive_.load) < outlook_.modulus * (is_extension_ ? 3 : 1))
      method.twins = is_extension_ ? 1 : 2;
    // Such twins cancel noise while the molecule remembers its start, and later become alike.
    const double drawing = drive_.prestrain > 0 ? drive_.prestrain_rate : outlook_.first_rate;
    method.reverses_noise = is_extension_ && method.twins == 0 && method.weighs_start &&
                            drawing * time_scale * stress_time(model) > kFastDrawing;
    return method;
  }

  void choose_times(Numerics& method) const {
    const double first = experiment_.choose_samples(problem_, outlook_, method);
    method.average_from = method.end;
    method.first_step = method.strain_step * outlook_.retardation;
    if (problem_.flow.stop_at || drive_.prestrain > 0) {  // Taut springs must follow the jump.
      const double time_scale = std::pow(outlook_.slow_size, mixture_.exponent);
      const double rate = drive_.prestrain > 0 ? drive_.prestrain_rate : outlook_.first_rate;
      const double lasted = drive_.prestrain > 0 ? drive_.prestrain / rate : *problem_.flow.stop_at;
      const Case taut = in_steady_flow(model_of_size(problem_.model, mixture_, outlook_.slow_size),
                                       problem_.flow.kind, rate * time_scale);
      method.first_step = std::min(method.first_step, std::min(scale_, 1.0) * time_scale *
                                                          step_at_jumps(taut, lasted / time_scale));
    }
    // The levels extrapolate only at samples that lie many steps from the start.
    method.first_step = std::min(method.first_step, method.strain_step * first);
    method.first_step = rounded(std::max(method.first_step, 1e-12 * outlook_.duration), 6);
  }

  /// Throws SettingError if they are too many.
  [[nodiscard]] double foresee_steps(const Numerics& method) const {
    const double duration = std::min(outlook_.duration, method.end) +
                            (drive_.prestrain > 0 ? drive_.prestrain / drive_.prestrain_rate : 0);
    const double at_jumps =
        std::log1p(duration * method.strain_step / method.first_step) / method.strain_step;
    double steps = 0;
    for (const Numerics& own : method.species) {
      // A chain is taut in about the last half of the strain, and its F/r is rate x beads^2 / 2.
      const double taut = is_extension_ && own.sideways_step > 0
                              ? std::pow(problem_.model.beads, 2) / (4 * own.sideways_step)
                              : 0;
      const double count = duration * speed_of_size(mixture_, own.size) / own.step +
                           outlook_.strain * (1 / own.strain_step + taut) + at_jumps;
      if (count > limits::kSteps) {
        throw experiment_.too_long(
            problem_,
            fmt::format("about {:.2g} lambda_H, or {:.2g} steps, and the limit is {:g} steps",
                        duration, count, limits::kSteps));
      }
      steps += count * (own.reverses_noise ? 2 : 1 + own.twins) * own.subensemble_size /
               method.subensemble_size;
    }
    return rounded(kStepsPerTrialStep * steps, 2);
  }

  const Feedback& experiment_;
  const Problem& problem_;
  Drive drive_;
  bool is_extension_;
  Outlook outlook_;
  double molecules_;
  ChosenSpecies chosen_;
  const Mixture& mixture_ = chosen_.mixture;
  double scale_;  ///< Of all steps, over the usual ones.
};

Case in_steady_flow(const Model& model, FlowKind kind, double rate) {
  Case which{model, {}};
  which.flow.kind = kind;
  which.flow.rate = rate;
  return which;
}

void Feedback::refuse_key(const Settings& settings, const std::string& key,
                          std::string_view because) const {
  require(!key_named(key).field.get(settings), key,
          fmt::format("the experiment \"{}\" {}; remove this key", name, because));
}

void Feedback::validate(const Settings& settings) const {
  for (const Key& key : dashpot::keys()) {
    if (key.owner != nullptr || key.name == "flow.kind" || key.name == "flow.stop_at") continue;
    if (key.section() == "output")
      refuse_key(settings, key.name, "keeps no histograms or trajectories");
    if (key.section() == "flow") refuse_key(settings, key.name, "finds its own rate");
  }
  // Shear is what a flow is unless it is set.
  require(settings.flow.kind == FlowKind::kShear || settings.flow.kind == usual_flow, "flow.kind",
          fmt::format("{} is always in {}", name,
                      usual_flow == FlowKind::kShear ? "shear" : "uniaxial extension"));
  const Units units = settings.units.value_or(Units{0, 0});
  const bool has_stress = units.n_kt > 0 || !settings.polymer.concentration.empty();
  const bool is_polymer = settings.polymer.is_given();
  require(
      has_stress && units.solvent_viscosity > 0,
      has_stress   ? "units.solvent_viscosity"
      : is_polymer ? "polymer.concentration"
                   : "units.n_kt",
      fmt::format("{} needs {}", name,
                  is_polymer
                      ? "a value"
                      : "[units], with solvent_viscosity, n_kT, and lambda_H or relaxation_time"));
  require(settings.ensemble.dumbbells >= std::uint64_t{2} * kSmallestSubensemble,
          "ensemble.dumbbells",
          fmt::format("an error bar needs at least 2 subensembles of {} molecules",
                      kSmallestSubensemble));
}

std::string Feedback::example(FlowKind flow, bool is_chain) const {
  return R"(
[units]
lambda_H = 0.05               # seconds; or give relaxation_time
n_kT = 2                      # pascals
solvent_viscosity = 0.2       # Pa s
)" + Protocol::example(flow, is_chain);
}

Outlook Feedback::outlook_of(const Problem& problem, const Mixture& mixture) const {
  const Drive drive = drive_of(problem);
  Outlook outlook;
  for (const Species& one : mixture.species) {
    const double own = viscosity_of(problem.model, mixture, one);
    outlook.viscosity += own;
    outlook.modulus += number_share(one) * (problem.model.beads - 1);
    outlook.mean_size += own * one.size;
  }
  outlook.mean_size /= outlook.viscosity;
  outlook.slow_size = slow_size(mixture);
  const double load = std::abs(drive.load) / (usual_flow == FlowKind::kUniaxial ? 3 : 1);
  outlook.first_rate = std::min(load / drive.solvent, std::sqrt(3 * load / drive.inertia));
  outlook.lasting_rate = load / (drive.solvent + outlook.viscosity);
  outlook.retardation = 1 / (outlook.modulus / drive.solvent + outlook.modulus / outlook.viscosity);
  foresee(problem, mixture, outlook);
  return outlook;
}

Numerics Feedback::choose_method(const Problem& problem, double molecules,
                                 const Revision& /*revision*/) const {
  return FeedbackChoice(*this, problem, molecules).method();
}

std::string Feedback::place_of(const physics::feedback::Point& last) const {
  return fmt::format("time {:.4g}", last.time);
}

Plan Feedback::plan(const Problem& problem, const Numerics& method, Precision precision) const {
  FeedbackPlan plan{};
  plan.marks = marks(problem, method);
  plan.explain_failure = [this](const physics::feedback::PartState& part) {
    using physics::feedback::Status;
    if (part.status == Status::kOutOfTime || part.status == Status::kOutOfSteps)
      return why_unfinished(part.status, place_of(part.last));
    return fmt::format(
        "no rate balanced the forces at {}{}; lower time.step, or give each subensemble more "
        "molecules by raising ensemble.dumbbells",
        place_of(part.last),
        part.status == Status::kNotFinite ? ", since the stress became non-finite" : "");
  };
  return plan_with_feedback(problem, drive_of(problem), std::move(plan), method, precision);
}

SumNames Feedback::sums(const Problem& problem, const Numerics& method) const {
  return {{"records", marks(problem, method).size() * recorded_columns(method)}};
}

void Feedback::analyse(Study& study) const {
  if (const double count = study.jackknife.dumbbells(); count < kBlocks / 4.0) {
    study.warn(
        Code::kFewMolecules,
        fmt::format(
            "with only {} subensembles of {} molecules the error bars are themselves uncertain",
            count, study.method.subensemble_size));
  }
  if (study.method.levels == 1)
    study.note(
        Code::kTimeStep,
        "one level: the error bars hold neither the step's error nor that of a subensemble's size");
}

void Feedback::assess(const Problem& problem, const Numerics& method, Precision precision,
                      Assessment& found) const {
  found.cost = method.foreseen_steps * steps_per_fine_step(method.levels, Twins::kNone);
  const Mixture mixture = mixture_of(problem, method);
  double step = HUGE_VAL;
  for (const Numerics& own : species_of(method)) {
    if (own.twins > 0) step = std::min(step, own.step / speed_of_size(mixture, own.size));
  }
  const Outlook outlook = outlook_of(problem, mixture);
  const double strain = step * outlook.lasting_rate;
  // Twins differ by the flow alone, and the first samples follow the shortest steps.
  const double first_strain = step < HUGE_VAL ? method.first_step * outlook.first_rate : HUGE_VAL;
  found.needs_double =
      precision == Precision::kMixed && std::min(strain, first_strain) < kLostStrain;
  if (found.needs_double && strain >= kLostStrain) {
    found.warn(Code::kPrecision,
               "float can not resolve the strain of the first steps; use --precision double");
  }
  if (precision == Precision::kMixed && strain < kLostStrain)
    found.fatal = lost_strain(load_key_, strain);
  constexpr double kUnstableScale = 8;
  if (method.strain_step > kUnstableScale * kUsualStrainStep) {
    found.warn(
        Code::kTimeStep,
        fmt::format(
            "the step {:g} is too large: the scheme may be unstable, and its results far off",
            method.step));
  }
  const double smallest = std::ranges::min(mixture.species, {}, &Species::size).size;
  if (const auto warning = warning_of_error_bars(model_of_size(problem.model, mixture, smallest)))
    found.warn(Code::kModel, *warning);
}

}  // namespace dashpot
