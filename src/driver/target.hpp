// How many molecules a target error takes.
#pragma once

#include "dashpot/result.hpp"

namespace dashpot {

/// The ensemble at the first look: enough for a sound error bar.
std::uint64_t first_look(const Model& model);

/// Of the viscosity. Infinite if there is none yet.
double relative_error_of(const CaseResult& result);

/// The ensemble that should reach the relative_error of `settings`, but for its cap.
double molecules_needed(const Settings& settings, const CaseResult& result);

/// The method for the ensemble that a first look calls for. It is the result's own if that will do.
Method method_after_first_look(const Settings& settings, const CaseResult& result);

}  // namespace dashpot
