// What a run's cases are, as text: their labels, what was derived, and their plan.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "cli/report.hpp"
#include "dashpot/files.hpp"
#include "input/cases.hpp"
#include "input/conversion.hpp"
#include "input/experiment.hpp"
#include "input/key.hpp"
#include "input/known_polymers.hpp"
#include "input/polymer.hpp"
#include "input/polymer_model.hpp"
#include "input/stated_units.hpp"
#include "model/molecule.hpp"

namespace dashpot::cli {

std::string label_field(const Value& label) {
  constexpr std::size_t kLongest = 9;
  return label.number() && label.text().size() > kLongest ? fmt::format("{:.6g}", *label.number())
                                                          : label.text();
}

Fields case_fields(const Settings& settings, const Case* which, bool with_flow) {
  Fields fields;
  for (const Key* key : labels_of(settings)) {
    const std::optional<Value> given = key->labels_in(settings);
    if (!given || given->items().size() < 2 || (!with_flow && key->section() == "flow")) continue;
    if (which != nullptr && key->leaf() == "track" && which->flow.track < 0) {
      fields.emplace_back("the mean");
      continue;
    }
    fields.push_back(which == nullptr ? key->column_name()
                                      : label_field(label_as_given(settings, *key, *which)));
  }
  return fields;
}

std::string shared_labels(const Settings& settings) {
  const Case first = cases_of(settings).front();
  Fields parts;
  const PolymerSettings& polymer = settings.polymer;
  if (!polymer.name.empty()) parts.push_back(polymer.name);
  if (const std::string solvent = name_of_solvent(polymer); !solvent.empty())
    parts.push_back("solvent = " + solvent);
  for (const Key* key : labels_of(settings)) {
    const std::optional<Value> given = key->labels_in(settings);
    if (!given || given->items().size() > 1) continue;
    if (key->leaf() == "tensor" &&
        std::ranges::all_of(combinations_of(settings), drains_freely, &Case::model))
      continue;
    if (key->leaf() == "kind" && is_at_rest(settings.experiment)) continue;
    Value value = label_as_given(settings, *key, first);
    if (key->dimension != Dimension::kLabel && !key->is_reduced())
      value = with_si_unit(value, key->dimension);
    parts.push_back(fmt::format("{} = {}", key->column_name(), label_field(value)));
  }
  return wrapped(fmt::format("{}: {}", name_of(settings.experiment), fmt::join(parts, ", "))) +
         '\n';
}

std::string derived_grid(const Settings& settings) {
  if (!settings.polymer.is_given()) return "";
  std::vector<Fields> rows{case_fields(settings, nullptr, false)};
  const std::size_t labels = rows[0].size();
  for (const Problem& problem : resolve(settings)) {
    const Case& which = problem.which();
    Fields headings = case_fields(settings, nullptr, false);
    Fields row = case_fields(settings, &which, false);
    const auto add = [&](const std::string& heading, const Value& value) {
      const std::optional<double> number = value.number();
      headings.push_back(heading);
      row.push_back(!number ? value.text() : *number > 0 ? fmt::format("{:.4g}", *number) : "-");
    };
    const Polymer& polymer = problem.polymer.value();
    add("contour_length_m", {polymer.contour_length});
    add("kuhn_steps", {polymer.kuhn_steps()});
    add("Rg_m", {polymer.coil.gyration_radius});
    add("[eta]_mL/g", {1e3 * polymer.intrinsic_viscosity(problem.mixture)});
    add("z", {polymer.coil.quality});
    add("c/c*", {problem.overlap});
    for (const Key& key : keys()) {
      if (follows_from_polymer(settings, key)) add(key.column_name(), key.label_of(which));
    }
    const Units& units = problem.units;
    add("length_unit_m", {problem.length_unit});
    add("lambda_H_s", {units.lambda_h});
    add("n_kT_Pa", {units.n_kt});
    rows[0] = headings;
    if (row != rows.back()) rows.push_back(row);
  }
  drop_empty_columns(rows);
  return fmt::format("Derived from the polymer{}:\n{}\n",
                     is_spectrum(settings) ? ", as a spectrum of dumbbells" : "",
                     format_grid(rows, labels));
}

std::string format_plan(const Settings& settings, const std::vector<PlannedCase>& cases) {
  std::vector<Fields> rows{case_fields(settings, nullptr)};
  rows[0].insert(rows[0].end(), {"estimator", "step", "levels", "end", "sample_every",
                                 "average_from", "dumbbell-steps"});
  const bool averages = input_of(settings.experiment).sampling == Sampling::kWindow;
  for (const PlannedCase& one : cases) {
    const Method& method = one.method;
    Fields& row = rows.emplace_back(case_fields(settings, &one.which));
    row.insert(row.end(),
               {one.estimator, fmt::format("{:.6g}", method.step), std::to_string(method.levels),
                fmt::format("{:.6g}", method.end), fmt::format("{:.6g}", method.sample_every),
                averages ? fmt::format("{:.6g}", method.average_from) : "-",
                fmt::format("{:.3g}", one.steps)});
  }
  return fmt::format("{}\n{}{}\n", to_run_file(settings), derived_grid(settings),
                     format_grid(rows, case_fields(settings, nullptr).size()));
}

}  // namespace dashpot::cli
