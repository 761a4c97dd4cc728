// The model that stands for a polymer. It has the molecule's contour length, size and longest time.
#pragma once

#include "dashpot/result.hpp"

namespace dashpot {

struct Key;

/// Whether the polymer gives this key's value, which may then differ from case to case.
bool follows_from_polymer(const Settings& settings, const Key& key);

/// The columns of those keys.
std::vector<std::string> derived_labels(const Settings& settings);

/// Sets those keys, and the case's scales. The model has all that the settings give.
void derive_model(const Settings& settings, Case& which);

/// Says how far the model may be from the real solution.
void remark_on_polymer(const Settings& settings, const Case& which, Remarks& remarks);

}  // namespace dashpot
