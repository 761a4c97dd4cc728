#include "cpu/engine.hpp"

#include <algorithm>
#include <bit>

#include "physics/equilibrium.hpp"
#include "physics/observe.hpp"
#include "physics/philox.hpp"

namespace dashpot::cpu {
namespace {

using physics::Purpose;

/// The dumbbells of one batch, at every level and for every twin.
template <class Scalar>
class Batch {
 public:
  Batch(const Plan& plan, Range range, const Kernels& kernels, const PathKernels<Scalar>& paths)
      : plan_(plan),
        range_(range),
        kernels_(kernels),
        path_kernels_(paths),
        noise_key_(physics::derive_key(plan.key, std::uint64_t(Purpose::kBrownianMotion))),
        row_count_((range.last - range.base() + kBlocks - 1) / kBlocks),
        paths_(plan.levels * copy_count(plan.twins)),
        rows_(row_count_ * paths_),
        origins_(kOriginsPerRow * (plan.lags > 0 ? rows_.size() : 1)) {
    start_at_equilibrium();
  }

  std::optional<Sums> run(const std::stop_token& stop) {
    Sums sums(plan_, range_);
    for (std::size_t index = 0; index < plan_.legs.size(); ++index) {
      if (stop.stop_requested()) return std::nullopt;
      const physics::Leg<Scalar> leg = narrow<Scalar>(plan_.legs[index]);
      if (leg.observation != physics::Observation::kNone) observe(index, leg, sums);
      for (std::size_t row = 0; row < row_count_; ++row) advance(leg, row);
    }
    return sums;
  }

 private:
  static constexpr std::size_t kOriginsPerRow = std::size_t{physics::kOriginSlots} * kBlocks;

  [[nodiscard]] std::uint64_t first_dumbbell(std::size_t row) const {
    return range_.base() + row * kBlocks;
  }
  [[nodiscard]] PathLeg<Scalar> path_leg(const physics::Leg<Scalar>& leg, int path) const {
    return {plan_.parameters, leg, Scalar(flow_scale(path / plan_.levels))};
  }

  void start_at_equilibrium() {
    const std::uint64_t key = physics::derive_key(plan_.key, std::uint64_t(Purpose::kInitialState));
    for (std::size_t row = 0; row < row_count_; ++row) {
      Row<Scalar> start;
      for (int lane = 0; lane < kBlocks; ++lane) {
        physics::PhiloxStream stream{key, first_dumbbell(row) + lane, 0};
        const auto [q, gap] =
            physics::sample_equilibrium<Scalar>(plan_.parameters.extensibility, stream);
        start.x[lane] = q.x;
        start.y[lane] = q.y;
        start.z[lane] = q.z;
        start.gap[lane] = gap;
      }
      std::fill_n(&rows_[row * paths_], paths_, start);
    }
  }

  void observe(std::size_t index, const physics::Leg<Scalar>& leg, Sums& sums) {
    for (int path = 0; path < paths_; ++path) {
      alignas(64) std::array<double, std::size_t{physics::kColumns} * kBlocks> columns{};
      for (std::size_t row = 0; row < row_count_; ++row) {
        const std::uint64_t first = first_dumbbell(row);
        const std::size_t at = row * paths_ + path;
        path_kernels_.observe(path_leg(leg, path), rows_[at],
                              static_cast<int>(std::max(range_.first, first) - first),
                              static_cast<int>(std::min(range_.last, first + kBlocks) - first),
                              &origins_[plan_.lags > 0 ? at * kOriginsPerRow : 0], columns.data());
      }
      sums.deposit(plan_, index, path / plan_.levels, path % plan_.levels, columns.data());
    }
  }

  void advance(const physics::Leg<Scalar>& leg, std::size_t row) {
    Normals normals;
    for (int done = 0; done < leg.steps; done += kChunkSteps) {
      const int steps = std::min(kChunkSteps, leg.steps - done);
      const int blocks_done = done / physics::kStepsPerRound * physics::kBlocksPerRound;
      kernels_.draw(noise_key_, first_dumbbell(row), leg.first_block + blocks_done,
                    (3 * steps + 3) / 4, normals);
      for (int path = 0; path < paths_; ++path) {
        path_kernels_.advance(path_leg(leg, path), done, steps, 1 << path % plan_.levels, normals,
                              rows_[row * paths_ + path]);
      }
    }
  }

  const Plan& plan_;
  Range range_;
  const Kernels& kernels_;
  const PathKernels<Scalar>& path_kernels_;
  std::uint64_t noise_key_;
  std::size_t row_count_;
  int paths_;
  std::vector<Row<Scalar>> rows_;  ///< [row][twin][level]
  std::vector<Scalar> origins_;
};

class CpuEngine final : public Engine {
 public:
  explicit CpuEngine(const Kernels& kernels) : kernels_(kernels) {}

  [[nodiscard]] std::uint64_t batch_size(const Plan& plan) const override {
    // About a tenth of a second: short enough to share out evenly, long enough to hide the
    // cost of adding up its sums.
    constexpr double kStepsPerBatch = 2e7;
    const double dumbbells = kStepsPerBatch / (plan.cost() + 1);
    return std::bit_floor(static_cast<std::uint64_t>(std::clamp(dumbbells, 256.0, 8192.0)));
  }

  std::optional<Sums> simulate(const Plan& plan, Range range,
                               const std::stop_token& stop) override {
    if (plan.double_precision) return Batch<double>(plan, range, kernels_, kernels_.full).run(stop);
    return Batch<float>(plan, range, kernels_, kernels_.mixed).run(stop);
  }

 private:
  const Kernels& kernels_;
};

}  // namespace

std::unique_ptr<Engine> make_engine(const Target& target) {
  return std::make_unique<CpuEngine>(*target.kernels);
}

}  // namespace dashpot::cpu
