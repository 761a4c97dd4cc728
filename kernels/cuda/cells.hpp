#pragma once

#include "cuda/engine.hpp"

namespace dashpot::gpu {

/// As Engine::hold_cells. The crew has one member.
std::unique_ptr<Cells> make_cells(const Device& device, const Plan& plan, const CellLayout& layout,
                                  Crew& crew);

}  // namespace dashpot::gpu
