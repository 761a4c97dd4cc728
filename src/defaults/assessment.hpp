// What is known of a case before any work, from the steps that it really takes.
#pragma once

#include <optional>

#include "dashpot/error.hpp"
#include "dashpot/result.hpp"

namespace dashpot {

struct Assessment {
  double cost = 0;  ///< Steps for one dumbbell, over all its levels and twins.
  std::vector<std::string> warnings;
  std::vector<std::string> notes;
  std::optional<SettingError> fatal;  ///< Why the result would be wrong.

  /// For a case that was begun by a release which saw nothing fatal in it.
  [[nodiscard]] std::vector<std::string> warnings_with_fatal() const;
};

Assessment assess(const Settings& settings, const Case& which, const Method& method,
                  Precision precision);

}  // namespace dashpot
