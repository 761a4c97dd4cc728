// Molecules in cells, each of which has a flow of its own. A back end holds them twice, as the
// *state* and as a *draft*. Work goes into the draft, so a trial or a failure changes nothing.
#pragma once

#include <algorithm>
#include <span>

#include "backend/blocks.hpp"
#include "backend/cell_call.hpp"
#include "backend/plan.hpp"
#include "backend/thread_pool.hpp"

namespace dashpot {

/// Molecule m of cell c has the *place* c x molecules + m.
struct CellLayout {
  std::uint64_t first_cell = 0;  ///< Cells are numbered from this one on, below 2^32.
  std::uint64_t cells = 1;
  std::uint32_t molecules = 1;  ///< In each.
  bool common_noise = false;

  [[nodiscard]] constexpr std::uint64_t size() const { return cells * molecules; }
  /// The high half of the index of each molecule's stream. The low half is m.
  [[nodiscard]] constexpr std::uint32_t noise_of(std::uint64_t cell) const {
    return common_noise ? 0 : static_cast<std::uint32_t>(first_cell + cell);
  }
};

/// Work is dealt out in tiles of up to `size` molecules: some whole cells, or one part of a cell.
/// Every cell is cut alike, and so is summed in the same order, whoever holds it.
struct Tiling {
  std::uint32_t size, cells_in_tile, parts_of_cell;
  std::uint64_t tiles;

  static constexpr Tiling of(const CellLayout& layout, std::uint32_t size) {
    const std::uint32_t cells = std::max(1U, size / layout.molecules);
    const std::uint32_t parts = (layout.molecules - 1) / size + 1;
    return {size, cells, parts, ((layout.cells - 1) / cells + 1) * parts};
  }

  [[nodiscard]] constexpr std::uint64_t first_cell(std::uint64_t tile) const {
    return tile / parts_of_cell * cells_in_tile;
  }
  [[nodiscard]] constexpr Range places(const CellLayout& layout, std::uint64_t tile) const {
    const std::uint64_t first = first_cell(tile) * layout.molecules + tile % parts_of_cell * size;
    const std::uint64_t end_of_cells = std::min(first_cell(tile) + cells_in_tile, layout.cells);
    return {first, std::min(first + size, end_of_cells * layout.molecules)};
  }
};

/// Cells are stored twice: as their state, and as a draft of the next.
inline double bytes_of_cells(const Plan& plan, const CellLayout& layout) {
  return 2.0 * static_cast<double>(layout.size()) * plan.molecule.state_slots *
         (plan.double_precision ? 8 : 4);
}

/// Takes any steps, and then the mean of a quantity in each cell.
struct CellUpdate {
  CellFlow flow{};  ///< Unless it is rest, it was the last to be surveyed.
  std::uint64_t key = 0;
  bool starts_from_draft = false;  ///< Only without steps.
  bool keeps_tautness = false;     ///< For the paces of later calls.
  physics::Quantity quantity = physics::Quantity::kStress;
  CellReport report{};
};

/// A sparse matrix by rows, for physics::mixed_spring. No row is empty.
struct Mixing {
  std::vector<std::uint64_t> row_starts;
  std::vector<std::uint64_t> sources;
  std::vector<double> weights;
};

/// The pool that they were made with must outlive them. Long work throws Stopped if it says so.
class Cells {
 public:
  virtual ~Cells() = default;

  /// Checks each cell's kappa, and chooses its pace. Throws InputError if it cannot reach an array.
  virtual Peaks survey(const CellFlow& flow) = 0;
  /// What the last survey found.
  virtual std::vector<physics::Pace> paces() = 0;
  virtual Kappa surveyed_kappa(const CellFlow& flow, std::uint64_t cell) = 0;
  /// With steps, it makes a draft and observes that.
  virtual Peaks pass(const CellUpdate& update) = 0;
  /// Room for a result on the device, or null if there is no device.
  virtual std::shared_ptr<void> lend_result() { return nullptr; }
  /// Makes a draft.
  virtual void mix(const Mixing& mixing) = 0;
  /// The draft becomes the state, and the state the draft.
  virtual void swap() = 0;

  /// The state as [molecule][slot], from the place `first` on. The members of the
  /// pool may write different molecules at once.
  virtual void read(std::uint64_t first, std::span<double> numbers) = 0;
  virtual void write(std::uint64_t first, std::span<const double> numbers) = 0;
};

}  // namespace dashpot
