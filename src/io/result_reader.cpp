// Reads a result as it was stored. No check or default of today's has a say in that.
#include <algorithm>

#include "input/cases.hpp"
#include "input/run_file.hpp"
#include "io/result_file.hpp"
#include "io/result_parts.hpp"
#include "io/stored_file.hpp"
#include "result/tables.hpp"

namespace dashpot {
namespace {

std::vector<Track> read_flow_tables(const Records& records) {
  const std::vector<double> times = records.group.read<double>("time").values;
  const auto components = records.exactly<double>("kappa", 9 * times.size());
  std::vector<Track> tracks{{-1, "", nullptr}};
  if (records.has("place")) records.dimension("place", tracks);
  std::vector<std::size_t> rows(tracks.size(), times.size());
  records.array("rows", rows, std::identity());
  records.array("track", tracks, &Track::number);
  records.array("name", tracks, &Track::name);
  std::string unit;
  records.attribute("time_unit", unit);
  std::size_t row = 0;
  for (std::size_t i = 0; i < tracks.size(); ++i) {
    FlowTable table{{}, {}, unit == "lambda_1", unit == "s"};
    for (; table.time.size() < rows[i]; ++row) {
      table.time.push_back(times.at(row));
      std::copy_n(&components[9 * row], 9, table.kappa.emplace_back().begin());
    }
    tracks[i].table = std::make_shared<const FlowTable>(std::move(table));
  }
  return tracks;
}

Settings read_settings(const Records& root) {
  std::vector<Species> slices;
  if (root.has("molar_masses")) transfer_molar_masses(root.within("molar_masses"), slices);
  return parse_stored_run_file(
      root.group.get<std::string>("resolved_run_file"),
      root.has("flow_table") ? read_flow_tables(root.within("flow_table")) : std::vector<Track>(),
      slices);
}

std::vector<MeasuredTime> read_measured_times(const Records& records, const Cases& cases) {
  std::vector<MeasuredTime> all;
  for (const CaseResult& one : cases) all.push_back({one.which.model});
  records.array("value", all, &MeasuredTime::value);
  records.array("error", all, &MeasuredTime::error);
  std::erase_if(all, [](const MeasuredTime& one) { return !(one.value > 0); });
  const auto is_alike = [](const auto& a, const auto& b) { return a.model == b.model; };
  all.erase(std::unique(all.begin(), all.end(), is_alike), all.end());
  return all;
}

/// The stored labels have the last word, since today's theory might derive others.
void read_cases(const Records& root, std::int64_t format, Result& result) {
  Settings& settings = result.settings;
  std::vector<Case> cases = swept_values(settings);
  result.cases.resize(cases.size());
  transfer_labels(root, labels_of(settings), result.cases);
  if (root.has("measured_lambda_1"))
    settings.model.measured = read_measured_times(root.within("measured_lambda_1"), result.cases);
  transfer_ensembles(root, settings.model, result.cases);
  if (root.has("polymer_scales")) transfer_scales(root, settings, result.cases);
  for (std::size_t i = 0; i < cases.size(); ++i) {
    take_model_of(result.cases[i].which, cases[i]);
    migrate_scales(format, settings, cases[i]);
  }
  cases = with_flows(settings, std::move(cases), SIZE_MAX);
  for (std::size_t i = 0; i < cases.size(); ++i) result.cases[i].which = cases[i];
  transfer_labels(root, labels_of(settings), result.cases);
}

Cases read_combined(const Records& records, const std::string& name, const Settings& settings) {
  Cases entries;
  records.dimension("case", entries);
  transfer_labels(records, labels_of(settings), entries);
  transfer_remarks(records, entries);
  read_table(records, name, entries);
  for (const Key* key : labels_of(settings)) {
    if (records.has(key->column_name())) continue;
    for (CaseResult& one : entries) one.tables.at(0).spans.push_back(key->column_name());
  }
  return entries;
}

Result read_result(const Records& root, std::int64_t format) {
  Result result;
  result.settings = read_settings(root);
  migrate_settings(format, result.settings);
  result.commit = result.simd = "unrecorded";
  transfer_record(root, result);
  read_cases(root, format, result);
  std::vector<Numerics> methods(result.cases.size());
  for (Numerics& method : methods) method.levels = result.settings.time.levels;
  transfer_methods(root, result.settings, result.cases, methods);
  transfer_remarks(root, result.cases);
  for (const std::string& name : split(root.group.get<std::string>("tables"), ' '))
    read_table(name == kSummary.name ? root : root.within(name), name, result.cases);
  for (const TableForm& form : kTableForms) {
    const std::string name(form.name);
    if (form.scope != Scope::kCase && root.has(name) && root.has(name + "/case"))
      (form.scope == Scope::kCurve ? result.curves : result.limits) =
          read_combined(root.within(name), name, result.settings);
  }
  migrate_result(root, format, result, methods);
  for (std::size_t i = 0; i < methods.size(); ++i) set_method(result.cases[i], methods[i]);
  return result;
}

}  // namespace

Checkpoint load_checkpoint(const std::filesystem::path& path, bool with_states) {
  const StoredFile file(path, FileKind::kResult);
  Checkpoint saved;
  file.read([&](const hdf5::Group& group) {
    const Records root = Records::to_read(group);
    saved.format = file.format();
    saved.result = read_result(root, file.format());
    root.attribute("analysed", saved.has_tables);
    if (!with_states && saved.has_tables) return;
    saved.states.resize(saved.result.cases.size());
    const auto bulk = transfer_states(root.within("checkpoint"), saved.states);
    if (!bulk.empty()) group.read_parts("checkpoint/sums", hdf5::in_turn(bulk));
    for (std::size_t i = 0; i < saved.states.size(); ++i) {
      saved.states[i].sums->levels = saved.result.settings.time.levels;
      // Without tables, these counts are newer than those beside the labels.
      saved.result.cases[i].dumbbells = saved.states[i].sums->range.size();
    }
    migrate_sums(root, saved);
  });
  return saved;
}

}  // namespace dashpot
