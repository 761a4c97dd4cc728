#include "input/known_polymers.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "dashpot/error.hpp"
#include "model/polymer.hpp"
#include "readers/words.hpp"

namespace dashpot {
namespace {

/// Saved runs name these, so their Kuhn steps must not change.
const std::vector<KnownPolymer>& known_polymers() {
  static const std::vector<KnownPolymer> all{
      {{"polystyrene", "ps"},
       1.84e-9,
       0.765,
       Spring::kFene,
       {{{"cyclohexane"}, {0.0885, 0.5}, {0.03025, 0.5}},
        {{"benzene"}, {6.31e-3, 0.764}, {0.01395, 0.588}},
        {{"toluene"}, {0.011, 0.725}},
        {{"thf", "tetrahydrofuran"}, {0.0114, 0.716}}},
       0},
      {{"peo", "peg", "polyethyleneoxide", "polyethyleneglycol"},
       0.94e-9,
       0.115,
       Spring::kFene,
       {{{"water"}, {0.0433, 0.679}, {0.0202, 0.58}}}},
      {{"polyacrylamide", "pam", "paam"},
       1.6e-9,
       0.455,
       Spring::kFene,
       {{{"water"}, {6.31e-3, 0.8}}}},
      {{"dna", "dsdna"},
       100e-9,
       191.2,
       Spring::kWormlike,
       {{{"water", "buffer"}, {0.08, 0.69}, {}, {3.5e-4, 1.05}}},
       0.024}};
  return all;
}

std::string plain_name(const std::string& name) { return respelt(normalised(name), {}, " ()-"); }

/// Null if there is none. `names` gets the first of each.
template <class Known>
const Known* one_named(const std::vector<Known>& all, const std::string& name,
                       std::vector<std::string_view>& names) {
  for (const Known& one : all) {
    if (std::ranges::count(one.names, plain_name(name)) > 0) return &one;
    names.push_back(one.names.front());
  }
  return nullptr;
}

}  // namespace

double PowerLaw::at(double molar_mass) const { return factor * std::pow(1e3 * molar_mass, power); }

CoilMeasures KnownSolvent::measures_at(double molar_mass) const {
  double intrinsic = viscosity.at(molar_mass);
  if (viscosity_of_short.factor > 0)
    intrinsic = std::min(intrinsic, viscosity_of_short.at(molar_mass));
  CoilMeasures measures{.volume = 1e-3 * intrinsic * molar_mass / kAvogadro};
  if (radius.factor > 0) measures.gyration_radius = 1e-9 * radius.at(molar_mass);
  return measures;
}

Coil KnownPolymer::ideal_at(double molar_mass) const {
  return ideal_coil(kuhn_length * molar_mass / kuhn_mass, kuhn_length);
}

Coil KnownPolymer::theta_at(double molar_mass) const {
  CoilMeasures measures = solvents.front().measures_at(molar_mass);
  if (quality) measures.quality = *quality * std::sqrt(molar_mass / kuhn_mass);
  return in_theta_solvent(swollen(ideal_at(molar_mass), measures));
}

const KnownPolymer* known_polymer(const PolymerSettings& given) {
  if (given.name.empty()) return nullptr;
  std::vector<std::string_view> names;
  if (const KnownPolymer* found = one_named(known_polymers(), given.name, names)) return found;
  throw SettingError(
      "polymer.name",
      fmt::format("{} is not known (for any other polymer, give kuhn_length); {}",
                  quoted_text(given.name), suggestion(plain_name(given.name), names)));
}

bool describes_solvent(const PolymerSettings& given) {
  return given.solvent_quality || given.intrinsic_viscosity || given.gyration_radius ||
         given.mark_houwink_k;
}

std::string name_of_solvent(const PolymerSettings& given) {
  if (!given.solvent.empty() || describes_solvent(given) || !given.is_given()) return given.solvent;
  const KnownSolvent* solvent = known_solvent(given);
  return solvent != nullptr ? std::string(solvent->names.front()) : "theta";
}

const KnownSolvent* known_solvent(const PolymerSettings& given) {
  if (describes_solvent(given) || plain_name(given.solvent) == "theta") return nullptr;
  const KnownPolymer* polymer = known_polymer(given);
  const KnownSolvent* found = nullptr;
  std::vector<std::string_view> names{"theta"};
  if (polymer != nullptr)
    found = given.solvent.empty() ? &polymer->solvents.front()
                                  : one_named(polymer->solvents, given.solvent, names);
  // That one is the theta state itself.
  if (found != nullptr)
    return polymer->quality == 0 && found == &polymer->solvents.front() ? nullptr : found;
  if (given.solvent.empty()) return nullptr;
  throw SettingError(
      "polymer.solvent",
      fmt::format("this polymer is known in {}, and not in {}; for that, also give a "
                  "measured intrinsic_viscosity, gyration_radius or mark_houwink",
                  fmt::join(names, ", "), quoted_text(given.solvent)));
}

}  // namespace dashpot
