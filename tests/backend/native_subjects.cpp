// Every SIMD target, and a real GPU if there is one.
#include "backend/subjects.hpp"
#include "cpu/engine.hpp"
#include "cuda/engine.hpp"

namespace dashpot::test {

std::vector<Subject> subjects() {
  std::vector<Subject> all;
  for (const cpu::Target& target : cpu::supported_targets()) {
    all.push_back(
        {target.name, [target](std::string& /*problem*/) { return cpu::make_engine(target); }});
  }
  all.push_back({"gpu", [](std::string& problem) {
                   const gpu::Survey found = gpu::survey();
                   problem = found.devices.empty() ? found.problem
                                                   : gpu::examine(found.devices[0]).problem;
                   return problem.empty() ? gpu::make_engine(found.devices[0]) : nullptr;
                 }});
  return all;
}

}  // namespace dashpot::test
