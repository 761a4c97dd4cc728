// What the tests of the CUDA back end on the interpreter share.
#pragma once

#include "backend/subjects.hpp"
#include "cuda/engine.hpp"
#include "ptx_interpreter/machine.hpp"
#include "support/support.hpp"

namespace dashpot::test {

inline std::unique_ptr<Engine> engine_on(const ptx::Configuration& configuration) {
  ptx::configure(configuration);
  return gpu::make_engine(gpu::survey().devices.at(0));
}

inline const std::string kTiny =
    "startup model.b=20 model.epsilon=1 model.h_star=0.3 flow.rate=8 time.levels=1 time.step=0.01 "
    "time.end=0.02 time.sample_every=0.02 ensemble.dumbbells=100 ensemble.variance_reduction=none";

/// It could be long, though it ends at its first look.
inline const std::string kWorthAGpu = kTiny + " ensemble.dumbbells=1e8 ensemble.relative_error=0.5";

inline RunOptions on(Backend backend) {
  RunOptions options;
  options.backend = backend;
  return options;
}

}  // namespace dashpot::test
