#include "cpu/engine.hpp"

#include <algorithm>
#include <bit>

#include "backend/molecule_type.hpp"
#include "cpu/molecules.hpp"

namespace dashpot::cpu {
namespace {

std::unique_ptr<Molecules> make_rows(const Kernels& kernels, const Plan& plan, Range range,
                                     ThreadPool* pool, SharedCores& cores,
                                     const std::stop_token& stop) {
  const MoleculeKernels& own = kernels.of(plan.parameters);
  if (plan.double_precision)
    return std::make_unique<Rows<double>>(plan, range, kernels, own.full, pool, cores, stop);
  return std::make_unique<Rows<float>>(plan, range, kernels, own.mixed, pool, cores, stop);
}

class CpuEngine final : public Engine {
 public:
  CpuEngine(const Kernels& kernels, std::shared_ptr<SharedCores> cores)
      : kernels_(kernels), cores_(std::move(cores)) {}

  [[nodiscard]] BatchSizes own_sizes(const Plan& plan) const override {
    // About a tenth of a second: short enough to share out evenly, long enough to hide the
    // cost of adding up its sums.
    constexpr double kStepsPerBatch = 2e7;
    const double sampling = plan.parameters.sampling.sweeps *
                            sweep_cost(plan.parameters.chain_beads, plan.parameters.d_star);
    const double dumbbells =
        kStepsPerBatch / (plan.cost() * plan.molecule.step_cost + sampling + 1);
    double fewest = plan.molecule.springs > 1 ? kBlocks : 256;
    // Transient controls cost a batch as much as some hundreds of dumbbells do.
    const auto is_node = [](const Course& one) {
      return one.first.observation == physics::Observation::kMoments;
    };
    if (std::ranges::any_of(plan.courses, is_node))
      fewest = std::max(fewest, 2048 / plan.molecule.step_cost);
    const std::uint64_t batch =
        std::bit_floor(static_cast<std::uint64_t>(std::clamp(dumbbells, fewest, 8192.0)));
    return {batch, kBlocks, static_cast<double>(batch)};
  }

  std::unique_ptr<Molecules> hold(const Plan& plan, Range range,
                                  const std::stop_token& stop) override {
    return make_rows(kernels_, plan, range, nullptr, *cores_, stop);
  }

  std::unique_ptr<Cells> hold_cells(const Plan& plan, const CellLayout& layout,
                                    ThreadPool& pool) override {
    return make_cells(kernels_, plan, layout, pool);
  }

  void steer(const Plan& plan, FeedbackBatch& batch, double seconds,
             const std::stop_token& stop) override {
    const SharedCores::Claim claim(*cores_);
    cpu::steer(kernels_, plan, batch, seconds, stop);
  }

 private:
  const Kernels& kernels_;
  std::shared_ptr<SharedCores> cores_;
};

}  // namespace

std::unique_ptr<Engine> make_engine(const Target& target, std::shared_ptr<SharedCores> cores) {
  return std::make_unique<CpuEngine>(*target.kernels, std::move(cores));
}

std::unique_ptr<Molecules> hold_one_by_one(const Plan& plan, Range range, ThreadPool& pool,
                                           const std::stop_token& stop) {
  static SharedCores none(1);
  return make_rows(*chosen_target().kernels, plan, range, &pool, none, stop);
}

}  // namespace dashpot::cpu
