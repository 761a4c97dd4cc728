// The inner loops of the CPU back end, built once for each instruction set.
#pragma once

#include <array>
#include <cstdint>

#include "backend/blocks.hpp"
#include "physics/leg.hpp"
#include "physics/variants.hpp"

namespace dashpot::cpu {

/// One dumbbell from each block, so that summing by block never crosses SIMD lanes.
template <class Scalar>
struct alignas(64) Row {
  std::array<Scalar, kBlocks> x, y, z, gap;
};

/// The steps whose noise is drawn at once. It stays in L1 while each level and twin uses it.
inline constexpr int kChunkSteps = 16;

struct alignas(64) Normals {
  std::array<float, std::size_t{kChunkSteps} * 3 * kBlocks> values;  ///< [step][axis][block]
};

/// Part of a leg, for one level and one twin.
template <class Scalar>
struct PathLeg {
  const physics::Parameters& parameters;
  const physics::Leg<Scalar>& leg;
  Scalar flow_scale;
};

template <class Scalar>
struct PathKernels {
  /// Covers fine steps [first_step, first_step + steps) of the leg, `span` of them at a time.
  void (*advance)(const PathLeg<Scalar>& path_leg, int first_step, int steps, int span,
                  const Normals& normals, Row<Scalar>& row);
  /// Adds the leg's observation of lanes [first_lane, last_lane) to columns[column][block].
  /// `origins` is [slot][block].
  void (*observe)(const PathLeg<Scalar>& path_leg, const Row<Scalar>& row, int first_lane,
                  int last_lane, Scalar* origins, double* columns);
};

struct Kernels {
  /// Draws `blocks` Philox blocks for the row that starts at `first_dumbbell`.
  void (*draw)(std::uint64_t key, std::uint64_t first_dumbbell, std::uint64_t first_block,
               int blocks, Normals& normals);
  /// The raw words of one block, as words[word][block].
  void (*draw_words)(std::uint64_t key, std::uint64_t first_dumbbell, std::uint64_t block,
                     std::uint32_t* words);
  PathKernels<float> mixed;
  PathKernels<double> full;
};

}  // namespace dashpot::cpu
