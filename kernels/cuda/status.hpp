// CUDA's status codes, as messages that give a remedy.
#pragma once

#include <cuda_runtime_api.h>

#include <string>

namespace dashpot::gpu {

std::string explain(cudaError_t status);

/// Throws Error unless `status` is success. `action` completes "CUDA failed while ...".
void check(cudaError_t status, const char* action);

}  // namespace dashpot::gpu
