// Cells that stay on the device. Only arrays that the caller has on the host cross the bus.
#include <fmt/format.h>

#include "backend/trace.hpp"
#include "cuda/lane.hpp"
#include "cuda/launch_cells.hpp"
#include "cuda/on_device.hpp"
#include "cuda/work.hpp"

namespace dashpot::gpu {
namespace {

using physics::kCellColumns;

template <class Scalar>
class DeviceCells final : public Cells {
 public:
  /// Throws OutOfMemory.
  DeviceCells(Device device, Plan plan, const CellLayout& layout, ThreadPool& pool)
      : device_(std::move(device)), plan_(std::move(plan)), pool_(pool) {
    const bool is_chain = plan_.parameters.chain_beads > 0;
    const Tiling tiling = Tiling::of(layout, is_chain ? 1 : kWarp);
    tiles_in_launch_ = molecules_in_launch(plan_, device_) / tiling.size;
    const std::size_t workspaces = std::min(tiles_in_launch_, tiling.tiles);
    const int slots = plan_.molecule.state_slots;
    arrays_ = {layout,
               slots,
               tiling,
               vectors_.make<Scalar>(layout.size() * slots),
               vectors_.make<Scalar>(layout.size() * slots),
               vectors_.make<Scalar>(9 * layout.cells),
               vectors_.make<physics::Pace>(layout.cells),
               vectors_.make<float>(layout.cells),
               vectors_.make<Peaks>(1),
               vectors_.make<Scalar>(layout.cells * tiling.parts_of_cell * kCellColumns),
               vectors_.make<Scalar>(workspaces *
                                     global_work_slots(plan_.parameters, sizeof(Scalar), device_)),
               lane_.stream.get()};
  }

  ~DeviceCells() override { while_freeing_.emplace(device_.index, std::nothrow); }

  Peaks survey(const CellFlow& given) override {
    const OnDevice current(device_.index);
    CellFlow flow = given;
    if (flow.is_on_device) {
      if (flow.kappa.data != nullptr) require_on_device(flow.kappa.data, "kappa");
      lane_.wait_for(flow.stream);
    } else if (flow.kappa.data != nullptr) {
      flow.kappa = {staged()};
      lane_.send(staged_, cells(), [&](std::size_t cell) { return kappa_in(given.kappa, cell); });
    }
    if (const int rows = flow.table.rows; rows > rows_of_steps_) {
      const std::size_t count = std::size_t(rows) * physics::PaceTable::kColumns;
      rows_of_steps_ = 0;
      for_table_ = {nullptr, lane_.stream.get()};
      steps_ = for_table_.make<double>(count);
      lane_.send(steps_, count, [&](std::size_t i) { return flow.table.steps[i]; });
      rows_of_steps_ = rows;
    }
    flow.table.steps = steps_;
    const Peaks peaks = peaks_of([&] { CellLaunchers<Scalar>::survey(arrays_, flow); });
    most_strides_ = peaks.strides.value();
    return peaks;
  }

  std::vector<physics::Pace> paces() override {
    const OnDevice current(device_.index);
    std::vector<physics::Pace> paces(cells());
    lane_.fetch(arrays_.paces, cells(),
                [&](std::size_t i, physics::Pace pace) { paces[i] = pace; });
    return paces;
  }

  Kappa surveyed_kappa(const CellFlow& flow, std::uint64_t cell) override {
    if (!flow.is_on_device) return kappa_in(flow.kappa, cell);
    const OnDevice current(device_.index);
    Kappa kappa{};
    lane_.fetch(arrays_.kappa + 9 * cell, 9,
                [&](std::size_t i, Scalar entry) { kappa[i] = entry; });
    return kappa;
  }

