#include "input/polymer_model.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "input/cases.hpp"
#include "input/conversion.hpp"
#include "input/key.hpp"
#include "input/known_polymers.hpp"
#include "input/longest_time.hpp"
#include "input/polymer.hpp"
#include "input/validate.hpp"
#include "model/molecule.hpp"
#include "model/root.hpp"
#include "model/rounding.hpp"
#include "model/theory/radial.hpp"

namespace dashpot {
namespace {

/// A derived value keeps this many digits. Later ones differ between machines, and would reach the
/// cases' noise.
constexpr int kDerivedDigits = 8;

Spring usual_spring(const PolymerSettings& given) {
  const KnownPolymer* known = known_polymer(given);
  return known != nullptr ? known->spring : Spring::kFene;
}

bool may_need_bending(const Settings& settings) {
  const ModelSettings& model = settings.model;
  const bool is_wormlike = model.spring.empty()
                               ? usual_spring(settings.polymer) == Spring::kWormlike
                               : std::ranges::count(model.spring, Spring::kWormlike) > 0;
  return is_wormlike && std::ranges::any_of(model.beads, [](int beads) { return beads > 2; });
}

/// A single dumbbell that stands for a whole coil has its swelling in its spring.
bool may_repel(const Settings& settings) {
  const PolymerSettings& given = settings.polymer;
  const bool swells =
      given.solvent_quality
          ? *given.solvent_quality > 0 || settings.swept.contains("polymer.solvent_quality")
          : describes_solvent(given) || known_solvent(given) != nullptr;
  return swells && !is_spectrum(settings);
}

/// Whether the gradient has a direction along which lines grow exponentially, as shear has not.
bool stretches(const Kappa& k) {
  constexpr double kRounding = 1e-6;
  double size = 0;
  double square = 0;
  double cube = 0;
  for (int i = 0; i < 3; ++i) {
    for (int j = 0; j < 3; ++j) {
      size = std::hypot(size, k[3 * i + j]);
      square += k[3 * i + j] * k[3 * j + i];
      for (int m = 0; m < 3; ++m) cube += k[3 * i + j] * k[3 * j + m] * k[3 * m + i];
    }
  }
  return square > kRounding * size * size || std::abs(cube) > kRounding * size * size * size;
}

/// Growing drag is right for a molecule that a flow holds taut, and too strong for one that
/// tumbles.
Drag drag_in(const FlowSettings& given, const Flow& flow) {
  const auto has_stretch = [](const Track& track) {
    return std::ranges::any_of(track.table->kappa, stretches);
  };
  const bool grows = flow.kind == FlowKind::kUniaxial || flow.kind == FlowKind::kPlanar ||
                     stretches(flow.kappa) || std::ranges::any_of(tables_of(given), has_stretch);
  return grows ? Drag::kGrowing : Drag::kConstant;
}

/// Gives the case this b, the unit of length at which it has the polymer's contour length, and the
/// repulsion that suits its springs.
Case with_springs(const Settings& settings, const Polymer& polymer, Case which, double b) {
  Model& model = which.model;
  const double spring = polymer.contour_length / (model.beads - 1);
  const bool is_in_metres = settings.in_si.contains("model.rest_length");
  require(!is_in_metres || model.rest_length < spring, "model.rest_length",
          fmt::format("must be below a spring's share of the contour length, {:.3g} m", spring));
  model.b = b;
  which.flow.length_unit = is_in_metres ? (spring - model.rest_length) / std::sqrt(b)
                                        : spring / (model.rest_length + std::sqrt(b));
  reduce_lengths(settings, which);
  if (!may_repel(settings) || polymer.coil.quality == 0 || has_growing_drag(model)) return which;
  model.z_star = rounded(z_star_for(polymer, model), kDerivedDigits);
  if (settings.model.d_star.empty())
    model.d_star = rounded(d_star_for(polymer, model), kDerivedDigits);
  return which;
}

/// The model's radius of gyration, over the polymer's.
double relative_radius(const Settings& settings, const Polymer& polymer, const Case& which) {
  return coil_radius(which.model, is_spectrum(settings)) * which.flow.length_unit /
         polymer.coil.gyration_radius;
}

void match_size(const Settings& settings, const Polymer& polymer, Case& which) {
  const double unmatched = extensibility_of(polymer, which.model.beads);
  const auto shortfall = [&](double logarithm) {
    return -std::log(relative_radius(settings, polymer,
                                     with_springs(settings, polymer, which, std::exp(logarithm))));
  };
  // Below b = 1 a spring is hardly any longer at rest, and it needs ever shorter steps.
  const double least = std::min(unmatched, 1.0);
  const double most = std::min(100 * unmatched, limits::kExtensibility.high);
  const double b = std::exp(root_between(shortfall, std::log(least), std::log(most), 1e-10));
  which = with_springs(settings, polymer, which, rounded(b, kDerivedDigits));
}

/// Dashpots then slow the molecule, as they would a real one.
void match_time(const Settings& settings, const Polymer& polymer, Case& which) {
  Model model = which.model;
  model.epsilon = 0;
  // A spectrum's viscosity is in proportion to that of its first dumbbell, and was measured.
  const double time = is_spectrum(settings) && !model.is_chain()
                          ? theory::known_response(model).eta0()
                          : or_zimms(exact_longest_time(model), model);
  // A chain's own time is measured, or given, with its dashpots.
  const double correction = model.is_chain() && !settings.in_si.contains("model.lambda_1")
                                ? provisional_longest_time(settings, which.model) /
                                      or_zimms(exact_longest_time(which.model), which.model)
                                : 1;
  which.flow.viscous_volume =
      rounded(polymer.relaxation_volume() / time, kDerivedDigits) / correction;
}

/// docs/polymers.md and docs/validation.md have these figures.
std::string_view known_misses(const Settings& settings, const Polymer& polymer, const Case& which) {
  if (!is_spectrum(settings))
    return "these beads have the polymer's size and longest time, but a dumbbell has only half its "
           "viscosity, and 10 beads three quarters";
  if (has_growing_drag(which.model))
    return "it misses measured thinning times by an r.m.s. factor of 1.9, and at worst 5";
  if (which.flow.kind == FlowKind::kShear && polymer.coil.quality > 0)
    return "it has the measured [eta], but in a good solvent it thins too little: at Wi = 10 its "
           "viscosity is up to 1.7 times a long chain's, which model.beads gives";
  return "it has the measured [eta] and Rg, and its moduli and shear viscosity are within 20% of a "
         "long chain's";
}

}  // namespace

bool follows_from_polymer(const Settings& settings, const Key& key) {
  if (!settings.polymer.is_given() || !key.is_of_model() || key.field.get(settings)) return false;
  const std::string_view name = key.leaf();
  if (name == "z_star" || name == "d_star") return may_repel(settings);
  if (name == "bending") return may_need_bending(settings);
  if (name == "drag") return is_spectrum(settings);
  return name == "b" || name == "h_star" || name == "spring";
}

std::vector<std::string> derived_labels(const Settings& settings) {
  std::vector<std::string> derived;
  for (const Key& key : keys()) {
    if (follows_from_polymer(settings, key)) derived.push_back(key.column_name());
  }
  return derived;
}

void derive_model(const Settings& settings, Case& which) {
  Model& model = which.model;
  const ModelSettings& given = settings.model;
  const Polymer polymer = polymer_of(settings, which);
  model.b = extensibility_of(polymer, model.beads);
  try {
    limits::kExtensibility.check("b", model.b);
  } catch (const SettingError& error) {
    throw SettingError("polymer", fmt::format("with {:.3g} Kuhn steps, b {}; check the units",
                                              polymer.kuhn_steps(), error.problem()));
  }
  const PolymerSettings& measured = settings.polymer;
  const double of_rod = polymer.contour_length / std::sqrt(12);
  if ((measured.gyration_radius || measured.intrinsic_viscosity) &&
      polymer.coil.gyration_radius > of_rod) {
    throw SettingError(
        measured.gyration_radius ? "polymer.gyration_radius" : "polymer.intrinsic_viscosity",
        fmt::format("gives a radius of {:.3g} m, but even as a straight rod this polymer has only "
                    "{:.3g} m; check the units",
                    polymer.coil.gyration_radius, of_rod));
  }
  if (given.spring.empty()) model.spring = usual_spring(settings.polymer);
  if (given.drag.empty() && is_spectrum(settings) && drains_freely(model))
    model.drag = drag_in(settings.flow, which.flow);
  validate(
      with_springs(settings, {polymer.contour_length, polymer.kuhn_length}, which, model.b).model);
  if (given.bending.empty() && model.spring == Spring::kWormlike)
    model.bending = rounded(bending_for(polymer, model), 6);
  match_size(settings, polymer, which);
  if (given.h_star.empty() && !is_spectrum(settings) && !has_growing_drag(model))
    model.h_star = rounded(h_star_for(model), kDerivedDigits);
  match_time(settings, polymer, which);
}

void remark_on_polymer(const Settings& settings, const Case& which, Remarks& remarks) {
  // There a coil's own viscosity is about the solvent's.
  constexpr double kLargestDiluteOverlap = 0.3;
  constexpr double kLargestMissOfRadius = 0.1;
  if (!settings.polymer.is_given()) return;
  const Polymer polymer = polymer_of(settings, which);
  if (const double overlap = overlap_of(polymer, which); overlap > kLargestDiluteOverlap) {
    remarks.warn(
        Code::kModel,
        fmt::format(
            "the solution is not dilute: c/c* is {:.2g}, and the model knows of no other molecules",
            overlap));
  }
  if (polymer.kuhn_steps() < which.model.beads - 1) {
    remarks.warn(
        Code::kModel,
        fmt::format(
            "the polymer has only {:.3g} Kuhn steps, fewer than the springs; take fewer beads",
            polymer.kuhn_steps()));
  } else if (const double ratio = relative_radius(settings, polymer, which);
             std::abs(ratio - 1) > kLargestMissOfRadius) {
    remarks.warn(Code::kModel, fmt::format("no such springs have both the polymer's length and its "
                                           "size: the model's radius is {:.2g} times the polymer's",
                                           ratio));
  }
  remarks.note(Code::kModel,
               fmt::format("an error bar is statistical, and the model may be further off: {}",
                           known_misses(settings, polymer, which)));
}

}  // namespace dashpot
