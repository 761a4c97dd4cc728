#include "cpu/start.hpp"

#include "physics/chain/equilibrium.hpp"
#include "physics/philox.hpp"

namespace dashpot::cpu {

template <class Scalar>
void start_row(const Plan& plan, std::uint64_t first_molecule, Slot<Scalar>* row) {
  const std::uint64_t key =
      physics::derive_key(plan.key, std::uint64_t(physics::Purpose::kInitialState));
  const physics::Parameters& parameters = plan.parameters;
  const physics::LengthCell* cells = plan.length_cells.data();
  std::vector<physics::Dumbbell<Scalar>> springs(plan.molecule.springs);
  for (int lane = 0; lane < kBlocks; ++lane) {
    physics::PhiloxStream stream{key, first_molecule + lane, 0};
    if (parameters.chain_beads == 0)
      springs[0] = physics::sample_equilibrium<Scalar>(parameters, cells, stream);
    for (int sweep = 0; parameters.chain_beads > 0 && sweep <= parameters.sampling.sweeps;
         ++sweep) {
      physics::chain::sample_sweep(parameters, cells, sweep, stream, springs.data());
    }
    Slot<Scalar>* slot = row;
    for (const auto& [q, gap] : springs) {
      for (const Scalar value : {q.x, q.y, q.z, gap}) slot++->lane[lane] = value;
    }
  }
}

template void start_row(const Plan&, std::uint64_t, Slot<float>*);
template void start_row(const Plan&, std::uint64_t, Slot<double>*);

}  // namespace dashpot::cpu
