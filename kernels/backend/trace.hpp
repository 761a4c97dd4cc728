// Names a phase on a profiler's timeline. Free when no profiler is attached, or without CUDA.
#pragma once

namespace dashpot {

class TraceRange {
 public:
  explicit TraceRange(const char* name);
  ~TraceRange();
  TraceRange(const TraceRange&) = delete;
  TraceRange& operator=(const TraceRange&) = delete;
};

}  // namespace dashpot
