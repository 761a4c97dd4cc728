// Integrals of evenly spaced samples against a known function.
#pragma once

#include <functional>
#include <vector>

namespace dashpot {

/// Weights for the integral of y(t) kernel(t) from the first sample, at t = 0, to the last.
/// y is taken as piecewise cubic; the kernel may turn through a few radians between samples.
std::vector<double> integration_weights(std::size_t samples, double spacing,
                                        const std::function<double(double)>& kernel);

}  // namespace dashpot
