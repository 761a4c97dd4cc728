#include "io/result_parts.hpp"

#include "input/polymer.hpp"
#include "io/method_fields.hpp"

namespace dashpot {
namespace {

void transfer_fields(const Records& records, std::vector<Numerics>& methods,
                     const char* dimension) {
  for_each_method_field(
      [&](const char* name, auto member) { records.array(name, methods, member, dimension); });
}

/// The species of all cases lie end to end.
void transfer_species(const Records& records, std::vector<Numerics>& methods) {
  records.dimension("case", methods);
  records.lengths("count", methods, &Numerics::species);
  std::vector<Numerics> all;
  for (const Numerics& method : methods)
    all.insert(all.end(), method.species.begin(), method.species.end());
  records.dimension("entry", all);
  records.array("size", all, &Numerics::size, "entry");
  records.array("fraction", all, &Numerics::fraction, "entry");
  transfer_fields(records, all, "entry");
  std::size_t next = 0;
  for (Numerics& method : methods) {
    for (Numerics& own : method.species) (own = all.at(next++)).levels = method.levels;
  }
}

SavedBatches transfer_batches(const Records& records, std::vector<CaseState>& states) {
  SavedBatches all;
  const auto has_some = [](const CaseState& state) { return !state.batches.empty(); };
  if (records.is_writing() ? std::ranges::none_of(states, has_some) : !records.has("batches"))
    return all;
  records.lengths("batches", states, &CaseState::batches);
  for (CaseState& state : states) {
    for (auto& batch : state.batches)
      all.push_back(batch ? batch : batch = std::make_shared<SavedBatch>());
  }
  if (records.is_writing()) records.dimension("batch", all);
  records.array(
      "batch_first", all, [](auto& one) -> auto& { return one->range.first; }, "batch");
  records.array(
      "batch_last", all, [](auto& one) -> auto& { return one->range.last; }, "batch");
  records.array("batch_done", all, &SavedBatch::done, "batch");
  records.lengths("batch_size", all, &SavedBatch::state, "batch");
  return all;
}

}  // namespace

void transfer_record(const Records& root, Result& result) {
  Source& source = result.settings.source;
  root.attribute("program_version", result.program_version);
  root.attribute("commit", result.commit);
  root.attribute("simd", result.simd);
  root.attribute("backend", result.backend);
  root.attribute("precision", result.precision);
  root.attribute("seconds", result.seconds);
  root.attribute("shard_index", result.shard.index);
  root.attribute("shard_count", result.shard.count);
  root.attribute("run_file", source.text);
  root.attribute("overrides", source.overrides);
  root.attribute("input_warnings", source.warnings);
  root.attribute("input_notes", source.notes);
}

void transfer_labels(const Records& records, const std::vector<const Key*>& labels, Cases& cases) {
  for (const Key* key : labels) {
    if (!records.is_writing() && !records.has(key->column_name())) continue;  // It is spanned.
    const auto transfer_as = [&]<class T>(T /*type*/) {
      std::vector<T> values;
      for (const CaseResult& one : cases)
        values.push_back(std::get<T>(key->label_of(one.which).content));
      records.array(key->column_name(), values, std::identity());
      for (std::size_t i = 0; !records.is_writing() && i < cases.size(); ++i)
        key->label.set(cases[i].which, key->name, {values[i]});
    };
    const Value example = key->label_of({});
    if (std::holds_alternative<std::int64_t>(example.content)) {
      transfer_as(std::int64_t());
    } else {
      example.number() ? transfer_as(0.0) : transfer_as(std::string());
    }
  }
}

void transfer_scales(const Records& root, const Settings& settings, Cases& cases) {
  if (!settings.polymer.is_given()) return;
  const Records scales = root.within("polymer_scales");
  scales.dimension("case", cases);
  scales.array(
      "length_unit", cases, [](auto& one) -> auto& { return one.which.flow.length_unit; });
  scales.array(
      "viscous_volume", cases, [](auto& one) -> auto& { return one.which.flow.viscous_volume; });
}

void transfer_ensembles(const Records& root, ModelSettings& models, Cases& cases) {
  std::vector<std::uint64_t> counts;
  for (const CaseResult& one : cases)
    counts.push_back(
        models.ensembles.contains(one.which.model) ? models.ensembles.at(one.which.model) : 0);
  if (root.is_writing() ? models.ensembles.empty() : !root.has("ensemble_of_model")) return;
  root.array("ensemble_of_model", counts, std::identity());
  for (std::size_t i = 0; i < cases.size(); ++i) {
    if (counts[i] > 0) models.ensembles[cases[i].which.model] = counts[i];
  }
}

void transfer_remarks(const Records& records, Cases& cases) {
  records.array("complete", cases, &CaseResult::complete);
  for (const auto& [kind, list] :
       {std::pair{"warning", &Remarks::warnings}, {"note", &Remarks::notes}}) {
    records.array(std::string(kind) + 's', cases, list);
    std::vector<std::vector<std::string>> codes;
    for (const CaseResult& one : cases) {
      codes.emplace_back();
      for (const std::string& text : one.*list)
        codes.back().emplace_back(
            name_of(one.codes.contains(text) ? one.codes.at(text) : code_of_old_remark(text)));
    }
    records.array(std::string(kind) + "_codes", codes, std::identity());
    for (std::size_t i = 0; !records.is_writing() && i < cases.size(); ++i) {
      for (std::size_t k = 0; k < codes[i].size(); ++k)
        cases[i].codes[(cases[i].*list).at(k)] = choice_named<Code>(codes[i][k], "a code");
    }
  }
}

void transfer_methods(const Records& root, const Settings& settings, Cases& cases,
                      std::vector<Numerics>& methods) {
  root.array("dumbbells", cases, &CaseResult::dumbbells);
  root.array("estimator", cases, &CaseResult::estimator);
  root.array("failure", cases, &CaseResult::failure);
  transfer_fields(root, methods, "case");
  if (has_species(settings)) transfer_species(root.within("species_methods"), methods);
}

void transfer_molar_masses(const Records& records, std::vector<Species>& slices) {
  records.dimension("slice", slices);
  records.array("size", slices, &Species::size, "slice");
  records.array("fraction", slices, &Species::fraction, "slice");
}

std::vector<std::span<double>> transfer_states(const Records& records,
                                               std::vector<CaseState>& states) {
  if (records.is_writing()) records.dimension("case", states);
  records.array(
      "first", states, [](auto& state) -> auto& { return state.sums->range.first; });
  records.array(
      "last", states, [](auto& state) -> auto& { return state.sums->range.last; });
  records.array("target", states, &CaseState::target);
  records.array("names", states, &CaseState::names);
  records.lengths(
      "size", states, [](auto& state) -> auto& { return state.sums->values; });
  records.array(
      "controlled", states, [](auto& state) -> auto& { return state.sums->is_controlled; });
  std::vector<std::span<double>> bulk;
  for (const CaseState& state : states) {
    if (!state.sums->values.empty()) bulk.emplace_back(state.sums->values);
  }
  for (const auto& batch : transfer_batches(records, states)) bulk.emplace_back(batch->state);
  return bulk;
}

}  // namespace dashpot
