#include "driver/batch.hpp"

#include <utility>

#include "backend/trace.hpp"

namespace dashpot {
namespace {

/// An engine that is short of memory takes a batch in parts.
struct BatchState {
  Sums sums;                      ///< Of the parts that are finished.
  std::uint64_t end_of_part = 0;  ///< Of the next.
  std::vector<double> journey{};  ///< Of that one, if it is under way.
  bool had_controls = false;

  void transfer(Archive& archive) { archive(sums, end_of_part, journey, had_controls); }
};

std::vector<double> numbers_of(BatchState state) {
  Archive archive;
  archive(state);
  return std::move(archive.written);
}

}  // namespace

Sums simulate(Engine& engine, const FittedPlan& plan, Range range, const Watch& watch) {
  const TraceRange trace("batch");
  BatchState state;
  state.sums.range = {range.first, range.first};
  if (!watch.saved.empty()) Archive{watch.saved}(state);
  // Another machine's pilot may have judged them otherwise.
  const bool has_controls = !plan.nodes.empty();
  if (state.had_controls != has_controls) state.journey.clear();
  while (state.sums.range.last < range.last) {
    const std::vector<double> journey = std::exchange(state.journey, {});
    Range wanted{state.sums.range.last, state.end_of_part};
    if (journey.empty())
      wanted.last = std::min(range.last, wanted.base() + engine.sizes(plan).batch);
    const std::unique_ptr<Molecules> molecules = engine.hold(plan, wanted, watch.stop);
    const Range part = molecules->range();

    Watch of_part = watch;
    of_part.saved = part == wanted ? journey : std::span<const double>();
    if (watch.keep) {
      of_part.keep = [&](double done, std::vector<double> numbers) {
        const double count =
            static_cast<double>(state.sums.range.size()) + done * static_cast<double>(part.size());
        watch.keep(count / static_cast<double>(range.size()),
                   numbers_of({state.sums, part.last, std::move(numbers), has_controls}));
      };
    }
    Sums sums(plan, part);
    take_through(plan, *molecules, *make_collector(plan, part, sums), of_part);
    state.sums.append(std::move(sums));
  }
  return std::move(state.sums);
}

std::vector<double> state_of_finished(Sums sums) { return numbers_of({std::move(sums)}); }

}  // namespace dashpot
