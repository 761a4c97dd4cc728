// What the kernels of dumbbells, of chains and of cells all do with a row.
#pragma once

#include "cpu/kernels.hpp"
#include "cpu/lanes.hpp"
#include "cpu/noise.hpp"

namespace dashpot::cpu::DASHPOT_SIMD_TARGET {

inline constexpr int kStepInterleave = HWY_TARGET == HWY_SCALAR ? 1 : 4;

/// streams_from(lane) gives the streams of Count vectors of molecules, from that lane on.
template <int Count, class MakeStreams>
DASHPOT_INLINE void draw_row(const MakeStreams& streams_from, std::uint64_t first_block, int blocks,
                             Slot<float>* normals) {
  for (int lane = 0; lane < kBlocks; lane += Streams<Count>::Floats::kSize) {
    const auto noise = streams_from(lane);
    Slot<float>* out = normals;
    for (int block = 0; block < blocks; ++block) {
      const auto words = noise.words(first_block + block);
      DASHPOT_UNROLL
      for (int word = 0; word < 4; word += 2) {
        const auto pair = Streams<Count>::normal_pair(words[word], words[word + 1]);
        pair.first.store(out++->lane + lane);
        pair.second.store(out++->lane + lane);
      }
    }
  }
}

template <class Real, class Scalar>
DASHPOT_INLINE physics::Dumbbell<Real> load(const Slot<Scalar>* row, int lane) {
  return {{Real::load(row[0].lane + lane), Real::load(row[1].lane + lane),
           Real::load(row[2].lane + lane)},
          Real::load(row[3].lane + lane)};
}

template <class Real, class Scalar>
DASHPOT_INLINE void store(const physics::Dumbbell<Real>& dumbbell, Slot<Scalar>* row, int lane) {
  dumbbell.connector.x.store(row[0].lane + lane);
  dumbbell.connector.y.store(row[1].lane + lane);
  dumbbell.connector.z.store(row[2].lane + lane);
  dumbbell.gap.store(row[3].lane + lane);
}

template <class Real>
DASHPOT_INLINE physics::Vector<Real> load_normals(const Slot<float>* from, int lane) {
  return {Real::load_float(from[0].lane + lane), Real::load_float(from[1].lane + lane),
          Real::load_float(from[2].lane + lane)};
}

template <class Real, class Scalar>
DASHPOT_INLINE physics::GeneralGradient<Real> load_gradient(const Slot<Scalar>* kappa, int lane) {
  const auto at = [&](int i) DASHPOT_INLINE_LAMBDA { return Real::load(kappa[i].lane + lane); };
  return {{at(0), at(1), at(2), at(3), at(4), at(5), at(6), at(7), at(8)}};
}

template <class Scalar, class Visitor>
DASHPOT_INLINE void with_model_for_steps(const physics::Parameters& parameters,
                                         const Visitor& visit) {
#if HWY_TARGET == HWY_SCALAR  // A last resort, which is not worth a long build.
  physics::with_general_model<Scalar>(parameters, visit);
#else
  physics::with_model<Scalar>(parameters, visit);
#endif
}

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

template <class Scalar>
static void mix(const physics::Parameters& parameters, const SpringSources<Scalar>& sources,
                int lanes, Slot<Scalar>* spring) {
  using Real = Lanes<Scalar, 2>;
  const physics::AnySpring<Scalar> law(parameters.law, parameters.extensibility,
                                       parameters.rest_length);
  for (int lane = 0; lane < lanes; lane += Real::kSize) {
    const auto source = [&](int i) DASHPOT_INLINE_LAMBDA {
      const Scalar* x = sources.numbers + sources.cells[i] * sources.molecules + lane;
      const std::size_t stride = sources.slot_stride;
      return physics::Dumbbell<Real>{
          {Real::load(x), Real::load(x + stride), Real::load(x + 2 * stride)},
          Real::load(x + 3 * stride)};
    };
    store(physics::mixed_spring(law, sources.weights, sources.count, source), spring, lane);
  }
}

}  // namespace dashpot::cpu::DASHPOT_SIMD_TARGET
