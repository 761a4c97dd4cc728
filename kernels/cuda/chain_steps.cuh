// The kernels that step chains. The grid is (blocks of chains, levels x copies).
#pragma once

#include "backend/twins.hpp"
#include "cuda/curand_stream.cuh"
#include "cuda/launch_chains.hpp"
#include "cuda/segment.cuh"
#include "cuda/team.cuh"
#include "physics/chain/step.hpp"

namespace dashpot::gpu {

namespace chain = physics::chain;

/// One chain of the batch, at this block's level and copy.
template <class Scalar>
struct ChainPath {
  std::uint64_t index;
  std::size_t place;  ///< Among all the batch's states.
  bool is_present;
  int span;
  Scalar flow_scale;

  __device__ __forceinline__ ChainPath(const DeviceBatch<Scalar>& batch, unsigned chain)
      : index(batch.base + chain),
        place(std::size_t{blockIdx.y} * batch.tiles * kBlocks + chain),
        is_present(index >= batch.first && index < batch.last),
        span(1 << blockIdx.y / batch.copies),
        flow_scale(Scalar(dashpot::flow_scale(static_cast<int>(blockIdx.y) % batch.copies))) {}
};

/// Whether a tile's unused ends hold all of these chains.
template <class Scalar>
__device__ __forceinline__ bool are_absent(const DeviceBatch<Scalar>& batch, unsigned first,
                                           unsigned count) {
  return batch.base + first + count <= batch.first || batch.base + first >= batch.last;
}

/// Calls step(kappa_at, dt) for each step, after draw(increments) for its noise. There
/// increments(block) gives four of them, out of the `blocks` that a step takes.
template <class Scalar, class Draw, class Step>
__device__ __forceinline__ void walk(const chain::Chain<Scalar>& model, int blocks,
                                     const ChainSteps<Scalar>& steps, const ChainPath<Scalar>& path,
                                     const Draw& draw, const Step& step) {
  const int span = path.span;
#pragma unroll 1
  for (int i = 0; i < steps.count; ++i) {
    const physics::Leg<Scalar>& leg = steps.legs[i];
    const int last = min(leg.steps, steps.last_step);
#pragma unroll 1
    for (int now = (steps.first_step + span - 1) & -span; now < last; now += span) {
      draw([&](int block) {
        return summed_normals(steps.key, path.index, span, leg.root_dt, [&](int fine) {
          return leg.first_block + unsigned((now + fine) * blocks + block);
        });
      });
      step([&](int end) { return model.gradient(leg.flow, path.flow_scale, now + end * span); },
           Scalar(span) * leg.dt);
    }
  }
}

template <int kSprings, bool kHasDashpots, bool kSharesTension>
__global__ void __launch_bounds__(SegmentPlacement::kThreads, 1)
    run_segment_legs(chain::Chain<float> whole, int lanes, DeviceBatch<float> batch,
                     ChainSteps<float> steps) {
  const int in_warp = kWarp / lanes;
  const int warp = threadIdx.x / kWarp;
  const int first_of_warp =
      ((steps.first_block + blockIdx.x) * (SegmentPlacement::kThreads / kWarp) + warp) * in_warp;
  if (are_absent(batch, first_of_warp, in_warp)) return;
  const int seat = threadIdx.x % kWarp / lanes;
  const int rank = threadIdx.x % kWarp % lanes;
  const int first = rank * kSprings;
  const ChainPath<float> path(batch, first_of_warp + seat);
  const bool is_used = seat < in_warp && path.is_present;
  const Segment<kSprings> segment{
      {}, lanes, rank == 0, rank == lanes - 1, is_used ? whole.springs() - first : 0};

  chain::Chain<float> model = whole;
  model.beads = kSprings + 1;
  model.has_dashpots = kHasDashpots;
  model.shares_tension = kSharesTension;
  model.has_interaction = model.has_repulsion = model.stores_pairs = model.is_observed = false;
  model.products = 0;
  float memory[64 * (kSprings + 2)];  // Enough, and only what is used takes registers.
  chain::Workspace<float> work(model, memory);

  // A chain's lanes draw its blocks of noise in turn, and each then reads the normals of its own.
  // A segment that ends early reads on, into zeros.
  constexpr int kBlocksOfLane = kSprings + 2;
  __shared__ float4 noise[SegmentPlacement::kThreads * kBlocksOfLane];
  segment.each(kBlocksOfLane, [&](int i) { noise[threadIdx.x * kBlocksOfLane + i] = {}; });
  float4* const own_noise = noise + (warp * kWarp + seat % in_warp * lanes) * kBlocksOfLane;
  work.wiener = &own_noise->x + 3 * first;
  work.kick = &own_noise->x + 3 * whole.beads + first;
  const int blocks = whole.normals() / 4;

  auto* const state = reinterpret_cast<float4*>(batch.state) + path.place * whole.springs() + first;
  segment.each(kSprings, [&](int k) {
    const float4 own = k < segment.springs ? state[k] : float4{0, 0, 0, 1};
    work.spring[k] = {{own.x, own.y, own.z}, own.w};
  });
  walk(
      model, blocks, steps, path,
      [&](const auto& increments) {
        __syncwarp();
#pragma unroll 1
        for (int block = is_used ? rank : blocks; block < blocks; block += lanes) {
          const std::array<float, 4> four = increments(block);
          own_noise[block] = {four[0], four[1], four[2], four[3]};
        }
        __syncwarp();
      },
      [&](const auto& kappa_at, float dt)
          DASHPOT_INLINE_LAMBDA { chain::step(model, work, segment, kappa_at, dt); });
  segment.each(kSprings, [&](int k) {
    const auto& [q, gap] = work.spring[k];
    if (k < segment.springs) state[k] = {q.x, q.y, q.z, gap};
  });
}

/// A plain chain has no dashpots or bending, and does not share its tension, which halves the
/// registers.
template <class Scalar, Memory kMemory, bool kIsPlain>
__global__ void __launch_bounds__(TeamPlacement::kMostThreads, !kIsPlain                    ? 1
                                                               : kMemory == Memory::kShared ? 3
                                                                                            : 2)
    run_team_legs(chain::Chain<Scalar> model, TeamPlacement placement, DeviceBatch<Scalar> batch,
                  ChainSteps<Scalar> steps) {
  if constexpr (kIsPlain) model.has_dashpots = model.has_bending = model.shares_tension = false;
  model.keep_only_steps();
  const BlockTeam<Scalar, kMemory> team(placement);
  const unsigned first = (steps.first_block + blockIdx.x) * team.chains();
  if (are_absent(batch, first, team.chains())) return;
  const ChainPath<Scalar> path(batch, first + team.seat());
  const chain::Workspace<Scalar> work = team.workspace(model, batch.work, path.place);
  const int slots = 4 * model.springs();
  const int blocks = model.normals() / 4;
  team.copy(slots, batch.state + path.place * slots, work.state());
  walk(
      model, blocks, steps, path,
      [&](const auto& increments) { draw_into(work.wiener, team, blocks, increments); },
      [&](const auto& kappa_at, Scalar dt)
          DASHPOT_INLINE_LAMBDA { chain::step(model, work, team, kappa_at, dt); });
  team.copy(slots, work.state(), batch.state + path.place * slots);
}

}  // namespace dashpot::gpu