  Peaks pass(const CellUpdate& given) override {
    const TraceRange trace("cells");
    const OnDevice current(device_.index);
    CellUpdate update = given;
    const bool is_staged = !given.flow.is_on_device && given.report.result.data != nullptr;
    if (given.flow.is_on_device) require_on_device(given.report.result.data, "the result");
    if (is_staged) update.report.result = {staged()};
    const std::uint64_t tiles = arrays_.tiling.tiles;
    pool_.share((tiles - 1) / tiles_in_launch_ + 1, [&](std::size_t i, int /*member*/) {
      pass_tiles(update, {i * tiles_in_launch_, std::min(tiles, (i + 1) * tiles_in_launch_)});
    });
    const Peaks peaks = peaks_of(
        [&] { CellLaunchers<Scalar>::fold(arrays_, update.report, update.keeps_tautness); });
    queued_ = 0;
    auto* const result = static_cast<Kappa*>(given.report.result.data);
    if (is_staged)
      lane_.fetch(staged_, cells(),
                  [&](std::size_t cell, const Kappa& own) { result[cell] = own; });
    return peaks;
  }

  /// A solver asks at every step, and cudaMalloc would take longer than the step.
  std::shared_ptr<void> lend_result() override {
    const OnDevice current(device_.index);
    const auto is_free = [](const auto& one) { return one.use_count() == 1; };
    if (const auto free = std::ranges::find_if(lent_, is_free); free != lent_.end()) {
      const std::shared_ptr<void> room = *free;
      // Its last holder may have left work on any stream that still reads it.
      check(cudaDeviceSynchronize(), "waiting for the caller's work");
      std::erase_if(lent_, is_free);
      return room;
    }
    auto vector = device_vector<double>(9 * cells(), nullptr, lane_.stream.get());
    return lent_.emplace_back(vector.get(),
                              [vector, index = device_.index](void* /*room*/) mutable {
                                const OnDevice while_freeing(index, std::nothrow);
                                vector.reset();
                              });
  }

  void mix(const Mixing& mixing) override {
    const TraceRange trace("mix");
    const OnDevice current(device_.index);
    const std::size_t entries = mixing.sources.size();
    const std::size_t starts = mixing.row_starts.size();
    if (entries > room_for_entries_) {
      room_for_entries_ = 0;
      for_mixing_ = {nullptr, lane_.stream.get()};
      indices_ = for_mixing_.make<std::uint64_t>(starts + entries);
      weights_ = for_mixing_.make<Scalar>(entries);
      room_for_entries_ = entries;
    }
    lane_.send(indices_, starts + entries, [&](std::size_t i) {
      return i < starts ? mixing.row_starts[i] : mixing.sources[i - starts];
    });
    lane_.send(weights_, entries, [&](std::size_t i) { return mixing.weights[i]; });
    CellLaunchers<Scalar>::mix(arrays_, {indices_, indices_ + starts, weights_}, plan_.parameters);
  }

  void swap() override { std::swap(arrays_.state, arrays_.draft); }

  void read(std::uint64_t first, std::span<double> numbers) override {
    const OnDevice current(device_.index);
    lane_.fetch(state_of(first), numbers.size(),
                [&](std::size_t i, Scalar number) { numbers[i] = number; });
  }

  void write(std::uint64_t first, std::span<const double> numbers) override {
    const OnDevice current(device_.index);
    lane_.send(state_of(first), numbers.size(), [&](std::size_t i) { return numbers[i]; });
  }

 private:
  [[nodiscard]] Scalar* state_of(std::uint64_t place) const {
    return arrays_.state + place * arrays_.state_slots;
  }

  [[nodiscard]] std::size_t cells() const { return arrays_.layout.cells; }

  Kappa* staged() { return staged_ != nullptr ? staged_ : staged_ = vectors_.make<Kappa>(cells()); }

  /// A kernel that met any other pointer would spoil all later calls of the process.
  void require_on_device(const void* array, const char* name) const {
    cudaPointerAttributes found{};
    check(cudaPointerGetAttributes(&found, array), "looking at an array");
    if (found.type == cudaMemoryTypeManaged ||
        (found.type == cudaMemoryTypeDevice && found.device == device_.index))
      return;
    throw InputError(fmt::format(
        "{} is in the memory of {}, but the ensemble is on GPU {}", name,
        found.type == cudaMemoryTypeDevice ? fmt::format("GPU {}", found.device) : "the host",
        device_.index));
  }

