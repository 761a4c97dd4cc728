// lambda_1, the longest relaxation time, which ties a model to the laboratory's measures.
#pragma once

#include "dashpot/settings.hpp"

namespace dashpot {

/// Null if there is none.
const MeasuredTime* measured_time(const Settings& settings, const Model& model);

/// NaN for a chain that has none.
double exact_longest_time(const Model& model);

/// Zimm's lambda_1 if `time` is NaN.
double or_zimms(double time, const Model& model);

/// Returns the given, exact or measured time, in units of lambda_H. NaN for a chain whose lambda_1
/// is none of these.
double longest_time(const Settings& settings, const Model& model);

/// The same, with Zimm's in place of NaN. That serves to check and to price a run.
double provisional_longest_time(const Settings& settings, const Model& model);

/// Whether lambda_1 is known in seconds, and lambda_H follows from it.
bool sets_unit_of_time(const Settings& settings);

/// The models whose rates or units hang on a lambda_1 that is not known yet.
std::vector<Model> models_to_measure(const Settings& settings);

/// A run whose summary has this model's lambda_1.
Settings settings_for_longest_time(const Model& model);

/// The factor on the flow that gives it the size of its `weissenberg`.
double rate_for_weissenberg(const Settings& settings, Case which);

}  // namespace dashpot
