// What the kernels of dumbbells and of chains both do with a row.
#pragma once

#include "cpu/kernels.hpp"
#include "cpu/lanes.hpp"

namespace dashpot::cpu::DASHPOT_SIMD_TARGET {

template <class Real>
struct OriginMemory {
  Slot<typename Real::Scalar>* slots;
  int lane;

  [[nodiscard]] DASHPOT_INLINE Real load(int slot) const {
    return Real::load(slots[slot].lane + lane);
  }
  DASHPOT_INLINE void store(int slot, const Real& value) const {
    value.store(slots[slot].lane + lane);
  }
};

template <class Scalar>
static void add(const Slot<Scalar>* columns, int count, int first_lane, int last_lane,
                double* __restrict sums) {
  for (int column = 0; column < count; ++column, sums += kBlocks) {
    if (last_lane - first_lane == kBlocks) {
      for (int i = 0; i < kBlocks; ++i) sums[i] += columns[column].lane[i];
    } else {
      for (int i = first_lane; i < last_lane; ++i) sums[i] += columns[column].lane[i];
    }
  }
}

}  // namespace dashpot::cpu::DASHPOT_SIMD_TARGET
