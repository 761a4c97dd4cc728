// Dimensional columns: eta becomes eta_Pa_s, time becomes time_s, and so on.
#include <cmath>

#include "result/columns.hpp"
#include "result/tables.hpp"

namespace dashpot {
namespace {

/// `length` is the unit in metres, and `time_error` the relative error of lambda_h.
std::optional<Column> in_units(const Units& units, double length, double time_error,
                               Column column) {
  const Meaning& meaning = meaning_of(column.name);
  double factor = 1;
  for (const auto& [unit, power] : {std::pair{units.n_kt, meaning.powers.stress},
                                    {units.lambda_h, meaning.powers.time},
                                    {length, meaning.powers.length}}) {
    if (meaning.si_suffix.empty() || (power != 0 && unit == 0)) return std::nullopt;
    factor *= std::pow(unit, power);
  }
  for (double& value : column.values) value *= factor;
  for (std::size_t row = 0; row < column.errors.size(); ++row) {
    double& error = column.errors[row];
    error = std::hypot(error * factor, meaning.powers.time * time_error * column.values[row]);
  }
  return Column{column.name + meaning.si_suffix, column.values, column.errors};
}

/// eta_Pa_s gives eta_total_Pa_s, and so on.
void add_solvent(double viscosity, const Flow& flow, Table& table) {
  for (Column column : std::vector(table.columns)) {
    const std::string plain = column.name.substr(0, column.name.find("_Pa"));
    if (plain == column.name || solvent_share(plain, flow.kind, 1) == 0 || flow.stop_at) continue;
    for (std::size_t row = 0; row < column.values.size(); ++row) {
      const double frequency = plain == "G_loss" ? table.at("frequency_rad_per_s", row).value : 0;
      column.values[row] += viscosity * solvent_share(plain, flow.kind, frequency);
    }
    column.name.insert(plain.size(), "_total");
    table.columns.push_back(std::move(column));
  }
}

void add_what_was_derived(const Problem& problem, Table& summary) {
  const Polymer& polymer = problem.polymer.value();
  const Units& units = problem.units;
  for (const auto& [name, value] :
       {std::pair{"kuhn_steps", polymer.kuhn_steps()},
        {"contour_length_m", polymer.contour_length},
        {"length_unit_m", problem.length_unit},
        {"lambda_h_s", units.lambda_h},
        {"n_kT_Pa", units.n_kt},
        {"overlap", problem.overlap},
        {"gyration_radius_m", polymer.coil.gyration_radius},
        {"intrinsic_viscosity_m3_per_kg", polymer.intrinsic_viscosity(problem.mixture)}}) {
    if (value > 0) summary.columns.push_back({name, {value}});
  }
  summary.columns.push_back({"quality", {polymer.coil.quality}});
}

}  // namespace

double solvent_share(std::string_view column, FlowKind flow, double frequency) {
  if (column == "G_loss") return frequency;
  if (column != "eta") return column == "eta0" ? 1 : 0;
  return flow == FlowKind::kUniaxial ? 3 : flow == FlowKind::kPlanar ? 4 : 1;
}

void add_units(const Problem& problem, CaseResult& result) {
  const Units& units = problem.units;
  if (units.lambda_h == 0 && !problem.polymer) return;
  const bool is_uncertain =
      problem.lambda_1 && (units.relaxation_time > 0 || problem.is_time_of_polymer);
  const double time_error = is_uncertain ? problem.lambda_1->error / problem.lambda_1->value : 0;
  const Flow& flow = problem.flow;
  for (Table& table : result.tables) {
    std::vector<Column> sources = table.columns;
    if (table.name == kSummary.name && flow.kind != FlowKind::kRest) {
      if (flow.stress != 0) sources.push_back({"stress", {flow.stress}});
      if (flow.rate != 0) sources.push_back({"rate", {flow.rate}});
      if (flow.frequency > 0) sources.push_back({"frequency", {flow.frequency}});
    }
    for (Column& source : sources) {
      if (auto converted = in_units(units, problem.length_unit, time_error, std::move(source)))
        table.columns.push_back(*converted);
    }
    if (units.solvent_viscosity > 0) add_solvent(units.solvent_viscosity, flow, table);
    if (table.name != kSummary.name) continue;
    if (problem.polymer) {
      add_what_was_derived(problem, table);
    } else if (units.relaxation_time > 0) {
      table.columns.push_back({"lambda_h_s", {units.lambda_h}});
    }
  }
}

}  // namespace dashpot
