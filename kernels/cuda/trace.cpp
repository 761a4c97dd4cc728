#include "backend/trace.hpp"

#include <nvtx3/nvToolsExt.h>

namespace dashpot {

TraceRange::TraceRange(const char* name) { nvtxRangePushA(name); }
TraceRange::~TraceRange() { nvtxRangePop(); }

}  // namespace dashpot
