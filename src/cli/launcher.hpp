// This process as one of several that mpirun or srun started.
#pragma once

#include <memory>
#include <string>

#include "dashpot/communicator.hpp"

namespace dashpot::cli {

class ProcessGroup : public Communicator {
 public:
  /// Every process calls this once. Returns the lowest rank that failed, or the group's size.
  virtual int first_failure(bool failed) = 0;
};

/// Joins the `copies` processes that were started together.
/// Throws InputError if this build has no MPI, or if MPI does not find them all.
std::unique_ptr<ProcessGroup> join_group(int copies);

std::string mpi_description();

}  // namespace dashpot::cli
