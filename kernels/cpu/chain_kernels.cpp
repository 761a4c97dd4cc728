// A chain in each SIMD lane. Compiled once for each instruction set, under the rules of
// kernels.cpp.
#include "cpu/rows.hpp"
#include "physics/chain/observe.hpp"

namespace dashpot::cpu::DASHPOT_SIMD_TARGET {
namespace {

namespace chain = physics::chain;

/// A type of this file, so that no other target can share the code that is made for it.
struct OneThread : chain::Alone {};

/// Calls visit(chain, workspace, first lane) with the state of each vector of the row in turn.
/// The springs give the processor enough that is independent, so vectors are not interleaved.
template <class Scalar, class Visitor>
DASHPOT_INLINE void for_each_vector(const PathLeg<Scalar>& path, const Slot<Scalar>* row,
                                    const Visitor& visit) {
  using Real = Lanes<Scalar, 1>;
  const chain::Chain<Scalar> model(path.parameters);
  auto* memory = reinterpret_cast<Real*>(path.work);
  const chain::Workspace<Real> work(model, memory);
  work.clear_margins(model, OneThread());
  for (int lane = 0; lane < kBlocks; lane += Real::kSize) {
    for (int slot = 0; slot < 4 * model.springs(); ++slot)
      memory[slot] = Real::load(row[slot].lane + lane);
    visit(model, work, lane);
  }
}

template <class Scalar>
__attribute__((flatten)) void advance_chains(const PathLeg<Scalar>& path, const Steps& steps,
                                             Slot<Scalar>* row) {
  using Real = Lanes<Scalar, 1>;
  for_each_vector(path, row, [&](const auto& model, const chain::Workspace<Real>& work, int lane) {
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
    const auto* state = reinterpret_cast<const Real*>(work.spring);
    for (int slot = 0; slot < 4 * model.springs(); ++slot) state[slot].store(row[slot].lane + lane);
  });
}

template <class Scalar>
__attribute__((flatten)) void observe_chains(const PathLeg<Scalar>& path, const Slot<Scalar>* row,
                                             Slot<Scalar>* origins, Slot<Scalar>* columns) {
  using Real = Lanes<Scalar, 1>;
  for_each_vector(path, row, [&](const auto& model, const chain::Workspace<Real>& work, int lane) {
    chain::observe(model, work, OneThread(), model.gradient(path.leg.flow, path.flow_scale, 0),
                   path.leg, OriginMemory<Real>{origins, lane}, [&](int column, const Real& value) {
                     value.store(columns[column].lane + lane);
                   });
  });
}

}  // namespace

extern const MoleculeKernels kKernelsOfChains;
const MoleculeKernels kKernelsOfChains{
    {advance_chains<float>, observe_chains<float>, add<float>},
    {advance_chains<double>, observe_chains<double>, add<double>}};

}  // namespace dashpot::cpu::DASHPOT_SIMD_TARGET
