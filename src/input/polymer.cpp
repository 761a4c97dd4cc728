#include "input/polymer.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "input/key.hpp"
#include "input/known_polymers.hpp"
#include "input/mixture.hpp"
#include "input/validate.hpp"
#include "model/rounding.hpp"
#include "readers/molar_masses.hpp"

namespace dashpot {
namespace {

constexpr double kRoomTemperature = 298.15;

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

/// What the named solvent or a Mark-Houwink law says of a molar mass. The solvent's laws are those
/// of the known polymer, whose coil has 1 / `scale` times this one's radius.
CoilMeasures by_laws(const PolymerSettings& given, double molar_mass, double scale) {
  if (given.mark_houwink_k) {
    const PowerLaw law{*given.mark_houwink_k, given.mark_houwink_a.value_or(0)};
    return {.volume = law.at(molar_mass) * molar_mass / kAvogadro};
  }
  const KnownSolvent* solvent = known_solvent(given);
  if (solvent == nullptr) return {};
  CoilMeasures measures = solvent->measures_at(molar_mass);
  measures.volume = measures.volume.value() * std::pow(scale, 3);
  if (measures.gyration_radius) *measures.gyration_radius *= scale;
  return measures;
}

/// The coil of `size` times the polymer's mass. What `known` has comes before any law.
Coil coil_of(const PolymerSettings& given, const Polymer& polymer, double size,
             const CoilMeasures& known) {
  const double molar_mass = size * polymer.molar_mass;
  Coil theta = ideal_coil(size * polymer.contour_length, polymer.kuhn_length);
  double scale = 1;  // A dye lengthens DNA, for one.
  if (const KnownPolymer* named = known_polymer(given)) {
    scale = theta.gyration_radius / named->ideal_at(molar_mass).gyration_radius;
    theta = named->theta_at(molar_mass);
    theta = {scale * theta.gyration_radius, std::pow(scale, 3) * theta.volume};
  }
  const CoilMeasures laws = by_laws(given, molar_mass, scale);
  return swollen(theta, {known.gyration_radius ? known.gyration_radius : laws.gyration_radius,
                         known.volume ? known.volume : laws.volume, known.quality});
}

/// Takes the slopes between half the polymer's mass and twice it. z grows as the root of the mass.
void find_exponents(const PolymerSettings& given, Polymer& polymer) {
  const bool has_laws =
      !given.solvent_quality && !given.intrinsic_viscosity && !given.gyration_radius;
  const auto coil_at = [&](double size) {
    return coil_of(given, polymer, size,
                   has_laws ? CoilMeasures()
                            : CoilMeasures{.quality = polymer.coil.quality * std::sqrt(size)});
  };
  const Coil lighter = coil_at(0.5);
  const Coil heavier = coil_at(2);
  const auto within_limits = [](const char* key, double exponent) {
    const Limits& limits = key_named(key).limits;
    return std::clamp(rounded(exponent, 7), limits.low, limits.high);
  };
  polymer.exponent =
      within_limits("mixture.exponent", std::log2(heavier.volume / lighter.volume) / 2);
  polymer.size_exponent = within_limits(
      "mixture.size_exponent", std::log2(heavier.gyration_radius / lighter.gyration_radius));
}

MixtureSettings with_exponents_of(const Polymer& polymer, MixtureSettings mixture) {
  if (!mixture.is_given()) return mixture;
  mixture.exponent = mixture.exponent.value_or(polymer.exponent);
  mixture.size_exponent = mixture.size_exponent.value_or(polymer.size_exponent);
  return mixture;
}

void validate_solvent(const PolymerSettings& given) {
  static_cast<void>(known_solvent(given));
  require(given.mark_houwink_k.has_value() == given.mark_houwink_a.has_value(),
          "polymer.mark_houwink",
          R"(needs both its numbers, as in { K = "0.0433 mL/g", a = 0.679 })");
  require(!given.mark_houwink_k || !given.intrinsic_viscosity, "polymer.intrinsic_viscosity",
          "follows from mark_houwink; remove one of them");
  for (const auto& [key, is_given] :
       {std::pair{"polymer.intrinsic_viscosity", given.intrinsic_viscosity},
        {"polymer.gyration_radius", given.gyration_radius}}) {
    require(!is_given || given.molar_mass.size() < 2, key,
            "is that of one molar mass, but the sweep has several; give mark_houwink instead");
  }
  if (given.molar_mass.empty() && mass_per_length(given) == 0) {
    require(!given.intrinsic_viscosity && !given.mark_houwink_k, "polymer.molar_mass",
            "needs a value, to give a coil's size from its intrinsic viscosity");
  }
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

Polymer polymer_of(const Settings& settings, const Case& which) {
  const PolymerSettings& given = settings.polymer;
  Polymer polymer{given.contour_length.value_or(which.flow.molar_mass / mass_per_length(given)),
                  kuhn_length_of(given), molar_mass_of(given, which)};
  CoilMeasures known{.gyration_radius = given.gyration_radius, .quality = given.solvent_quality};
  if (given.intrinsic_viscosity)
    known.volume = *given.intrinsic_viscosity * polymer.molar_mass / kAvogadro;
  polymer.coil = coil_of(given, polymer, 1, known);
  find_exponents(given, polymer);
  if (known.volume && settings.mixture.is_given()) {  // The whole sample was measured.
    MixtureSettings molecules = with_exponents_of(polymer, settings.mixture);
    molecules.spectrum = false;
    *known.volume *=
        polymer.intrinsic_viscosity() / polymer.intrinsic_viscosity(whole_mixture(molecules, {}));
    polymer.coil = coil_of(given, polymer, 1, known);
  }
  return polymer;
}

bool is_spectrum(const Settings& settings) {
  return settings.mixture.spectrum.value_or(settings.polymer.is_given() &&
                                            settings.model.beads.empty());
}

bool has_species(const Settings& settings) {
  return settings.mixture.is_given() || is_spectrum(settings);
}

MixtureSettings mixture_of(const Settings& settings, const Case& which) {
  MixtureSettings mixture = settings.mixture;
  if (is_spectrum(settings)) mixture.spectrum = true;
  return settings.polymer.is_given() ? with_exponents_of(polymer_of(settings, which), mixture)
                                     : mixture;
}

Units with_units_of_polymer(Units units, const PolymerSettings& given, const Case& which) {
  const Flow& flow = which.flow;
  const double temperature = given.temperature.value_or(kRoomTemperature);
  if (units.lambda_h == 0)
    units.lambda_h = flow.viscous_volume * units.solvent_viscosity / thermal_energy(temperature);
  if (flow.concentration > 0)
    units.n_kt = n_kt_of(flow.concentration, molar_mass_of(given, which), temperature);
  return units;
}

double overlap_of(const Polymer& polymer, const Case& which) {
  return which.flow.concentration > 0 ? which.flow.concentration / polymer.overlap_concentration()
                                      : NAN;
}

void validate_polymer(const Settings& settings) {
  const PolymerSettings& given = settings.polymer;
  if (!given.is_given()) return;
  static_cast<void>(kuhn_length_of(given));
  validate_size(given);
  validate_solvent(given);
  if (!settings.model.b.empty())
    throw SettingError("model.b", "follows from [polymer] and model.beads; remove this key");
  if (!settings.model.z_star.empty())
    throw SettingError("model.z_star",
                       "follows from [polymer]; give polymer.solvent_quality instead");
  const Units units = settings.units.value_or(Units{0, 0});
  if (units.n_kt > 0 && !given.concentration.empty())
    throw SettingError("units.n_kt", "follows from polymer.concentration; remove one of them");
}

}  // namespace dashpot
