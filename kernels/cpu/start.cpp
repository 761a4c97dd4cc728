#include "cpu/start.hpp"

#include "physics/equilibrium.hpp"
#include "physics/philox.hpp"

namespace dashpot::cpu {

template <class Scalar>
void start_row(const Plan& plan, std::uint64_t first_molecule, Slot<Scalar>* row) {
  const std::uint64_t key =
      physics::derive_key(plan.key, std::uint64_t(physics::Purpose::kInitialState));
  for (int lane = 0; lane < kBlocks; ++lane) {
    physics::PhiloxStream stream{key, first_molecule + lane, 0};
    const auto [q, gap] =
        physics::sample_equilibrium<Scalar>(plan.parameters, plan.length_cells.data(), stream);
    row[0].lane[lane] = q.x;
    row[1].lane[lane] = q.y;
    row[2].lane[lane] = q.z;
    row[3].lane[lane] = gap;
  }
}

template void start_row(const Plan&, std::uint64_t, Slot<float>*);
template void start_row(const Plan&, std::uint64_t, Slot<double>*);

}  // namespace dashpot::cpu
