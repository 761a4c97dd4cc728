// The CPU back end.
#pragma once

#include <memory>

#include "backend/cells.hpp"
#include "backend/engine.hpp"
#include "cpu/kernels.hpp"
#include "cpu/shared_cores.hpp"
#include "cpu/targets.hpp"

namespace dashpot::cpu {

/// A worker that runs batches on the calling thread, helped by those of `cores` that are idle.
std::unique_ptr<Engine> make_engine(
    const Target& target, std::shared_ptr<SharedCores> cores = std::make_shared<SharedCores>(1));

/// Molecules whose observer gets each observation as [column][molecule], for whole rows.
std::unique_ptr<Molecules> hold_one_by_one(const Plan& plan, Range range, ThreadPool& pool,
                                           const std::stop_token& stop = {});

/// Implements Engine::hold_cells.
std::unique_ptr<Cells> make_cells(const Kernels& kernels, const Plan& plan,
                                  const CellLayout& layout, ThreadPool& pool);

/// Engine::steer, on the calling thread.
void steer(const Kernels& kernels, const Plan& plan, FeedbackBatch& batch, double seconds,
           const std::stop_token& stop);

}  // namespace dashpot::cpu
