// What [mixture] describes.
#pragma once

#include "dashpot/result.hpp"
#include "model/distribution.hpp"

namespace dashpot {

/// The listed species, or every slice of a distribution whose b is within the limits, or else size
/// 1 alone. A spectrum also has all its modes.
Mixture whole_mixture(const MixtureSettings& given, const Model& model);

/// Takes enough species for a weak flow to have five digits.
Mixture mixture_for_theory(const MixtureSettings& given, const Model& model);

/// These throw SettingError. The second checks what may hang on a polymer or on the model.
void validate_mixture(const MixtureSettings& given);
void validate_species(const MixtureSettings& given, const Model& model);

}  // namespace dashpot
