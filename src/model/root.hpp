// Solves one equation in one unknown.
#pragma once

#include <boost/math/tools/toms748_solve.hpp>

namespace dashpot {

/// Finds where a rising function passes zero, or else returns the end that comes nearest.
template <class Function>
double root_between(const Function& rising, double low, double high, double tolerance = 1e-12) {
  const double at_low = rising(low);
  if (!(at_low < 0)) return low;
  const double at_high = rising(high);
  if (!(at_high > 0)) return high;
  std::uintmax_t trials = 60;
  const auto is_close = [&](double below, double above) { return above - below < tolerance; };
  return boost::math::tools::toms748_solve(rising, low, high, at_low, at_high, is_close, trials)
      .first;
}

}  // namespace dashpot
