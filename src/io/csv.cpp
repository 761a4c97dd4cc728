// CSV with one header row and full precision. Every field is a number or one of our own names,
// so nothing needs quoting.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <ostream>
#include <set>
#include <utility>

#include "dashpot/files.hpp"
#include "experiments/solution_theory.hpp"
#include "input/key.hpp"
#include "io/csv.hpp"
#include "io/migrate/migrate.hpp"
#include "io/result_file.hpp"
#include "result/columns.hpp"
#include "result/numerics.hpp"
#include "result/tables.hpp"

namespace dashpot {
namespace {

using Row = std::vector<std::pair<std::string, std::string>>;

std::string field(double value) { return std::isnan(value) ? "" : fmt::format("{}", value); }

/// A name, or the start of some and then "*".
bool answers_to(std::string_view column, std::string_view wanted) {
  return wanted.ends_with('*') ? column.starts_with(wanted.substr(0, wanted.size() - 1))
                               : column == wanted;
}

std::vector<std::size_t> positions_of(const std::vector<std::string>& wanted, const Row& row) {
  std::vector<std::string_view> names;
  for (const auto& [name, text] : row) names.push_back(name);
  std::vector<std::size_t> positions;
  for (const std::string& pattern : wanted.empty() ? std::vector<std::string>{"*"} : wanted) {
    bool is_known = false;
    for (std::size_t i = 0; i < names.size(); ++i) {
      if (!answers_to(normalised(names[i]), normalised(pattern))) continue;
      is_known = true;
      if (std::ranges::count(positions, i) == 0) positions.push_back(i);
    }
    if (!is_known) {
      throw InputError(fmt::format("this table has no column {}; {}", quoted_text(pattern),
                                   suggestion(pattern, names)));
    }
  }
  return positions;
}

class RowWriter {
 public:
  explicit RowWriter(std::ostream& out, std::vector<std::string> wanted = {})
      : out_(out), wanted_(std::move(wanted)) {}

  void write(const Row& row) {
    if (positions_.empty()) {
      positions_ = positions_of(wanted_, row);
      write_line(row, &Row::value_type::first);
    }
    write_line(row, &Row::value_type::second);
  }

 private:
  void write_line(const Row& row, std::string Row::value_type::*part) {
    const char* separator = "";
    for (const std::size_t i : positions_) out_ << std::exchange(separator, ",") << row.at(i).*part;
    out_ << '\n';
  }

  std::ostream& out_;
  std::vector<std::string> wanted_;
  std::vector<std::size_t> positions_;
};

Row case_fields(const std::vector<const Key*>& labels, const Case& which) {
  Row fields;
  for (const Key* key : labels)
    fields.emplace_back(key->column_name(), key->label_of(which).text());
  return fields;
}

Row method_fields(const CaseResult& one) {
  return {{"dumbbells", std::to_string(one.dumbbells)},
          {"complete", one.complete ? "1" : "0"},
          {"estimator", one.estimator},
          {"step", field(one.method.step)},
          {"levels", std::to_string(one.method.levels)},
          {"end", field(one.method.end)},
          {"sample_every", field(one.method.sample_every > 0 ? one.method.sample_every : NAN)},
          {"average_from",
           field(one.numerics && one.numerics->average_every > 0 ? one.method.average_from : NAN)}};
}

void append(Row& row, const Row& more) { row.insert(row.end(), more.begin(), more.end()); }

Row table_fields(const Table& table, std::size_t row) {
  Row fields;
  for (const Column& column : table.columns) {
    fields.emplace_back(column.name, field(column.values[row]));
    if (!column.errors.empty())
      fields.emplace_back(column.name + "_err", field(column.errors[row]));
  }
  return fields;
}

Table by_level(const CaseResult& one) {
  Table table = kLevels.table();
  table.columns = {{"step"}};
  for (int level = 0; level < one.method.levels; ++level) {
    table.columns[0].values.push_back(one.method.step * (1 << level));
  }
  for (const Column& column : one.table(kSummary).columns) {
    if (column.level_values.empty()) continue;
    Column& levels = table.columns.emplace_back();
    levels.name = column.name;
    for (const auto& values : column.level_values) levels.values.push_back(values.at(0));
    for (const auto& errors : column.level_errors) levels.errors.push_back(errors.at(0));
  }
  return table;
}

/// The summary also says how each case was run.
Row row_of(const std::vector<const Key*>& labels, const CaseResult& one, const Table& table,
           std::size_t index) {
  Row row = case_fields(labels, one.which);
  append(row, table_fields(table, index));
  if (table.name == kSummary.name) append(row, method_fields(one));
  if (table.scope != Scope::kLimit) {  // All of its columns came in one release.
    std::ranges::stable_sort(row.begin() + std::ssize(labels), row.end(), {},
                             [](const auto& entry) { return meaning_of(entry.first).release; });
  }
  return row;
}

}  // namespace

const Table& require_table(const Result& result, std::string_view name) {
  std::set<std::string_view> names{kLevels};
  for (const Table* table : tables_in(result)) {
    if (table->name == name) return *table;
    names.insert(table->name);
  }
  if (names.size() == 1) throw InputError("the result has no numbers yet: no batch was finished");
  const auto* form = std::ranges::find(kTableForms, name, &TableForm::name);
  const std::string_view remedy = form == kTableForms.end() ? "" : form->needs;
  throw InputError(fmt::format("this result has no table {}; it has {}{}{}", quoted_text(name),
                               fmt::join(names, ", "), remedy.empty() ? "" : "; ", remedy));
}

std::vector<std::string> csv_header(const Result& result, const Table& table) {
  std::vector<std::string> names;
  for (const auto& [name, text] :
       row_of(labels_of_table(result.settings, table), result.cases[0], table, 0))
    names.push_back(name);
  return names;
}

void write_csv(std::ostream& out, const Result& result, std::string_view table_name) {
  write_csv(out, result, table_name, {});
}

void write_csv(std::ostream& out, const Result& result, std::string_view table_name,
               const std::vector<std::string>& columns) {
  const std::string name = normalised(table_name);
  const bool is_by_level = name == kLevels.name;
  const Table& example = require_table(result, is_by_level ? kSummary.name : name);
  const std::vector<const Key*> labels = labels_of_table(result.settings, example);
  RowWriter writer(out, columns);
  for (const CaseResult& one : entries_of(result, example.scope)) {
    if (one.find(example.name) == nullptr) continue;
    const Table table = is_by_level ? by_level(one) : one.table(name);
    for (std::size_t i = 0; i < table.rows(); ++i) writer.write(row_of(labels, one, table, i));
  }
}

void write_csv(std::ostream& out, const Settings& settings, std::vector<CaseResult> solutions) {
  align_columns(solutions);
  const std::vector<const Key*> labels = labels_of_solutions(settings);
  RowWriter writer(out);
  for (const CaseResult& one : solutions) {
    for (std::size_t i = 0; i < one.tables[0].rows(); ++i) {
      Row row = case_fields(labels, one.which);
      append(row, table_fields(one.tables[0], i));
      writer.write(row);
    }
  }
}

void write_csv(std::ostream& out, const Model& model, const Table& table) {
  const std::vector<const Key*> labels = labels_of(settings_for(model));
  RowWriter writer(out);
  for (std::size_t i = 0; i < table.rows(); ++i) {
    Row row =
        table.name == "rigid" ? Row() : case_fields(labels, {model, {}});  // Rods have no model.
    append(row, table_fields(table, i));
    writer.write(row);
  }
}

}  // namespace dashpot
