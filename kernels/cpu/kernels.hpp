// The inner loops of the CPU back end, built once for each instruction set.
#pragma once

#include <cstdint>

#include "backend/blocks.hpp"
#include "physics/cell.hpp"
#include "physics/leg.hpp"
#include "physics/variants.hpp"

namespace dashpot::cpu {

/// One number of each molecule in a row. A row has a molecule from each block, so that summing by
/// block never crosses SIMD lanes.
template <class Scalar>
struct alignas(64) Slot {
  Scalar lane[kBlocks];  // Not std::array, whose code the targets could share.
};

/// A leg, for one level and one twin.
template <class Scalar>
struct PathLeg {
  const physics::Parameters& parameters;
  const physics::Leg<Scalar>& leg;
  Scalar flow_scale;
  Slot<Scalar>* work;  ///< Room for MoleculeType::work_slots vectors.
  /// Whole vectors of a row of chains, which several threads may share. Dumbbells take all lanes.
  int first_lane = 0, last_lane = kBlocks;
};

/// Consecutive rows of dumbbells, whose observations are added to sums[column][block].
template <class Scalar>
struct RowsToSum {
  Slot<Scalar>* first;
  std::size_t count, stride;
  int columns;
  double* sums;
};

/// Fine steps [first, first + count) of a leg, taken `span` at a time.
struct Steps {
  int first, count, span;
  const Slot<float>* normals;  ///< [step - first][normal]
};

/// A row whose molecules each have a kappa of their own.
template <class Scalar>
struct CellRow {
  const physics::Parameters& parameters;
  const Slot<Scalar>* kappa;
  Slot<Scalar>* work;  ///< As in PathLeg.
  Slot<Scalar>* state;
  int lanes;  ///< Those in use. The rest of their last vector is worked on too.
};

/// One spring of some consecutive molecules in each of several cells.
template <class Scalar>
struct SpringSources {
  const Scalar* numbers;  ///< That of cell c and slot s starts at c x molecules + s x slot_stride.
  std::size_t molecules, slot_stride;
  const std::uint64_t* cells;
  const Scalar* weights;
  int count;
};

/// `row` is the molecule's state, a slot for each of its numbers, and then those of any time
/// origins.
template <class Scalar>
struct PathKernels {
  void (*advance)(const PathLeg<Scalar>& path, const Steps& steps, Slot<Scalar>* row);
  void (*observe)(const PathLeg<Scalar>& path, Slot<Scalar>* row, Slot<Scalar>* columns);
  /// The same for whole rows, whose columns then never go to memory. Null for chains.
  void (*observe_and_add)(const PathLeg<Scalar>& path, const RowsToSum<Scalar>& rows);
  /// Adds lanes [first_lane, last_lane) of `count` columns to sums[column][block].
  void (*add)(const Slot<Scalar>* columns, int count, int first_lane, int last_lane, double* sums);

  /// `normals` is [step][normal].
  void (*advance_in_cells)(const CellRow<Scalar>& row, int steps, Scalar dt, Scalar root_dt,
                           const Slot<float>* normals);
  void (*observe_in_cells)(const CellRow<Scalar>& row, physics::Quantity quantity, Scalar* columns,
                           std::size_t stride);
  /// It reads and writes whole vectors, and so at least `lanes`.
  void (*mix)(const physics::Parameters& parameters, const SpringSources<Scalar>& sources,
              int lanes, Slot<Scalar>* spring);
};

struct MoleculeKernels {
  PathKernels<float> mixed;
  PathKernels<double> full;
};

struct Kernels {
  /// Draws `blocks` Philox blocks, of four normals, for the row that starts at `first_molecule`.
  void (*draw)(std::uint64_t key, std::uint64_t first_molecule, std::uint64_t first_block,
               int blocks, Slot<float>* normals);
  /// The same for molecules whose indices have these two halves.
  void (*draw_for)(std::uint64_t key, const Slot<std::uint32_t>& low,
                   const Slot<std::uint32_t>& high, std::uint64_t first_block, int blocks,
                   Slot<float>* normals);
  /// The raw words of one block, as words[word][block].
  void (*draw_words)(std::uint64_t key, std::uint64_t first_molecule, std::uint64_t block,
                     std::uint32_t* words);
  MoleculeKernels dumbbell;
  const MoleculeKernels* chain;
  int vector_bytes;

  [[nodiscard]] const MoleculeKernels& of(const physics::Parameters& parameters) const {
    return parameters.chain_beads > 0 ? *chain : dumbbell;
  }
};

}  // namespace dashpot::cpu
