#include "driver/resume.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <set>

#include "experiments/experiment.hpp"
#include "input/cases.hpp"
#include "input/conversion.hpp"
#include "input/key.hpp"
#include "input/longest_time.hpp"
#include "io/migrate/migrate.hpp"
#include "model/distribution.hpp"
#include "readers/text.hpp"

namespace dashpot {
namespace {

constexpr const char* kRemedy = "use --force to replace it, or choose another output";

/// Whether every case with work that can be trusted still has its value among `cases`.
bool keeps_all_work(const Key& key, const Checkpoint& saved, const std::vector<CaseResult>& cases) {
  std::set<double> values;
  for (const CaseResult& one : cases) values.insert(key.label.as_number(one.which));
  const auto is_kept = [&](const CaseResult& one, const CaseState& state) {
    return !state.has_begun() || !one.failure.empty() ||
           values.contains(key.label.as_number(one.which));
  };
  return std::ranges::equal(saved.result.cases, saved.states, is_kept);
}

bool may_change(const Key& key, const Checkpoint& saved, const Result& asked) {
  const std::size_t sweeps =
      saved.result.settings.swept.count(key.name) + asked.settings.swept.count(key.name);
  if (sweeps > 0) return sweeps == 2 && keeps_all_work(key, saved, asked.cases);
  if (runs_by_units(asked.settings) && key.section() == "units") return false;
  if (key.change == Change::kValues) return keeps_all_work(key, saved, asked.cases);
  if (key.change != Change::kRaise) return key.change == Change::kAny;
  // A shard's first dumbbell depends on the total.
  return saved.result.shard.count == 1 &&
         key.field.as_number(asked.settings) > key.field.as_number(saved.result.settings);
}

/// Whether today's model of a polymer is the one that each saved case ran.
bool has_models_of(const Result& asked, const Result& saved) {
  if (!asked.settings.polymer.is_given()) return true;
  std::set<Model> models;
  for (const CaseResult& one : asked.cases) models.insert(one.which.model);
  return std::ranges::all_of(saved.cases, [&](const CaseResult& one) {
    return one.dumbbells == 0 || !one.failure.empty() || models.contains(one.which.model);
  });
}

std::string contrast(std::string_view what, std::string_view there, std::string_view here) {
  return fmt::format("{} is {} there, and {} here", what, there, here);
}

}  // namespace

std::optional<std::string> difference(const Result& saved, const Result& asked,
                                      const Checkpoint* extended) {
  constexpr const char* kOtherModel = "another release derived another model from its polymer";
  const bool may_extend = extended != nullptr;
  const bool has_same_models = has_models_of(asked, saved);
  // Otherwise a key that has changed is the likelier cause.
  if (!has_same_models && saved.program_version != asked.program_version) return kOtherModel;
  for (const Key& key : keys()) {
    if (key.leaf() == "file") continue;  // Its rows count, and not its name.
    const auto written = [&](const Result& result) {
      const std::optional<Value> value = key.written_in(result.settings);
      return value ? value->toml() : "not set";
    };
    if (written(saved) == written(asked) || (may_extend && may_change(key, *extended, asked)))
      continue;
    return contrast(key.name, written(saved), written(asked));
  }

  const FlowSettings& flow = asked.settings.flow;
  const std::vector<Track> there = tables_of(saved.settings.flow);
  const std::vector<Track> here = tables_of(flow);
  if (!std::ranges::equal(there, here, {}, &Track::number, &Track::number))
    return "flow.track chooses other tracks";
  if (!std::ranges::equal(there, here,
                          [](const Track& a, const Track& b) { return *a.table == *b.table; }))
    return "the table of flow.file has other rows";
  if (coarsened(saved.settings.mixture.measured) != coarsened(asked.settings.mixture.measured))
    return "the table of mixture.file has other rows";
  const bool rates_follow = !flow.weissenberg.empty() || (flow.table && flow.table->in_lambda_1) ||
                            (runs_by_units(asked.settings) && sets_unit_of_time(asked.settings));
  if (rates_follow && saved.settings.model.lambda_1 != asked.settings.model.lambda_1)
    return "model.lambda_1, which sets the rates, has another value";
  for (const MeasuredTime& one : saved.settings.model.measured) {
    const MeasuredTime* other = measured_time(asked.settings, one.model);
    if (other == nullptr || other->value == one.value) continue;
    return contrast("the measured lambda_1", fmt::format("{}", one.value),
                    fmt::format("{}", other->value)) +
           "; machines of different kinds need one model.lambda_1";
  }
  if (!has_same_models) return kOtherModel;
  if (saved.precision != asked.precision) {
    return contrast("the precision", name_of(saved.precision), name_of(asked.precision));
  }
  if (saved.shard.count != asked.shard.count || (may_extend && saved.shard != asked.shard)) {
    return contrast("the shard", fmt::format("{}/{}", saved.shard.index, saved.shard.count),
                    fmt::format("{}/{}", asked.shard.index, asked.shard.count));
  }
  return std::nullopt;
}

Checkpoint load_to_continue(const std::filesystem::path& path) {
  try {
    return load_checkpoint(path);
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}; {}", error.what(), kRemedy));
  }
}

void require_continuable(const std::filesystem::path& path, const Checkpoint& saved,
                         const Result& asked) {
  if (const auto found = difference(saved.result, asked, &saved)) {
    throw InputError(
        fmt::format("{} exists and holds a different run: {}; {}", path.string(), *found, kRemedy));
  }
}

bool keeps_tables(const Result& saved, const Result& asked) {
  return std::ranges::all_of(keys(), [&](const Key& key) {
    const bool shapes_tables =
        key.section() == "units" || key.section() == "output" || key.name == "model.lambda_1";
    return !shapes_tables || key.written_in(saved.settings) == key.written_in(asked.settings);
  });
}

int drop_outdated_work(Checkpoint& saved, const Result& asked) {
  const Settings& settings = saved.result.settings;
  const EnsembleSettings& wanted = asked.settings.ensemble;
  const bool is_same_run = !difference(saved.result, asked);
  const std::vector<Problem> problems = problems_of(saved.result);
  const auto has_enough = [&](const Problem& problem, const CaseResult& one) {
    if (wanted.relative_error && relative_error_of(problem, one) <= *wanted.relative_error)
      return true;
    return wanted.dumbbells == settings.ensemble.dumbbells &&
           (wanted.relative_error == settings.ensemble.relative_error ||
            one.dumbbells == wanted.dumbbells);
  };
  int dropped = 0;
  for (std::size_t i = 0; i < saved.states.size(); ++i) {
    CaseResult& one = saved.result.cases[i];
    if (one.method.scheme == kScheme || !saved.states[i].has_begun()) continue;
    if (one.complete && has_enough(problems[i], one) &&
        (is_same_run || !saved.states[i].has_only_tables()) &&
        known_faults(problems[i], *one.numerics).empty())
      continue;
    saved.states[i] = {};
    one.complete = false;
    ++dropped;
  }
  return dropped;
}

std::string joined_names(const std::string& first, const std::string& second) {
  const std::vector<std::string> both = split(first + '+' + second, '+');
  std::set<std::string> names(both.begin(), both.end());
  names.erase("");
  return fmt::format("{}", fmt::join(names, "+"));
}

}  // namespace dashpot
