#include "backend/plan.hpp"

namespace dashpot {

std::uint64_t Plan::fine_steps() const {
  std::uint64_t steps = 0;
  for (const auto& leg : legs) steps += leg.steps;
  return steps;
}

double Plan::cost() const {
  return static_cast<double>(fine_steps()) * steps_per_fine_step(levels, twins);
}

}  // namespace dashpot
