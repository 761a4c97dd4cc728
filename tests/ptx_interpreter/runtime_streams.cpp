// The runtime's streams and events.
#include <thread>

#include "ptx_interpreter/calls.hpp"

namespace {

ptx::Event& event_of(cudaEvent_t handle) { return *reinterpret_cast<ptx::Event*>(handle); }

bool has_happened(const ptx::Event& event) {
  return !event.stream || event.stream->done >= event.position;
}

}  // namespace

// NOLINTBEGIN(readability-*)
extern "C" {

cudaError_t cudaStreamCreateWithFlags(cudaStream_t* handle, unsigned /*flags*/) {
  return ptx::call_device([&](ptx::Machine& machine) {
    auto stream =
        std::make_shared<ptx::Stream>(ptx::Stream{++machine.streams_made, ptx::current_device});
    *handle = reinterpret_cast<cudaStream_t>(stream.get());
    machine.streams[*handle] = std::move(stream);
    return cudaSuccess;
  });
}
cudaError_t cudaStreamDestroy(cudaStream_t handle) {
  return ptx::call_to_release(
      [&](ptx::Machine& machine) { return machine.streams.erase(handle) > 0; });
}
cudaError_t cudaDeviceSynchronize() {
  return ptx::call_device([](ptx::Machine& machine) {
    ++machine.statistics.spinning_waits;
    machine.finish_all_work();
    return machine.driver_status();
  });
}
cudaError_t cudaStreamSynchronize(cudaStream_t /*stream*/) { return cudaDeviceSynchronize(); }

cudaError_t cudaEventCreateWithFlags(cudaEvent_t* handle, unsigned flags) {
  return ptx::call_device([&](ptx::Machine& /*machine*/) {
    *handle = reinterpret_cast<cudaEvent_t>(new ptx::Event{(flags & cudaEventBlockingSync) != 0});
    return cudaSuccess;
  });
}
cudaError_t cudaEventDestroy(cudaEvent_t handle) {
  return ptx::call_to_release([&](ptx::Machine& /*machine*/) {
    delete &event_of(handle);
    return true;
  });
}
cudaError_t cudaEventRecord(cudaEvent_t handle, cudaStream_t on) {
  if (on == nullptr) {  // The default stream takes no work here, so it has always finished.
    event_of(handle).stream = nullptr;
    return cudaSuccess;
  }
  return ptx::call_stream(on, [&](ptx::Machine& machine, ptx::Stream& stream) {
    ptx::Event& event = event_of(handle);
    stream.queue.push_back({[&event](ptx::Stream& own) { event.seconds = own.seconds; }});
    event.stream = machine.streams.at(on);
    event.position = stream.end();
    return cudaSuccess;
  });
}
cudaError_t cudaStreamWaitEvent(cudaStream_t on, cudaEvent_t handle, unsigned /*flags*/) {
  return ptx::call_stream(on, [&](ptx::Machine& /*machine*/, ptx::Stream& stream) {
    stream.queue.push_back({[event = event_of(handle)](ptx::Stream& /*own*/) {
      if (event.stream) event.stream->run_until(event.position);
    }});
    return cudaSuccess;
  });
}
cudaError_t cudaEventSynchronize(cudaEvent_t handle) {
  const ptx::Event& event = event_of(handle);
  bool has_kernel = false;
  int milliseconds = 0;
  ptx::call_device([&](ptx::Machine& machine) {
    has_kernel = !has_happened(event) && event.stream->threads_in_flight() > 0;
    if (has_kernel) milliseconds = machine.configuration.wait_milliseconds;
    return cudaSuccess;
  });
  std::this_thread::sleep_for(std::chrono::milliseconds(milliseconds));
  return ptx::call_device([&](ptx::Machine& machine) {
    if (!event.blocks) ++machine.statistics.spinning_waits;
    if (event.stream) event.stream->run_until(event.position);
    if (has_kernel && event.stream->threads_in_flight() == 0)
      ++machine.statistics.waits_with_nothing_queued;
    return machine.driver_status();
  });
}
cudaError_t cudaEventElapsedTime(float* milliseconds, cudaEvent_t start, cudaEvent_t end) {
  return ptx::call_device([&](ptx::Machine& /*machine*/) {
    if (!event_of(start).stream || !event_of(end).stream) return cudaErrorInvalidResourceHandle;
    if (!has_happened(event_of(start)) || !has_happened(event_of(end))) return cudaErrorNotReady;
    *milliseconds = static_cast<float>(1e3 * (event_of(end).seconds - event_of(start).seconds));
    return cudaSuccess;
  });
}

}  // extern "C"
// NOLINTEND(readability-*)
