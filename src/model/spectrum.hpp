// A molecule as a spectrum of dumbbells. The first stands for the whole molecule. Each further mode
// of relaxation is like a shorter piece of it, and adds the stress of another n kT.
#pragma once

#include "dashpot/model.hpp"

namespace dashpot {

/// Returns the molecules with their higher modes, in groups of like size.
Mixture with_modes(const Model& model, Mixture molecules);

/// Joins the `count` fastest groups into one, with the same viscosity and normal stress in a weak
/// flow.
Mixture with_joined_modes(const Model& model, Mixture mixture, int count);

/// Returns eta0 / (n kT lambda_1), for a molecule whose first dumbbell has this b.
double viscosity_over_time(double b, const Mixture& mixture);

}  // namespace dashpot
