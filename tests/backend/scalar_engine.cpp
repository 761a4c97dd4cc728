#include "backend/scalar_engine.hpp"

#include "physics/equilibrium.hpp"
#include "physics/observe.hpp"
#include "physics/philox.hpp"
#include "physics/step.hpp"

namespace dashpot::test {
namespace {

using Triple = physics::Vector<double>;

struct Origins {
  double* slots;
  [[nodiscard]] double load(int slot) const { return slots[slot]; }
  void store(int slot, double value) const { slots[slot] = value; }
};

std::vector<Triple> increments(const Plan& plan, std::uint64_t dumbbell,
                               const physics::Leg<double>& leg) {
  physics::PhiloxStream stream{
      physics::derive_key(plan.key, std::uint64_t(physics::Purpose::kBrownianMotion)), dumbbell,
      leg.first_block};
  std::vector<double> normals;
  while (std::ssize(normals) < 3 * leg.steps) {
    const auto words = stream.next();
    for (const int half : {0, 2}) {
      const auto pair = physics::normal_pair<float>(words[half], words[half + 1]);
      normals.insert(normals.end(), {pair.first, pair.second});
    }
  }
  std::vector<Triple> steps(leg.steps);
  for (std::size_t i = 0; i < steps.size(); ++i)
    steps[i] = leg.root_dt * Triple{normals[3 * i], normals[3 * i + 1], normals[3 * i + 2]};
  return steps;
}

void follow_path(const Plan& plan, std::uint64_t index, int copy, int level, Sums& sums) {
  physics::PhiloxStream start{
      physics::derive_key(plan.key, std::uint64_t(physics::Purpose::kInitialState)), index, 0};
  auto dumbbell =
      physics::sample_equilibrium<double>(plan.parameters, plan.length_cells.data(), start);
  std::vector<double> origins(plan.molecule.origin_slots);
  for (std::size_t i = 0; i < plan.legs.size(); ++i) {
    const physics::Leg<double>& leg = plan.legs[i];
    const auto gradient = [&](int step) {
      return plan.parameters.simple_shear
                 ? physics::ShearFlow<double>(leg.flow, flow_scale(copy)).at(step).general()
                 : physics::GeneralFlow<double>(leg.flow, flow_scale(copy)).at(step);
    };
    const std::vector<Triple> noise = increments(plan, index, leg);
    physics::with_model<double>(plan.parameters, [&](const auto& model) {
      if (leg.observation != physics::Observation::kNone) {
        const auto seen =
            physics::observe(model, dumbbell, gradient(0), leg, Origins{origins.data()});
        std::vector<double> columns(seen.size() * kBlocks);
        for (std::size_t column = 0; column < seen.size(); ++column)
          columns[column * kBlocks + index % kBlocks] = seen[column];
        sums.deposit(plan, i, copy, level, columns.data());
      }
      const int span = 1 << level;
      for (int step = 0; step < leg.steps; step += span) {
        Triple wiener{};
        for (int fine = step; fine < step + span; ++fine) wiener = wiener + noise.at(fine);
        dumbbell = physics::step(model, dumbbell, gradient(step), gradient(step + span),
                                 span * leg.dt, wiener);
      }
    });
  }
}

}  // namespace

Expected simulate_in_scalars(const Plan& plan, Range range) {
  Expected expected{Sums(plan, range), Sums(plan, range)};
  for (int copy = 0; copy < copy_count(plan.twins); ++copy) {
    Sums twin(plan, range);
    for (std::uint64_t index = range.first; index < range.last; ++index) {
      for (int level = 0; level < plan.levels; ++level) follow_path(plan, index, copy, level, twin);
    }
    for (std::size_t i = 0; i < twin.values.size(); ++i) {
      expected.sums.values[i] += twin.values[i];
      expected.sizes.values[i] += std::abs(twin.values[i]);
    }
  }
  return expected;
}

}  // namespace dashpot::test
