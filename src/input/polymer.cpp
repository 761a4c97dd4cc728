#include "input/polymer.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "dashpot/theory.hpp"
#include "input/conversion.hpp"
#include "input/key.hpp"
#include "model/molecule.hpp"
#include "model/rounding.hpp"
#include "readers/molar_masses.hpp"

namespace dashpot {
namespace {

constexpr double kRoomTemperature = 298.15;
/// A derived value keeps this many digits. Later ones differ between machines, and would reach the
/// cases' noise.
constexpr int kDerivedDigits = 10;

struct KnownPolymer {
  std::vector<std::string_view> names;
  double kuhn_length, kuhn_mass;
  Spring spring;
};

/// docs/polymers.md has their sources. Saved runs name them, so they must not change.
const std::vector<KnownPolymer>& known_polymers() {
  static const std::vector<KnownPolymer> all{
      {{"polystyrene", "ps"}, 1.84e-9, 0.765, Spring::kFene},
      {{"peo", "peg", "polyethyleneoxide", "polyethyleneglycol"}, 0.94e-9, 0.115, Spring::kFene},
      {{"polyacrylamide", "pam", "paam"}, 1.6e-9, 0.455, Spring::kFene},
      {{"dna", "dsdna"}, 100e-9, 191.2, Spring::kWormlike}};
  return all;
}

/// Null if no name is given.
const KnownPolymer* known_polymer(const PolymerSettings& given) {
  if (given.name.empty()) return nullptr;
  const std::string name = respelt(normalised(given.name), {}, " ()-");
  std::vector<std::string_view> names;
  for (const KnownPolymer& one : known_polymers()) {
    if (std::ranges::count(one.names, name) > 0) return &one;
    names.push_back(one.names.front());
  }
  throw SettingError("polymer.name",
                     fmt::format("{} is not known (for any other polymer, give kuhn_length); {}",
                                 quoted_text(given.name), suggestion(name, names)));
}

/// Zero if it is not known.
double mass_per_length(const PolymerSettings& given) {
  if (given.kuhn_mass) return *given.kuhn_mass / kuhn_length_of(given);
  const KnownPolymer* known = known_polymer(given);
  return known != nullptr ? known->kuhn_mass / known->kuhn_length : 0;
}

double molar_mass_of(const PolymerSettings& given, const Case& which) {
  if (which.flow.molar_mass > 0) return which.flow.molar_mass;
  return given.contour_length.value_or(0) * mass_per_length(given);
}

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

void validate_size(const PolymerSettings& given) {
  const bool has_mass = !given.molar_mass.empty();
  if (!given.contour_length && !has_mass)
    throw SettingError("polymer.molar_mass", "needs a value, or else polymer.contour_length");
  if (mass_per_length(given) == 0 && !given.contour_length)
    throw SettingError("polymer.kuhn_mass", "needs a value, or else polymer.contour_length");
  if (given.contour_length && (given.molar_mass.size() > 1 || (has_mass && given.kuhn_mass))) {
    throw SettingError("polymer.contour_length",
                       "follows from molar_mass here; give it only with one molar_mass, and "
                       "without kuhn_mass");
  }
  if (!given.concentration.empty() && !has_mass && mass_per_length(given) == 0)
    throw SettingError("polymer.concentration", "needs polymer.molar_mass, to give n kT");
}

std::optional<std::string> warning_of_size(const Polymer& polymer, const Model& model) {
  constexpr double kLargestMiss = 0.2;  // Of the square: a FENE spring's, at 7 Kuhn steps.
  if (polymer.kuhn_steps() < model.beads - 1) {
    return fmt::format(
        "the polymer has only {:.3g} Kuhn steps, fewer than the springs; take fewer beads",
        polymer.kuhn_steps());
  }
  const double size =
      3 * (model.beads - 1) *
      std::pow(spring_size(model) * length_unit_of(polymer.kuhn_length, model.b), 2) /
      polymer.square_end_to_end();
  if (std::abs(size - 1) < kLargestMiss) return std::nullopt;
  return fmt::format(
      "with {:.2g} Kuhn steps in a spring, the square of the model's size at rest is {:.2g} times "
      "the polymer's",
      model.b / 3, size);
}

}  // namespace

double kuhn_length_of(const PolymerSettings& given) {
  const KnownPolymer* known = known_polymer(given);
  if (known == nullptr && !given.kuhn_length)
    throw SettingError("polymer.name", "needs a value, or else polymer.kuhn_length");
  return given.kuhn_length ? *given.kuhn_length : known->kuhn_length;
}

bool is_dna(const PolymerSettings& given) {
  const KnownPolymer* known = known_polymer(given);
  return known != nullptr && known->names.front() == "dna";
}

void share_molar_mass(const MolarMasses& file, PolymerSettings& given) {
  constexpr double kAccuracyOfGpc = 0.1;
  if (!given.is_given() || file.weight_average == 0) return;
  if (given.molar_mass.empty() && !given.contour_length) {
    if (!file.has_unit)
      throw SettingError("polymer.molar_mass", "needs a value, since mixture.file states no unit");
    given.molar_mass = {rounded(file.weight_average, 6)};
  }
  std::vector<double> masses = given.molar_mass;
  if (masses.empty()) masses = {*given.contour_length * mass_per_length(given)};
  // Without a unit, the file may be in kg/mol, g/mol or MDa.
  const std::vector<double> units = file.has_unit ? std::vector{1.0} : std::vector{1.0, 1e-3, 1e3};
  for (const double mass : masses) {
    const auto agrees = [&](double unit) {
      return std::abs(unit * file.weight_average / mass - 1) <= kAccuracyOfGpc;
    };
    if (mass == 0 || std::ranges::any_of(units, agrees)) continue;
    throw SettingError(
        given.molar_mass.empty() ? "polymer.contour_length" : "polymer.molar_mass",
        fmt::format(
            "gives a molar mass of {:.4g} g/mol, but mixture.file has Mw = {:.4g}{}; to use "
            "only the shape of the file's distribution, name its column of masses as in "
            "mixture.columns = {{ size = 1 }}",
            1e3 * mass, (file.has_unit ? 1e3 : 1) * file.weight_average,
            file.has_unit ? " g/mol" : ""));
  }
}

Polymer polymer_of(const PolymerSettings& given, const Case& which) {
  return {given.contour_length.value_or(which.flow.molar_mass / mass_per_length(given)),
          kuhn_length_of(given), given.solvent_quality.value_or(0)};
}

bool follows_from_polymer(const Settings& settings, const Key& key) {
  if (!settings.polymer.is_given() || !key.is_of_model() || key.field.get(settings)) return false;
  const std::string_view name = key.leaf();
  if (name == "z_star" || name == "d_star")
    return settings.polymer.solvent_quality > 0 ||
           settings.swept.contains("polymer.solvent_quality");
  if (name == "bending") return may_need_bending(settings);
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
  const Polymer polymer = polymer_of(settings.polymer, which);
  const auto set = [](double& parameter, double value) {
    parameter = rounded(value, kDerivedDigits);
  };
  set(model.b, extensibility_of(polymer, model.beads));
  try {
    limits::kExtensibility.check("b", model.b);
  } catch (const SettingError& error) {
    throw SettingError("polymer", fmt::format("with {:.3g} Kuhn steps, b {}; check the units",
                                              polymer.kuhn_steps(), error.problem()));
  }
  reduce_lengths(settings, which);
  if (given.spring.empty()) model.spring = usual_spring(settings.polymer);
  if (given.bending.empty() && model.spring == Spring::kWormlike)
    model.bending = rounded(bending_for(polymer, model), 6);
  if (given.h_star.empty() && !has_growing_drag(model)) set(model.h_star, h_star_for(model));
  if (polymer.solvent_quality == 0) return;
  set(model.z_star, z_star_for(polymer, model));
  if (given.d_star.empty()) set(model.d_star, d_star_for(polymer, model));
}

Units with_units_of_polymer(Units units, const PolymerSettings& given, const Case& which) {
  const double temperature = given.temperature.value_or(kRoomTemperature);
  if (units.lambda_h == 0) {
    units.lambda_h = lambda_h_of(which.model, length_unit_of(kuhn_length_of(given), which.model.b),
                                 units.solvent_viscosity, temperature);
  }
  if (which.flow.concentration > 0)
    units.n_kt = n_kt_of(which.flow.concentration, molar_mass_of(given, which), temperature);
  return units;
}

double overlap_of(const PolymerSettings& given, const Case& which) {
  if (which.flow.concentration == 0) return NAN;
  return which.flow.concentration /
         polymer_of(given, which).overlap_concentration(molar_mass_of(given, which));
}

void validate_polymer(const Settings& settings) {
  const PolymerSettings& given = settings.polymer;
  if (!given.is_given()) return;
  static_cast<void>(kuhn_length_of(given));
  validate_size(given);
  if (!settings.model.b.empty())
    throw SettingError("model.b", "follows from [polymer] and model.beads; remove this key");
  if (!settings.model.z_star.empty())
    throw SettingError("model.z_star",
                       "follows from [polymer]; give polymer.solvent_quality instead");
  const Units units = settings.units.value_or(Units{0, 0});
  if (units.n_kt > 0 && !given.concentration.empty())
    throw SettingError("units.n_kt", "follows from polymer.concentration; remove one of them");
  const bool grows = std::ranges::count(settings.model.drag, Drag::kGrowing) > 0;
  if (units.solvent_viscosity > 0 && units.lambda_h == 0 && units.relaxation_time == 0 &&
      (grows || std::ranges::count(settings.model.h_star, 0) > 0)) {
    throw SettingError(
        grows ? "model.drag" : "model.h_star",
        "without interaction a bead has no radius, so the solvent's viscosity gives no time; "
        "remove this key, or give units.relaxation_time");
  }
}

std::vector<std::string> warnings_of_polymer(const Settings& settings, const Case& which) {
  // There a coil's own viscosity is about the solvent's.
  constexpr double kLargestDiluteOverlap = 0.3;
  const PolymerSettings& given = settings.polymer;
  std::vector<std::string> warnings;
  if (!given.is_given()) return warnings;
  if (const double overlap = overlap_of(given, which); overlap > kLargestDiluteOverlap) {
    warnings.push_back(fmt::format(
        "the solution is not dilute: c/c* is {:.2g}, and the model knows of no other molecules",
        overlap));
  }
  if (const auto warning = warning_of_size(polymer_of(given, which), which.model))
    warnings.push_back(*warning);
  if (given.solvent_quality > 0 && settings.mixture.is_given() && !settings.mixture.exponent) {
    warnings.emplace_back(
        "the species' times grow as in a theta solvent; for a good one, set mixture.exponent = "
        "1.8");
  }
  return warnings;
}

}  // namespace dashpot
