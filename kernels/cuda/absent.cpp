// Stands in for the CUDA back end in a build without nvcc.
#include <dlfcn.h>

#include "backend/trace.hpp"
#include "cuda/engine.hpp"
#include "dashpot/error.hpp"

dashpot::TraceRange::TraceRange(const char* /*name*/) {}
dashpot::TraceRange::~TraceRange() = default;

namespace dashpot::gpu {
namespace {

constexpr const char* kAbsent =
    "this build has no CUDA support; build it again on this machine, with nvcc on the PATH";

bool driver_sees_gpu() {
  // It stays loaded, since the driver starts threads.
  void* driver = dlopen("libcuda.so.1", RTLD_LAZY);
  if (driver == nullptr) return false;
  const auto start = reinterpret_cast<int (*)(unsigned)>(dlsym(driver, "cuInit"));
  return start != nullptr && start(0) == 0;  // It fails if no GPU is visible.
}

}  // namespace

std::string build_description() { return {}; }

void ask_for_queues(int /*streams*/) {}

bool has_driver() { return false; }

Survey survey() { return {{}, kAbsent, driver_sees_gpu()}; }

Device examine(Device device) {
  device.problem = kAbsent;
  return device;
}

std::unique_ptr<Engine> make_engine(const Device& /*device*/, int /*streams*/) {
  throw Error(kAbsent);
}

}  // namespace dashpot::gpu
