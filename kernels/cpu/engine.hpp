#pragma once

#include <memory>

#include "backend/engine.hpp"
#include "cpu/targets.hpp"

namespace dashpot::cpu {

/// A worker that runs batches on the calling thread.
std::unique_ptr<Engine> make_engine(const Target& target);

}  // namespace dashpot::cpu
