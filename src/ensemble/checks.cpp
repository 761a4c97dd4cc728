#include "ensemble/checks.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <utility>

#include "model/kinematics.hpp"
#include "model/limits.hpp"

namespace dashpot {
namespace {

/// Weights that were worked out in float add up no better.
constexpr double kRoundingOfWeights = 1e-5;

void check_row(const EnsembleSpec& spec, std::size_t cell, std::span<const double> shares) {
  const double total = std::reduce(shares.begin(), shares.end());
  if (std::abs(total - 1) > kRoundingOfWeights) {
    throw InputError(fmt::format(
        "{}: its weights add up to {:.7g}, and not to 1; a row holds what one cell takes from the "
        "others",
        name_of_cell(spec, cell), total));
  }
  if (shares.size() > 1 && !spec.common_noise) {
    throw InputError(name_of_cell(spec, cell) +
                     ": it would take the mean of unrelated molecules, which shrinks them; without "
                     "common_noise a cell can only copy one other");
  }
}

}  // namespace

std::string name_of_cell(const EnsembleSpec& spec, std::uint64_t cell) {
  if (spec.first_cell == 0) return fmt::format("cell {}", cell);
  return fmt::format("cell {} (number {})", cell, spec.first_cell + cell);
}

CellLayout checked_layout(const EnsembleSpec& spec) {
  if (spec.cells == 0 || spec.molecules == 0)
    throw InputError("an ensemble needs at least one cell, and one molecule in each");
  const std::uint64_t most = limits::kCells;
  if (spec.cells > most || spec.first_cell > most - spec.cells || spec.molecules > most) {
    throw InputError(fmt::format(
        "{} cells of {} molecules, from first_cell = {} on, are too many to hold in memory and to "
        "number: molecules, and first_cell + cells, may each be up to {}",
        spec.cells, spec.molecules, spec.first_cell, most));
  }
  return {spec.first_cell, spec.cells, static_cast<std::uint32_t>(spec.molecules),
          spec.common_noise};
}

void refuse_kappa(const EnsembleSpec& spec, std::uint64_t cell, const Kappa& kappa) {
  const std::string name = name_of_cell(spec, cell);
  for (int i = 0; i < 9; ++i) {
    if (std::isfinite(kappa[i])) continue;
    throw InputError(fmt::format("{}: kappa_{}{} is {}, and not a finite number", name,
                                 "xyz"[i / 3], "xyz"[i % 3], kappa[i]));
  }
  if (square_norm(kappa) > CellFlow::kGreatestNorm * CellFlow::kGreatestNorm) {
    throw InputError(fmt::format("{}: kappa has a norm above {:g}; its unit is 1 / lambda_H", name,
                                 CellFlow::kGreatestNorm));
  }
  throw InputError(fmt::format(
      "{}: kappa has the trace {:.3g}, but the fluid is incompressible; if that is the solver's "
      "error, take a third of it off each entry of the diagonal",
      name, kappa[0] + kappa[4] + kappa[8]));
}

void check_call(double dt, std::optional<int> steps) {
  if (!std::isfinite(dt) || dt <= 0)
    throw InputError(fmt::format("dt must be a finite number above 0, but is {}", dt));
  if (steps && (*steps < 1 || *steps > limits::kSteps))
    throw InputError(
        fmt::format("steps must be from 1 to {:g}, but is {}", limits::kSteps, *steps));
  if (dt / steps.value_or(1) < limits::kShortestCellStep) {
    throw InputError(fmt::format("a step of {:g} is below the limit of {:g}; the unit is lambda_H",
                                 dt / steps.value_or(1), limits::kShortestCellStep));
  }
}

void check_cells_exist(const EnsembleSpec& spec, std::uint64_t first, std::uint64_t count) {
  if (first <= spec.cells && count <= spec.cells - first) return;
  throw InputError(fmt::format("there is no cell {}: the ensemble has the cells 0 to {}",
                               std::max(first, spec.cells), spec.cells - 1));
}

Mixing checked_mixing(const EnsembleSpec& spec, std::span<const Weight> weights) {
  Mixing mixing{std::vector<std::uint64_t>(spec.cells + 1), {}, {}};
  std::vector<std::uint64_t>& starts = mixing.row_starts;
  for (const auto& [to, from, share] : weights) {
    if (std::min(to, from) < 0 || std::cmp_greater_equal(std::max(to, from), spec.cells)) {
      throw InputError(
          fmt::format("a weight goes from cell {} to cell {}, but the cells are 0 to {}", from, to,
                      spec.cells - 1));
    }
    if (!std::isfinite(share)) {
      throw InputError(fmt::format("{}: its weight of cell {} is {}, and not a finite number",
                                   name_of_cell(spec, to), from, share));
    }
    if (share != 0) ++starts[to + 1];
  }
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  mixing.sources.resize(starts.back());
  mixing.weights.resize(starts.back());
  std::vector<std::uint64_t> ends = starts;
  for (const auto& [to, from, share] : weights) {
    if (share == 0) continue;
    const std::uint64_t entry = ends[to]++;
    mixing.sources[entry] = from;
    mixing.weights[entry] = share;
    if (share <= mixing.weights[starts[to]]) continue;
    std::swap(mixing.sources[entry], mixing.sources[starts[to]]);
    std::swap(mixing.weights[entry], mixing.weights[starts[to]]);
  }
  for (std::size_t cell = 0; cell < spec.cells; ++cell)
    check_row(spec, cell,
              std::span(mixing.weights).subspan(starts[cell], ends[cell] - starts[cell]));
  return mixing;
}

}  // namespace dashpot
