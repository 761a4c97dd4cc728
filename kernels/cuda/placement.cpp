#include "cuda/placement.hpp"

#include <algorithm>
#include <bit>

#include "physics/chain/workspace.hpp"

namespace dashpot::gpu {
namespace {

// These were the fastest on an H100, from 10 to 128 beads.
constexpr int kUsualThreads = 128;        ///< Of a block.
constexpr int kThreadsInRegisters = 384;  ///< Of a multiprocessor.

int parts_of(int whole, int part) { return (whole + part - 1) / part; }

}  // namespace

std::optional<SegmentPlacement> SegmentPlacement::of(const physics::chain::Shape& shape,
                                                     std::size_t scalar_bytes) {
  if (scalar_bytes != sizeof(float) || shape.has_interaction || shape.has_repulsion ||
      shape.has_bending)
    return std::nullopt;
  std::optional<SegmentPlacement> best;
  // Joining the segments costs a lane about as much as two more springs.
  const auto cost = [](SegmentPlacement one) {
    return (one.springs + 2.0) / one.chains_in_block();
  };
  for (const int springs : {kShort, kLong}) {
    const SegmentPlacement own{springs, parts_of(shape.springs(), springs)};
    const bool spills = shape.shares_tension && springs == kLong;
    if (own.lanes <= kWarp && !spills && (!best || cost(own) < cost(*best))) best = own;
  }
  // Lanes that would be idle may as well draw noise, and may line the chains up for shorter scans.
  if (best) best->lanes = kWarp / (kWarp / best->lanes);
  return best;
}

TeamPlacement::TeamPlacement(const physics::chain::Shape& shape, std::size_t scalar_bytes,
                             const Device& device) {
  const int slots = physics::chain::Workspace<float>(shape, nullptr).slots;
  const int fewest = parts_of(shape.beads, parts_of(shape.beads, kMostThreads));
  const auto seat = [&](int count, int wanted) {
    chains = count;
    // An odd number of shares puts the chains of a warp in different banks.
    const int share = kWarp / count;
    work_slots = (parts_of(slots, share) | 1) * share;
    team_size = std::max(wanted / share, parts_of(fewest, share)) * share;  // In whole warps.
    shared_bytes = scalar_bytes * (std::size_t(chains) * work_slots + threads());
  };
  const auto residents = [&] {
    constexpr std::size_t kReservedBytes = 1 << 10;
    if (shared_bytes > device.shared_bytes_of_block) return 0;
    return chains *
           std::max(1, static_cast<int>(device.shared_bytes / (shared_bytes + kReservedBytes)));
  };
  seat(1, kMostThreads);
  is_in_shared = residents() > 0;
  const int alone = std::max(1, residents());
  // Where matrices leave room for few chains, each has more threads than beads.
  const bool has_matrices = shape.has_interaction && !shape.iterates();
  const int room = std::max(1, static_cast<int>(device.shared_bytes / (scalar_bytes * slots)));
  const int wanted =
      has_matrices ? std::clamp(kThreadsInRegisters / room, fewest, kMostThreads) : fewest;
  if (!is_in_shared) {
    constexpr int kSlotsInTile = 6;  // Of a bead: its position, and a force.
    seat(1, wanted);
    shared_bytes =
        scalar_bytes * std::max(threads(), kSlotsInTile * std::min(threads(), shape.beads));
    return;
  }
  // More chains in a block leave fewer lanes idle, which is worth a fifth of those that fit.
  const auto enough = static_cast<int>(std::bit_ceil<unsigned>(parts_of(kUsualThreads, wanted)));
  for (seat(std::min(enough, kMostChains), wanted); chains > 1 && 5 * residents() < 4 * alone;)
    seat(chains / 2, wanted);
}

std::size_t global_work_slots(const physics::Parameters& parameters, std::size_t scalar_bytes,
                              const Device& device) {
  if (parameters.chain_beads == 0) return 0;
  const TeamPlacement placement(physics::chain::Shape(parameters), scalar_bytes, device);
  return placement.is_in_shared ? 0 : placement.work_slots;
}

}  // namespace dashpot::gpu
