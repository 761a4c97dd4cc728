// Functions of the length alone, taken from the same physics that the kernels run.
#pragma once

#include <functional>

#include "dashpot/model.hpp"
#include "physics/model.hpp"

namespace dashpot::theory {

physics::Coefficients<double> coefficients_at(const Model& model, double length);

/// <f(r) / gap^power> at rest. `kink` is a length at which f is not smooth.
double average_at_rest(double b, const std::function<double(double length, double gap)>& f,
                       double kink = 0, int power = 0);

/// G_el(0).
double initial_modulus(const Model& model);

}  // namespace dashpot::theory
