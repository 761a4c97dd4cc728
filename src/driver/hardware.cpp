#include "driver/hardware.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <set>

#include "backend/trace.hpp"
#include "cpu/cores.hpp"
#include "cpu/engine.hpp"
#include "cuda/engine.hpp"
#include "driver/ensemble_size.hpp"
#include "model/limits.hpp"

namespace dashpot {
namespace {

using Place = Communicator::Place;

/// With their samples, these take one core about the half second in which CUDA starts and ends.
constexpr double kStepsWhileCudaStarts = 5e7;

std::string label(const gpu::Device& device) {
  return fmt::format("GPU {} ({}, sm_{}, {} multiprocessors, {:.1f} GB)", device.index, device.name,
                     device.compute_capability, device.multiprocessors,
                     static_cast<double>(device.memory) / 1e9);
}

std::string compiling_notice(const gpu::Device& device) {
  return fmt::format(
      "this build has no machine code for sm_{0}, so the driver compiles each kind of kernel at "
      "its first use, which may take a minute; a build with {0} in CMAKE_CUDA_ARCHITECTURES avoids "
      "that",
      device.compute_capability);
}

Hardware on_cpu(int threads, const Place& place, const std::string& reason) {
  if (threads == 0) {
    // Processes that the launcher did not bind to cores of their own must share the node's.
    const int fair_share = static_cast<int>(std::thread::hardware_concurrency()) / place.local_size;
    threads = std::clamp(fair_share, 1, cpu::usable_cores());
  }
  const cpu::Target target = cpu::chosen_target();
  Hardware hardware{"cpu",
                    fmt::format("cpu, {} thread{} with {}{}", threads, threads == 1 ? "" : "s",
                                target.name, reason),
                    {}};
  const auto cores = std::make_shared<cpu::SharedCores>(threads);
  for (int i = 0; i < threads; ++i) hardware.engines.push_back(cpu::make_engine(target, cores));
  return hardware;
}

/// The listed GPUs, dealt out among the processes of this node.
gpu::Survey listed_gpus(const std::vector<gpu::Device>& all, const std::vector<int>& listed,
                        const Place& place) {
  gpu::Survey chosen;
  const int count = static_cast<int>(listed.size());
  for (int i = place.local_rank % count; i < count; i += place.local_size) {
    if (listed[i] < 0 || listed[i] >= std::ssize(all)) {
      throw InputError(fmt::format("--devices names GPU {}, but the visible GPUs are 0 to {}",
                                   listed[i], all.size() - 1));
    }
    chosen.devices.push_back(gpu::examine(all[listed[i]]));
    if (!chosen.devices.back().problem.empty()) return {{}, chosen.devices.back().problem, true};
  }
  return chosen;
}

gpu::Survey usable_gpus(const std::vector<int>& listed, const Place& place) {
  gpu::Survey all = gpu::survey();
  if (all.devices.empty()) return all;
  if (!listed.empty()) return listed_gpus(all.devices, listed, place);
  for (std::size_t i = 0; i < all.devices.size(); ++i) {
    const gpu::Device device =
        gpu::examine(all.devices[(place.local_rank + i) % all.devices.size()]);
    if (device.problem.empty()) return {{device}, "", true};
    all.problem = device.problem;
  }
  return {{}, all.problem, true};
}

}  // namespace

Workload workload_of(const std::vector<PlannedProblem>& planned) {
  Workload workload{planned.size(), 0};
  for (const auto& [problem, method, assessment] : planned) {
    workload.steps +=
        static_cast<double>(problem.ensemble.dumbbells) * work_of(problem, method, assessment.cost);
  }
  return workload;
}

Hardware choose_hardware(const RunOptions& options, const Workload& workload) {
  if (options.threads < 0 || options.threads > limits::kThreads) {
    throw InputError(fmt::format("--threads must be between 1 and {}, but is {}", limits::kThreads,
                                 options.threads));
  }
  if (std::set(options.devices.begin(), options.devices.end()).size() < options.devices.size()) {
    throw InputError("--devices names a GPU twice");
  }
  const Place place = options.communicator != nullptr ? options.communicator->place() : Place();
  if (options.backend == Backend::kCpu) {
    if (!options.devices.empty()) throw InputError("--devices names GPUs, but the back end is cpu");
    return on_cpu(options.threads, place, "");
  }

  if (options.backend == Backend::kAuto && options.devices.empty() && place.size == 1 &&
      workload.steps < kStepsWhileCudaStarts && gpu::has_driver())
    return on_cpu(options.threads, place, ", since this run would end before a GPU had started");

  const TraceRange trace("start CUDA");
  const gpu::Survey gpus = usable_gpus(options.devices, place);
  if (gpus.devices.empty()) {
    if (options.backend == Backend::kCuda || !options.devices.empty()) {
      throw Error("the cuda back end has no usable GPU: " + gpus.problem);
    }
    const std::string reason =
        gpus.has_gpu ? ". THIS MACHINE'S GPU IS NOT USED, so the run is far slower: " + gpus.problem
                     : ", since there is no usable GPU: " +
                           gpus.problem.substr(0, gpus.problem.find("; install"));
    Hardware hardware = on_cpu(options.threads, place, reason);
    hardware.is_fallback = gpus.has_gpu || !gpu::build_description().empty();
    hardware.wastes_gpu = gpus.has_gpu;
    return hardware;
  }
  Hardware hardware{"cuda", "cuda", {}};
  for (const gpu::Device& device : gpus.devices) {
    hardware.description += ", " + label(device);
    hardware.engines.push_back(gpu::make_engine(device, gpu::streams_for(workload.cases)));
    if (device.needs_compiling) hardware.delay = compiling_notice(device);
  }
  if (options.backend == Backend::kAuto) hardware.description += ", since a usable GPU was found";
  return hardware;
}

std::string describe_machine() {
  std::vector<std::string> targets;
  for (const cpu::Target& target : cpu::supported_targets()) targets.push_back(target.name);
  const std::string cuda = gpu::build_description();
  std::string text = fmt::format("SIMD:     {} (this CPU can run {})\nThreads:  {}\nCUDA:     {}\n",
                                 cpu::chosen_target().name, fmt::join(targets, ", "),
                                 cpu::usable_cores(), cuda.empty() ? "not built" : cuda);
  const gpu::Survey gpus = gpu::survey();
  if (gpus.devices.empty())
    text += fmt::format("GPUs:     {} ({})\n", gpus.has_gpu ? "unusable" : "none", gpus.problem);
  for (const gpu::Device& device : gpus.devices) {
    const std::string problem = gpu::examine(device).problem;
    text += fmt::format("GPUs:     {}\n", problem.empty() ? label(device) : "unusable " + problem);
  }
  return text;
}

}  // namespace dashpot
