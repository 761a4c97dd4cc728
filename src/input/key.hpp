// What is declared of each key of a run file. The table of them is in keys.cpp.
#pragma once

#include <functional>

#include "input/value.hpp"
#include "model/limits.hpp"
#include "readers/units.hpp"

namespace dashpot {

/// Where a key's value is kept: in Settings or, for a label, in a Case.
template <class Owner>
struct Member {
  std::function<std::optional<Value>(const Owner& owner)> get{};
  std::function<void(Owner& owner, const std::string& key, const Value& value)> set{};
  std::string (*type_in_words)() = nullptr;
  std::function<double(const Owner& owner)> as_number{};  ///< A choice counts as its index.
  bool is_list = false;
};

/// What a run that continues a saved one may do with a key.
enum class Change {
  kNone,
  kValues,  ///< Add values, or drop those that have no work. Every swept key allows that.
  kRaise,
  kAny,
};

class ExperimentInput;

struct Key {
  std::string name;  ///< Such as "model.b".
  Member<Settings> field;
  std::string_view help;
  Limits limits{};
  Dimension dimension = Dimension::kLabel;  ///< With one, it also takes text with a unit.
  /// The default in words, where Settings does not hold one.
  std::string_view unset{};
  Change change = Change::kNone;
  std::string_view alias{};  ///< Another name for it.
  /// Whether the key means anything in a run. Null: it always does.
  bool (*applies)(const Settings& settings) = nullptr;

  /// A label tells cases apart, in tables and in their noise. It is swept if `field` is a list.
  Member<Case> label{};
  std::string_view column{};  ///< Where that is not its name within the section.
  bool always_shown = false;  ///< Otherwise it is a column only in a run that sets it.
  /// The values of its label, where those are not what `field` holds.
  std::function<std::optional<Value>(const Settings& settings)> labels{};

  const ExperimentInput* owner = nullptr;  ///< The one experiment that uses it, if not all do.

  [[nodiscard]] std::string_view section() const;
  [[nodiscard]] std::string_view leaf() const;
  [[nodiscard]] std::string column_name() const {
    return std::string(column.empty() ? leaf() : column);
  }
  [[nodiscard]] bool is_label() const { return label.get != nullptr; }
  [[nodiscard]] bool is_swept() const { return is_label() && (field.is_list || labels != nullptr); }
  [[nodiscard]] bool is_of_model() const { return is_label() && section() == "model"; }

  /// Whether a bare number is in the model's units, and not in SI units.
  [[nodiscard]] bool is_reduced() const;

  /// Takes the value as a run file gives it. Throws SettingError.
  void read(Settings& settings, const Value& value) const;
  [[nodiscard]] std::optional<Value> written_in(const Settings& settings) const;

  /// Nothing if it is not set, or does not apply.
  [[nodiscard]] std::optional<Value> value_in(const Settings& settings) const;
  [[nodiscard]] std::optional<Value> labels_in(const Settings& settings) const {
    return labels != nullptr ? labels(settings) : value_in(settings);
  }
  [[nodiscard]] Value label_of(const Case& which) const { return *label.get(which); }
  [[nodiscard]] bool has_default_in(const Case& which) const {
    return label_of(which) == label_of({});
  }
  [[nodiscard]] std::string default_in_words() const;

  /// Throws SettingError unless every number of `value` is within the limits.
  void check(const Value& value) const;
};

/// The keys are in the order of a run file, which is also that of a sweep's loops, outermost first.
const std::vector<Key>& keys();
const Key& key_named(std::string_view name);

/// The columns that tell apart the cases of this run.
std::vector<const Key*> labels_of(const Settings& settings);

/// Leaves out the labels that the table spans.
std::vector<const Key*> labels_of_table(const Settings& settings, const Table& table);

/// Settings of this model alone. What it leaves at a default is not set, unless it is always shown.
Settings settings_for(const Model& model);

/// Start-up shear at rate 1 with plain averages: `steps` steps, sampled every `steps_per_sample`.
Settings speed_trial(const Model& model, int levels, int steps, int steps_per_sample);

}  // namespace dashpot
