// The molecules that one thread takes through a plan together.
#pragma once

#include <algorithm>
#include <stop_token>

#include "backend/plan.hpp"
#include "cpu/kernels.hpp"
#include "cpu/start.hpp"
#include "physics/philox.hpp"

namespace dashpot::cpu {

inline constexpr std::size_t kLargestVector = 64;  ///< In bytes.

/// The steps whose noise is drawn at once. It stays in cache while each level and twin uses it.
inline int chunk_steps(const MoleculeType& molecule) {
  constexpr int kBlocksInCache = 12;
  return physics::kStepsPerRound * std::max(1, kBlocksInCache / molecule.normals_per_step);
}

/// The molecules of one batch, at every level and for every twin.
template <class Scalar>
class Batch {
 public:
  Batch(const Plan& plan, Range range, const Kernels& kernels, const PathKernels<Scalar>& paths)
      : plan_(plan),
        molecule_(plan.molecule),
        range_(range),
        kernels_(kernels),
        path_kernels_(paths),
        noise_key_(physics::derive_key(plan.key, std::uint64_t(physics::Purpose::kBrownianMotion))),
        rows_((range.last - range.base() + kBlocks - 1) / kBlocks),
        paths_(plan.levels * copy_count(plan.twins)),
        origin_slots_(plan.lags > 0 ? molecule_.origin_slots : 0),
        states_(rows_ * paths_ * molecule_.state_slots),
        origins_(rows_ * paths_ * origin_slots_),
        normals_(std::size_t(chunk_steps(molecule_)) * molecule_.normals_per_step),
        columns_(molecule_.columns),
        work_(molecule_.work_slots * kLargestVector / sizeof(Slot<Scalar>) + 1) {
    for (std::size_t row = 0; row < rows_; ++row) {
      start_row(plan, first_molecule(row), state(row, 0));
      for (int path = 1; path < paths_; ++path)
        std::copy_n(state(row, 0), molecule_.state_slots, state(row, path));
    }
  }

  /// Calls visit(leg, twin, level, columns) for each observation, with [column][block] sums or, if
  /// `one_by_one`, with [column][molecule]. Returns false if it was stopped.
  template <class Visitor>
  bool run(bool one_by_one, const std::stop_token& stop, const Visitor& visit) {
    for (std::size_t index = 0; index < plan_.legs.size(); ++index) {
      if (stop.stop_requested()) return false;
      const physics::Leg<Scalar> leg = narrow<Scalar>(plan_.legs[index]);
      for (int path = 0; leg.observation != physics::Observation::kNone && path < paths_; ++path) {
        observe(leg, path, one_by_one);
        visit(index, path / plan_.levels, path % plan_.levels, totals_[0].lane);
      }
      for (std::size_t row = 0; row < rows_; ++row) advance(index, leg, row);
    }
    return true;
  }

  /// Observes nothing, but calls visit(leg) before each leg, until that returns false.
  template <class Visitor>
  void walk(const Visitor& visit) {
    for (std::size_t index = 0; index < plan_.legs.size() && visit(index); ++index) {
      for (std::size_t row = 0; row < rows_; ++row)
        advance(index, narrow<Scalar>(plan_.legs[index]), row);
    }
  }

  /// At the finest level.
  physics::Vector<double> connector(std::uint64_t molecule, int spring) {
    const Slot<Scalar>* slots = state((molecule - range_.base()) / kBlocks, 0) +
                                spring * (molecule_.state_slots / molecule_.springs);
    const std::size_t lane = molecule % kBlocks;
    return {slots[0].lane[lane], slots[1].lane[lane], slots[2].lane[lane]};
  }

 private:
  [[nodiscard]] std::uint64_t first_molecule(std::size_t row) const {
    return range_.base() + row * kBlocks;
  }
  PathLeg<Scalar> path_leg(const physics::Parameters& parameters, const physics::Leg<Scalar>& leg,
                           int path) {
    return {parameters, leg, Scalar(flow_scale(path / plan_.levels)), work_.data()};
  }
  Slot<Scalar>* state(std::size_t row, int path) {
    return &states_[(row * paths_ + path) * molecule_.state_slots];
  }

  void observe(const physics::Leg<Scalar>& leg, int path, bool one_by_one) {
    const int width = molecule_.width(leg.observation);
    totals_.resize(std::max<std::size_t>(totals_.size(), width * (one_by_one ? rows_ : 1)));
    if (!one_by_one) std::fill_n(totals_.begin(), width, Slot<double>());
    for (std::size_t row = 0; row < rows_; ++row) {
      const std::uint64_t first = first_molecule(row);
      const auto first_lane = static_cast<int>(std::max(range_.first, first) - first);
      const auto last_lane = static_cast<int>(std::min(range_.last, first + kBlocks) - first);
      path_kernels_.observe(path_leg(plan_.parameters, leg, path), state(row, path),
                            origins_.data() + (row * paths_ + path) * origin_slots_,
                            columns_.data());
      if (!one_by_one)
        path_kernels_.add(columns_.data(), width, first_lane, last_lane, totals_[0].lane);
      for (int column = 0; one_by_one && column < width; ++column)
        std::ranges::copy(columns_[column].lane, totals_[column * rows_ + row].lane);
    }
  }

  void advance(std::size_t index, const physics::Leg<Scalar>& leg, std::size_t row) {
    const int chunk = chunk_steps(molecule_);
    const int normals = plan_.normals_on(index);
    for (int done = 0; done < leg.steps; done += chunk) {
      const int count = std::min(chunk, leg.steps - done);
      const int blocks_done = done / physics::kStepsPerRound * normals;
      kernels_.draw(noise_key_, first_molecule(row), leg.first_block + blocks_done,
                    (normals * count + 3) / 4, normals_.data());
      for (int path = 0; path < paths_; ++path) {
        path_kernels_.advance(path_leg(plan_.parameters_on(index), leg, path),
                              {done, count, 1 << path % plan_.levels, normals_.data()},
                              state(row, path));
      }
    }
  }

  const Plan& plan_;
  const MoleculeType& molecule_;
  Range range_;
  const Kernels& kernels_;
  const PathKernels<Scalar>& path_kernels_;
  std::uint64_t noise_key_;
  std::size_t rows_;
  int paths_;
  int origin_slots_;
  std::vector<Slot<Scalar>> states_;   ///< [row][twin][level][slot]
  std::vector<Slot<Scalar>> origins_;  ///< Likewise.
  std::vector<Slot<float>> normals_;
  std::vector<Slot<Scalar>> columns_;  ///< Of one row.
  std::vector<Slot<Scalar>> work_;
  std::vector<Slot<double>> totals_;  ///< Of all rows.
};

}  // namespace dashpot::cpu
