// Takes the molecules that are on the device together through a plan, in short launches. One launch
// is always queued behind the one that runs, so the device never waits for the host to add sums.
#pragma once

#include <algorithm>
#include <array>

#include "backend/collector.hpp"
#include "backend/trace.hpp"
#include "cuda/launch.hpp"
#include "cuda/resources.hpp"
#include "cuda/sizes.hpp"
#include "physics/philox.hpp"

namespace dashpot::gpu {

/// A stream and its memory, kept from batch to batch.
template <class Scalar>
struct Workspace {
  /// The host's side of one launch.
  struct Slot {
    Buffer<physics::Leg<Scalar>, Place::kPinnedHost> legs;
    Buffer<double, Place::kPinnedHost> sums;
    Event began = make_event(), ended = make_event();
  };

  Stream stream = make_stream();
  Event drained = make_event();
  std::array<Slot, 2> slots;
  Buffer<physics::LengthCell, Place::kPinnedHost> host_cells;
  Buffer<physics::LengthCell> cells;
  Buffer<physics::Leg<Scalar>> legs;
  Buffer<Scalar> state, origins, work, partial_sums;
  Buffer<double> sums;
};

template <class Scalar>
class Pass {
 public:
  /// Only this allocates. Throws OutOfMemory.
  Pass(const Plan& plan, Range range, const Device& device, Workspace<Scalar>& space)
      : plan_(plan),
        space_(space),
        stream_(space.stream.get()),
        pacer_(plan, device, range.size()) {
    const physics::Parameters& parameters = plan.parameters;
    const std::uint64_t span = range.last - range.base();
    const bool is_chain = parameters.chain_beads > 0;
    const int spread = !is_chain && span < 4U * tile_size(parameters) ? kWideSpread : 0;
    const int tile = tile_size(parameters, spread);
    const int tiles = static_cast<int>((span + tile - 1) / tile);
    const int copies = copy_count(plan.twins);
    const std::size_t states = std::size_t(copies) * plan.levels * tiles * tile;
    const bool works_in_global_memory =
        is_chain && ChainPlacement(parameters, sizeof(Scalar)).shared_bytes == 0;
    const MoleculeType& molecule = plan.molecule;
    ensemble_ = {
        range.base(),
        range.first,
        range.last,
        tiles,
        spread,
        copies,
        plan.levels,
        space.state.at_least(states * molecule.state_slots, stream_),
        space.origins.at_least(plan.lags > 0 ? states * molecule.origin_slots : 0, stream_),
        space.work.at_least(works_in_global_memory ? states * molecule.work_slots : 0, stream_),
        stream_};
    // A wide spread has more partial sums for each dumbbell.
    most_observations_ =
        std::min<int>({observations_per_launch(plan, device, range.size()), 256 >> spread,
                       static_cast<int>(std::ranges::count_if(plan.legs, observes))});
    allocate_for_launches();
  }

  /// Nothing may be left to read or write the workspace.
  ~Pass() {
    if (cudaEventRecord(space_.drained.get(), stream_) == cudaSuccess)
      static_cast<void>(cudaEventSynchronize(space_.drained.get()));
  }
  Pass(const Pass&) = delete;
  Pass& operator=(const Pass&) = delete;

  /// Returns false if it was stopped.
  bool run(Sums& sums, const std::stop_token& stop) {
    start();
    Collector collector(plan_, {ensemble_.first, ensemble_.last}, sums);
    for (Launch running = enqueue(0, 0); running.first < running.last;) {
      if (stop.stop_requested()) return false;
      const Launch next = enqueue(running.last, 1 - running.slot);
      wait_for(running);
      deposit(running, collector);
      running = next;
    }
    return true;
  }

 private:
  static constexpr std::size_t kMostLegs = 1024;

  struct Launch {
    std::size_t first, last;  ///< Legs.
    int slot;
    int observations = 0;
    double effort = 0;
  };

  static bool observes(const physics::Leg<double>& leg) {
    return leg.observation != physics::Observation::kNone;
  }
  [[nodiscard]] std::size_t sums_per_path() const {
    return std::size_t{kBlocks} * plan_.molecule.columns;
  }
  [[nodiscard]] std::size_t sums_for(int observations) const {
    return sums_per_path() * observations * plan_.levels * ensemble_.copies;
  }
  [[nodiscard]] std::uint64_t key(physics::Purpose purpose) const {
    return physics::derive_key(plan_.key, std::uint64_t(purpose));
  }

