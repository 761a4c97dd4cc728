// Lends each batch a stream of its own. All that would stall the streams is done before any work.
#include "cuda/engine.hpp"

#include <atomic>
#include <mutex>
#include <shared_mutex>

#include "cuda/launch_feedback.hpp"
#include "cuda/molecules.hpp"
#include "cuda/on_device.hpp"
#include "cuda/work.hpp"

namespace dashpot::gpu {
namespace {

template <class Scalar>
void load_kernels_of(const Plan& plan, const Device& device) {
  for (const Plan& species : plan.species) {
    load_kernels_of<Scalar>(species, device);
    if (plan.feedback) FeedbackLaunchers<Scalar>::load(species.parameters, device);
  }
  if (!plan.species.empty()) return;
  SumLaunchers<Scalar>::load();
  if (plan.parameters.chain_beads == 0)
    return Launchers<Scalar>::load(plan.parameters, plan.levels);
  ChainLaunchers<Scalar>::load(plan.parameters, device);
  if (plan.prelude.normals_per_step > 0)
    ChainLaunchers<Scalar>::load(plan.prelude.parameters, device);
}

class CudaEngine final : public Engine {
 public:
  CudaEngine(Device device, int streams) : device_(std::move(device)), streams_(streams) {
    pool_ = make_pool(device_.index);
    staging_ = make_pinned<Staging>(std::size_t{2} * streams);
    for (Staging* next = staging_.get(); std::ssize(idle_) < streams; next += 2)
      idle_.push_back(std::make_unique<Lane>(Lane{pool_.get(), {{{next}, {next + 1}}}}));
    load_thrust_kernel();
  }

  ~CudaEngine() override { while_freeing_.emplace(device_.index, std::nothrow); }

  [[nodiscard]] std::optional<int> device() const override { return device_.index; }
  [[nodiscard]] int streams() const override { return streams_; }
  [[nodiscard]] BatchSizes own_sizes(const Plan& plan) const override {
    return batch_sizes(plan, device_);
  }

  void load_kernels(const Plan& plan) override {
    const TraceRange trace("load kernels");
    const OnDevice current(device_.index);
    (plan.double_precision ? load_kernels_of<double> : load_kernels_of<float>)(plan, device_);
  }

  /// If memory is short even when a batch is alone, it holds fewer molecules.
  std::unique_ptr<Molecules> hold(const Plan& plan, Range range,
                                  const std::stop_token& /*stop*/) override {
    const std::uint64_t tile = tile_size(plan.parameters);
    for (std::uint64_t tiles = (range.last - range.base() + tile - 1) / tile;; tiles /= 2) {
      const Range part{range.first, std::min(range.last, range.base() + tiles * tile)};
      try {
        return with_lane([&](const std::shared_ptr<Lane>& lane) -> std::unique_ptr<Molecules> {
          if (plan.double_precision)
            return std::make_unique<DeviceMolecules<double>>(plan, part, device_, lane);
          return std::make_unique<DeviceMolecules<float>>(plan, part, device_, lane);
        });
      } catch (const OutOfMemory&) {
        if (tiles == 1) throw;
      }
    }
  }

  void steer(const Plan& plan, FeedbackBatch& batch, double seconds,
             const std::stop_token& stop) override {
    with_lane([&](const std::shared_ptr<Lane>& lane) {
      gpu::steer(device_, *lane, plan, batch, seconds, stop);
    });
  }

  std::unique_ptr<Cells> hold_cells(const Plan& plan, const CellLayout& layout,
                                    ThreadPool& pool) override {
    return make_cells(device_, plan, layout, pool);
  }

 private:
  /// It has no name outside Thrust, and so is loaded by a first use.
  void load_thrust_kernel() const {
    const Lane& lane = *idle_.back();
    device_vector<double>(1, lane.pool, lane.stream.get());
    check(lane.drain(), "loading the kernels");
  }

  /// Once memory has been short, batches take turns. Throws OutOfMemory if it still is.
  template <class Use>
  std::invoke_result_t<Use, std::shared_ptr<Lane>> with_lane(const Use& use) {
    if (!is_cramped_) {
      try {
        return use(borrow_lane(std::make_shared<std::shared_lock<std::shared_mutex>>(turn_)));
      } catch (const OutOfMemory&) {
        is_cramped_ = true;
      }
    }
    return use(borrow_lane(std::make_shared<std::unique_lock<std::shared_mutex>>(turn_)));
  }

  /// The turn lasts until the lane is given back, and so long this thread is on the device.
  std::shared_ptr<Lane> borrow_lane(std::shared_ptr<void> turn) {
    const auto current = std::make_shared<OnDevice>(device_.index);
    const std::lock_guard lock(mutex_);
    Lane* const free = idle_.at(idle_.size() - 1).release();
    idle_.pop_back();
    return {free, [this, current, turn = std::move(turn)](Lane* used) {
              static_cast<void>(used->drain());  // It fails only after an error that was reported.
              const std::lock_guard giving_back(mutex_);
              idle_.emplace_back(used);
            }};
  }

  std::optional<OnDevice> while_freeing_;  ///< First, so that it outlasts the rest.
  Device device_;
  int streams_;
  Pool pool_;
  Pinned<Staging> staging_;
  std::mutex mutex_;
  std::vector<std::unique_ptr<Lane>> idle_;
  std::atomic<bool> is_cramped_ = false;
  std::shared_mutex turn_;
};

}  // namespace

std::unique_ptr<Engine> make_engine(const Device& device, int streams) {
  const OnDevice current(device.index);
  return std::make_unique<CudaEngine>(device, streams);
}

}  // namespace dashpot::gpu
