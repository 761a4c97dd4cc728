// Compiled once for each instruction set, into namespace DASHPOT_SIMD_TARGET. Nothing here may
// emit a function that another file shares, or the linker could pick a copy that the CPU cannot
// run. A test checks the object files for that.
#include "cpu/kernels.hpp"

#include "cpu/lanes.hpp"
#include "cpu/noise.hpp"
#include "cpu/rows.hpp"
#include "physics/observe.hpp"
#include "physics/step.hpp"

namespace dashpot::cpu::DASHPOT_SIMD_TARGET {
namespace {

using physics::Dumbbell;
using physics::Vector;

constexpr int kStepInterleave = HWY_TARGET == HWY_SCALAR ? 1 : 4;
constexpr int kNoiseInterleave = 2;
using Noise = Streams<kNoiseInterleave>;

void draw(std::uint64_t key, std::uint64_t first_molecule, std::uint64_t first_block, int blocks,
          Slot<float>* normals) {
  for (int lane = 0; lane < kBlocks; lane += Noise::Floats::kSize) {
    const Noise noise(key, first_molecule + lane);
    Slot<float>* out = normals;
    for (int block = 0; block < blocks; ++block) {
      const auto words = noise.words(first_block + block);
      DASHPOT_UNROLL
      for (int word = 0; word < 4; word += 2) {
        const auto pair = Noise::normal_pair(words[word], words[word + 1]);
        pair.first.store(out++->lane + lane);
        pair.second.store(out++->lane + lane);
      }
    }
  }
}

void draw_words(std::uint64_t key, std::uint64_t first_molecule, std::uint64_t block,
                std::uint32_t* out) {
  for (int lane = 0; lane < kBlocks; lane += Noise::Floats::kSize) {
    const auto words = Noise(key, first_molecule + lane).words(block);
    for (int word = 0; word < 4; ++word) {
      for (int i = 0; i < kNoiseInterleave; ++i) {
        hn::StoreU(words[word].part[i], Noise::WordTag(),
                   out + word * kBlocks + lane + i * Noise::Floats::kPerVector);
      }
    }
  }
}

template <class Real, class Scalar>
DASHPOT_INLINE Dumbbell<Real> load(const Slot<Scalar>* row, int lane) {
  return {{Real::load(row[0].lane + lane), Real::load(row[1].lane + lane),
           Real::load(row[2].lane + lane)},
          Real::load(row[3].lane + lane)};
}

template <class Real>
DASHPOT_INLINE Vector<Real> load_normals(const Slot<float>* from, int lane) {
  return {Real::load_float(from[0].lane + lane), Real::load_float(from[1].lane + lane),
          Real::load_float(from[2].lane + lane)};
}

template <class Flow, class Scalar, class Model>
HWY_NOINLINE void advance_row(const Model model, const PathLeg<Scalar>& path, const Steps steps,
                              Slot<Scalar>* row) {
  using Real = Lanes<Scalar, kStepInterleave>;
  const Flow flow(path.leg.flow, path.flow_scale);
  const Scalar dt = Scalar(steps.span) * path.leg.dt;
  const Scalar root_dt = path.leg.root_dt;
  for (int step = 0; step < steps.count; step += steps.span) {
    const auto before = flow.at(Scalar(steps.first + step));
    const auto after = flow.at(Scalar(steps.first + step + steps.span));
    const Slot<float>* normals = steps.normals + 3 * step;
    for (int lane = 0; lane < kBlocks; lane += Real::kSize) {
      Vector<Real> sum = load_normals<Real>(normals, lane);
      for (int i = 1; i < steps.span; ++i) sum = sum + load_normals<Real>(normals + 3 * i, lane);
      const Dumbbell<Real> next =
          physics::step(model, load<Real>(row, lane), before, after, dt, root_dt * sum);
      next.connector.x.store(row[0].lane + lane);
      next.connector.y.store(row[1].lane + lane);
      next.connector.z.store(row[2].lane + lane);
      next.gap.store(row[3].lane + lane);
    }
  }
}

template <class Scalar>
void advance(const PathLeg<Scalar>& path, const Steps& steps, Slot<Scalar>* row) {
  const auto with_flow = [&](const auto& model) {
    if (path.parameters.simple_shear)
      return advance_row<physics::ShearFlow<Scalar>>(model, path, steps, row);
    advance_row<physics::GeneralFlow<Scalar>>(model, path, steps, row);
  };
#if HWY_TARGET == HWY_SCALAR  // A last resort, which is not worth a long build.
  physics::with_general_model<Scalar>(path.parameters, with_flow);
#else
  physics::with_model<Scalar>(path.parameters, with_flow);
#endif
}

/// Observations are rare beside steps, so one version serves every flow and halves the build.
template <class Scalar, class Model>
HWY_NOINLINE void observe_row(const Model model, const physics::GeneralGradient<Scalar> gradient,
                              const physics::Leg<Scalar>& leg, const Slot<Scalar>* row,
                              Slot<Scalar>* origins, Slot<Scalar>* out) {
  using Real = Lanes<Scalar, 1>;
  for (int lane = 0; lane < kBlocks; lane += Real::kSize) {
    const OriginMemory<Real> memory{origins, lane};
    const auto columns = physics::observe(model, load<Real>(row, lane), gradient, leg, memory);
    DASHPOT_UNROLL
    for (int i = 0; i < physics::kColumns; ++i) columns[i].store(out[i].lane + lane);
  }
}

template <class Scalar>
void observe(const PathLeg<Scalar>& path, const Slot<Scalar>* row, Slot<Scalar>* origins,
             Slot<Scalar>* columns) {
  physics::with_model_and_flow<Scalar>(path.parameters, [&](const auto& model, auto flow) {
    const typename decltype(flow)::type kappa(path.leg.flow, path.flow_scale);
    observe_row(model, kappa.at(0).general(), path.leg, row, origins, columns);
  });
}

template <class Scalar>
constexpr PathKernels<Scalar> kPathKernels{advance<Scalar>, observe<Scalar>, add<Scalar>};

}  // namespace

extern const MoleculeKernels kKernelsOfChains;
extern const Kernels kKernels;
const Kernels kKernels{
    draw, draw_words, {kPathKernels<float>, kPathKernels<double>}, &kKernelsOfChains};

}  // namespace dashpot::cpu::DASHPOT_SIMD_TARGET
