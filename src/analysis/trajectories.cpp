#include "analysis/trajectories.hpp"

#include <algorithm>

#include "analysis/analyse.hpp"
#include "backend/trace.hpp"
#include "cpu/engine.hpp"
#include "input/longest_time.hpp"
#include "schedule/layout.hpp"
#include "schedule/legs.hpp"

namespace dashpot {
namespace {

using Position = physics::Vector<double>;

/// About their centre of mass.
std::vector<Position> beads_of(const cpu::Connectors& connector, std::uint64_t molecule,
                               int count) {
  std::vector<Position> beads(count);
  Position centre{};
  for (int bead = 1; bead < count; ++bead) {
    beads[bead] = beads[bead - 1] + connector(molecule, bead - 1);
    centre = centre + 1.0 / count * beads[bead];
  }
  for (Position& bead : beads) bead = bead - centre;
  return beads;
}

}  // namespace

bool lacks_trajectories(const Settings& settings, const CaseResult& one) {
  return settings.output.trajectories > 0 && one.complete && one.find("trajectory") == nullptr;
}

std::optional<Table> replay(const Settings& settings, Precision precision, const CaseResult& one,
                            Range ensemble, const std::function<bool()>& should_stop) {
  const TraceRange trace("trajectories");
  Plan plan = make_plan(settings, one.which, one.method, precision);
  plan.levels = 1;
  plan.twins = Twins::kNone;
  const std::vector<double> times = Layout(settings.experiment, one.which, one.method).sample_times;
  const std::uint64_t count =
      std::min<std::uint64_t>(settings.output.trajectories.value_or(0), ensemble.size());
  const int beads = one.which.model.beads;

  CaseResult found;
  found.which = one.which;
  Table& table = found.tables.emplace_back(Table{"trajectory", {}});
  for (const char* name : {"molecule", "time", "bead", "x", "y", "z"})
    table.columns.push_back({name, std::vector<double>(count * times.size() * beads), {}, {}, {}});
  std::size_t sample = 0;
  const auto record = [&](const cpu::Connectors& connector, std::uint64_t place) {
    const std::vector<Position> positions = beads_of(connector, ensemble.first + place, beads);
    for (int bead = 0; bead < beads; ++bead) {
      const auto [x, y, z] = positions[bead];
      const std::array row{
          static_cast<double>(ensemble.first + place), times[sample], 1.0 * bead, x, y, z};
      for (std::size_t i = 0; i < row.size(); ++i)
        table.columns[i].values[(place * times.size() + sample) * beads + bead] = row[i];
    }
  };
  cpu::watch(plan, {ensemble.first, ensemble.first + count},
             [&](std::size_t leg, const cpu::Connectors& connector) {
               if (is_sample(plan.legs[leg].observation) && plan.destinations[leg].series >= 0) {
                 for (std::uint64_t place = 0; place < count; ++place) record(connector, place);
                 ++sample;
               }
               return sample < times.size() && !(should_stop && should_stop());
             });
  if (sample < times.size()) return std::nullopt;
  if (settings.units) add_units(units_of(settings, one.which.model), found);
  return std::move(table);
}

}  // namespace dashpot
