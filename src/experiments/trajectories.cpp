#include "experiments/trajectories.hpp"

#include <algorithm>

#include "backend/trace.hpp"
#include "cpu/engine.hpp"
#include "experiments/experiment.hpp"
#include "numerics/schedule/mixture.hpp"
#include "result/columns.hpp"

namespace dashpot {
namespace {

using Position = physics::Vector<double>;

/// Calls visit(sample, the molecules as saved) at the first `samples` of the series. Returns false
/// if it was stopped.
template <class Visitor>
bool visit_samples(const Plan& plan, Range range, std::size_t samples,
                   const std::function<bool()>& should_stop, const Visitor& visit) {
  ThreadPool alone(1);
  const std::unique_ptr<Molecules> molecules = cpu::hold_one_by_one(plan, range, alone);
  for (int sweep = 0; sweep < plan.sweeps(); ++sweep) {
    if (should_stop && should_stop()) return false;
    molecules->start(sweep);
  }
  NoObserver observer;
  LegReader reader(plan);
  for (std::size_t sample = 0; sample < samples;) {
    if (should_stop && should_stop()) return false;
    PlannedLeg leg = reader.next().value();
    if (is_sample(leg.observation) && leg.destination.series >= 0)
      visit(sample++, molecules->save());
    leg.observation = physics::Observation::kNone;
    molecules->advance(leg, observer);
  }
  return true;
}

/// Places the beads about their centre of mass. Each spring is a connector and a gap.
std::vector<Position> beads_of(const double* springs, int count) {
  std::vector<Position> beads(count);
  Position centre{};
  for (int bead = 1; bead < count; ++bead, springs += 4) {
    beads[bead] = beads[bead - 1] + Position{springs[0], springs[1], springs[2]};
    centre = centre + 1.0 / count * beads[bead];
  }
  for (Position& bead : beads) bead = bead - centre;
  return beads;
}

}  // namespace

bool lacks_trajectories(const OutputSettings& output, const CaseResult& one) {
  return output.trajectories > 0 && one.complete && one.find(kTrajectory) == nullptr;
}

bool lacks_trajectories(const Result& result) {
  return std::ranges::any_of(result.cases, [&](const CaseResult& one) {
    return lacks_trajectories(result.settings.output, one);
  });
}

std::optional<Table> replay(const Problem& problem, Precision precision, const Numerics& method,
                            Range ensemble, const std::function<bool()>& should_stop) {
  if (!method.species.empty()) {  // The last dumbbell of a spectrum is the whole molecule.
    return replay(problem_of_species(problem, method, method.species.size() - 1), precision,
                  method.species.back(), ensemble, should_stop);
  }
  const TraceRange trace("trajectories");
  Plan plan = make_plan(problem, method, precision);
  plan.levels = 1;
  plan.twins = Twins::kNone;
  plan.lags = 0;
  const std::vector<double> times = Layout(problem, method).sample_times;
  const std::uint64_t count =
      std::min<std::uint64_t>(problem.output.trajectories.value_or(0), ensemble.size());
  const int beads = problem.model.beads;

  CaseResult found;
  Table& table = found.tables.emplace_back(kTrajectory.table());
  for (const char* name : {"molecule", "time", "bead", "x", "y", "z"})
    table.columns.push_back({name, std::vector<double>(count * times.size() * beads)});
  const auto record = [&](std::size_t sample, std::uint64_t place, const double* springs) {
    const std::vector<Position> positions = beads_of(springs, beads);
    for (int bead = 0; bead < beads; ++bead) {
      const auto [x, y, z] = positions[bead];
      const std::array row{
          static_cast<double>(ensemble.first + place), times[sample], 1.0 * bead, x, y, z};
      for (std::size_t i = 0; i < row.size(); ++i)
        table.columns[i].values[(place * times.size() + sample) * beads + bead] = row[i];
    }
  };
  // A row at a time, so that a stop is seen soon.
  for (Range row{0, ensemble.first}; row.last < ensemble.first + count;) {
    row.first = row.last;
    row.last = std::min(row.base() + kBlocks, ensemble.first + count);
    const auto record_row = [&](std::size_t sample, const std::vector<double>& numbers) {
      for (std::uint64_t i = row.first; i < row.last; ++i)
        record(sample, i - ensemble.first, &numbers[i % kBlocks * plan.molecule.state_slots]);
    };
    if (!visit_samples(plan, row, times.size(), should_stop, record_row)) return std::nullopt;
  }
  add_units(problem, found);
  return std::move(table);
}

}  // namespace dashpot
