// The molecules of a tile lie end to end, so rows and SIMD lanes run across its cells.
#include <fmt/format.h>

#include "cpu/cell_row.hpp"
#include "cpu/cores.hpp"
#include "cpu/engine.hpp"
#include "dashpot/error.hpp"

namespace dashpot::cpu {
namespace {

using physics::kCellColumns;

/// Enough dumbbells that a step of them outlasts handing them out.
constexpr std::uint32_t kDumbbellsInTile = 512;

/// Partly in the precision of the steps, as on a GPU, and in an order that suits any vectors.
template <class Scalar>
double sum_of(const Scalar* numbers, std::size_t count) {
  constexpr std::size_t kParts = 16;
  std::array<Scalar, kParts> parts{};
  for (; count >= kParts; count -= kParts, numbers += kParts) {
    for (std::size_t i = 0; i < kParts; ++i) parts[i] += numbers[i];
  }
  double sum = 0;
  for (std::size_t i = 0; i < count; ++i) parts[i] += numbers[i];
  for (std::size_t i = 0; i < kParts; i += 4)
    sum += (parts[i] + parts[i + 1]) + (parts[i + 2] + parts[i + 3]);
  return sum;
}

/// Sums `count` molecules of one cell, whose columns are kDumbbellsInTile apart.
template <class Scalar>
DASHPOT_INLINE CellSums sums_of(const Scalar* columns, std::size_t count, const CellUpdate& update,
                                std::size_t cell) {
  constexpr std::size_t kWorthVectors = 32;
  CellSums sums{};
  if (update.report.is_scatter) {
    for (int i = 0; i < physics::kTautnessColumn; ++i, columns += kDumbbellsInTile) {
      const double centre = update.report.centre(cell, i);
      for (std::size_t j = 0; j < count; ++j) sums[i] += std::pow(columns[j] - centre, 2);
    }
  } else if (count >= kWorthVectors) {
    for (int i = 0; i < kCellColumns; ++i) sums[i] = sum_of(columns + i * kDumbbellsInTile, count);
  } else {
    for (const Scalar* end = columns + count; columns < end; ++columns) {
      for (int i = 0; i < kCellColumns; ++i) sums[i] += columns[i * kDumbbellsInTile];
    }
  }
  return sums;
}

template <class Scalar>
class CpuCells final : public Cells {
 public:
  CpuCells(Plan plan, const CellLayout& layout, const Kernels& kernels,
           const PathKernels<Scalar>& paths, ThreadPool& pool)
      : plan_(std::move(plan)),
        layout_(layout),
        tiling_(Tiling::of(layout, plan_.molecule.springs > 1 ? kBlocks : kDumbbellsInTile)),
        kernels_(kernels),
        paths_(paths),
        pool_(pool),
        slots_(plan_.molecule.state_slots),
        stride_(layout.size() + kBlocks),
        state_(slots_ * stride_, 1),
        draft_(state_),
        sums_of_parts_(tiling_.parts_of_cell > 1 ? tiling_.tiles : 0),
        rows_(pool.size()),
        paces_(layout.cells),
        tautness_(layout.cells) {}

  Peaks survey(const CellFlow& flow) override {
    constexpr std::size_t kCellsInTask = 4096;
    return share((layout_.cells - 1) / kCellsInTask + 1, [&](std::size_t task, int /*member*/,
                                                             Peaks& peaks) {
      const std::size_t end = std::min(layout_.cells, (task + 1) * kCellsInTask);
      for (std::size_t cell = task * kCellsInTask; cell < end; ++cell)
        paces_[cell] = flow.survey(kappa_in(flow.kappa, cell), tautness_[cell], cell, peaks);
    });
  }

  std::vector<physics::Pace> paces() override { return paces_; }
  Kappa surveyed_kappa(const CellFlow& flow, std::uint64_t cell) override {
    return kappa_in(flow.kappa, cell);
  }

  Peaks pass(const CellUpdate& update) override {
    Peaks peaks = share(tiling_.tiles, [&](std::size_t tile, int member, Peaks& own) {
      pass_tile(update, tile, member, own);
    });
    auto part = sums_of_parts_.begin();
    for (std::size_t cell = 0; part < sums_of_parts_.end(); ++cell) {
      CellSums sums{};
      for (const auto end = part + tiling_.parts_of_cell; part < end; ++part)
        std::ranges::transform(sums, *part, sums.begin(), std::plus());
      report(update, cell, sums, peaks);
    }
    return peaks;
  }

  void mix(const Mixing& mixing) override {
    const std::vector<Scalar> weights(mixing.weights.begin(), mixing.weights.end());
    const std::uint64_t molecules = layout_.molecules;
    pool_.share(tiling_.tiles, [&](std::size_t tile, int /*member*/) {
      for (auto [at, end] = tiling_.places(layout_, tile); at < end;) {
        const std::uint64_t molecule = at % molecules;
        const std::uint64_t* row = &mixing.row_starts[at / molecules];
        const auto lanes =
            static_cast<int>(std::min({end - at, molecules - molecule, std::uint64_t{kBlocks}}));
        for (std::size_t slot = 0; slot < slots_; slot += 4) {
          std::array<Slot<Scalar>, 4> spring;
          paths_.mix(plan_.parameters,
                     {&state_[index_of(molecule, slot)], molecules, stride_,
                      &mixing.sources[row[0]], &weights[row[0]], static_cast<int>(row[1] - row[0])},
                     lanes, spring.data());
          for (int i = 0; i < 4; ++i)
            std::copy_n(spring[i].lane, lanes, &draft_[index_of(at, slot + i)]);
        }
        at += lanes;
      }
    });
  }

  void swap() override { state_.swap(draft_); }

