#include "input/longest_time.hpp"

#include <algorithm>
#include <cmath>

#include "input/cases.hpp"
#include "input/conversion.hpp"
#include "input/experiment.hpp"
#include "model/kinematics.hpp"
#include "model/rounding.hpp"
#include "model/theory/radial.hpp"
#include "model/theory/zimm.hpp"

namespace dashpot {

const MeasuredTime* measured_time(const Settings& settings, const Model& model) {
  const std::vector<MeasuredTime>& all = settings.model.measured;
  const auto found = std::ranges::find(all, model, &MeasuredTime::model);
  return found == all.end() || settings.model.lambda_1 ? nullptr : &*found;
}

double exact_longest_time(const Model& model) {
  // The last digits differ between machines, and would reach the cases' noise.
  return rounded(theory::known_response(model).lambda_1(), 10);
}

double or_zimms(double time, const Model& model) {
  return std::isnan(time) ? rounded(theory::zimm_modes(model).longest_time(), 4) : time;
}

double longest_time(const Settings& settings, const Model& model) {
  if (settings.model.lambda_1)
    return *settings.model.lambda_1 / unit_of_key(settings, {model, {}}, "model.lambda_1");
  if (const MeasuredTime* measured = measured_time(settings, model)) return measured->value;
  return exact_longest_time(model);
}

double provisional_longest_time(const Settings& settings, const Model& model) {
  return or_zimms(longest_time(settings, model), model);
}

bool sets_unit_of_time(const Settings& settings) {
  const Units units = settings.units.value_or(Units{0, 0});
  return units.relaxation_time > 0 ||
         (settings.polymer.is_given() && units.lambda_h == 0 && units.solvent_viscosity > 0);
}

std::vector<Model> models_to_measure(const Settings& settings) {
  const bool sets_rates = !is_at_rest(settings.experiment) && !settings.flow.weissenberg.empty();
  std::vector<Model> models;
  if (!sets_rates && !sets_unit_of_time(settings)) return models;
  for (const auto& [model, flow] : combinations_of(settings)) {
    if (std::isnan(longest_time(settings, model)) && std::ranges::count(models, model) == 0)
      models.push_back(model);
  }
  return models;
}

Settings settings_for_longest_time(const Model& model) {
  Settings settings = settings_for(model);
  settings.experiment = Experiment::kRelaxation;
  return settings;
}

double rate_for_weissenberg(const Settings& settings, Case which) {
  which.flow.rate = 1;
  return which.flow.weissenberg / provisional_longest_time(settings, which.model) /
         std::abs(nominal_rate(which.flow));
}

}  // namespace dashpot
