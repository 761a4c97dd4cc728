#include "cpu/start.hpp"

#include "physics/chain/equilibrium.hpp"
#include "physics/philox.hpp"

namespace dashpot::cpu {

template <class Scalar>
void start_row(const Plan& plan, int sweep, std::uint64_t first_molecule, Slot<Scalar>* row,
               int first_lane, int last_lane, const std::stop_token& stop) {
  const std::uint64_t key = plan.key_for(physics::Purpose::kInitialState);
  const physics::LengthInterval* intervals = plan.length_intervals.data();
  std::vector<physics::Dumbbell<Scalar>> springs(plan.molecule.springs);
  for (int lane = first_lane; lane < last_lane; ++lane) {
    const auto for_each_number = [&](const auto& visit) {
      Slot<Scalar>* slot = row;
      for (auto& [q, gap] : springs) {
        for (Scalar* own : {&q.x, &q.y, &q.z, &gap}) visit(*own, slot++->lane[lane]);
      }
    };
    physics::PhiloxStream stream{key, first_molecule + lane, 0};
    if (plan.parameters.chain_beads == 0) {
      springs[0] = physics::sample_equilibrium<Scalar>(plan.parameters, intervals, stream);
      physics::unfold(plan.parameters, stream.dumbbell, springs.data(), 1);
    } else {
      stop_if_asked(stop);
      for_each_number([](Scalar& own, Scalar stored) { own = stored; });
      physics::chain::sample_sweep(plan.parameters, intervals, sweep, stream, springs.data());
    }
    for_each_number([](Scalar own, Scalar& stored) { stored = own; });
  }
}

template void start_row(const Plan&, int, std::uint64_t, Slot<float>*, int, int,
                        const std::stop_token&);
template void start_row(const Plan&, int, std::uint64_t, Slot<double>*, int, int,
                        const std::stop_token&);

}  // namespace dashpot::cpu
