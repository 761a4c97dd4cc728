// Any bytes give either an InputError or a table that obeys the rules. See tools/fuzz.
#include "io/flow_table.hpp"

#include <cstdlib>

#include "setup/validate.hpp"

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" int LLVMFuzzerTestOneInput(const char* bytes, std::size_t size) {
  try {
    const dashpot::FlowTable table = dashpot::parse_flow_table({bytes, size}, "fuzz");
    if (table.time.size() != table.kappa.size()) std::abort();
    for (std::size_t row = 0; row < table.time.size(); ++row) {
      if (dashpot::problem_in_row(table, row)) std::abort();
    }
  } catch (const dashpot::InputError&) {
    return 0;
  }
  return 0;
}
