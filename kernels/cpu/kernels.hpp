// The inner loops of the CPU back end, built once for each instruction set.
#pragma once

#include <cstdint>

#include "backend/blocks.hpp"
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
};

/// Fine steps [first, first + count) of a leg, taken `span` at a time.
struct Steps {
  int first, count, span;
  const Slot<float>* normals;  ///< [step - first][normal]
};

/// `row` is the molecule's state, a slot for each of its numbers.
template <class Scalar>
struct PathKernels {
  void (*advance)(const PathLeg<Scalar>& path, const Steps& steps, Slot<Scalar>* row);
  void (*observe)(const PathLeg<Scalar>& path, const Slot<Scalar>* row, Slot<Scalar>* origins,
                  Slot<Scalar>* columns);
  /// Adds lanes [first_lane, last_lane) of `count` columns to sums[column][block].
  void (*add)(const Slot<Scalar>* columns, int count, int first_lane, int last_lane, double* sums);
};

struct MoleculeKernels {
  PathKernels<float> mixed;
  PathKernels<double> full;
};

struct Kernels {
  /// Draws `blocks` Philox blocks, of four normals, for the row that starts at `first_molecule`.
  void (*draw)(std::uint64_t key, std::uint64_t first_molecule, std::uint64_t first_block,
               int blocks, Slot<float>* normals);
  /// The raw words of one block, as words[word][block].
  void (*draw_words)(std::uint64_t key, std::uint64_t first_molecule, std::uint64_t block,
                     std::uint32_t* words);
  MoleculeKernels dumbbell;
  const MoleculeKernels* chain;

  [[nodiscard]] const MoleculeKernels& of(const physics::Parameters& parameters) const {
    return parameters.chain_beads > 0 ? *chain : dumbbell;
  }
};

}  // namespace dashpot::cpu
