// Stands in for MPI in a build without it.
#include <fmt/format.h>

#include "cli/launcher.hpp"
#include "dashpot/error.hpp"

namespace dashpot::cli {

std::unique_ptr<ProcessGroup> join_group(int copies) {
  throw InputError(fmt::format(
      "{} copies were launched, but this build has no MPI, so each would repeat the same work; "
      "build with MPI, launch one copy, or give each a --shard",
      copies));
}

std::string mpi_description() { return "not built"; }

}  // namespace dashpot::cli
