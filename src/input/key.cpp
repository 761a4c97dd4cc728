#include "input/key.hpp"

#include <algorithm>

#include "input/experiment.hpp"
#include "input/polymer_model.hpp"
#include "input/stated_units.hpp"

namespace dashpot {

std::string_view Key::section() const {
  const std::size_t dot = name.find('.');
  return std::string_view(name).substr(0, dot == std::string::npos ? 0 : dot);
}

std::string_view Key::leaf() const { return std::string_view(name).substr(name.find('.') + 1); }

bool Key::is_reduced() const {
  return dimension != Dimension::kLabel && section() != "filament" && section() != "units" &&
         section() != "polymer";
}

void Key::read(Settings& settings, const Value& value) const {
  if (dimension == Dimension::kLabel) return field.set(settings, name, value);
  const StatedValue stated = read_stated_units(*this, value, settings);
  field.set(settings, name, stated.value);
  if (!stated.has_si_units || !is_reduced()) return;
  if (!stated.bare_numbers.empty() || stated.has_model_units)
    throw SettingError(name,
                       "only some of its values have a unit of the SI; give each one, or none");
  settings.in_si.insert(name);
}

std::optional<Value> Key::written_in(const Settings& settings) const {
  const std::optional<Value> value = value_in(settings);
  return value ? std::optional(unambiguous(*this, settings, *value)) : std::nullopt;
}

std::optional<Value> Key::value_in(const Settings& settings) const {
  if (owner != nullptr && owner != &input_of(settings.experiment)) return std::nullopt;
  return applies == nullptr || applies(settings) ? field.get(settings) : std::nullopt;
}

std::string Key::default_in_words() const {
  if (!unset.empty()) return std::string(unset);
  const std::optional<Value> value = is_of_model() ? label.get({}) : field.get({});
  return value ? value->toml() : "none";
}

void Key::check(const Value& value) const {
  if (const auto* list = std::get_if<Value::List>(&value.content)) {
    for (const Value& item : *list) check(item);
  } else if (const auto number = value.number()) {
    limits.check(name, *number);
  }
}

const Key& key_named(std::string_view name) {
  return keys().at(std::ranges::find(keys(), name, &Key::name) - keys().begin());
}

std::vector<const Key*> labels_of(const Settings& settings) {
  std::vector<const Key*> labels;
  for (const Key& key : keys()) {
    if (key.is_label() &&
        (key.always_shown || key.labels_in(settings) || follows_from_polymer(settings, key)))
      labels.push_back(&key);
  }
  return labels;
}

std::vector<const Key*> labels_of_table(const Settings& settings, const Table& table) {
  std::vector<const Key*> labels = labels_of(settings);
  std::erase_if(labels, [&](const Key* key) {
    return std::ranges::count(table.spans, key->column_name()) > 0;
  });
  return labels;
}

Settings speed_trial(const Model& model, int levels, int steps, int steps_per_sample) {
  constexpr double kStep = 0.002;
  Settings settings = settings_for(model);
  settings.experiment = Experiment::kStartup;
  settings.flow.rate = {1};
  settings.ensemble.variance_reduction = VarianceReduction::kNone;
  settings.time.step = kStep;
  settings.time.levels = levels;
  settings.time.share_tension = false;
  settings.time.end = steps * kStep;
  settings.time.sample_every = steps_per_sample * kStep;
  return settings;
}

Settings settings_for(const Model& model) {
  const Case which{model, {}};
  Settings settings;
  for (const Key& key : keys()) {
    if (!key.is_of_model() || (!key.always_shown && key.has_default_in(which))) continue;
    key.field.set(settings, key.name, key.label_of(which));
  }
  return settings;
}

}  // namespace dashpot
