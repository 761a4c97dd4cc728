// Preloaded by a test. MPI allows any send to wait until it is received, and with this all do.
#include <mpi.h>

// NOLINTBEGIN: MPI's names
extern "C" int MPI_Send(const void* data, int count, MPI_Datatype type, int rank, int tag,
                        MPI_Comm group) {
  return PMPI_Ssend(data, count, type, rank, tag, group);
}

extern "C" int MPI_Isend(const void* data, int count, MPI_Datatype type, int rank, int tag,
                         MPI_Comm group, MPI_Request* request) {
  *request = MPI_REQUEST_NULL;
  return PMPI_Ssend(data, count, type, rank, tag, group);
}
// NOLINTEND
