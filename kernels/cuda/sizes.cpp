// How much work a GPU is given at a time.
#include <algorithm>
#include <cmath>

#include "cuda/launch_chains.hpp"
#include "cuda/on_device.hpp"
#include "cuda/work.hpp"

namespace dashpot::gpu {
namespace {

constexpr double kLaunchSeconds = 0.05;

template <class Scalar>
double residents_of(const Plan& plan, const Device& device) {
  if (plan.parameters.chain_beads == 0)
    return Launchers<Scalar>::residents(plan.parameters, plan.levels);
  // Each level of a chain has threads of its own.
  return double(ChainLaunchers<Scalar>::residents(plan.parameters, device)) / plan.levels;
}

/// The molecules that keep every multiprocessor busy.
double wave_of(const Plan& plan, const Device& device) {
  constexpr double kEnoughForFp64 = 256;
  const OnDevice current(device.index);
  const double residents = plan.double_precision
                               ? std::min(kEnoughForFp64, residents_of<double>(plan, device))
                               : residents_of<float>(plan, device);
  return device.multiprocessors * residents / copy_count(plan.twins);
}

/// Prices one molecule's fine step, at every level and with its twins, on a full but slow GPU.
double seconds_per_step(const Plan& plan, const Device& device) {
  // The threads of a chain often wait for each other, and few fit on a multiprocessor.
  const double slowness = plan.parameters.chain_beads > 0 ? 16 * plan.molecule.step_cost : 1;
  const double speed = (plan.double_precision ? 8e6 : 4e8) * device.multiprocessors;
  return steps_per_fine_step(plan.levels, plan.twins) * slowness / speed;
}

}  // namespace

BatchSizes batch_sizes(const Plan& plan, const Device& device, double seconds) {
  const double effort = 1 + LaunchPacer::effort_of(plan.fine_steps(), plan.observations());
  const double per_interval = seconds / (effort * seconds_per_step(plan, device));
  const double wave = wave_of(plan, device);
  // Several waves hide the host's work on a batch's sums. Two batches share them, and each fills
  // the gaps that the other leaves.
  // A short plan needs more of them for that.
  constexpr double kShortBatch = 0.5;
  constexpr double kMostBytes = 3e8;
  const auto waves_in = [&](double time) {
    return std::floor(time / seconds * per_interval / wave);
  };
  const double bytes = plan.paths() * (plan.molecule.state_slots + plan.origin_slots()) *
                       (plan.double_precision ? 8.0 : 4.0);
  const double waves = std::max(std::clamp(waves_in(seconds), 1.0, 8.0),
                                std::min({waves_in(std::min(seconds, kShortBatch)),
                                          std::floor(kMostBytes / (bytes * wave)), 32.0}));
  const double tile = tile_size(plan.parameters);
  const double batch = tile * std::ceil(wave * std::max(1.0, std::floor(waves / 2)) / tile);
  return {static_cast<std::uint64_t>(batch), wave, waves * wave, per_interval};
}

std::uint64_t molecules_in_launch(const Plan& plan, const Device& device) {
  return batch_sizes(plan, device, kLaunchSeconds).batch;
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
