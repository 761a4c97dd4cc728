// What is known of a case before any work, from the steps that it really takes.
#pragma once

#include <optional>

#include "dashpot/error.hpp"
#include "input/problem.hpp"
#include "result/numerics.hpp"

namespace dashpot {

/// Float loses a strain below this in one step.
inline constexpr double kLostStrain = 4.5e-7;

struct Assessment : Remarks {
  double cost = 0;                      ///< Steps for one dumbbell, over all its levels and twins.
  std::optional<SettingError> fatal{};  ///< Why the result would be wrong.
  bool needs_double = false;            ///< Whether one of those is about float.

  /// Makes `fatal` a warning, for a case begun by a release that saw nothing fatal in it.
  [[nodiscard]] Remarks with_fatal() const;
};

/// Assesses one species in an imposed flow, or at rest.
void assess_legs(const Problem& problem, const Numerics& method, Precision precision,
                 Assessment& found);

/// This holds for float, and at rest.
double shortest_step_without_rounding(const Model& model);

/// A warning, if the model needs one.
std::optional<std::string> warning_of_error_bars(const Model& model);

/// The refusal of a strain below kLostStrain in each step.
SettingError lost_strain(const std::string& key, double strain);

}  // namespace dashpot
