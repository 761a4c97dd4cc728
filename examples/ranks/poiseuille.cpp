// Start-up of plane Poiseuille flow, with the cells shared among MPI ranks. It prints the time and
// the velocity in the middle, which are the same for any number of ranks.
#include <mpi.h>

#include <cstdio>
#include <dashpot/ensemble.hpp>
#include <vector>

int main(int argc, char** argv) try {
  constexpr int kCells = 32;
  constexpr double kSolvent = 0.1, kForce = 0.4, kDt = 0.002;  // The density and the width are 1.

  int rank = 0, ranks = 1;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  const int first = rank * kCells / ranks;
  std::vector<dashpot::Kappa> kappa((rank + 1) * kCells / ranks - first);
  dashpot::Ensemble cells({.b = dashpot::kHookean},
                          {.cells = kappa.size(),
                           .molecules = 8000,
                           .common_noise = true,
                           .first_cell = static_cast<std::uint64_t>(first)},
                          {.threads = 1});

  std::vector<double> u(kCells + 1);  // On the nodes between the cells. Every rank has them all.
  for (int step = 1; step <= 1000; ++step) {
    for (std::size_t i = 0; i < kappa.size(); ++i)
      kappa[i][1] = (u[first + i + 1] - u[first + i]) * kCells;
    const std::vector<dashpot::Matrix3> tau = cells.advance(kappa, kDt);

    std::vector<double> stress(kCells);
    for (std::size_t i = 0; i < kappa.size(); ++i)
      stress[first + i] = kSolvent * kappa[i][1] - tau[i][1];
    MPI_Allreduce(MPI_IN_PLACE, stress.data(), kCells, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
    for (int node = 1; node < kCells; ++node)
      u[node] += kDt * (kForce + (stress[node] - stress[node - 1]) * kCells);
    if (rank == 0 && step % 50 == 0) std::printf("%g %.17g\n", cells.time(), u[kCells / 2]);
  }
  MPI_Finalize();
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return MPI_Abort(MPI_COMM_WORLD, 1);
}
