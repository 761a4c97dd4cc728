// The polymers and solvents that a run file may name. docs/polymers.md has their sources.
#pragma once

#include <string_view>
#include <vector>

#include "dashpot/settings.hpp"
#include "model/coil.hpp"

namespace dashpot {

/// factor x M^power, with M in g/mol. A factor of 0 stands for no law.
struct PowerLaw {
  double factor = 0, power = 0;

  /// The molar mass is in kg/mol.
  [[nodiscard]] double at(double molar_mass) const;
};

struct KnownSolvent {
  std::vector<std::string_view> names;
  PowerLaw viscosity{};           ///< In mL/g.
  PowerLaw radius{};              ///< In nm.
  PowerLaw viscosity_of_short{};  ///< It holds where it gives less.

  [[nodiscard]] CoilMeasures measures_at(double molar_mass) const;
};

struct KnownPolymer {
  std::vector<std::string_view> names;
  double kuhn_length, kuhn_mass;
  Spring spring;
  std::vector<KnownSolvent> solvents;  ///< The first is the default.
  /// z in the first, for one Kuhn step. Without it, z follows from the swelling.
  std::optional<double> quality{};

  [[nodiscard]] Coil ideal_at(double molar_mass) const;
  /// It follows from the first solvent.
  [[nodiscard]] Coil theta_at(double molar_mass) const;
};

/// Null if no name is given. Throws SettingError for one that is not known.
const KnownPolymer* known_polymer(const PolymerSettings& given);

/// Whether the settings give z or a measurement, which stands in for the solvent.
bool describes_solvent(const PolymerSettings& given);

/// The one that is given, or else the default. Empty if the settings only describe it.
std::string name_of_solvent(const PolymerSettings& given);

/// Null for a theta solvent, or one that the settings describe. Throws SettingError for any other
/// that is not known.
const KnownSolvent* known_solvent(const PolymerSettings& given);

}  // namespace dashpot
