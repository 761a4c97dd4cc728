// One thread's row of molecules from an ensemble's cells, with the flow and the noise of each.
#pragma once

#include <algorithm>
#include <cstring>
#include <numeric>

#include "backend/cells.hpp"
#include "cpu/molecules.hpp"

namespace dashpot::cpu {

template <class Scalar>
class RowInCells {
 public:
  RowInCells(const Plan& plan, const CellLayout& layout, const Kernels& kernels,
             const PathKernels<Scalar>& paths)
      : plan_(plan),
        layout_(layout),
        kernels_(kernels),
        paths_(paths),
        normals_per_step_(plan.molecule.normals_per_step),
        chunk_(chunk_steps(plan.molecule)),
        state_(plan.molecule.state_slots),
        base_normals_(std::size_t(chunk_) * normals_per_step_),
        halved_normals_(normals_per_step_),
        work_(work_slots<Scalar>(plan.molecule)) {
    for (Slot<Scalar>& slot : state_)
      std::ranges::fill(slot.lane, 1);  // For lanes that stay unused.
  }

  /// Takes up the molecules at these places, at most a row of them. Unless they are the first of a
  /// tile, they follow the last ones.
  void enter(Range places, const CellUpdate& update, bool starts_tile) {
    lanes_ = static_cast<int>(places.size());
    std::uint64_t cell = places.first / layout_.molecules;
    auto molecule = static_cast<std::uint32_t>(places.first % layout_.molecules);
    if (!starts_tile && cell == first_cell_ && layout_.molecules - molecule >= places.size()) {
      for (std::uint32_t& low : low_halves_.lane) low += kBlocks;
      return;
    }
    first_cell_ = cell;
    for (int lane = 0; lane < lanes_; ++cell, molecule = 0) {
      const auto count =
          static_cast<int>(std::min<std::uint32_t>(lanes_ - lane, layout_.molecules - molecule));
      const Kappa kappa = kappa_in(update.flow.kappa, cell);
      const auto fill = [&, noise = layout_.noise_of(cell)](int first,
                                                            int many) DASHPOT_INLINE_LAMBDA {
        std::iota(low_halves_.lane + first, low_halves_.lane + first + many, molecule);
        std::fill_n(high_halves_.lane + first, many, noise);
        for (int i = 0; i < 9; ++i) std::fill_n(kappa_[i].lane + first, many, Scalar(kappa[i]));
      };
      count == 1 ? fill(lane, 1)
                 : fill(lane, count);  // Without its loops it is several times as fast.
      lane += count;
    }
    cells_ = cell - first_cell_;
  }

  /// Returns the paces of the cells that have molecules in this row.
  [[nodiscard]] std::span<const physics::Pace> paces(std::span<const physics::Pace> all) const {
    return all.subspan(first_cell_, cells_);
  }

  /// Slot s of lane 0 is at numbers[s x stride].
  void load(const Scalar* numbers, std::size_t stride) {
    for (std::size_t slot = 0; slot < state_.size(); ++slot)
      copy(numbers + slot * stride, lanes_, state_[slot].lane);
  }
  void store(Scalar* numbers, std::size_t stride, int first, int last) const {
    for (std::size_t slot = 0; slot < state_.size(); ++slot)
      copy(state_[slot].lane + first, last - first, numbers + slot * stride + first);
  }

  /// Takes every lane through the call at one pace, and calls pause() now and then.
  template <class Pause>
  void advance(const CellUpdate& update, physics::Pace pace, const Pause& pause) {
    const unsigned strides = pace.strides(update.flow.base_steps);
    Range drawn;  // Of the base steps.
    std::fill_n(blocks_of_cuts_.begin() + 1, pace.stride(0).level, 0);
    for (unsigned done = 0; done < strides;) {
      const physics::Stride stride = pace.stride(done);
      const std::uint64_t base = stride.index_at(0);
      if (base == drawn.last) {
        drawn = {base, std::min<std::uint64_t>(base + chunk_, update.flow.base_steps)};
        draw(update, base * normals_per_step_ / 4,
             static_cast<int>(drawn.size()) * normals_per_step_, base_normals_.data());
      }
      const Slot<float>* normals = &base_normals_[(base - drawn.first) * normals_per_step_];
      const auto steps = static_cast<int>(stride.level == 0 ? drawn.last - base : 1);
      const Scalar dt = stride.duration(Scalar(update.flow.table.base_step));
      paths_.advance_in_cells(row(), steps, dt, std::sqrt(dt),
                              stride.level == 0 ? normals : halved(update, stride, normals));
      done += steps;
      if (done < strides) pause();
    }
  }

  /// Column c of lane 0 goes to columns[c x stride].
  void observe(physics::Quantity quantity, Scalar* columns, std::size_t stride) {
    paths_.observe_in_cells(row(), quantity, columns, stride);
  }

 private:
  static void copy(const Scalar* from, int count, Scalar* to) {
    // A copy of a known length needs no call.
    count == kBlocks ? std::memcpy(to, from, sizeof(Slot<Scalar>))
                     : std::memcpy(to, from, count * sizeof(Scalar));
  }

  CellRow<Scalar> row() {
    return {plan_.parameters, kappa_.data(), work_.data(), state_.data(), lanes_};
  }

  void draw(const CellUpdate& update, std::uint64_t block, int normals, Slot<float>* out) const {
    kernels_.draw_for(update.key, low_halves_, high_halves_, block, (normals + 3) / 4, out);
  }

  /// The stride's normals, from those of its base step.
  const Slot<float>* halved(const CellUpdate& update, physics::Stride stride,
                            const Slot<float>* whole) {
    const std::size_t per_cut = (normals_per_step_ + 3) / 4 * 4;
    cuts_.resize(std::max(cuts_.size(), stride.level * per_cut));
    for (int level = 1; level <= stride.level; ++level, whole = halved_normals_.data()) {
      Slot<float>* cut = &cuts_[(level - 1) * per_cut];
      const std::uint64_t block = stride.block_of_cut(level, normals_per_step_);
      if (std::exchange(blocks_of_cuts_.at(level), block) != block)
        draw(update, block, normals_per_step_, cut);
      for (int i = 0; i < normals_per_step_; ++i) {
        for (int lane = 0; lane < kBlocks; ++lane)
          halved_normals_[i].lane[lane] =
              stride.halved(level, whole[i].lane[lane], cut[i].lane[lane]);
      }
    }
    return whole;
  }

  std::array<Slot<Scalar>, 9> kappa_{};
  Slot<std::uint32_t> low_halves_{},
      high_halves_{};  ///< Of the indices that name the lanes' noise.
  const Plan& plan_;
  const CellLayout& layout_;
  const Kernels& kernels_;
  const PathKernels<Scalar>& paths_;
  int normals_per_step_, chunk_;
  int lanes_ = 0;
  std::uint64_t first_cell_ = 0, cells_ = 0;
  std::vector<Slot<Scalar>> state_;
  std::vector<Slot<float>> base_normals_, halved_normals_;
  std::vector<Slot<float>> cuts_;  ///< The last that was drawn at each level,
  std::array<std::uint64_t, physics::Pace::kMostLevels + 1> blocks_of_cuts_{};  ///< and where.
  std::vector<Slot<Scalar>> work_;
};

}  // namespace dashpot::cpu