  void read(std::uint64_t first, std::span<double> numbers) override {
    for (auto next = numbers.begin(); next < numbers.end(); ++first) {
      for (std::size_t slot = 0; slot < slots_; ++slot) *next++ = state_[index_of(first, slot)];
    }
  }

  void write(std::uint64_t first, std::span<const double> numbers) override {
    for (auto next = numbers.begin(); next < numbers.end(); ++first) {
      for (std::size_t slot = 0; slot < slots_; ++slot)
        state_[index_of(first, slot)] = Scalar(*next++);
    }
  }

 private:
  [[nodiscard]] std::size_t index_of(std::uint64_t place, std::size_t slot) const {
    return slot * stride_ + place;
  }

  void pass_tile(const CellUpdate& update, std::size_t tile, int member, Peaks& peaks) {
    if (!rows_[member])
      rows_[member] = std::make_unique<RowInCells<Scalar>>(plan_, layout_, kernels_, paths_);
    RowInCells<Scalar>& row = *rows_[member];
    const Range places = tiling_.places(layout_, tile);
    alignas(Slot<Scalar>) std::array<Scalar, kCellColumns * kDumbbellsInTile> columns;
    for (std::uint64_t first = places.first; first < places.last; first += kBlocks) {
      const Range own{first, std::min(first + kBlocks, places.last)};
      row.enter(own, update, first == places.first);
      row.load(&(update.starts_from_draft ? draft_ : state_)[first], stride_);
      if (update.flow.base_steps > 0) advance(row, own, update, member);
      row.observe(update.quantity, &columns[first - places.first], kDumbbellsInTile);
    }
    std::size_t cell = tiling_.first_cell(tile);
    if (tiling_.parts_of_cell > 1) {
      sums_of_parts_[tile] = sums_of(columns.data(), places.size(), update, cell);
      return;
    }
    for (std::size_t first = 0; first < places.size(); first += layout_.molecules, ++cell)
      report(update, cell, sums_of(&columns[first], layout_.molecules, update, cell), peaks);
  }

  DASHPOT_INLINE void report(const CellUpdate& update, std::size_t cell, const CellSums& sums,
                             Peaks& peaks) {
    const float tautness = update.report.write(sums, layout_.molecules, cell, peaks);
    if (update.keeps_tautness) tautness_[cell] = tautness;
  }

  /// Has the pool call work(task, member, its peaks), and joins those.
  template <class Work>
  Peaks share(std::size_t tasks, const Work& work) {
    std::vector<Peaks> of_members(pool_.size());
    pool_.share(tasks, [&](std::size_t task, int member) {
      Peaks own;
      work(task, member, own);
      of_members[member].add(own);
    });
    for (const Peaks& own : of_members) of_members.front().add(own);
    return of_members.front();
  }

  /// The whole row is taken at each pace that it has, and each cell keeps the lanes of its own. The
  /// kernels then need no masks, and since paces halve, they cost little more than the finest.
  void advance(RowInCells<Scalar>& row, Range places, const CellUpdate& update, int member) {
    const std::span<const physics::Pace> paces = row.paces(paces_);
    const auto pause = [&] { pool_.stop_if_asked(member); };
    Scalar* const draft = &draft_[places.first];
    row.advance(update, paces.front(), pause);
    row.store(draft, stride_, 0, static_cast<int>(places.size()));
    if (std::ranges::count(paces, paces.front()) == std::ssize(paces)) return;
    const auto lane_of = [&](std::uint64_t cell) {
      const std::uint64_t place = (places.first / layout_.molecules + cell) * layout_.molecules;
      return static_cast<int>(std::clamp(place, places.first, places.last) - places.first);
    };
    for (auto pace = paces.begin() + 1; pace < paces.end(); ++pace) {
      if (std::find(paces.begin(), pace, *pace) < pace) continue;
      row.load(&state_[places.first], stride_);
      row.advance(update, *pace, pause);
      for (std::size_t cell = 0; cell < paces.size(); ++cell) {
        if (paces[cell] == *pace) row.store(draft, stride_, lane_of(cell), lane_of(cell + 1));
      }
    }
    row.load(draft, stride_);
  }

  Plan plan_;
  CellLayout layout_;
  Tiling tiling_;
  const Kernels& kernels_;
  const PathKernels<Scalar>& paths_;
  ThreadPool& pool_;
  std::size_t slots_;
  std::size_t stride_;                 ///< With a row to spare, into which mixing may read.
  std::vector<Scalar> state_, draft_;  ///< [slot][place]
  std::vector<CellSums> sums_of_parts_;
  std::vector<std::unique_ptr<RowInCells<Scalar>>> rows_;  ///< One for each member of the pool.
  std::vector<physics::Pace> paces_;
  std::vector<float> tautness_;
};

}  // namespace

std::unique_ptr<Cells> make_cells(const Kernels& kernels, const Plan& plan,
                                  const CellLayout& layout, ThreadPool& pool) {
  const double bytes = bytes_of_cells(plan, layout);
  const auto refusal = [&](const std::string& limit) {
    return InputError(fmt::format(
        "{} cells of {} molecules need {:.3g} GB of memory, but {}; use fewer, or share the cells "
        "among more machines",
        layout.cells, layout.molecules, bytes / 1e9, limit));
  };
  if (const double usable = usable_memory(); bytes > usable)
    throw refusal(fmt::format("only {:.3g} GB are free", usable / 1e9));
  const MoleculeKernels& own = kernels.of(plan.parameters);
  try {
    if (plan.double_precision)
      return std::make_unique<CpuCells<double>>(plan, layout, kernels, own.full, pool);
    return std::make_unique<CpuCells<float>>(plan, layout, kernels, own.mixed, pool);
  } catch (const std::bad_alloc&) {
    throw refusal("this process may not have that much");
  }
}

}  // namespace dashpot::cpu
