// The CUDA back end, as the rest of the program sees it. This header needs no CUDA.
#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <string>
#include <vector>

#include "backend/engine.hpp"

namespace dashpot::gpu {

/// The batches that may be on one GPU at once. It has no more queues for them.
inline constexpr int kStreams = 32;

struct Device {
  int index = 0;
  std::string name;
  int compute_capability = 0;  ///< 89 for sm_89.
  int multiprocessors = 0;
  std::size_t memory = 0;
  std::size_t shared_bytes = 0;           ///< Of one multiprocessor.
  std::size_t shared_bytes_of_block = 0;  ///< The most that a kernel may ask for.
  std::string problem;           ///< Why it cannot be used, with the remedy. Empty if it can.
  bool needs_compiling = false;  ///< Whether the driver must compile the kernels for it.
};

struct Survey {
  std::vector<Device> devices;
  std::string problem;   ///< Why there are no devices, with the remedy.
  bool has_gpu = false;  ///< Even if it cannot be listed or used.
};

/// The toolkit and the architectures of this build, or nothing if it has no CUDA.
std::string build_description();

/// Whether a build for these architectures, in CMake's notation, has machine code for such a GPU.
bool has_machine_code(const std::string& architectures, int compute_capability);

/// The streams that so many cases can keep busy.
constexpr int streams_for(std::size_t cases) {
  return static_cast<int>(std::clamp<std::size_t>(cases, 2, kStreams - 2)) + 2;
}

/// Call it before anything else may start the driver, as MPI may. Only the first call counts. Each
/// queue lengthens the driver's start and end.
void ask_for_queues(int streams = kStreams);

/// Whether there is one that is new enough. Asking does not start it.
bool has_driver();

/// Lists the GPUs. It does not open them, so their `problem` is still empty.
Survey survey();

/// Opens a GPU and fills in `problem` if this build cannot run on it.
Device examine(Device device);

std::unique_ptr<Engine> make_engine(const Device& device, int streams = kStreams);

}  // namespace dashpot::gpu
