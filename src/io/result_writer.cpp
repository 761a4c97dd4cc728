#include <algorithm>
#include <cmath>

#include "dashpot/files.hpp"
#include "experiments/experiment.hpp"
#include "input/cases.hpp"
#include "input/conversion.hpp"
#include "input/polymer.hpp"
#include "io/manifest.hpp"
#include "io/result_file.hpp"
#include "io/result_parts.hpp"
#include "result/columns.hpp"

namespace dashpot {
namespace {

using hdf5::Group;
using Bulk = std::vector<std::span<double>>;

std::size_t count_of(const Bulk& bulk) {
  std::size_t count = 0;
  for (const std::span<double> part : bulk) count += part.size();
  return count;
}

/// Every group says what its cases are, so that each opens by itself.
void write_cases(const Records& records, const Settings& settings, const Table& table,
                 Cases& cases) {
  records.dimension("case", cases);
  records.group.add_dimension("level", settings.time.levels);
  transfer_labels(records, labels_of_table(settings, table), cases);
}

/// A rate in 1/s is another in each model's own units, but is one value of the sweep.
void describe_labels(const Records& root, const Result& result) {
  const Settings& settings = result.settings;
  std::vector<std::string> labels;
  std::vector<std::string> in_si;
  for (const Key* key : labels_of(settings)) {
    labels.push_back(key->column_name() + ' ' + meaning_of(key->column_name()).symbol);
    if (!settings.in_si.contains(key->name)) continue;
    std::vector<double> numbers;
    for (const CaseResult& one : result.cases)
      numbers.push_back(number_in_si(settings, *key, one.which));
    root.group.write(in_si.emplace_back(key->column_name()) + "_in_si", {"case"}, numbers);
  }
  std::vector<std::string> derived = derived_labels(settings);
  root.attribute("labels", labels);
  if (!in_si.empty()) root.attribute("labels_in_si", in_si);
  if (!derived.empty()) root.attribute("derived_labels", derived);
}

void write_tables(const Records& root, Result& result, const std::vector<const Table*>& examples) {
  std::vector<std::string> of_cases;
  std::vector<std::string> combined;
  for (const Table* example : examples) {
    const bool is_combined = example->scope != Scope::kCase;
    (is_combined ? combined : of_cases).push_back(example->name);
    auto& entries = const_cast<Cases&>(entries_of(result, example->scope));
    const bool is_summary = example->name == kSummary.name;
    const Records records = is_summary ? root : root.within(example->name);
    if (!is_summary) write_cases(records, result.settings, *example, entries);
    if (is_combined) transfer_remarks(records, entries);
    write_table(records, *example, entries);
    std::vector<std::string> exported = csv_header(result, *example);
    records.attribute("exported", exported);
  }
  root.group.set("tables", fmt::format("{}", fmt::join(of_cases, " ")));
  root.group.set("combined_tables", fmt::format("{}", fmt::join(combined, " ")));
  root.group.set("main_table", std::string(display_of(result).main_table.name));
}

/// Several tracks lie end to end.
void write_flow_table(const Records& records, FlowSettings& flow) {
  const Group& group = records.group;
  std::vector<double> times;
  std::vector<double> components;
  for (const Track& track : tables_of(flow)) {
    times.insert(times.end(), track.table->time.begin(), track.table->time.end());
    for (const Kappa& kappa : track.table->kappa)
      components.insert(components.end(), kappa.begin(), kappa.end());
  }
  group.add_dimension("row", times.size());
  if (flow.table->in_lambda_1) group.set<std::string>("time_unit", "lambda_1");
  if (flow.table->in_seconds) group.set<std::string>("time_unit", "s");
  group.add_dimension("i", 3);
  group.add_dimension("j", 3);
  group.write("time", {"row"}, times);
  group.write("kappa", {"row", "i", "j"}, components);
  if (flow.tracks.empty()) return;
  records.dimension("place", flow.tracks);
  records.array("track", flow.tracks, &Track::number, "place");
  records.array("name", flow.tracks, &Track::name, "place");
  std::vector<std::int64_t> rows;
  for (const Track& track : flow.tracks) rows.push_back(std::ssize(track.table->time));
  group.write("rows", {"place"}, rows);
}

/// A case without a measured time gets NaN.
void write_measured_times(const Records& records, const Result& result) {
  const std::vector<MeasuredTime>& all = result.settings.model.measured;
  std::vector<MeasuredTime> times;
  for (const CaseResult& one : result.cases) {
    const auto found = std::ranges::find(all, one.which.model, &MeasuredTime::model);
    times.push_back(found == all.end() ? MeasuredTime{{}, NAN, NAN} : *found);
  }
  records.dimension("case", times);
  records.array("value", times, &MeasuredTime::value);
  records.array("error", times, &MeasuredTime::error);
}

/// All but the manifest, and the `bulk` that is to fill the sums.
Group in_memory(const Result& given, std::vector<CaseState> states, bool with_tables, Bulk& bulk) {
  auto& result = const_cast<Result&>(given);  // Records that write change nothing.
  Settings& settings = result.settings;
  const Records root = Records::to_write(Group::create_in_memory());
  root.group.set<std::string>("format", "dashpot");
  root.group.set("format_version", kFormatVersion);
  root.attribute("experiment", settings.experiment);
  root.group.set<std::int64_t>("finished", result.complete() ? 1 : 0);
  root.attribute("levels", settings.time.levels);
  root.attribute("analysed", with_tables);
  root.group.set("resolved_run_file", as_utf8(resolved_run_file(result)));
  root.group.set<std::int64_t>("is_mixture", has_species(settings) ? 1 : 0);
  root.group.set<std::int64_t>("flow_stops", settings.flow.stop_at ? 1 : 0);
  for (const std::string name : {"lambda_h", "n_kt", "solvent_viscosity"}) {
    const std::optional<Value> value = key_named("units." + name).field.get(settings);
    if (value && value->number()) root.group.set(name, *value->number());  // Unless it is swept.
  }
  transfer_record(root, result);
  write_cases(root, settings, {}, result.cases);
  describe_labels(root, result);
  std::vector<Numerics> methods;
  for (const CaseResult& one : result.cases) methods.push_back(*one.numerics);
  transfer_scales(root, settings, result.cases);
  transfer_ensembles(root, result.settings.model, result.cases);
  transfer_methods(root, settings, result.cases, methods);
  transfer_remarks(root, result.cases);
  write_tables(root, result, with_tables ? tables_in(result) : std::vector<const Table*>());
  if (settings.flow.table) write_flow_table(root.within("flow_table"), settings.flow);
  if (!settings.mixture.measured.empty())
    transfer_molar_masses(root.within("molar_masses"), settings.mixture.measured);
  if (!settings.model.measured.empty())
    write_measured_times(root.within("measured_lambda_1"), result);
  if (!states.empty()) {
    const Records checkpoint = root.within("checkpoint");
    if (bulk = transfer_states(checkpoint, states); !bulk.empty()) {
      checkpoint.group.add_dimension("entry", count_of(bulk) / kBlocks);
      checkpoint.group.add_dimension("block", kBlocks);
      checkpoint.group.declare("sums", {"entry", "block"});
    }
  }
  root.group.finish_dimensions();
  return root.group;
}

std::vector<char> image_of(const Group& root) {
  write_manifest(root);
  return root.file_image();
}

}  // namespace

std::string resolved_run_file(const Result& result) {
  std::string text =
      to_run_file(result.settings) + "\n# The time settings that each case ran with:\n";
  for (const CaseResult& one : result.cases) {
    const Method& method = one.method;
    text += fmt::format("# {}: step = {}, end = {}, sample_every = {}, average_from = {}\n",
                        describe(one.which), method.step, method.end, method.sample_every,
                        method.average_from);
  }
  return text;
}

std::vector<char> serialise(const Result& result, const std::filesystem::path& with_additions_of) {
  const std::lock_guard lock(hdf5::library_mutex());
  Bulk none;
  const Group root = in_memory(result, {}, true, none);
  if (!with_additions_of.empty()) copy_additions(Group::open(with_additions_of), root);
  return image_of(root);
}

std::vector<std::string> save_checkpoint(const OutputFile& file, const Result& result,
                                         const std::vector<CaseState>& states,
                                         SaveOptions options) {
  const std::lock_guard lock(hdf5::library_mutex());
  std::vector<std::string> warnings;
  std::vector<char> image;
  Bulk bulk;
  try {
    const Group root = in_memory(result, states, options.with_tables, bulk);
    if (options.keep_additions && file.exists())
      warnings = copy_additions(Group::open(file.path()), root);
    image = image_of(root);
  } catch (const Error& error) {
    // The run's work must not depend on the old file, nor the old file be lost for it.
    if (!options.keep_additions || !file.exists()) throw;
    image = image_of(in_memory(result, states, options.with_tables, bulk));
    warnings = {
        fmt::format("what was added to {} could not be carried over ({}); the old file is now {}",
                    file.path().string(), error.what(), file.set_aside().string())};
  }
  const std::size_t room = hdf5::room_for(count_of(bulk));
  file.replace(image, room, [&](const std::filesystem::path& draft) {
    if (room > 0) Group::open_to_fill(draft).write_parts("checkpoint/sums", hdf5::in_turn(bulk));
  });
  return warnings;
}

}  // namespace dashpot
