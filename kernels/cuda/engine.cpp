// Cuts a batch into passes that fit the device's memory, and a pass into short launches.
#include "cuda/engine.hpp"

#include <algorithm>
#include <tuple>

#include "backend/collector.hpp"
#include "backend/trace.hpp"
#include "cuda/device_buffer.hpp"
#include "cuda/launch.hpp"
#include "cuda/status.hpp"
#include "physics/philox.hpp"

namespace dashpot::gpu {
namespace {

using physics::Observation;
using physics::Purpose;

/// Bounds the buffers of partial sums, in which each chain has a row of its own.
int observations_per_launch(const Plan& plan) { return plan.parameters.chain_beads > 0 ? 8 : 32; }

/// What one multiprocessor of a slow display GPU does in about 50 ms. A watchdog allows 2 s.
double steps_per_launch(const Plan& plan) {
  // The threads of a chain often wait for each other.
  const double slowness = plan.parameters.chain_beads > 0 ? 4 * plan.molecule.step_cost : 1;
  return (plan.double_precision ? 4e5 : 2e7) / slowness;
}

bool needs_global_work(const Plan& plan) {
  return plan.parameters.chain_beads > 0 &&
         ChainPlacement(plan.parameters, plan.double_precision ? 8 : 4).shared_bytes == 0;
}

template <class T>
void send(const std::vector<T>& values, T* target) {
  if (values.empty()) return;
  check(cudaMemcpy(target, values.data(), values.size() * sizeof(T), cudaMemcpyHostToDevice),
        "sending the plan");
}

/// Device memory, kept from batch to batch.
template <class Scalar>
struct Buffers {
  DeviceBuffer<Scalar> state;
  DeviceBuffer<Scalar> origins;
  DeviceBuffer<Scalar> work;
  DeviceBuffer<physics::LengthCell> length_cells;
  DeviceBuffer<physics::Leg<Scalar>> legs;
  DeviceBuffer<Scalar> partial_sums;
  DeviceBuffer<double> sums;
};

/// Molecules that are on the device together. Only the constructor allocates.
template <class Scalar>
class Pass {
 public:
  Pass(const Plan& plan, Range range, const Device& device, Buffers<Scalar>& buffers)
      : plan_(plan), sums_per_path_(std::size_t{kBlocks} * plan.molecule.columns) {
    const int tile = tile_size(plan.parameters);
    const int tiles = static_cast<int>((range.last - range.base() + tile - 1) / tile);
    const int copies = copy_count(plan.twins);
    const std::size_t paths = std::size_t(copies) * plan.levels;
    const std::size_t states = paths * tiles * tile;
    ensemble_ = {
        range.base(),
        range.first,
        range.last,
        tiles,
        copies,
        plan.levels,
        buffers.state.at_least(states * plan.molecule.state_slots),
        buffers.origins.at_least(plan.lags > 0 ? states * plan.molecule.origin_slots : 0),
        buffers.work.at_least(needs_global_work(plan) ? states * plan.molecule.work_slots : 0)};
    length_cells_ = buffers.length_cells.at_least(physics::kLengthCells);
    send(plan.length_cells, length_cells_);
    legs_ = buffers.legs.at_least(kLegsPerLaunch);
    partial_sums_ = buffers.partial_sums.at_least(observations_per_launch(plan) * paths * tiles *
                                                  sums_per_path_);
    device_sums_ = buffers.sums.at_least(observations_per_launch(plan) * paths * sums_per_path_);
    host_sums_.resize(observations_per_launch(plan) * paths * sums_per_path_);
    fine_steps_per_launch_ = steps_per_launch(plan) * device.multiprocessors /
                             (steps_per_fine_step(plan.levels, plan.twins) * tiles * tile);
  }

  /// Returns false if it was stopped.
  bool run(Sums& sums, const std::stop_token& stop) {
    {
      const TraceRange trace("equilibrium");
      Launchers<Scalar>::start(ensemble_, plan_.parameters, length_cells_,
                               key(Purpose::kInitialState));
    }
    // The host adds up one launch's sums while the device runs the next.
    Collector collector(plan_, {ensemble_.first, ensemble_.last}, sums);
    Launch previous;
    while (previous.last < plan_.legs.size()) {
      if (stop.stop_requested()) return false;
      const Launch launch = launch_from(previous.last);
      deposit(previous, collector);
      fetch(launch);
      previous = launch;
    }
    deposit(previous, collector);
    return true;
  }

 private:
  static constexpr std::size_t kLegsPerLaunch = 256;

  struct Launch {
    std::size_t first = 0, last = 0;
    int observations = 0;
  };

  [[nodiscard]] std::uint64_t key(Purpose purpose) const {
    return physics::derive_key(plan_.key, std::uint64_t(purpose));
  }

