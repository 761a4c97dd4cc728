#include "driver/resume.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "io/run_file.hpp"

namespace dashpot {
namespace {

/// The saved settings, with everything that may be changed taken from `asked`.
Settings extended(const Result& result, const Settings& asked) {
  Settings saved = result.settings;
  const bool sharded = result.shard.count > 1;
  // A value may be dropped from a list unless it would take work with it.
  const auto extend = [&](auto& list, const auto& other, const auto& value_of) {
    const bool loses_work = std::ranges::any_of(result.cases, [&](const CaseResult& one) {
      return one.dumbbells > 0 && one.failure.empty() &&
             std::ranges::count(other, value_of(one.which)) == 0;
    });
    if (!list.empty() && !loses_work) list = other;
  };
  extend(saved.model.b, asked.model.b, [](auto& which) { return which.model.b; });
  extend(saved.model.epsilon, asked.model.epsilon, [](auto& which) { return which.model.epsilon; });
  extend(saved.model.h_star, asked.model.h_star, [](auto& which) { return which.model.h_star; });
  extend(saved.model.tensor, asked.model.tensor, [](auto& which) { return which.model.tensor; });
  extend(saved.flow.rate, asked.flow.rate, [](auto& which) { return which.flow.rate; });
  extend(saved.flow.amplitude, asked.flow.amplitude,
         [](auto& which) { return which.flow.amplitude; });
  extend(saved.flow.frequency, asked.flow.frequency,
         [](auto& which) { return which.flow.frequency; });
  // A shard's first dumbbell depends on the total.
  if (!sharded)
    saved.ensemble.dumbbells = std::max(saved.ensemble.dumbbells, asked.ensemble.dumbbells);
  saved.ensemble.relative_error = asked.ensemble.relative_error;
  saved.analysis = asked.analysis;
  saved.units = asked.units;
  return saved;
}

std::string contrast(std::string_view what, std::string_view there, std::string_view here) {
  return fmt::format("{} is {} there, and {} here", what, there, here);
}

}  // namespace

std::optional<std::string> difference(const Result& saved, const Result& asked, bool may_extend) {
  Settings stored = may_extend ? extended(saved, asked.settings) : saved.settings;
  stored.flow.file = asked.settings.flow.file;  // The table's contents count, and not its name.
  const auto there = run_file_entries(stored);
  const auto here = run_file_entries(asked.settings);
  const auto value = [](const auto& entries, const std::string& key) -> std::string {
    const auto found =
        std::ranges::find(entries, key, [](const auto& entry) { return entry.first; });
    return found == entries.end() ? "not set" : found->second;
  };
  for (const auto* entries : {&there, &here}) {
    for (const auto& [key, ignored] : *entries) {
      if (value(there, key) != value(here, key))
        return contrast(key, value(there, key), value(here, key));
    }
  }
  if (stored.flow.table && *stored.flow.table != *asked.settings.flow.table) {
    return "the table of flow.file has other rows";
  }
  if (saved.precision != asked.precision) {
    return contrast("the precision", name_of(saved.precision), name_of(asked.precision));
  }
  if (saved.shard.count != asked.shard.count || (may_extend && saved.shard != asked.shard)) {
    return contrast("the shard", fmt::format("{}/{}", saved.shard.index, saved.shard.count),
                    fmt::format("{}/{}", asked.shard.index, asked.shard.count));
  }
  return std::nullopt;
}

Checkpoint load_to_continue(const std::filesystem::path& path, const Result& asked) {
  constexpr const char* kRemedy = "use --force to replace it, or choose another output";
  Checkpoint saved;
  try {
    saved = load_checkpoint(path);
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}; {}", error.what(), kRemedy));
  }
  if (const auto found = difference(saved.result, asked, true)) {
    throw InputError(
        fmt::format("{} exists and holds a different run: {}; {}", path.string(), *found, kRemedy));
  }
  return saved;
}

std::string joined_backends(const std::string& first, const std::string& second) {
  return first.empty() || first == second ? second : "cpu+cuda";
}

}  // namespace dashpot
