#include "cuda/sizes.hpp"

#include <algorithm>
#include <cmath>

#include "cuda/launch.hpp"

namespace dashpot::gpu {
namespace {

constexpr double kLaunchSeconds = 0.05;

/// The molecules that keep every multiprocessor busy.
double wave_of(const Plan& plan, const Device& device) {
  const double copies = copy_count(plan.twins);
  // FP64 saturates with fewer threads.
  if (plan.parameters.chain_beads == 0)
    return device.multiprocessors * (plan.double_precision ? 256 : 1024) / copies;
  constexpr std::size_t kReservedBytes = 1 << 10;
  const ChainPlacement placement(plan.parameters, plan.double_precision ? 8 : 4);
  const std::size_t warps_that_registers_allow = placement.takes_more_registers ? 8 : 12;
  const std::size_t warps = std::min(
      warps_that_registers_allow, device.shared_bytes / (placement.shared_bytes + kReservedBytes));
  return static_cast<double>(warps) * device.multiprocessors * ChainPlacement::kWarp /
         (placement.team_size * plan.levels * copies);
}

/// For one molecule's fine step, at every level and with its twins, on a full but slow GPU.
double seconds_per_step(const Plan& plan, const Device& device) {
  // The threads of a chain often wait for each other, and few fit on a multiprocessor.
  const double slowness = plan.parameters.chain_beads > 0 ? 16 * plan.molecule.step_cost : 1;
  const double speed = (plan.double_precision ? 8e6 : 4e8) * device.multiprocessors;
  return steps_per_fine_step(plan.levels, plan.twins) * slowness / speed;
}

}  // namespace

BatchSizes batch_sizes(const Plan& plan, const Device& device, double checkpoint_seconds) {
  const double effort = 1 + LaunchPacer::effort_of(plan.fine_steps(), plan.observations());
  const double per_interval = checkpoint_seconds / (effort * seconds_per_step(plan, device));
  const double wave = wave_of(plan, device);
  // Several waves hide the host's work on a batch's sums. Two batches share them, and each fills
  // the gaps that the other leaves.
  const double waves = std::clamp(std::floor(per_interval / wave), 1.0, 8.0);
  const double tile = tile_size(plan.parameters);
  const double batch = tile * std::ceil(wave * std::max(1.0, std::floor(waves / 2)) / tile);
  return {static_cast<std::uint64_t>(batch), wave, waves * wave, per_interval};
}

LaunchPacer::LaunchPacer(const Plan& plan, const Device& device, std::uint64_t molecules)
    : effort_(kLaunchSeconds / seconds_per_step(plan, device) /
              std::max(static_cast<double>(molecules), wave_of(plan, device))) {}

double LaunchPacer::effort_of(double steps, double observations) {
  constexpr double kStepsPerObservation = 4;
  return steps + kStepsPerObservation * observations;
}

void LaunchPacer::record(double effort, double seconds) {
  constexpr double kFastestGrowth = 8;  // A short launch is a poor gauge.
  effort_ = effort * kLaunchSeconds / std::max(seconds, kLaunchSeconds / kFastestGrowth);
}

}  // namespace dashpot::gpu
