// A thread for each dumbbell of an ensemble's cells, or a team for each chain. CUB sums each cell.
#include <cub/block/block_reduce.cuh>
#include <cub/warp/warp_reduce.cuh>

#include "cuda/curand_stream.cuh"
#include "cuda/launch_cells.hpp"
#include "cuda/team.cuh"
#include "physics/chain/cell.hpp"
#include "physics/step.hpp"

namespace dashpot::gpu {

namespace chain = physics::chain;
using physics::Dumbbell;
using physics::kCellColumns;
using physics::Stride;
using physics::Vector;

constexpr int kWarps = kThreadsPerBlock / kWarp;

__device__ inline std::uint64_t thread_in_grid() {
  return std::uint64_t{blockIdx.x} * blockDim.x + threadIdx.x;
}

/// The molecule in one lane of a tile. A lane that has none still names a cell.
struct Seat {
  bool is_taken, starts_part;
  std::uint64_t cell, place, noise;
  std::uint64_t part;  ///< Of all cells' parts.

  template <class Scalar>
  __device__ Seat(const CellArrays<Scalar>& arrays, Range tiles, std::uint64_t offset,
                  unsigned lane) {
    const CellLayout& layout = arrays.layout;
    const Tiling& tiling = arrays.tiling;
    const std::uint64_t tile = tiles.first + offset;
    const Range places = tiling.places(layout, tile);
    place = places.first + lane;
    is_taken = tile < tiles.last && place < places.last;
    cell = min(tiling.first_cell(tile) + lane / layout.molecules, layout.cells - 1);
    const std::uint64_t molecule = place - cell * layout.molecules;
    starts_part = lane == 0 || molecule == 0;
    noise = std::uint64_t{layout.noise_of(cell)} << 32 | molecule;
    part = tiling.parts_of_cell > 1 ? tile : cell;
  }
};

template <class Scalar>
__device__ __forceinline__ physics::GeneralGradient<Scalar> gradient_in(
    const CellArrays<Scalar>& arrays, std::uint64_t cell) {
  physics::GeneralGradient<Scalar> gradient;
#pragma unroll
  for (int i = 0; i < 9; ++i) gradient.kappa[i] = arrays.kappa[9 * cell + i];
  return gradient;
}

template <class Scalar>
__device__ __forceinline__ Scalar to_be_summed(const CellReport& report, std::uint64_t cell,
                                               int column, Scalar value) {
  if (!report.is_scatter || column == physics::kTautnessColumn) return value;
  const Scalar distance = value - Scalar(report.centre(cell, column));
  return distance * distance;
}

/// Takes the four normals in one block of a base step down to those of the stride.
__device__ __forceinline__ void halve(std::array<float, 4>& normals, Stride stride, int block,
                                      int per_step, std::uint64_t key, std::uint64_t noise) {
#pragma unroll 1
  for (int level = 1; level <= stride.level; ++level) {
    const auto cut =
        CurandStream(key, noise, stride.block_of_cut(level, per_step) + block).next_normals();
#pragma unroll
    for (int i = 0; i < 4; ++i) normals[i] = stride.halved(level, normals[i], cut[i]);
  }
}

/// A dumbbell's normals for its base steps, of which four take three blocks.
class BaseNormals {
 public:
  __device__ __forceinline__ std::array<float, 4> of(std::uint64_t step, std::uint64_t key,
                                                     std::uint64_t noise) {
    if (step == step_) return of_step_;
    step_ = step;
#pragma unroll 1
    for (std::uint64_t i = 3 * step; i < 3 * step + 3; ++i) {
      if (i / 4 != block_) of_block_ = CurandStream(key, noise, block_ = i / 4).next_normals();
      // Indexing by a variable would move them from registers to local memory.
      const float even = i % 4 < 2 ? of_block_[0] : of_block_[2];
      const float odd = i % 4 < 2 ? of_block_[1] : of_block_[3];
      of_step_ = {of_step_[1], of_step_[2], i % 2 == 0 ? even : odd, 0};
    }
    return of_step_;
  }

