// The real solution that [polymer] describes.
#pragma once

#include "dashpot/settings.hpp"
#include "model/polymer.hpp"

namespace dashpot {

/// These throw SettingError if the section does not say enough.
double kuhn_length_of(const PolymerSettings& given);
bool is_dna(const PolymerSettings& given);

struct MolarMasses;
/// Gives a polymer without a size the file's Mw. Throws SettingError if it has another.
void share_molar_mass(const MolarMasses& file, PolymerSettings& given);
Polymer polymer_of(const Settings& settings, const Case& which);

/// Whether each molecule is a spectrum of dumbbells.
bool is_spectrum(const Settings& settings);
bool has_species(const Settings& settings);

/// [mixture], with what a polymer implies of it.
MixtureSettings mixture_of(const Settings& settings, const Case& which);

/// Replaces each zero by what the polymer gives, where it can.
Units with_units_of_polymer(Units units, const PolymerSettings& given, const Case& which);

/// c / c*. NaN without a concentration.
double overlap_of(const Polymer& polymer, const Case& which);

/// Throws SettingError for keys that contradict the polymer, or each other.
void validate_polymer(const Settings& settings);

}  // namespace dashpot
