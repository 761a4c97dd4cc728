// The launchers for molecules in cells, and the layout of what they read and write.
#pragma once

#include "backend/cells.hpp"
#include "cuda/launch.hpp"

namespace dashpot::gpu {

template <class Scalar>
struct CellArrays {
  CellLayout layout;
  int state_slots;
  Tiling tiling;  ///< A tile is a warp of dumbbells, or one chain.
  Scalar* state;  ///< [place][slot]
  Scalar* draft;
  Scalar* kappa;  ///< [cell][9]
  physics::Pace* paces;
  float* tautness;
  Peaks* peaks;
  Scalar* partial_sums;  ///< [cell][part][column]
  Scalar* work;          ///< For the chains of one launch, if they are too large for shared memory.
  cudaStream_t stream;
};

/// Some of the strides of a CellUpdate, for some of the tiles.
template <class Scalar>
struct CellLaunch {
  Range tiles;
  unsigned first_stride, last_stride;
  int base_steps;
  Scalar base_step;
  std::uint64_t key;
  bool starts_from_draft, observes;
  physics::Quantity quantity;
  CellReport report;
};

template <class Scalar>
struct DeviceMixing {
  const std::uint64_t *row_starts, *sources;
  const Scalar* weights;
};

template <class Scalar>
struct CellLaunchers {
  /// Fills in `kappa` and `paces`, and raises the `peaks`.
  static void survey(const CellArrays<Scalar>& arrays, const CellFlow& flow);
  static void pass(const CellArrays<Scalar>& arrays, const CellLaunch<Scalar>& launch,
                   const physics::Parameters& parameters, const Device& device);
  /// Adds each cell's partial sums in double, reports them, and raises the `peaks`.
  static void fold(const CellArrays<Scalar>& arrays, const CellReport& report, bool keeps_tautness);
  static void mix(const CellArrays<Scalar>& arrays, const DeviceMixing<Scalar>& mixing,
                  const physics::Parameters& parameters);
};

}  // namespace dashpot::gpu
