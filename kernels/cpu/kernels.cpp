// Compiled once for each instruction set, into namespace DASHPOT_SIMD_TARGET. Nothing here may
// emit a function that another file shares, or the linker could pick a copy that the CPU cannot
// run. A test checks the object files for that.
#include "cpu/kernels.hpp"

#include "cpu/lanes.hpp"
#include "cpu/rows.hpp"
#include "physics/observe.hpp"
#include "physics/step.hpp"

namespace dashpot::cpu::DASHPOT_SIMD_TARGET {
namespace {

using physics::Vector;

constexpr int kNoiseInterleave = 2;
using Noise = Streams<kNoiseInterleave>;

void draw(std::uint64_t key, std::uint64_t first_molecule, std::uint64_t first_block, int blocks,
          Slot<float>* normals) {
  draw_row<kNoiseInterleave>([&](int lane) { return Noise(key, first_molecule + lane); },
                             first_block, blocks, normals);
}

void draw_for(std::uint64_t key, const Slot<std::uint32_t>& low, const Slot<std::uint32_t>& high,
              std::uint64_t first_block, int blocks, Slot<float>* normals) {
  // Short calls draw one block, whose latency only more vectors hide. AVX-512 has the registers.
  constexpr int kCount = HWY_TARGET == HWY_AVX3 ? 4 : kNoiseInterleave;
  draw_row<kCount>(
      [&](int lane) { return ListedStreams<kCount>(key, low.lane + lane, high.lane + lane); },
      first_block, blocks, normals);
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
      store(physics::step(model, load<Real>(row, lane), before, after, dt, root_dt * sum), row,
            lane);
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
  with_model_for_steps<Scalar>(path.parameters, with_flow);
}

/// Calls visit(row, lane) for each vector of Real.
template <class Real, class Scalar, class Visitor>
DASHPOT_INLINE void for_each_vector_of(const RowsToSum<Scalar>& rows, const Visitor& visit) {
  for (std::size_t index = 0; index < rows.count; ++index) {
    for (int lane = 0; lane < kBlocks; lane += Real::kSize)
      visit(rows.first + index * rows.stride, lane);
  }
}

/// The stress is observed most often. A loop of its own keeps its columns in registers, and works
/// on several vectors while each waits for its roots.
template <class Scalar, class Model>
HWY_NOINLINE void add_stress(const Model model, const physics::GeneralGradient<Scalar> gradient,
                             const RowsToSum<Scalar> rows) {
  using Real = Lanes<Scalar, kStepInterleave>;
  for_each_vector_of<Real>(rows, [&](const Slot<Scalar>* row, int lane) DASHPOT_INLINE_LAMBDA {
    const physics::Dumbbell<Real> dumbbell = load<Real>(row, lane);
    physics::observe_stress(model, dumbbell, model.at(dumbbell.connector), gradient,
                            [&](int column, const Real& value) DASHPOT_INLINE_LAMBDA {
                              value.add_to(rows.sums + column * kBlocks + lane);
                            });
  });
}

/// One version serves every flow, which halves the build. Without sums, it writes the columns.
template <class Scalar, class Model>
HWY_NOINLINE void observe_rows(const Model model, const physics::GeneralGradient<Scalar> gradient,
                               const physics::Leg<Scalar> leg, const RowsToSum<Scalar> rows,
                               Slot<Scalar>* out) {
  using Real = Lanes<Scalar, 1>;
  constexpr int kStateSlots = 4;
  for_each_vector_of<Real>(rows, [&](Slot<Scalar>* row, int lane) DASHPOT_INLINE_LAMBDA {
    const OriginMemory<Real> memory{row + kStateSlots, lane};
    const auto columns = physics::observe(model, load<Real>(row, lane), gradient, leg, memory);
    DASHPOT_UNROLL
    for (int i = 0; i < physics::kColumns; ++i) {
      if (rows.sums == nullptr)
        columns[i].store(out[i].lane + lane);
      else if (i < rows.columns)
        columns[i].add_to(rows.sums + i * kBlocks + lane);
    }
  });
}

template <class Scalar>
void observe_into(const PathLeg<Scalar>& path, const RowsToSum<Scalar>& rows,
                  Slot<Scalar>* columns) {
  physics::with_model_and_flow<Scalar>(path.parameters, [&](const auto& model, auto flow) {
    const typename decltype(flow)::type kappa(path.leg.flow, path.flow_scale);
    const auto gradient = kappa.at(0).general();
    if (rows.sums != nullptr && path.leg.observation == physics::Observation::kStress)
      return add_stress(model, gradient, rows);
    observe_rows(model, gradient, path.leg, rows, columns);
  });
}

template <class Scalar>
void observe(const PathLeg<Scalar>& path, Slot<Scalar>* row, Slot<Scalar>* columns) {
  observe_into(path, {row, 1, 0, physics::kColumns, nullptr}, columns);
}

template <class Scalar>
void observe_and_add(const PathLeg<Scalar>& path, const RowsToSum<Scalar>& rows) {
  observe_into<Scalar>(path, rows, nullptr);
}

template <class Scalar, class Model>
HWY_NOINLINE void advance_cell_row(const Model model, const CellRow<Scalar> row, int steps,
                                   Scalar dt, Scalar root_dt, const Slot<float>* normals) {
  using Real = Lanes<Scalar, kStepInterleave>;
  for (int step = 0; step < steps; ++step, normals += 3) {
    for (int lane = 0; lane < row.lanes; lane += Real::kSize) {
      const auto gradient = load_gradient<Real>(row.kappa, lane);
      store(physics::step(model, load<Real>(row.state, lane), gradient, gradient, dt,
                          root_dt * load_normals<Real>(normals, lane)),
            row.state, lane);
    }
  }
}

template <class Scalar>
void advance_in_cells(const CellRow<Scalar>& row, int steps, Scalar dt, Scalar root_dt,
                      const Slot<float>* normals) {
  with_model_for_steps<Scalar>(row.parameters, [&](const auto& model) {
    advance_cell_row(model, row, steps, dt, root_dt, normals);
  });
}

template <class Scalar, class Model>
HWY_NOINLINE void observe_cell_row(const Model model, const CellRow<Scalar> row,
                                   physics::Quantity quantity, Scalar* out, std::size_t stride) {
  using Real = Lanes<Scalar, 1>;
  for (int lane = 0; lane < row.lanes; lane += Real::kSize) {
    const auto columns = physics::observe_in_cell(model, load<Real>(row.state, lane),
                                                  load_gradient<Real>(row.kappa, lane), quantity);
    DASHPOT_UNROLL
    for (int i = 0; i < physics::kCellColumns; ++i) columns[i].store(out + i * stride + lane);
  }
}

template <class Scalar>
void observe_in_cells(const CellRow<Scalar>& row, physics::Quantity quantity, Scalar* columns,
                      std::size_t stride) {
  with_model_for_steps<Scalar>(row.parameters, [&](const auto& model) {
    observe_cell_row(model, row, quantity, columns, stride);
  });
}

template <class Scalar>
constexpr PathKernels<Scalar> kPathKernels{
    advance<Scalar>, observe<Scalar>,          observe_and_add<Scalar>,
    add<Scalar>,     advance_in_cells<Scalar>, observe_in_cells<Scalar>,
    mix<Scalar>};

}  // namespace

extern const MoleculeKernels kKernelsOfChains;
extern const Kernels kKernels;
const Kernels kKernels{draw,
                       draw_for,
                       draw_words,
                       {kPathKernels<float>, kPathKernels<double>},
                       &kKernelsOfChains,
                       sizeof(Lanes<float, 1>)};

}  // namespace dashpot::cpu::DASHPOT_SIMD_TARGET