  /// Waits for the launch.
  template <class Launch>
  Peaks peaks_of(const Launch& launch) const {
    check(cudaMemsetAsync(arrays_.peaks, 0, sizeof(Peaks), arrays_.stream), "clearing memory");
    launch();
    Peaks peaks;
    lane_.fetch(arrays_.peaks, 1, [&](std::size_t /*i*/, const Peaks& found) { peaks = found; });
    return peaks;
  }

  /// No launch nears a display's watchdog, and the host never gets far ahead, so it can stop.
  void pass_tiles(const CellUpdate& update, Range tiles) {
    const double effort =
        LaunchPacer(plan_, device_, tiles.size() * arrays_.tiling.size).effort_per_launch();
    const unsigned strides = update.flow.base_steps > 0 ? most_strides_ : 0;
    CellLaunch<Scalar> launch{tiles,
                              0,
                              0,
                              update.flow.base_steps,
                              Scalar(update.flow.table.base_step),
                              update.key,
                              update.starts_from_draft,
                              false,
                              update.quantity,
                              update.report};
    for (; !launch.observes; launch.first_stride = launch.last_stride) {
      const double count = std::min<double>(std::ceil(effort), strides - launch.first_stride);
      launch.last_stride += static_cast<unsigned>(count);
      launch.observes = launch.last_stride == strides;
      CellLaunchers<Scalar>::pass(arrays_, launch, plan_.parameters, device_);
      launch.starts_from_draft = true;
      if ((queued_ += (count + 1) / effort) < 1) continue;
      queued_ = 0;
      check(lane_.drain(), "running a kernel");
      pool_.stop_if_asked(0);
    }
  }

  std::optional<OnDevice> while_freeing_;  ///< First, so that it outlasts the rest.
  Device device_;
  Plan plan_;
  ThreadPool& pool_;
  std::uint64_t tiles_in_launch_ = 0;
  Pinned<Staging> staging_ = make_pinned<Staging>();
  Lane lane_{nullptr, {{{staging_.get()}, {nullptr}}}};
  /// Since they stay, they need no pool.
  DeviceVectors vectors_{nullptr, lane_.stream.get()}, for_mixing_{vectors_}, for_table_{vectors_};
  CellArrays<Scalar> arrays_{};
  Kappa* staged_ = nullptr;  ///< For a host's kappa, and then for its result.
  double* steps_ = nullptr;  ///< Of the table of paces, which only grows.
  int rows_of_steps_ = 0;
  unsigned most_strides_ = 0;
  std::vector<std::shared_ptr<void>> lent_;
  double queued_ = 0;                 ///< The work since the last wait, in full launches.
  std::uint64_t* indices_ = nullptr;  ///< The row starts of the weights, and their sources.
  Scalar* weights_ = nullptr;
  std::size_t room_for_entries_ = 0;
};

}  // namespace

std::unique_ptr<Cells> make_cells(const Device& device, const Plan& plan, const CellLayout& layout,
                                  ThreadPool& pool) try {
  const OnDevice current(device.index);
  if (plan.double_precision)
    return std::make_unique<DeviceCells<double>>(device, plan, layout, pool);
  return std::make_unique<DeviceCells<float>>(device, plan, layout, pool);
} catch (const OutOfMemory&) {
  throw InputError(fmt::format(
      "{} cells of {} molecules need over {:.3g} GB of memory, which is more than is free of the "
      "{:.3g} GB on GPU {}; use fewer, or share the cells among more GPUs",
      layout.cells, layout.molecules, bytes_of_cells(plan, layout) / 1e9,
      static_cast<double>(device.memory) / 1e9, device.index));
}

}  // namespace dashpot::gpu
