#include "io/tables/measurements.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "io/tables/cells.hpp"
#include "io/tables/columns.hpp"
#include "io/text.hpp"
#include "setup/names.hpp"

namespace dashpot {
namespace {

Vocabulary curve_vocabulary(const std::string& axis, const MeasurementRequest& request) {
  using enum Dimension;
  Vocabulary vocabulary{{}, {}, "--column {}={}", request.prefers_si};
  std::vector<Quantity>& all = vocabulary.quantities;
  const Quantity eta{"eta", kViscosity,
                     names_for({"viscosity", "shear_viscosity", "extensional_viscosity"})};
  if (axis == "frequency") {
    all = {{axis, kFrequency, names_for({"angular_frequency", "frequency", "w"})},
           {"g_storage", kStress, names_for({"storage_modulus"})},
           {"g_loss", kStress, names_for({"loss_modulus"})}};
  } else if (axis == "rate") {
    all = {{axis, kRate, names_for({"rate", "shear_rate", "extension_rate", "strain_rate"})},
           eta,
           {"stress", kStress, names_for({"shear_stress", "stress"})}};
  } else {
    all = {{axis, kTime, names_for({"step_time", "time", "t"})}, eta};
  }
  for (const Quantity& value : std::vector(all.begin() + 1, all.end())) {
    Quantity error{value.key + "_err", value.dimension, {}};
    for (const Name& name : value.names) {
      for (const char* suffix : {"err", "error", "sd", "std"})
        error.names.push_back({name.plain + suffix, name.needs_unit});
    }
    all.push_back(error);
  }
  for (const auto& [key, pick] : request.columns) {
    if (std::ranges::count(all, normalised(key), &Quantity::key) > 0)
      vocabulary.picks[normalised(key)] = pick;
  }
  return vocabulary;
}

/// Rheometers export every column in every step, so the axis must also vary, and a value be there.
bool holds_curve(const Columns& columns, const std::string& axis) {
  if (!columns.has(axis)) return false;
  const Block& block = columns.block();
  const auto number = [&](const SheetLine& row, const std::string& key) {
    const std::vector<std::string> cells = block.cells_of(row.text);
    const auto read = columns.position(key) < cells.size()
                          ? parse_number(cells[columns.position(key)])
                          : std::nullopt;
    return read ? read->value : NAN;
  };
  const double first = number(block.rows.front(), axis);
  const auto differs = [&](const SheetLine& row) {
    return !(std::abs(number(row, axis) - first) <= 0.05 * std::abs(first));
  };
  const auto has_values = [&](const std::string& key) {
    return key != axis && !key.ends_with("_err") &&
           std::ranges::any_of(block.rows,
                               [&](const SheetLine& row) { return !std::isnan(number(row, key)); });
  };
  return std::ranges::any_of(block.rows, differs) &&
         std::ranges::any_of(columns.keys(), has_values);
}

bool is_blank(const std::vector<std::string>& cells, std::size_t column) {
  return column >= cells.size() || cells[column].find_first_not_of('-') == std::string::npos ||
         normalised(cells[column]) == "nan";
}

void read_curve(Columns columns, Findings& findings, Measurements& data) {
  if (columns.has("eta")) columns.drop("stress");
  for (const std::string& key : columns.keys()) {
    if (key.ends_with("_err") && !columns.has(key.substr(0, key.size() - 4))) columns.drop(key);
  }
  columns.check(findings);
  if (columns.has("g_storage") != columns.has("g_loss"))
    findings.warn("only one modulus was found; if the other is there, name it with --column");
  NumberReader numbers(findings);
  Lines gaps;
  const std::vector<std::string> keys = columns.keys();
  for (const SheetLine& line : columns.block().rows) {
    const std::vector<std::string> cells = numbers.cells_of(columns, line);
    for (const std::string& key : keys) {
      const bool is_gap =
          cells.empty() || (key != data.axis && is_blank(cells, columns.position(key)));
      if (is_gap && gaps.last != line.number) gaps.add(line.number);
      data.columns[key].push_back(is_gap ? NAN : numbers.number(columns, key, cells, line.number));
    }
  }
  numbers.finish();
  if (gaps.count > 0) findings.note("passed over empty cells, on " + gaps.text());
  for (const std::string& key : keys) {
    data.states_units = data.states_units || columns.unit(key).is_si;
    if (columns.unit(key).factor != 1)
      findings.note("converted to SI units, with frequencies in rad/s");
    if (!key.ends_with("_err") || !columns.heading(key).unit.empty()) continue;
    // An error without a unit has that of its value.
    for (double& error : data.columns[key])
      error *= columns.unit(key.substr(0, key.size() - 4)).factor;
  }
  findings.refuse_if_blocked();
  findings.tell(data.source, columns.describe());
}

/// Under the names of a result's columns. A stress gives the viscosity.
void rename_columns(Measurements& data) {
  std::map<std::string, std::vector<double>> named;
  for (auto [key, values] : data.columns) {
    std::string name = key.starts_with("g_") ? 'G' + key.substr(1) : key;
    if (key.starts_with("stress")) {
      name.replace(0, 6, "eta");
      std::ranges::transform(values, data.columns.at("rate"), values.begin(), std::divides());
    }
    named[name] = std::move(values);
  }
  data.columns = std::move(named);
}

}  // namespace

Measurements parse_measurements(std::string_view bytes, const std::string& name,
                                const MeasurementRequest& request) {
  std::vector<Vocabulary> vocabularies;
  Vocabulary any{{}, {}, "--column {}={}"};
  for (const std::string& axis : request.axes) {
    vocabularies.push_back(curve_vocabulary(axis, request));
    std::ranges::copy(vocabularies.back().quantities, std::back_inserter(any.quantities));
  }
  for (const auto& [key, pick] : request.columns) any.picks[normalised(key)] = pick;
  any.check_picks();

  Findings findings(name);
  const std::string text = with_usual_remarks(decode_text(bytes, name));
  const std::vector<Block> blocks = find_blocks(
      text, [&](const Heading& one) { return any.knows(one); }, findings);
  if (request.block < 0 || request.block > std::ssize(blocks))
    findings.obstacle(0, fmt::format("has no block {}; it has {}", request.block, blocks.size()));
  findings.refuse_if_blocked();

  for (std::size_t kind = 0; kind < vocabularies.size(); ++kind) {
    std::vector<Columns> found;
    std::vector<std::string> names;
    for (int i = 0; i < std::ssize(blocks); ++i) {
      const Columns columns(blocks[i], vocabularies[kind]);
      if ((request.block > 0 && request.block != i + 1) ||
          !holds_curve(columns, request.axes[kind]))
        continue;
      found.push_back(columns);
      names.push_back(fmt::format("{} {}", i + 1, blocks[i].describe()));
    }
    if (found.empty()) continue;
    if (found.size() > 1)
      findings.obstacle(
          0, fmt::format("holds curves in the blocks {}; choose one with --block", listed(names)));
    if (blocks.size() > 1)
      findings.note(fmt::format("took block {} of {}", names[0], blocks.size()));
    findings.describe(found[0].block().describe_columns());
    Measurements data;
    data.axis = request.axes[kind];
    read_curve(found[0], findings, data);
    rename_columns(data);
    return data;
  }
  const Block& block = blocks[std::max(request.block, 1) - 1];
  std::vector<std::string> wanted;
  for (const Vocabulary& vocabulary : vocabularies) {
    const std::string& axis = vocabulary.quantities[0].key;
    wanted.push_back(axis + (axis == "frequency" ? " with G_storage and G_loss" : " with eta"));
    Columns(block, vocabulary).check(findings);
  }
  findings.obstacle(
      block.header_line,
      fmt::format("holds no curve of {}; name the columns, as in {}", fmt::join(wanted, ", or of "),
                  any.how_to_pick(request.axes.at(0), "1")));
  findings.describe(block.describe_columns());
  findings.refuse_if_blocked();
  return {};
}

}  // namespace dashpot
