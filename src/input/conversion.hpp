// Between SI units and a case's own.
#pragma once

#include "dashpot/settings.hpp"

namespace dashpot {

/// The settings' units, with this case's lambda_h and n_kt. Zero stands for one that is not known.
Units units_of(const Settings& settings, const Case& which);

/// The case's own unit in those that the settings hold the key in: 1, unless they are SI.
double unit_of_key(const Settings& settings, const Case& which, const std::string& name);

struct Key;
struct Value;
/// Returns the nearest of the numbers that the settings hold for this key.
double nearest_given(const Settings& settings, const Key& key, double number);

/// Returns the very number, in SI units, that the run file gave this case for a label in `in_si`.
double number_in_si(const Settings& settings, const Key& key, const Case& which);

/// The label carries its unit if the run file gave it in SI units.
Value label_as_given(const Settings& settings, const Key& key, const Case& which);

/// Puts the value of a key of `in_si` into `reduced`, in this case's own units.
void reduce_key(const Settings& settings, const Case& which, const Key& key, Settings& reduced);

/// Whether the units shape the run itself. Otherwise they only convert its results.
bool runs_by_units(const Settings& settings);

/// Each of these takes a case that has the settings' values as they are.
void reduce_lengths(const Settings& settings, Case& which);
void reduce_flow(const Settings& settings, Case& which);

/// Throws SettingError unless each key of `in_si` can be converted, to a value within its limits.
void validate_conversions(const Settings& settings, const std::vector<Case>& combinations);

}  // namespace dashpot
