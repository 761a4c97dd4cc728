// The threads of a block that share one chain. See TeamPlacement.
#pragma once

#include "cuda/launch.hpp"
#include "physics/chain/workspace.hpp"

namespace dashpot::gpu {

/// Where the workspace is. A kernel that knows has shorter addresses, and faster accesses.
enum class Memory { kShared, kGlobal, kEither };

/// Every team of a block takes the same path through the code, so they can share its barrier.
template <class Scalar, Memory kMemory>
class BlockTeam : public physics::chain::WholeChain {
 public:
  static constexpr int kPanel = 1;
  static constexpr int kRowsInCache = 1 << 20;
  static constexpr int kRun = 8;
  static constexpr int kColumnsAhead = 8;

  __device__ __forceinline__ explicit BlockTeam(const TeamPlacement& placement)
      : is_in_shared_(placement.is_in_shared),
        chains_(in_shared() ? placement.chains : 1),
        size_(placement.team_size),
        rank_(static_cast<int>(threadIdx.x / chains_)),
        slots_(placement.work_slots) {}

  [[nodiscard]] __device__ __forceinline__ unsigned chains() const { return chains_; }
  /// Which of the block's chains this thread works on.
  [[nodiscard]] __device__ __forceinline__ unsigned seat() const {
    return threadIdx.x & (chains_ - 1);
  }

  /// `global` has room for all the chains of a launch, of which this team's is number `chain`.
  __device__ __forceinline__ physics::chain::Workspace<Scalar> workspace(
      const physics::chain::Shape& shape, Scalar* global, std::size_t chain) const {
    const physics::chain::Workspace<Scalar> work(
        shape, in_shared() ? shared() + seat() * slots_ : global + chain * slots_);
    work.clear_margins(shape, *this);
    return work;
  }

  template <class Function>
  __device__ __forceinline__ void each(int count, const Function& function) const {
#pragma unroll 1
    for (int i = rank_; i < count; i += size_) function(i);
    __syncthreads();
  }
  /// Neighbouring threads take neighbouring rows.
  template <class Function>
  __device__ __forceinline__ void each_pair(int rows, int columns, const Function& function) const {
    // An integer division would take twenty instructions, and float is exact at these sizes.
    const float inverse = 1 / static_cast<float>(rows);
    each(rows * columns, [&](int pair) {
      const int column = static_cast<int>((static_cast<float>(pair) + 0.5F) * inverse);
      function(pair - column * rows, column);
    });
  }
  template <class Function>
  __device__ __forceinline__ void once(const Function& function) const {
    if (rank_ == 0) function();
    __syncthreads();
  }

  __device__ __forceinline__ void copy(int count, const Scalar* from, Scalar* to) const {
    each(count, [&](int i) { to[i] = from[i]; });
  }

  template <class Function>
  __device__ __forceinline__ Scalar sum(int count, const Function& function) const {
    constexpr int kStrands = 8;
    Scalar* const parts = scratch() + seat();
    const auto add = [&](int first, int last, int stride) {
      Scalar total = 0;
#pragma unroll 1
      for (int rank = first; rank < last; rank += stride) total += parts[rank * chains_];
      return total;
    };
    parts[rank_ * chains_] = 0;
    each(count, [&](int i) { parts[rank_ * chains_] += function(i); });
    const int strands = min(kStrands, size_);
    each(strands, [&](int strand) { parts[strand * chains_] = add(strand, size_, kStrands); });
    const Scalar total = add(0, strands, 1);
    __syncthreads();
    return total;
  }

  /// Each body visits all the others, so no two threads add to one sum. From global memory they
  /// pass through shared memory in tiles.
  template <class Sum, class Law>
  __device__ __forceinline__ void sum_over_pairs(int count, Sum* sums, const Law& law) const {
    auto* const tile = reinterpret_cast<decltype(law.body(0))*>(scratch());
    const int tile_size = in_shared() ? count : size_;
#pragma unroll 1
    for (int i = rank_; i < count + (in_shared() ? 0 : rank_); i += size_) {
      const auto own = law.body(min(i, count - 1));
      Sum total = law.start(own);
#pragma unroll 1
      for (int first = 0; first < count; first += tile_size) {
        const int length = min(tile_size, count - first);
        if (!in_shared()) each(length, [&](int j) { tile[j] = law.body(first + j); });
#pragma unroll 4
        for (int j = 0; j < length; ++j) {
          Sum with_it = total;
          Sum unused = total;
          const auto other = in_shared() ? law.body(j) : tile[j];
          law.act(law.weight(own, other), own, other, with_it, unused);
          if (first + j != i) total = with_it;
        }
        if (!in_shared()) __syncthreads();
      }
      if (i < count) sums[i] = total;
    }
    __syncthreads();
  }

 private:
  [[nodiscard]] __device__ __forceinline__ bool in_shared() const {
    return kMemory == Memory::kEither ? is_in_shared_ : kMemory == Memory::kShared;
  }
  static __device__ __forceinline__ Scalar* shared() {
    extern __shared__ double shared_memory[];
    return reinterpret_cast<Scalar*>(shared_memory);
  }
  [[nodiscard]] __device__ __forceinline__ Scalar* scratch() const {
    return shared() + (in_shared() ? chains_ * slots_ : 0);
  }

  bool is_in_shared_;
  unsigned chains_;
  int size_, rank_, slots_;
};

/// increments(block) gives four.
template <class Scalar, class Team, class Increments>
__device__ __forceinline__ void draw_into(Scalar* wiener, const Team& team, int blocks,
                                          const Increments& increments) {
  team.each(blocks, [&](int block) {
    const std::array<Scalar, 4> four = increments(block);
#pragma unroll
    for (int i = 0; i < 4; ++i) wiener[4 * block + i] = four[i];
  });
}

template <Memory kMemory>
using MemoryKind = std::integral_constant<Memory, kMemory>;

/// Calls visit(MemoryKind). In double the FP64 units are the limit, so one kernel will do.
template <class Scalar, class Visitor>
auto with_memory(const TeamPlacement& placement, const Visitor& visit) {
  if constexpr (std::is_same_v<Scalar, double>) {
    return visit(MemoryKind<Memory::kEither>());
  } else {
    return placement.is_in_shared ? visit(MemoryKind<Memory::kShared>())
                                  : visit(MemoryKind<Memory::kGlobal>());
  }
}

}  // namespace dashpot::gpu
