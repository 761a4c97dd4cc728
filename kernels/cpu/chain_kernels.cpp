// A chain in each SIMD lane. Compiled once for each instruction set, under the rules of
// kernels.cpp.
#include "cpu/rows.hpp"
#include "physics/chain/cell.hpp"
#include "physics/chain/observe.hpp"

namespace dashpot::cpu::DASHPOT_SIMD_TARGET {
namespace {

namespace chain = physics::chain;

/// A type of this file, so that no other target can share the code that is made for it.
struct OneThread : chain::Alone {};

/// Calls visit(chain, workspace, first lane) with the state of each vector of the row in turn.
/// The springs give the processor enough that is independent, so vectors are not interleaved.
template <template <class> class Path, class Scalar, class Visitor>
DASHPOT_INLINE void for_each_vector(const Path<Scalar>& path, const Slot<Scalar>* row,
                                    int first_lane, int last_lane, const Visitor& visit) {
  using Real = Lanes<Scalar, 1>;
  const chain::Chain<Scalar> model(path.parameters);
  auto* memory = reinterpret_cast<Real*>(path.work);
  const chain::Workspace<Real> work(model, memory);
  work.clear_margins(model, OneThread());
  for (int lane = first_lane; lane < last_lane; lane += Real::kSize) {
    for (int slot = 0; slot < 4 * model.springs(); ++slot)
      memory[slot] = Real::load(row[slot].lane + lane);
    visit(model, work, lane);
  }
}

template <class Real, class Scalar>
DASHPOT_INLINE void store_chain(const chain::Shape& shape, const chain::Workspace<Real>& work,
                                Slot<Scalar>* row, int lane) {
  for (int k = 0; k < shape.springs(); ++k) store(work.spring[k], row + 4 * k, lane);
}

template <class Scalar>
__attribute__((flatten)) void advance_chains(const PathLeg<Scalar>& path, const Steps& steps,
                                             Slot<Scalar>* row) {
  using Real = Lanes<Scalar, 1>;
  for_each_vector(
      path, row, path.first_lane, path.last_lane,
      [&](const auto& model, const chain::Workspace<Real>& work, int lane) {
        const int normals = model.normals();
        for (int step = 0; step < steps.count; step += steps.span) {
          const Real root_dt(path.leg.root_dt);
          const Slot<float>* from = steps.normals + step * normals;
          for (int i = 0; i < normals; ++i)
            work.wiener[i] = root_dt * Real::load_float(from++->lane + lane);
          for (int fine = 1; fine < steps.span; ++fine) {
            for (int i = 0; i < normals; ++i)
              work.wiener[i] = work.wiener[i] + root_dt * Real::load_float(from++->lane + lane);
          }
          const auto kappa_at = [&](int end) {
            return model.gradient(path.leg.flow, path.flow_scale,
                                  steps.first + step + end * steps.span);
          };
          chain::step(model, work, OneThread(), kappa_at, Scalar(steps.span) * path.leg.dt);
        }
        store_chain(model, work, row, lane);
      });
}

template <class Scalar>
__attribute__((flatten)) void observe_chains(const PathLeg<Scalar>& path, Slot<Scalar>* row,
                                             Slot<Scalar>* columns) {
  using Real = Lanes<Scalar, 1>;
  for_each_vector(
      path, row, path.first_lane, path.last_lane,
      [&](const auto& model, const chain::Workspace<Real>& work, int lane) {
        chain::observe(
            model, work, OneThread(), model.gradient(path.leg.flow, path.flow_scale, 0), path.leg,
            OriginMemory<Real>{row + 4 * model.springs(), lane},
            [&](int column, const Real& value) { value.store(columns[column].lane + lane); });
      });
}

template <class Scalar>
__attribute__((flatten)) void advance_in_cells(const CellRow<Scalar>& row, int steps, Scalar dt,
                                               Scalar root_dt, const Slot<float>* normals) {
  using Real = Lanes<Scalar, 1>;
  for_each_vector(row, row.state, 0, row.lanes,
                  [&](const auto& model, const chain::Workspace<Real>& work, int lane) {
                    const auto gradient = load_gradient<Real>(row.kappa, lane);
                    const Slot<float>* from = normals;
                    for (int step = 0; step < steps; ++step) {
                      for (int i = 0; i < model.normals(); ++i)
                        work.wiener[i] = root_dt * Real::load_float(from++->lane + lane);
                      chain::step(
                          model, work, OneThread(), [&](int /*end*/) -> auto& { return gradient; },
                          dt);
                    }
                    store_chain(model, work, row.state, lane);
                  });
}

template <class Scalar>
__attribute__((flatten)) void observe_in_cells(const CellRow<Scalar>& row,
                                               physics::Quantity quantity, Scalar* columns,
                                               std::size_t stride) {
  using Real = Lanes<Scalar, 1>;
  for_each_vector(
      row, row.state, 0, row.lanes,
      [&](const auto& model, const chain::Workspace<Real>& work, int lane) {
        chain::observe_in_cell(
            model, work, OneThread(), load_gradient<Real>(row.kappa, lane), quantity,
            [&](int column, const Real& value) { value.store(columns + column * stride + lane); });
      });
}

template <class Scalar>
constexpr PathKernels<Scalar> kPathKernels{
    advance_chains<Scalar>,   observe_chains<Scalar>,   nullptr,    add<Scalar>,
    advance_in_cells<Scalar>, observe_in_cells<Scalar>, mix<Scalar>};

}  // namespace

extern const MoleculeKernels kKernelsOfChains;
const MoleculeKernels kKernelsOfChains{kPathKernels<float>, kPathKernels<double>};

}  // namespace dashpot::cpu::DASHPOT_SIMD_TARGET
