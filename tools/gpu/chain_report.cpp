// Where a chain lives on a GPU, and the instructions of its step as the interpreter counts them.
#include <fmt/format.h>

#include <algorithm>

#include "cuda/engine.hpp"
#include "cuda/launch.hpp"
#include "driver/batch.hpp"
#include "driver/speed.hpp"
#include "model/molecule.hpp"
#include "ptx_interpreter/machine.hpp"

namespace {

using namespace dashpot;

// Of an sm_89 GPU with 128 multiprocessors at 2.5 GHz. Each block also has 1 kB reserved.
constexpr double kWarpInstructionsPerSecond = 4 * 128 * 2.5e9;
constexpr std::size_t kSharedBytes = 100 << 10;
constexpr std::size_t kReservedBytes = 1 << 10;
constexpr std::size_t kMostBlocks = 24;
constexpr double kMostWarps = 48;

double instructions_per_chain(const Model& model, int steps) {
  const Settings settings = speed_trial(model, 1, steps, steps);
  const PlannedCase planned = plan(settings).front();
  ptx::configure({});
  simulate(*gpu::make_engine(gpu::survey().devices.at(0)),
           make_fitted_plan(settings, planned.which, planned.method, Precision::kMixed),
           {0, kBlocks});
  return static_cast<double>(ptx::statistics().instructions) / kBlocks;
}

}  // namespace

int main() try {
  fmt::print(
      "| beads | epsilon | h* | threads for a chain | shared kB for a warp | occupancy that this "
      "allows | warp "
      "instructions for a step | bound, steps/s |\n| --- | --- | --- | --- | --- | --- | --- | --- "
      "|\n");
  for (const int beads : {10, 20}) {
    for (Model model : {Model{100, 2, 0}, {100, 0, 0.3}, {100, 2, 0.3}}) {
      model.beads = beads;
      const gpu::ChainPlacement placement(parameters_of(model), sizeof(float));
      if (placement.shared_bytes == 0) throw Error("a usual chain does not fit in shared memory");
      const std::size_t warps =
          std::min(kMostBlocks, kSharedBytes / (placement.shared_bytes + kReservedBytes));
      const double step = instructions_per_chain(model, 2) - instructions_per_chain(model, 1);
      fmt::print(
          "| {} | {} | {} | {} | {:.1f} | {:.0f}% | {:.0f} | {:.0e} |\n", beads, model.epsilon,
          model.h_star, placement.team_size, static_cast<double>(placement.shared_bytes) / 1024,
          100 * static_cast<double>(warps) / kMostWarps, step, kWarpInstructionsPerSecond / step);
    }
  }
  return 0;
} catch (const std::exception& error) {
  std::fputs(error.what(), stderr);
  return 1;
}
