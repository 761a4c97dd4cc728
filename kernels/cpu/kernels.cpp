// Compiled once for each instruction set, into namespace DASHPOT_SIMD_TARGET. Nothing here may
// emit a function that another file shares, or the linker could pick a copy that the CPU cannot
// run. A test checks the object files for that.
#include "cpu/kernels.hpp"

#include "cpu/lanes.hpp"
#include "cpu/noise.hpp"
#include "physics/observe.hpp"
#include "physics/step.hpp"

namespace dashpot::cpu::DASHPOT_SIMD_TARGET {
namespace {

using physics::Dumbbell;
using physics::Vector;

constexpr int kStepInterleave = 4;
constexpr int kNoiseInterleave = 2;
using Noise = Streams<kNoiseInterleave>;

void draw(std::uint64_t key, std::uint64_t first_dumbbell, std::uint64_t first_block, int blocks,
          Normals& normals) {
  for (int lane = 0; lane < kBlocks; lane += Noise::Floats::kSize) {
    const Noise noise(key, first_dumbbell + lane);
    float* out = &normals.values[lane];
    for (int block = 0; block < blocks; ++block) {
      const auto words = noise.words(first_block + block);
      DASHPOT_UNROLL
      for (int word = 0; word < 4; word += 2) {
        const auto pair = Noise::normal_pair(words[word], words[word + 1]);
        pair.first.store(out);
        pair.second.store(out + kBlocks);
        out += 2 * kBlocks;
      }
    }
  }
}

void draw_words(std::uint64_t key, std::uint64_t first_dumbbell, std::uint64_t block,
                std::uint32_t* out) {
  for (int lane = 0; lane < kBlocks; lane += Noise::Floats::kSize) {
    const auto words = Noise(key, first_dumbbell + lane).words(block);
    for (int word = 0; word < 4; ++word) {
      for (int i = 0; i < kNoiseInterleave; ++i) {
        hn::StoreU(words[word].part[i], Noise::WordTag(),
                   out + word * kBlocks + lane + i * Noise::Floats::kPerVector);
      }
    }
  }
}

template <class Real, class Scalar>
DASHPOT_INLINE Dumbbell<Real> load(const Row<Scalar>& row, int lane) {
  return {{Real::load(&row.x[lane]), Real::load(&row.y[lane]), Real::load(&row.z[lane])},
          Real::load(&row.gap[lane])};
}

template <class Real>
DASHPOT_INLINE Vector<Real> load_normals(const Normals& normals, int step, int lane) {
  const float* from = &normals.values[step * 3 * kBlocks + lane];
  return {Real::load_float(from), Real::load_float(from + kBlocks),
          Real::load_float(from + 2 * kBlocks)};
}

template <class Flow, class Scalar, class Model>
HWY_NOINLINE void advance_row(const Model model, const PathLeg<Scalar>& path_leg, int first_step,
                              int steps, int span, const Normals& normals, Row<Scalar>& row) {
  using Real = Lanes<Scalar, kStepInterleave>;
  const Flow flow(path_leg.leg.flow, path_leg.flow_scale);
  const Scalar dt = Scalar(span) * path_leg.leg.dt;
  const Scalar root_dt = path_leg.leg.root_dt;
  for (int step = 0; step < steps; step += span) {
    const auto before = flow.at(Scalar(first_step + step));
    const auto after = flow.at(Scalar(first_step + step + span));
    for (int lane = 0; lane < kBlocks; lane += Real::kSize) {
      Vector<Real> sum = load_normals<Real>(normals, step, lane);
      for (int i = 1; i < span; ++i) sum = sum + load_normals<Real>(normals, step + i, lane);
      const Dumbbell<Real> next =
          physics::step(model, load<Real>(row, lane), before, after, dt, root_dt * sum);
      next.connector.x.store(&row.x[lane]);
      next.connector.y.store(&row.y[lane]);
      next.connector.z.store(&row.z[lane]);
      next.gap.store(&row.gap[lane]);
    }
  }
}

template <class Scalar>
void advance(const PathLeg<Scalar>& path_leg, int first_step, int steps, int span,
             const Normals& normals, Row<Scalar>& row) {
  physics::with_model_and_flow<Scalar>(path_leg.parameters, [&](const auto& model, auto flow) {
    advance_row<typename decltype(flow)::type>(model, path_leg, first_step, steps, span, normals,
                                               row);
  });
}

template <class Real>
struct OriginMemory {
  typename Real::Scalar* slots;
  [[nodiscard]] DASHPOT_INLINE Real load(int slot) const {
    return Real::load(slots + slot * kBlocks);
  }
  DASHPOT_INLINE void store(int slot, const Real& value) const {
    value.store(slots + slot * kBlocks);
  }
};

/// Observations are rare beside steps, so one version serves every flow and halves the build.
template <class Scalar, class Model>
HWY_NOINLINE void observe_row(const Model model, const physics::GeneralGradient<Scalar> gradient,
                              const physics::Leg<Scalar>& leg, const Row<Scalar>& row,
                              Scalar* origins, Scalar* values) {
  using Real = Lanes<Scalar, 1>;
  for (int lane = 0; lane < kBlocks; lane += Real::kSize) {
    const OriginMemory<Real> memory{origins + lane};
    const auto columns = physics::observe(model, load<Real>(row, lane), gradient, leg, memory);
    DASHPOT_UNROLL
    for (int i = 0; i < physics::kColumns; ++i) columns[i].store(values + i * kBlocks + lane);
  }
}

template <class Scalar>
void observe(const PathLeg<Scalar>& path_leg, const Row<Scalar>& row, int first_lane, int last_lane,
             Scalar* origins, double* columns) {
  constexpr int kValues = physics::kColumns * kBlocks;
  alignas(64) std::array<Scalar, kValues> values;
  physics::with_model_and_flow<Scalar>(path_leg.parameters, [&](const auto& model, auto flow) {
    const typename decltype(flow)::type kappa(path_leg.leg.flow, path_leg.flow_scale);
    observe_row(model, kappa.at(0).general(), path_leg.leg, row, origins, values.data());
  });
  if (last_lane - first_lane == kBlocks) {
    for (int i = 0; i < kValues; ++i) columns[i] += values[i];
    return;
  }
  for (int column = 0; column < kValues; column += kBlocks) {
    for (int i = column + first_lane; i < column + last_lane; ++i) columns[i] += values[i];
  }
}

}  // namespace

extern const Kernels kKernels;
const Kernels kKernels{
    draw, draw_words, {advance<float>, observe<float>}, {advance<double>, observe<double>}};

}  // namespace dashpot::cpu::DASHPOT_SIMD_TARGET
