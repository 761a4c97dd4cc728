#include <fmt/format.h>

#include <cstdlib>
#include <sstream>

#include "cuda/engine.hpp"
#include "cuda/launch.hpp"
#include "cuda/on_device.hpp"
#include "cuda/status.hpp"

namespace dashpot::gpu {

std::string build_description() {
  return fmt::format("CUDA {}.{}, architectures {}", CUDART_VERSION / 1000,
                     CUDART_VERSION % 1000 / 10, DASHPOT_CUDA_ARCHITECTURES);
}

bool has_machine_code(const std::string& architectures, int compute_capability) {
  std::istringstream words(architectures);
  for (std::string word; words >> word;) {
    if (word == "native" || word.starts_with("all")) return true;
    const int built = std::stoi(word);
    // Machine code also serves the later GPUs of its generation.
    if (!word.ends_with("-virtual") && built / 10 == compute_capability / 10 &&
        built <= compute_capability)
      return true;
  }
  return false;
}

void ask_for_queues(int streams) {
  // The driver reads this as it starts. By default all streams share eight queues.
  [[maybe_unused]] static const int status_of_setting =
      setenv("CUDA_DEVICE_MAX_CONNECTIONS", std::to_string(streams).c_str(), 0);
}

bool has_driver() {
  ask_for_queues();
  return driver_version() / 1000 >= CUDART_VERSION / 1000;
}

Survey survey() {
  ask_for_queues();
  int count = 0;
  const cudaError_t status = cudaGetDeviceCount(&count);
  if (status != cudaSuccess)
    return {{}, explain(status), status != cudaErrorNoDevice && driver_version() > 0};
  if (count == 0) return {{}, explain(cudaErrorNoDevice)};
  Survey found{{}, "", true};
  for (int index = 0; index < count; ++index) {
    cudaDeviceProp properties{};
    const cudaError_t queried = cudaGetDeviceProperties(&properties, index);
    if (queried != cudaSuccess) return {{}, explain(queried), true};
    found.devices.push_back({index, properties.name, 10 * properties.major + properties.minor,
                             properties.multiProcessorCount, properties.totalGlobalMem,
                             properties.sharedMemPerMultiprocessor,
                             properties.sharedMemPerBlockOptin, ""});
  }
  return found;
}

Device examine(Device device) {
  const OnDevice current(device.index, std::nothrow);
  cudaError_t status = current.status();
  if (status == cudaSuccess) status = probe_kernels();
  if (status != cudaSuccess) {
    device.problem = fmt::format("GPU {} ({}, sm_{}): {}", device.index, device.name,
                                 device.compute_capability, explain(status));
    static_cast<void>(cudaGetLastError());  // Reported above; it must not fail the next GPU.
  }
  device.needs_compiling = !has_machine_code(DASHPOT_CUDA_ARCHITECTURES, device.compute_capability);
  return device;
}

}  // namespace dashpot::gpu
