// What an ensemble refuses. Each message names the cell, and nothing has changed by then.
#pragma once

#include "backend/cells.hpp"
#include "dashpot/ensemble.hpp"

namespace dashpot {

/// Such as "cell 3", or "cell 3 (number 103)" where the first cell's number is not zero.
std::string name_of_cell(const EnsembleSpec& spec, std::uint64_t cell);

CellLayout checked_layout(const EnsembleSpec& spec);

/// Says why a survey found this kappa unsound.
[[noreturn]] void refuse_kappa(const EnsembleSpec& spec, std::uint64_t cell, const Kappa& kappa);

void check_call(double dt, std::optional<int> steps);

void check_cells_exist(const EnsembleSpec& spec, std::uint64_t first, std::uint64_t count);

/// Each row starts with its largest weight.
Mixing checked_mixing(const EnsembleSpec& spec, std::span<const Weight> weights);

}  // namespace dashpot
