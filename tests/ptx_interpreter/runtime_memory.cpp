// The runtime's allocations and copies.
#include <algorithm>
#include <cstring>

#include "ptx_interpreter/calls.hpp"

namespace {

bool is_on_device(const void* pointer) {
  return (reinterpret_cast<ptx::Address>(pointer) & ptx::kDeviceTag) != 0;
}

void* bytes_at(ptx::Machine& machine, const void* pointer, std::size_t size) {
  if (!is_on_device(pointer)) return const_cast<void*>(pointer);
  return machine.memory.find(reinterpret_cast<ptx::Address>(pointer), size, ptx::current_device);
}

cudaError_t allocate(ptx::Machine& machine, void** pointer, std::size_t size) {
  const std::size_t total = machine.memory.used_on(ptx::current_device) + size;
  if (total > machine.configuration.memory) return cudaErrorMemoryAllocation;
  machine.statistics.peak_memory = std::max(machine.statistics.peak_memory, total);
  const std::byte fill = machine.configuration.skip_kernels ? std::byte{0} : ptx::kPoison;
  // NOLINTNEXTLINE(performance-no-int-to-ptr): the host must not be able to use it
  *pointer = reinterpret_cast<void*>(machine.memory.allocate(size, ptx::current_device, fill));
  return cudaSuccess;
}

}  // namespace

// NOLINTBEGIN(readability-*)
extern "C" {

cudaError_t cudaMalloc(void** pointer, std::size_t size) {
  return ptx::call_device([&](ptx::Machine& machine) {
    machine.stall();
    return allocate(machine, pointer, size);
  });
}
cudaError_t cudaFree(void* pointer) {
  return ptx::call_to_release([&](ptx::Machine& machine) {
    return pointer == nullptr || machine.memory.release(reinterpret_cast<ptx::Address>(pointer));
  });
}
/// A pool is the number of its device.
cudaError_t cudaMemPoolCreate(cudaMemPool_t* pool, const cudaMemPoolProps* properties) {
  *pool = reinterpret_cast<cudaMemPool_t>(new int(properties->location.id));
  return cudaSuccess;
}
cudaError_t cudaMemPoolSetAttribute(cudaMemPool_t pool, cudaMemPoolAttr /*which*/,
                                    void* /*value*/) {
  return pool != nullptr ? cudaSuccess : cudaErrorInvalidValue;
}
cudaError_t cudaMemPoolDestroy(cudaMemPool_t pool) {
  delete reinterpret_cast<int*>(pool);
  return cudaSuccess;
}
cudaError_t cudaMallocFromPoolAsync(void** pointer, std::size_t size, cudaMemPool_t pool,
                                    cudaStream_t handle) {
  return ptx::call_stream(handle, [&](ptx::Machine& machine, ptx::Stream& stream) {
    if (*reinterpret_cast<int*>(pool) != stream.device) return cudaErrorInvalidValue;
    return allocate(machine, pointer, size);
  });
}
/// It goes ahead even after a crash, so that a test leaves no memory to the next.
cudaError_t cudaFreeAsync(void* pointer, cudaStream_t handle) {
  ptx::Machine& machine = ptx::Machine::instance();
  const std::lock_guard lock(machine.mutex);
  const std::shared_ptr<ptx::Stream> stream = machine.stream_on(ptx::current_device, handle);
  if (!stream) return ptx::last_error = cudaErrorInvalidResourceHandle;
  stream->queue.push_back({[&machine, pointer](ptx::Stream& /*own*/) {
    machine.memory.release(reinterpret_cast<ptx::Address>(pointer));
  }});
  return machine.driver_status();
}

cudaError_t cudaMallocHost(void** pointer, std::size_t size) {
  return ptx::call_device([&](ptx::Machine& machine) {
    machine.stall();
    *pointer = std::calloc(size, 1);
    machine.pinned[static_cast<std::byte*>(*pointer)] = size;
    return cudaSuccess;
  });
}
cudaError_t cudaFreeHost(void* pointer) {
  return ptx::call_to_release([&](ptx::Machine& machine) {
    if (machine.pinned.erase(static_cast<std::byte*>(pointer)) == 0) return false;
    std::free(pointer);
    return true;
  });
}

cudaError_t cudaPointerGetAttributes(cudaPointerAttributes* found, const void* pointer) {
  return ptx::call_machine([&](ptx::Machine& machine) {
    *found = {};
    for (int device = 0; device < machine.configuration.devices; ++device) {
      if (!is_on_device(pointer) ||
          machine.memory.find(reinterpret_cast<ptx::Address>(pointer), 1, device) == nullptr)
        continue;
      found->type = cudaMemoryTypeDevice;
      found->device = device;
    }
    return cudaSuccess;
  });
}

cudaError_t cudaMemsetAsync(void* to, int byte, std::size_t size, cudaStream_t handle) {
  return ptx::call_stream(handle, [&](ptx::Machine& machine, ptx::Stream& stream) {
    void* target = bytes_at(machine, to, size);
    if (target == nullptr || !is_on_device(to)) return cudaErrorInvalidValue;
    stream.queue.push_back({[=](ptx::Stream& /*own*/) { std::memset(target, byte, size); }});
    return cudaSuccess;
  });
}

/// Stricter than the real one, which would stall for memory that is not pinned. Until the copy is
/// done, its target on the host holds NaN. Where kernels are skipped, so are the bytes.
cudaError_t cudaMemcpyAsync(void* to, const void* from, std::size_t size, cudaMemcpyKind kind,
                            cudaStream_t handle) {
  return ptx::call_stream(handle, [&](ptx::Machine& machine, ptx::Stream& stream) {
    void* target = bytes_at(machine, to, size);
    const void* source = bytes_at(machine, from, size);
    const int direction = (is_on_device(to) ? 1 : 0) + (is_on_device(from) ? 2 : 0);
    if (target == nullptr || source == nullptr || kind != direction) return cudaErrorInvalidValue;
    for (const void* end : {static_cast<const void*>(to), from}) {
      if (!is_on_device(end) && !machine.is_pinned(end, size)) return cudaErrorInvalidValue;
    }
    if (kind == cudaMemcpyDeviceToHost) machine.statistics.bytes_to_host += size;
    if (kind == cudaMemcpyHostToDevice) machine.statistics.bytes_to_device += size;
    if (machine.configuration.skip_kernels) return cudaSuccess;
    if (kind == cudaMemcpyDeviceToHost) std::memset(target, int(ptx::kPoison), size);
    stream.queue.push_back({[=](ptx::Stream& /*own*/) { std::memmove(target, source, size); }});
    return cudaSuccess;
  });
}

}  // extern "C"
// NOLINTEND(readability-*)
