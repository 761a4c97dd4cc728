#include "io/migrate/migrate.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "input/conversion.hpp"
#include "input/key.hpp"
#include "input/polymer.hpp"
#include "input/swept_numbers.hpp"
#include "io/records.hpp"
#include "model/kinematics.hpp"
#include "model/molecule.hpp"
#include "numerics/schedule/layout.hpp"
#include "readers/text.hpp"
#include "result/columns.hpp"
#include "result/tables.hpp"

namespace dashpot {
namespace {

std::size_t numbers_in_quantity(const Sums& sums) { return std::size_t{kBlocks} * sums.levels; }

/// Format 1 measured neither the stretch nor the diffusivity.
void add_unmeasured_shapes(const Layout& layout, Sampling sampling, Sums& sums) {
  const auto insert = [&](int quantity, int count) {
    const std::size_t place = quantity * numbers_in_quantity(sums);
    if (place > sums.values.size()) throw Error("its sums are too few");
    sums.values.insert(sums.values.begin() + static_cast<long>(place),
                       count * numbers_in_quantity(sums), NAN);
  };
  const int missing = layout.sample_width - physics::kStretchColumn;
  for (std::size_t i = 0; sampling != Sampling::kCorrelation && i < layout.sample_times.size(); ++i)
    insert(layout.sample_quantity(i) + physics::kStretchColumn, missing);
  for (int slot = 0; slot < layout.parts * layout.phases; ++slot)
    insert(layout.window_quantity(0, slot) + physics::kStretchColumn, missing);
  if (layout.diffusivity_quantity >= 0) insert(layout.diffusivity_quantity, 1);
}

/// Format 2 counted the histogram of an oscillation 31 times, and not once at each phase.
void rescale_histogram(const Layout& layout, Sums& sums) {
  if (layout.phases == 1 || layout.distributions.count() == 0) return;
  const double factor = layout.phases / static_cast<double>(std::min(layout.probes, 31L));
  for (std::size_t i = layout.distributions.first_quantity * numbers_in_quantity(sums);
       i < sums.values.size(); ++i)
    sums.values[i] *= factor;
}

/// Controls always leave some bias, unless the pilot dropped them.
bool was_controlled(const Layout& layout, const Sums& sums) {
  if (sums.values.size() != layout.quantities * numbers_in_quantity(sums)) return false;
  const auto biases = sums.at(layout.bias_quantity(layout.sample_times.size() - 1), 0);
  return std::ranges::any_of(biases, [](double bias) { return bias != 0; });
}

/// The column gets the rows of `table`, and whichever parts `example` has.
Column aligned_column(const Table& table, const Column& example) {
  const Column* found = table.find(example.name);
  const std::vector<double> empty(table.rows(), NAN);
  Column column = found != nullptr ? *found : Column{example.name, empty};
  if (!example.errors.empty()) column.errors.resize(empty.size(), NAN);
  const std::size_t levels = std::max(column.level_values.size(), example.level_values.size());
  column.level_values.resize(levels, empty);
  column.level_errors.resize(levels, empty);
  return column;
}

/// In early files of format 4, the flow of a limit misses the given one by rounding.
void migrate_limit(Table& limit, const Settings& settings) {
  for (const std::string& name : settings.in_si) {
    const Key& key = key_named(name);
    const auto column =
        std::ranges::find(limit.columns, si_column(key.column_name()), &Column::name);
    if (key.section() != "flow" || column == limit.columns.end()) continue;
    for (double& value : column->values) value = nearest_given(settings, key, value);
  }
}

/// The stored run file of format 1 has no checksum, but the numbers among the labels do.
void require_labels_to_agree(const Result& result) {
  const std::vector<Case> cases = cases_of(result.settings);
  for (const Key* key : labels_of(result.settings)) {
    for (std::size_t i = 0; i < cases.size(); ++i) {
      if (key->label_of(cases[i]) != key->label_of(result.cases[i].which))
        throw Error("it gives two values of " + key->column_name());
    }
  }
}

}  // namespace

std::string former_name(const std::string& name) {
  static const std::map<std::string, std::string> former{{"step_factor", "boldness"},
                                                         {"wait_factor", "patience"},
                                                         {"is_small_ensemble", "is_on_trial"},
                                                         {"subensemble_size", "cell_size"}};
  return former.contains(name) ? former.at(name) : name;
}

Code code_of_old_remark(const std::string& text) {
  return text.find("too few points") != std::string::npos ? Code::kFewRates : Code::kUnknown;
}

Table form_of_old_table(const std::string& name, const std::vector<std::string>& columns) {
  const auto* form = std::ranges::find(kTableForms, name, &TableForm::name);
  Table table = (form == kTableForms.end() ? TableForm{name} : *form).table();
  if (std::ranges::count(columns, "radius_ratio") > 0) table.axes.at(0) = "radius_ratio";
  if (table.scope == Scope::kLimit && columns.at(0) == "strain") table.axes = {"strain"};
  return table;
}

void migrate_settings(std::int64_t format, Settings& settings) {
  if (format >= 6 || !settings.polymer.is_given()) return;
  if (!settings.polymer.solvent_quality) settings.polymer.solvent = "theta";
  if (settings.model.beads.empty()) settings.mixture.spectrum = false;
  MixtureSettings& mixture = settings.mixture;
  if (!mixture.is_given()) return;
  mixture.exponent = mixture.exponent.value_or(Mixture().exponent);
  mixture.size_exponent = Mixture().size_exponent;
}

void migrate_scales(std::int64_t format, const Settings& settings, Case& which) {
  if (format >= 6 || !settings.polymer.is_given()) return;
  const double length = length_unit_of(
      kuhn_length_of(with_values(settings, which.flow.swept).polymer), which.model.b);
  which.flow.length_unit = length;
  // lambda_H was zeta / 4H, with Stokes's drag on a bead.
  which.flow.viscous_volume =
      1.5 * std::numbers::pi * parameters_of(which.model).bead_radius() * std::pow(length, 3);
}

void migrate_result(const Records& root, std::int64_t format, Result& result,
                    std::vector<Numerics>& methods) {
  if (format >= 5) return;
  if (format == 1) require_labels_to_agree(result);
  Settings& settings = result.settings;
  // This default was stored as if it had been chosen.
  if (settings.analysis.zero_shear_below == 0.1 &&
      !settings.in_si.contains("analysis.zero_shear_below"))
    settings.analysis.zero_shear_below.reset();
  for (CaseResult& one : result.limits) migrate_limit(one.tables.at(0), settings);
  // A case went on as it began, and its sampler says under which format that was.
  std::vector<int> samplers(methods.size());
  root.array("sampler", samplers, std::identity());
  for (std::size_t i = 0; i < methods.size(); ++i) {
    const auto& [model, flow] = result.cases[i].which;
    Numerics& method = methods[i];
    method.scheme = samplers.at(i) > 1 ? static_cast<int>(format) : method.sized_for > 0 ? 2 : 1;
    for (Numerics& own : method.species) own.scheme = method.scheme;
    if (format < 4 && method.node_every > 0) method.pilot_size = model.is_chain() ? 512 : 1024;
    if (format >= 3) continue;
    if (!model.rest_is_known()) method.sampling_sweeps = 40;
    if (method.longest_step > 0) method.paced_rate = peak_rate(flow);
  }
}

void migrate_sums(const Records& root, Checkpoint& saved) {
  if (saved.format >= 5) return;
  const std::vector<Problem> problems = problems_of(saved.result);
  std::vector<int> has_shapes(problems.size());
  root.array("measures_shape", has_shapes, std::identity());
  const bool tells_of_controls = root.has("checkpoint/controlled");
  for (std::size_t i = 0; i < problems.size(); ++i) {
    const Numerics& method = *saved.result.cases[i].numerics;
    Sums& sums = *saved.states[i].sums;
    if (sums.values.empty() || (tells_of_controls && method.scheme >= 3)) continue;
    const Layout layout(problems[i], method);
    if (has_shapes.at(i) == 0) add_unmeasured_shapes(layout, problems[i].sampling, sums);
    if (method.scheme <= 2) rescale_histogram(layout, sums);
    if (!tells_of_controls && method.node_every > 0)
      sums.is_controlled = was_controlled(layout, sums);
  }
}

hdf5::Manifest contents_of_format_1(const hdf5::Group& root) {
  hdf5::Manifest contents;
  const auto add = [&](const std::string& prefix, std::string_view names) {
    for (const std::string& name : split(names, ' ')) contents[prefix + name];
  };
  add("/@",
      "format format_version program_version experiment backend precision finished seconds "
      "shard_index shard_count run_file overrides resolved_run_file lambda_h n_kt tables");
  add("/",
      "dumbbells estimator step end sample_every average_from average_every twins controls "
      "flow_table checkpoint");
  add("/flow_table/", "row i j time kappa");
  add("/checkpoint/", "case first last target size entry block sums");
  for (const std::string& name : split("/ series histogram spectrum cycle sweep", ' ')) {
    if (name != "/" && !root.has(name)) continue;
    const hdf5::Group table = root.group(name);
    contents[root.path_of(name)];
    contents[table.path_of_attribute("columns")];
    add(table.path_of(""),
        "case level row rows b epsilon h_star tensor flow rate amplitude frequency complete "
        "warnings notes");
    if (!table.has_attribute("columns")) continue;
    for (const std::string& column : split(table.get<std::string>("columns"), ' ')) {
      for (const char* suffix : {"", "_err", "_levels", "_levels_err"}) {
        contents[table.path_of(column + suffix)];
      }
    }
  }
  return contents;
}

void align_columns(std::vector<CaseResult>& cases) {
  const auto scheme_of = [](const CaseResult& one) { return one.method.scheme; };
  if (std::ranges::count(cases, scheme_of(cases.front()), scheme_of) == std::ssize(cases)) return;
  std::map<std::string, Table> examples;
  for (const CaseResult& one : cases) {
    for (const Table& table : one.tables) {
      Table& example = examples[table.name];
      for (const Column& column : table.columns) {
        const auto known = std::ranges::find(example.columns, column.name, &Column::name);
        if (known == example.columns.end()) {
          example.columns.push_back(column);
        } else if (known->errors.empty() || known->level_values.empty()) {
          *known = aligned_column(table, *known);
        }
      }
    }
  }
  for (CaseResult& one : cases) {
    for (Table& table : one.tables) {
      std::vector<Column> columns;
      for (const Column& example : examples[table.name].columns)
        columns.push_back(aligned_column(table, example));
      table.columns = std::move(columns);
    }
  }
}

}  // namespace dashpot