  void allocate_for_launches() {
    const std::size_t legs = std::min(kMostLegs, plan_.legs.size());
    const std::size_t sums = sums_for(most_observations_);
    space_.cells.at_least(plan_.length_cells.size(), stream_);
    space_.host_cells.at_least(plan_.length_cells.size(), stream_);
    space_.legs.at_least(legs, stream_);
    space_.partial_sums.at_least(sums * ensemble_.tiles, stream_);
    space_.sums.at_least(sums, stream_);
    for (auto& slot : space_.slots) {
      slot.legs.at_least(legs, stream_);
      slot.sums.at_least(sums, stream_);
    }
  }

  template <class T>
  void copy(T* to, const T* from, std::size_t count, cudaMemcpyKind kind) {
    if (count == 0) return;
    check(cudaMemcpyAsync(to, from, count * sizeof(T), kind, stream_),
          kind == cudaMemcpyHostToDevice ? "sending the plan" : "fetching the sums");
  }

  void start() {
    const TraceRange trace("equilibrium");
    std::ranges::copy(plan_.length_cells, space_.host_cells.get());
    copy(space_.cells.get(), space_.host_cells.get(), plan_.length_cells.size(),
         cudaMemcpyHostToDevice);
    Launchers<Scalar>::start(ensemble_, plan_.parameters, space_.cells.get(),
                             key(physics::Purpose::kInitialState));
  }

  [[nodiscard]] Launch legs_from(std::size_t first, int slot) const {
    Launch launch{first, first, slot};
    for (; launch.last < std::min(plan_.legs.size(), first + kMostLegs); ++launch.last) {
      const physics::Leg<double>& leg = plan_.legs[launch.last];
      const double effort = launch.effort + LaunchPacer::effort_of(leg);
      const int observations = launch.observations + (observes(leg) ? 1 : 0);
      if (observations > most_observations_) break;
      if (launch.last > first && launch.last == plan_.prelude.legs) break;
      if (launch.last > first && effort > pacer_.effort_per_launch()) break;
      launch.effort = effort;
      launch.observations = observations;
    }
    return launch;
  }

  /// The launch is empty at the end of the plan.
  Launch enqueue(std::size_t first, int slot) {
    const TraceRange trace("steps");
    const Launch launch = legs_from(first, slot);
    const std::size_t count = launch.last - first;
    if (count == 0) return launch;
    const auto& host = space_.slots[slot];
    std::transform(&plan_.legs[first], &plan_.legs[first] + count, host.legs.get(), narrow<Scalar>);
    copy(space_.legs.get(), host.legs.get(), count, cudaMemcpyHostToDevice);

    check(cudaEventRecord(host.began.get(), stream_), "timing the steps");
    const LaunchLegs<Scalar> sent{space_.legs.get(), static_cast<int>(count),
                                  plan_.molecule.columns, space_.partial_sums.get()};
    Launchers<Scalar>::run_legs(ensemble_, sent, plan_.parameters_on(first),
                                key(physics::Purpose::kBrownianMotion));
    if (launch.observations > 0)
      Launchers<Scalar>::fold(ensemble_, sent, launch.observations, space_.sums.get());
    copy(host.sums.get(), space_.sums.get(), sums_for(launch.observations), cudaMemcpyDeviceToHost);
    check(cudaEventRecord(host.ended.get(), stream_), "timing the steps");
    return launch;
  }

  void wait_for(const Launch& launch) {
    const TraceRange trace("wait for sums");
    const auto& host = space_.slots[launch.slot];
    check(cudaEventSynchronize(host.ended.get()), "running the time steps");
    float milliseconds = 0;
    check(cudaEventElapsedTime(&milliseconds, host.began.get(), host.ended.get()),
          "timing the steps");
    pacer_.record(launch.effort, 1e-3 * milliseconds);
  }

  void deposit(const Launch& launch, Collector& collector) const {
    const TraceRange trace("add sums");
    const double* columns = space_.slots[launch.slot].sums.get();
    for (std::size_t leg = launch.first; leg < launch.last; ++leg) {
      if (!observes(plan_.legs[leg])) continue;
      for (int level = 0; level < plan_.levels; ++level) {
        for (int twin = 0; twin < ensemble_.copies; ++twin, columns += sums_per_path())
          collector.deposit(leg, twin, level, columns);
      }
    }
  }

  const Plan& plan_;
  Workspace<Scalar>& space_;
  cudaStream_t stream_;
  LaunchPacer pacer_;
  Ensemble<Scalar> ensemble_{};
  int most_observations_ = 0;
};

}  // namespace dashpot::gpu
