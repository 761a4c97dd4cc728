#include "driver/batch.hpp"

#include <utility>

#include "backend/clock.hpp"
#include "backend/trace.hpp"
#include "numerics/schedule/mixture.hpp"

namespace dashpot {
namespace {

/// An engine that is short of memory takes a batch in parts.
struct BatchState {
  Sums sums;                        ///< Of the parts that are finished.
  std::uint64_t end_of_part = 0;    ///< Of the next.
  std::vector<double> under_way{};  ///< Of that one, if it is under way.
  bool had_controls = false;

  void transfer(Archive& archive) { archive(sums, end_of_part, under_way, had_controls); }
};

Sums simulate_molecules(const FittedPlan& plan, Molecules& molecules, const Watch& watch) {
  Sums sums(plan, molecules.range());
  take_through(plan, molecules, *make_collector(plan, molecules.range(), sums), watch);
  return sums;
}

/// One species after another.
Sums simulate_mixture(Engine& engine, const FittedPlan& plan, Range range, const Watch& watch) {
  Sums sums;
  std::size_t index = 0;
  std::vector<double> under_way;
  if (!watch.saved.empty()) Archive{watch.saved}(sums, index, under_way);
  const std::size_t count = plan.fitted_species.size();
  for (double due = seconds_now() + watch.seconds; index < count; ++index, under_way.clear()) {
    const Watch of_species = watch.of_part(
        under_way,
        [&](double done) {
          return (static_cast<double>(index) + done) / static_cast<double>(count);
        },
        [&](std::vector<double> numbers) { return archived(sums, index, numbers); });
    if (const double now = seconds_now();
        watch.keep && index > 0 && under_way.empty() && now >= due) {
      of_species.keep(0, {});
      due = seconds_now() + watch.seconds_after(seconds_now() - now);
    }
    append_species(sums, simulate(engine, plan.fitted_species[index], range, of_species));
    if (index == 0) sums.values.reserve(count * sums.values.size());  // Most are alike.
  }
  return sums;
}

}  // namespace

Sums simulate(Engine& engine, const FittedPlan& plan, Range range, const Watch& watch) {
  const TraceRange trace("batch");
  BatchState state;
  state.sums.range = {range.first, range.first};
  if (!watch.saved.empty()) Archive{watch.saved}(state);
  // Another machine's pilot may have judged them otherwise.
  const bool has_controls = !plan.nodes.empty();
  if (state.had_controls != has_controls) state.under_way.clear();
  while (state.sums.range.last < range.last) {
    const std::vector<double> under_way = std::exchange(state.under_way, {});
    Range wanted{state.sums.range.last, state.end_of_part};
    if (under_way.empty())
      wanted.last = std::min(range.last, wanted.base() + engine.sizes(plan).batch);
    const std::unique_ptr<Molecules> molecules =
        !plan.species.empty() ? nullptr : engine.hold(plan, wanted, watch.stop);
    const Range part = molecules ? molecules->range() : wanted;

    const Watch of_part = watch.of_part(
        part == wanted ? under_way : std::span<const double>(),
        [&](double done) {
          return (static_cast<double>(state.sums.range.size()) +
                  done * static_cast<double>(part.size())) /
                 static_cast<double>(range.size());
        },
        [&](std::vector<double> numbers) {
          return archived(BatchState{state.sums, part.last, std::move(numbers), has_controls});
        });
    if (molecules) {
      state.sums.append(simulate_molecules(plan, *molecules, of_part));
    } else {
      state.sums.append(plan.feedback ? simulate_subensembles(engine, plan, part, of_part)
                                      : simulate_mixture(engine, plan, part, of_part));
    }
  }
  return std::move(state.sums);
}

std::vector<double> state_of_finished(Sums sums) { return archived(BatchState{std::move(sums)}); }

}  // namespace dashpot
