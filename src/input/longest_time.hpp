// lambda_1, the longest relaxation time, which ties a model to the laboratory's measures.
#pragma once

#include "dashpot/settings.hpp"

namespace dashpot {

/// In units of lambda_H. NaN for a chain whose lambda_1 is neither exact nor given.
double longest_time(const Settings& settings, const Model& model);

/// The same, but throws SettingError for `key` instead of giving NaN.
double required_longest_time(const Settings& settings, const Model& model, const std::string& key);

/// Of the flow before `end`.
double weissenberg_of(const Settings& settings, const Case& which, double end);

/// The factor on the flow that gives it the size of its `weissenberg`. Throws as above.
double rate_for_weissenberg(const Settings& settings, Case which);

/// The settings' units, with this model's lambda_h.
Units units_of(const Settings& settings, const Model& model);

}  // namespace dashpot