  Launch launch_from(std::size_t first) {
    const TraceRange trace("steps");
    Launch launch{first, first, 0};
    std::vector<physics::Leg<Scalar>> legs;
    int steps = 0;
    do {
      legs.push_back(narrow<Scalar>(plan_.legs[launch.last++]));
      steps += legs.back().steps;
      if (legs.back().observation != Observation::kNone) ++launch.observations;
    } while (launch.last < plan_.legs.size() && legs.size() < kLegsPerLaunch &&
             launch.observations < observations_per_launch(plan_) &&
             steps + plan_.legs[launch.last].steps <= fine_steps_per_launch_);

    send(legs, legs_);
    const LaunchLegs<Scalar> sent{legs_, static_cast<int>(legs.size()), plan_.molecule.columns,
                                  partial_sums_};
    Launchers<Scalar>::run_legs(ensemble_, sent, plan_.parameters, key(Purpose::kBrownianMotion));
    if (launch.observations > 0) {
      Launchers<Scalar>::fold(ensemble_, sent, launch.observations, device_sums_);
    }
    return launch;
  }

  void fetch(const Launch& launch) {
    const TraceRange trace("wait for sums");
    check(cudaDeviceSynchronize(), "running the time steps");
    const std::size_t count =
        sums_per_path_ * launch.observations * plan_.levels * ensemble_.copies;
    check(
        cudaMemcpy(host_sums_.data(), device_sums_, count * sizeof(double), cudaMemcpyDeviceToHost),
        "fetching the sums");
  }

  void deposit(const Launch& launch, Collector& collector) const {
    const TraceRange trace("add sums");
    const double* columns = host_sums_.data();
    for (std::size_t leg = launch.first; leg < launch.last; ++leg) {
      if (plan_.legs[leg].observation == Observation::kNone) continue;
      for (int level = 0; level < plan_.levels; ++level) {
        for (int copy = 0; copy < ensemble_.copies; ++copy, columns += sums_per_path_) {
          collector.deposit(leg, copy, level, columns);
        }
      }
    }
  }

  const Plan& plan_;
  std::size_t sums_per_path_;
  Ensemble<Scalar> ensemble_{};
  physics::LengthCell* length_cells_;
  physics::Leg<Scalar>* legs_;
  Scalar* partial_sums_;
  double* device_sums_;
  std::vector<double> host_sums_;
  double fine_steps_per_launch_;
};

class CudaEngine final : public Engine {
 public:
  explicit CudaEngine(Device device) : device_(std::move(device)) {}

  [[nodiscard]] std::uint64_t batch_size(const Plan& plan) const override {
    // A tile for each multiprocessor fills the device about eight times over, so the last wave
    // wastes little. FP64 saturates with fewer threads, and needs the shorter launches.
    const int share = copy_count(plan.twins) * (plan.double_precision ? 4 : 1);
    return static_cast<std::uint64_t>(tile_size(plan.parameters)) *
           ((device_.multiprocessors + share - 1) / share);
  }

  std::optional<Sums> simulate(const Plan& plan, Range range,
                               const std::stop_token& stop) override {
    const TraceRange trace("batch");
    check(cudaSetDevice(device_.index), "selecting the GPU");
    return plan.double_precision ? run<double>(plan, range, stop) : run<float>(plan, range, stop);
  }

 private:
  template <class Scalar>
  std::optional<Sums> run(const Plan& plan, Range range, const std::stop_token& stop) {
    std::unique_ptr<Buffers<Scalar>>& buffers =
        std::get<std::unique_ptr<Buffers<Scalar>>>(buffers_);
    Sums sums(plan, range);
    const int tile = tile_size(plan.parameters);
    std::uint64_t tiles = std::min(batch_size(plan) / tile, tiles_that_fit_);
    for (Range part{range.first, range.first}; part.first < range.last;) {
      part.last = std::min(range.last, part.base() + tiles * tile);
      try {
        if (!buffers) buffers = std::make_unique<Buffers<Scalar>>();
        if (!Pass<Scalar>(plan, part, device_, *buffers).run(sums, stop)) return std::nullopt;
        part.first = part.last;
      } catch (const OutOfMemory&) {
        buffers.reset();
        if (tiles == 1) check(cudaErrorMemoryAllocation, "allocating the smallest batch");
        tiles_that_fit_ = tiles /= 2;
      }
    }
    return sums;
  }

  Device device_;
  std::uint64_t tiles_that_fit_ = UINT64_MAX;
  std::tuple<std::unique_ptr<Buffers<float>>, std::unique_ptr<Buffers<double>>> buffers_;
};

}  // namespace

std::unique_ptr<Engine> make_engine(const Device& device) {
  return std::make_unique<CudaEngine>(device);
}

}  // namespace dashpot::gpu