 private:
  std::uint64_t step_ = UINT64_MAX, block_ = UINT64_MAX;
  std::array<float, 4> of_step_{}, of_block_{};
};

template <class Scalar, class Model>
__global__ void __launch_bounds__(kThreadsPerBlock)
    pass_dumbbell_cells(Model model, CellArrays<Scalar> arrays, CellLaunch<Scalar> launch) {
  const Seat seat(arrays, launch.tiles, thread_in_grid() / kWarp, threadIdx.x % kWarp);
  const auto gradient = gradient_in(arrays, seat.cell);
  auto* const draft = reinterpret_cast<Dumbbell<Scalar>*>(arrays.draft);
  const auto* from =
      launch.starts_from_draft ? draft : reinterpret_cast<Dumbbell<Scalar>*>(arrays.state);
  Dumbbell<Scalar> dumbbell{};

  if (seat.is_taken) dumbbell = from[seat.place];
  if (seat.is_taken && launch.base_steps > 0) {
    const physics::Pace pace = arrays.paces[seat.cell];
    const unsigned last = min(launch.last_stride, pace.strides(launch.base_steps));
    BaseNormals base;
#pragma unroll 1
    for (unsigned number = launch.first_stride; number < last; ++number) {
      const Stride stride = pace.stride(number);
      std::array<float, 4> z = base.of(stride.index_at(0), launch.key, seat.noise);
      halve(z, stride, 0, 3, launch.key, seat.noise);
      const Scalar dt = stride.duration(launch.base_step);
      dumbbell = physics::step(model, dumbbell, gradient, gradient, dt,
                               physics::square_root(dt) * Vector<Scalar>{z[0], z[1], z[2]});
    }
    draft[seat.place] = dumbbell;
  }
  if (!launch.observes) return;

  using Reduce = cub::WarpReduce<Scalar>;
  __shared__ typename Reduce::TempStorage storage[kWarps];
  const auto columns = physics::observe_in_cell(model, dumbbell, gradient, launch.quantity);
  const bool is_head = !seat.is_taken || seat.starts_part;
  Scalar* const out = arrays.partial_sums + seat.part * kCellColumns;
#pragma unroll
  for (int i = 0; i < kCellColumns; ++i) {
    const Scalar sum =
        Reduce(storage[threadIdx.x / kWarp])
            .HeadSegmentedSum(to_be_summed(launch.report, seat.cell, i, columns[i]), is_head);
    if (is_head && seat.is_taken) out[i] = sum;
  }
}

/// The teams of a block share its barrier, so all take as many steps as the one that needs most.
/// Each puts its chain away after its own last step.
template <class Scalar, Memory kMemory>
__global__ void __launch_bounds__(TeamPlacement::kMostThreads, 1)
    pass_chain_cells(chain::Chain<Scalar> model, TeamPlacement placement, CellArrays<Scalar> arrays,
                     CellLaunch<Scalar> launch) {
  const BlockTeam<Scalar, kMemory> team(placement);
  const std::uint64_t first = std::uint64_t{blockIdx.x} * team.chains();
  const Seat seat(arrays, launch.tiles, first + team.seat(), 0);
  const auto gradient = gradient_in(arrays, seat.cell);

  const chain::Workspace<Scalar> work = team.workspace(model, arrays.work, first);
  Scalar* const memory = work.state();
  const int slots = arrays.state_slots;
  const auto load = [&](const Scalar* from) {
    team.each(slots, [&](int slot) {
      memory[slot] = seat.is_taken ? from[seat.place * slots + slot] : 1;
    });
  };
  load(launch.starts_from_draft ? arrays.draft : arrays.state);

  if (launch.base_steps > 0) {
    const auto last_in = [&](std::uint64_t cell) {
      return min(launch.last_stride, arrays.paces[cell].strides(launch.base_steps));
    };
    unsigned last = 0;
#pragma unroll 1
    for (unsigned i = 0; i < team.chains(); ++i)
      last = max(last, last_in(Seat(arrays, launch.tiles, first + i, 0).cell));
    const physics::Pace pace = arrays.paces[seat.cell];
    const unsigned own_last = seat.is_taken ? last_in(seat.cell) : 0;
    const int blocks = model.normals() / 4;
#pragma unroll 1
    for (unsigned number = launch.first_stride; number < last; ++number) {
      const Stride stride = pace.stride(number);
      const Scalar dt = stride.duration(launch.base_step);
      draw_into(work.wiener, team, blocks, [&](int block) {
        auto z = CurandStream(launch.key, seat.noise, stride.index_at(0) * blocks + block)
                     .next_normals();
        halve(z, stride, block, model.normals(), launch.key, seat.noise);
        const Scalar root_dt = physics::square_root(dt);
        return std::array{root_dt * z[0], root_dt * z[1], root_dt * z[2], root_dt * z[3]};
      });
      chain::step(
          model, work, team, [&](int /*end*/) { return gradient; }, dt);
      team.copy(number + 1 == own_last ? slots : 0, memory, arrays.draft + seat.place * slots);
    }
    load(arrays.draft);
  }
  if (!launch.observes) return;
  Scalar* const out = arrays.partial_sums + seat.part * kCellColumns;
  chain::observe_in_cell(model, work, team, gradient, launch.quantity,
                         [&](int column, Scalar value) {
                           if (seat.is_taken)
                             out[column] = to_be_summed(launch.report, seat.cell, column, value);
                         });
}

/// All the threads of a block call it.
__device__ inline void raise_peaks(Peaks* peaks, const Peaks& own) {
  using Reduce = cub::BlockReduce<Peaks, kThreadsPerBlock>;
  __shared__ typename Reduce::TempStorage storage;
  const Peaks of_block = Reduce(storage).Reduce(own, [](Peaks one, const Peaks& other) {
    one.add(other);
    return one;
  });
  if (threadIdx.x > 0) return;
  peaks->pair_with(of_block, [](auto& peak, auto word) {
    if (word > 0) atomicMax(&peak, word);
  });
}

/// A thread for each cell.
template <class Scalar>
__global__ void __launch_bounds__(kThreadsPerBlock)
    survey_cells(CellArrays<Scalar> arrays, CellFlow flow) {
  const std::uint64_t cell = thread_in_grid();
  Peaks peaks;
  if (cell < arrays.layout.cells) {
    const Kappa kappa = kappa_in(flow.kappa, cell);
#pragma unroll
    for (int i = 0; i < 9; ++i) arrays.kappa[9 * cell + i] = Scalar(kappa[i]);
    arrays.paces[cell] = flow.survey(kappa, arrays.tautness[cell], cell, peaks);
  }
  raise_peaks(arrays.peaks, peaks);
}

/// `team` threads, one or a whole block, add each cell.
template <class Scalar>
__global__ void __launch_bounds__(kThreadsPerBlock)
    fold_cells(CellArrays<Scalar> arrays, CellReport report, bool keeps_tautness, int team) {
  using Reduce = cub::BlockReduce<double, kThreadsPerBlock>;
  __shared__ typename Reduce::TempStorage storage[kCellColumns];
  const std::uint64_t cell = team > 1 ? blockIdx.x : thread_in_grid();
  const std::uint64_t parts = cell < arrays.layout.cells ? arrays.tiling.parts_of_cell : 0;
  const Scalar* const of_parts = arrays.partial_sums + cell * parts * kCellColumns;
  const unsigned rank = team > 1 ? threadIdx.x : 0;
  CellSums sums{};
  for (std::uint64_t part = rank; part < parts; part += team) {
#pragma unroll
    for (int i = 0; i < kCellColumns; ++i) sums[i] += of_parts[part * kCellColumns + i];
  }
  if (team > 1) {
#pragma unroll
    for (int i = 0; i < kCellColumns; ++i) sums[i] = Reduce(storage[i]).Sum(sums[i]);
  }
  Peaks peaks;
  if (parts > 0 && rank == 0) {
    const float tautness = report.write(sums, arrays.layout.molecules, cell, peaks);
    if (keeps_tautness) arrays.tautness[cell] = tautness;
  }
  raise_peaks(arrays.peaks, peaks);
}

/// A thread for each spring.
template <class Scalar>
__global__ void __launch_bounds__(kThreadsPerBlock)
    mix_cells(physics::AnySpring<Scalar> law, CellArrays<Scalar> arrays,
              DeviceMixing<Scalar> mixing) {
  const std::uint64_t springs = arrays.state_slots / 4;
  const std::uint64_t per_cell = arrays.layout.molecules * springs;
  const std::uint64_t cell = thread_in_grid() / per_cell;
  if (cell >= arrays.layout.cells) return;
  const std::uint64_t place = thread_in_grid() - cell * per_cell;
  const auto* state = reinterpret_cast<const Dumbbell<Scalar>*>(arrays.state) + place;
  const std::uint64_t start = mixing.row_starts[cell];
  reinterpret_cast<Dumbbell<Scalar>*>(arrays.draft)[thread_in_grid()] = physics::mixed_spring(
      law, mixing.weights + start, static_cast<int>(mixing.row_starts[cell + 1] - start),
      [&](int i) { return state[mixing.sources[start + i] * per_cell]; });
}

template <class Scalar>
void CellLaunchers<Scalar>::pass(const CellArrays<Scalar>& arrays, const CellLaunch<Scalar>& launch,
                                 const physics::Parameters& parameters, const Device& device) {
  if (parameters.chain_beads > 0) {
    const chain::Chain<Scalar> model(parameters);
    const TeamPlacement placement(model, sizeof(Scalar), device);
    const auto kernel = with_memory<Scalar>(placement, [&]<Memory kMemory>(MemoryKind<kMemory>) {
      return with_room(pass_chain_cells<Scalar, kMemory>, device);
    });
    return launch_kernel(kernel, blocks_for(launch.tiles.size(), placement.chains),
                         placement.threads(), placement.shared_bytes, arrays.stream, model,
                         placement, arrays, launch);
  }
  physics::with_model<Scalar>(parameters, [&](auto model) {
    launch_kernel<pass_dumbbell_cells<Scalar, decltype(model)>>(
        blocks_for(launch.tiles.size(), kWarps), kThreadsPerBlock, arrays.stream, model, arrays,
        launch);
  });
}

template <class Scalar>
void CellLaunchers<Scalar>::survey(const CellArrays<Scalar>& arrays, const CellFlow& flow) {
  launch_kernel<survey_cells<Scalar>>(blocks_for(arrays.layout.cells), kThreadsPerBlock,
                                      arrays.stream, arrays, flow);
}

template <class Scalar>
void CellLaunchers<Scalar>::fold(const CellArrays<Scalar>& arrays, const CellReport& report,
                                 bool keeps_tautness) {
  const int team = arrays.tiling.parts_of_cell < kThreadsPerBlock ? 1 : kThreadsPerBlock;
  launch_kernel<fold_cells<Scalar>>(blocks_for(arrays.layout.cells * team), kThreadsPerBlock,
                                    arrays.stream, arrays, report, keeps_tautness, team);
}

template <class Scalar>
void CellLaunchers<Scalar>::mix(const CellArrays<Scalar>& arrays,
                                const DeviceMixing<Scalar>& mixing,
                                const physics::Parameters& parameters) {
  const physics::AnySpring<Scalar> law(parameters.law, parameters.extensibility,
                                       parameters.rest_length);
  launch_kernel<mix_cells<Scalar>>(blocks_for(arrays.layout.size() * (arrays.state_slots / 4)),
                                   kThreadsPerBlock, arrays.stream, law, arrays, mixing);
}

template struct CellLaunchers<float>;
template struct CellLaunchers<double>;

}  // namespace dashpot::gpu
