// For property-based tests.
#pragma once

#include <rapidcheck.h>

#include <cmath>

namespace dashpot::test {

inline double log_uniform(double low, double high) {
  return low * std::pow(high / low, *rc::gen::resize(100, rc::gen::inRange(0, 1001)) / 1000.0);
}

}  // namespace dashpot::test
