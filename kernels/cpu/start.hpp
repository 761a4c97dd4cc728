// A sweep of the sampler over a row. Rejection sampling does not suit SIMD lanes, so this is scalar
// code.
#pragma once

#include "backend/engine.hpp"
#include "cpu/kernels.hpp"

namespace dashpot::cpu {

template <class Scalar>
void start_row(const Plan& plan, int sweep, std::uint64_t first_molecule, Slot<Scalar>* row,
               int first_lane, int last_lane, const std::stop_token& stop);

}  // namespace dashpot::cpu
