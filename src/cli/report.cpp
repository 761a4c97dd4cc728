#include "cli/report.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "dashpot/files.hpp"
#include "experiments/experiment.hpp"
#include "input/cases.hpp"
#include "input/key.hpp"
#include "model/rounding.hpp"
#include "result/columns.hpp"

namespace dashpot::cli {
namespace {

/// Such as "1.1613 +- 0.0012", with two digits of the error.
std::string format_estimate(const Estimate& estimate) {
  if (!(estimate.error > 0)) return fmt::format("{:.6g} +- 0", estimate.value);
  const int decimals = 1 - static_cast<int>(std::floor(std::log10(estimate.error)));
  const bool is_tiny = std::abs(estimate.value) + estimate.error < 1e-4;
  if (decimals >= -3 && decimals <= 9 && !is_tiny) {
    return fmt::format("{0:.{2}f} +- {1:.{2}f}", estimate.value, estimate.error,
                       std::max(decimals, 0));
  }
  const double digits = std::log10(std::abs(estimate.value) / estimate.error);
  return fmt::format("{:.{}e} +- {:.1e}", estimate.value,
                     static_cast<int>(std::clamp(digits + 2, 1.0, 15.0)), estimate.error);
}

std::string field(const Column& column, std::size_t row) {
  if (std::isnan(column.values[row])) return "-";
  if (!column.errors.empty()) return format_estimate({column.values[row], column.errors[row]});
  const bool is_rough = column.name.find("step_error") != std::string::npos;  // In any unit.
  return fmt::format("{:g}", rounded(column.values[row], is_rough ? 1 : 6));
}

/// Returns the named columns that the table has, each followed by any twin in SI units.
std::vector<const Column*> pick(const Table& table, const ColumnNames& names) {
  std::vector<const Column*> columns;
  for (const std::string_view name : names) {
    const Column* plain = table.find(name);
    const Column* in_si = table.find(si_column(std::string(name)));
    if (plain != nullptr) columns.push_back(plain);
    if (in_si != nullptr && in_si != plain) columns.push_back(in_si);
  }
  return columns;
}

/// Gives a row to each case, from its table that has no axes.
std::string summary_grid(const Settings& settings, const std::vector<CaseResult>& cases,
                         const ColumnNames& names) {
  const bool with_flow =
      cases.empty() || cases[0].tables.empty() || cases[0].tables[0].scope == Scope::kCase;
  const Fields labels = case_fields(settings, nullptr, with_flow);
  std::vector<Fields> rows;
  for (const CaseResult& one : cases) {
    const auto table =
        std::ranges::find(one.tables, 0, [](const Table& own) { return own.axes.size(); });
    if (table == one.tables.end()) continue;
    const auto columns = pick(*table, names);
    if (rows.empty()) {
      rows.push_back(labels);
      for (const Column* column : columns) rows[0].push_back(column->name);
    }
    rows.push_back(case_fields(settings, &one.which, with_flow));
    for (const Column* column : columns) rows.back().push_back(field(*column, 0));
  }
  if (rows.empty()) return "";
  drop_empty_columns(rows);
  return rows[0].size() > labels.size() ? format_grid(rows, labels.size()) + '\n' : "";
}

/// The main columns, each beside any exact values. Of a long table it has about a dozen rows.
std::string excerpt(const Settings& settings, const CaseResult& one, std::string_view form) {
  const Table* table = one.find(form);
  if (table == nullptr || table->axes.empty()) return "";
  std::vector<std::string> names = table->axes;
  for (const std::string name : {"time", "count"}) {
    if (name != names[0]) names.push_back(name);
  }
  for (const std::string& name : main_columns(*table, one.which)) {
    names.insert(names.end(), {name, name + "_theory"});
  }
  const auto columns = pick(*table, {names.begin(), names.end()});
  std::vector<Fields> rows(1);
  for (const Column* column : columns) rows[0].push_back(column->name);
  const std::size_t last = table->rows() - 1;
  const std::size_t stride =
      std::max<std::size_t>(1, last / (form == kSpecies.name ? SIZE_MAX : 10));
  for (std::size_t row = 0; row <= last; ++row) {
    if (row % stride != 0 && row != last) continue;
    rows.emplace_back();
    for (const Column* column : columns) rows.back().push_back(field(*column, row));
  }
  Fields title = case_fields(settings, nullptr);
  std::ranges::transform(title, case_fields(settings, &one.which), title.begin(),
                         [](auto& name, auto& value) { return name + " = " + value; });
  return wrapped(fmt::format("{}", fmt::join(title, ", "))) + format_grid(rows, 1) + '\n';
}

/// A start-up shows its last strain.
std::string limit_grid(const Result& result) {
  if (result.limits.empty()) return "";
  std::vector<Fields> rows(1);
  std::vector<const Key*> labels = labels_of_table(result.settings, result.limits[0].tables[0]);
  std::erase_if(labels, [&](const Key* key) {
    return key->labels_in(result.settings).value_or(Value()).items().size() < 2;
  });
  for (const Key* key : labels) rows[0].push_back(key->column_name());
  const auto is_shown = [](const Column& column) {
    return column.name != "chi" && column.name != "birefringence";  // As for the cases.
  };
  for (const Column& column : result.limits[0].tables[0].columns)
    if (is_shown(column)) rows[0].push_back(column.name);
  for (const CaseResult& one : result.limits) {
    Fields& row = rows.emplace_back();
    for (const Key* key : labels) row.push_back(label_field(key->label_of(one.which)));
    for (const Column& column : one.tables[0].columns)
      if (is_shown(column)) row.push_back(field(column, column.values.size() - 1));
  }
  drop_empty_columns(rows);
  // The exact columns that come first are its strain and its flow.
  const auto& columns = result.limits[0].tables[0].columns;
  const auto exact =
      std::ranges::find_if(columns, [](const Column& one) { return !one.errors.empty(); }) -
      columns.begin();
  return fmt::format("The limit of {}:\n{}\n",
                     result.settings.polymer.is_given() ? "one spring for each Kuhn step"
                                                        : "infinitely many beads",
                     format_grid(rows, labels.size() + exact));
}

std::string method_grid(const Result& result) {
  std::vector<Fields> rows{case_fields(result.settings, nullptr)};
  const std::size_t labels = rows[0].size();
  rows[0].insert(rows[0].end(),
                 {"lambda_1", "weissenberg", "dumbbells", "estimator", "step", "end"});
  for (const CaseResult& one : result.cases) {
    Fields& row = rows.emplace_back(case_fields(result.settings, &one.which));
    const bool has_flow = !one.tables.empty() && one.which.flow.kind != FlowKind::kRest;
    for (const char* name : {"lambda_1", "weissenberg"}) {
      const Column* column = has_flow ? one.table(kSummary).find(name) : nullptr;
      row.push_back(column != nullptr ? field(*column, 0) : "-");
    }
    row.insert(row.end(),
               {std::to_string(one.dumbbells), one.estimator,
                fmt::format("{:.3g}", one.method.step), fmt::format("{:.4g}", one.method.end)});
  }
  drop_empty_columns(rows);
  return format_grid(rows, labels);
}

}  // namespace

std::string format_result(const Result& result, bool is_brief) {
  const Settings& settings = result.settings;
  constexpr std::size_t kMostExcerpts = 4;
  const Display display = display_of(result);
  if (is_brief && result.cases.size() > 1 && !has_many_tracks(settings)) {
    ColumnNames names = display.summary.at(0);
    std::erase_if(names, [](std::string_view name) { return name.ends_with("_step_error"); });
    names.resize(std::min<std::size_t>(names.size(), 2));
    return shared_labels(settings).append(display.heading) +
           summary_grid(settings, result.cases, names);
  }
  std::string text = shared_labels(settings) + derived_grid(settings);
  for (const CaseResult& one : result.cases) {
    if (one.has(Code::kHysteresis)) text += excerpt(settings, one, kBranches);
    if (result.cases.size() > kMostExcerpts) continue;
    for (const TableForm& form : display.excerpts) text += excerpt(settings, one, form);
    if (settings.mixture.is_given()) text += excerpt(settings, one, kSpecies);
  }
  for (const CaseResult& one : result.curves) text += excerpt(settings, one, one.tables[0].name);
  if (has_many_tracks(settings)) {
    return text + "dashpot export has each track, and with --table tracks all of their mean.\n" +
           format_notes(result);
  }
  text += display.heading;
  for (const ColumnNames& names : display.summary)
    text += summary_grid(settings, result.cases, names);
  text += summary_grid(settings, result.curves, display.of_curves);
  return text + limit_grid(result) + method_grid(result) + format_notes(result);
}

}  // namespace dashpot::cli
