#include "input/longest_time.hpp"

#include <fmt/format.h>

#include <cmath>

#include "dashpot/error.hpp"
#include "input/cases.hpp"
#include "input/names.hpp"
#include "model/kinematics.hpp"
#include "model/rounding.hpp"
#include "model/theory/radial.hpp"

namespace dashpot {

double longest_time(const Settings& settings, const Model& model) {
  if (settings.model.lambda_1) return *settings.model.lambda_1;
  // The last digits differ between machines, and would reach the cases' noise.
  return rounded(theory::known_response(model).lambda_1(), 10);
}

double required_longest_time(const Settings& settings, const Model& model, const std::string& key) {
  const double time = longest_time(settings, model);
  if (!std::isnan(time)) return time;
  throw SettingError(
      key,
      fmt::format(
          "needs lambda_1, which is not known exactly for this chain ({}); run it with "
          "experiment = \"relaxation\", and give the lambda_1 of that result as model.lambda_1",
          describe(model)));
}

double weissenberg_of(const Settings& settings, const Case& which, double end) {
  return nominal_rate(flow_until(which.flow, end)) * longest_time(settings, which.model);
}

double rate_for_weissenberg(const Settings& settings, Case which) {
  which.flow.rate = 1;
  return which.flow.weissenberg / required_longest_time(settings, which.model, "flow.weissenberg") /
         std::abs(nominal_rate(which.flow));
}

Units units_of(const Settings& settings, const Model& model) {
  Units units = settings.units.value();
  if (units.relaxation_time > 0)
    units.lambda_h =
        units.relaxation_time / required_longest_time(settings, model, "units.relaxation_time");
  return units;
}

}  // namespace dashpot
