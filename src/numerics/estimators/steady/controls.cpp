// Each block is corrected with coefficients fitted to the other blocks only. The estimate is then
// unbiased, and over-fitting shows up as a larger error bar, never as a smaller one.
#include "numerics/estimators/steady/controls.hpp"

#include <Eigen/Cholesky>
#include <Eigen/LU>

#include "numerics/estimators/product.hpp"

namespace dashpot {
namespace {

using Eigen::MatrixXd;

/// [level][block][part of the window] by [stress columns, then controls], summed over the block.
MatrixXd window_sums(const Layout& layout, const Sums& saved) {
  MatrixXd sums(saved.levels * kBlocks * kWindowParts, layout.slot_width);
  for (int column = 0; column < layout.slot_width; ++column) {
    for (int level = 0; level < saved.levels; ++level) {
      for (int part = 0; part < kWindowParts; ++part) {
        const auto blocks = saved.at(layout.window_quantity(part, 0) + column, level);
        for (int block = 0; block < kBlocks; ++block)
          sums((level * kBlocks + block) * kWindowParts + part, column) = blocks[block];
      }
    }
  }
  return sums / static_cast<double>(layout.probes_per_slot());
}

/// Least squares of the extrapolated samples on the controls. Those are made orthonormal in their
/// order, so one factorisation serves every set of them and every block that is left out.
class WindowFit {
 public:
  WindowFit(const Layout& layout, const Sums& sums, const Jackknife& jackknife)
      : jackknife_(jackknife), columns_(layout.sample_width), sums_(window_sums(layout, sums)) {
    constexpr double kRidge = 1e-11;  // Controls are nearly dependent.
    find_offsets();
    const Eigen::Index controls = sums_.cols() - columns_;
    for (Eigen::Index i = columns_; i < sums_.cols(); ++i) {
      const double size = offsets_.col(i).norm();
      for (MatrixXd* values : {&offsets_, &sums_}) values->col(i) *= size > 0 ? 1 / size : 0;
    }
    MatrixXd scatter = cross_products(offsets_, offsets_).bottomRightCorner(controls, controls);
    scatter.diagonal().array() += kRidge;
    const Eigen::LLT<MatrixXd> root(scatter);
    for (MatrixXd* values : {&offsets_, &sums_})
      root.matrixU().solveInPlace<Eigen::OnTheRight>(values->rightCols(controls));
    coefficients_ = cross_products(offsets_, offsets_).bottomLeftCorner(controls, columns_);
  }

  /// The window, less what the first `controls` controls predict.
  [[nodiscard]] WindowParts corrected(int controls) const {
    const std::vector<double> used = entries_of(coefficients_.topRows(controls));
    const auto less_fit = [&](const MatrixXd& values) {
      MatrixXd rest = values.leftCols(columns_);
      add_product(rest, -1, values.middleCols(columns_, controls), used);
      return rest;
    };
    const MatrixXd misses = less_fit(offsets_);
    MatrixXd rest = less_fit(sums_);
    for (int block = 0; controls > 0 && block < kBlocks; ++block)
      leave_out(block, controls, misses, rest);
    return as_means(rest);
  }

 private:
  static constexpr int kRowsPerLevel = kBlocks * kWindowParts;
  using Square = Eigen::Matrix<double, kWindowParts, kWindowParts>;

  /// Each block's distance from the mean of its part, weighted for its size.
  void find_offsets() {
    offsets_ = MatrixXd::Zero(kRowsPerLevel, sums_.cols());
    for (int level = 0; level < jackknife_.levels(); ++level) {
      offsets_ += jackknife_.extrapolation_weights()[level] *
                  sums_.middleRows(Eigen::Index{level} * kRowsPerLevel, kRowsPerLevel);
    }
    Eigen::RowVectorXd counts(kBlocks);
    for (int block = 0; block < kBlocks; ++block) counts[block] = jackknife_.dumbbells_in(block);
    const Eigen::RowVectorXd weights = counts.cwiseSqrt().cwiseInverse();
    for (Eigen::Index i = 0; i < offsets_.cols(); ++i) {
      Eigen::Map<Eigen::Matrix<double, kWindowParts, kBlocks>> column(&offsets_(0, i));
      const Eigen::Matrix<double, kWindowParts, 1> mean =
          column.rowwise().sum() / jackknife_.dumbbells();
      column = (column - mean.lazyProduct(counts)) * weights.asDiagonal();
    }
  }

  /// Takes a block's own pull on the fit out of its rows of `rest`, by Woodbury's identity.
  void leave_out(int block, int controls, const MatrixXd& misses, MatrixXd& rest) const {
    const double others = 1 - jackknife_.dumbbells_in(block) / jackknife_.dumbbells();
    const auto rows_of = [&](const MatrixXd& values, int row) {
      return values.middleRows<kWindowParts>(row).middleCols(columns_, controls);
    };
    const int first = block * kWindowParts;
    const auto own = rows_of(offsets_, first);
    const Square undo = (others * Square::Identity() - own.lazyProduct(own.transpose())).inverse();
    for (int row = first; row < rest.rows(); row += kRowsPerLevel) {
      const Square pull = Square(rows_of(sums_, row).lazyProduct(own.transpose())) * undo;
      rest.middleRows<kWindowParts>(row) +=
          pull.lazyProduct(misses.middleRows<kWindowParts>(first));
    }
  }

  [[nodiscard]] WindowParts as_means(const MatrixXd& rest) const {
    WindowParts parts(kWindowParts, std::vector<Mean>(columns_));
    for (int part = 0; part < kWindowParts; ++part) {
      for (int column = 0; column < columns_; ++column) {
        Mean& mean = parts[part][column];
        for (int level = 0; level < jackknife_.levels(); ++level) {
          std::array<double, kBlocks> blocks{};
          for (int block = 0; block < kBlocks; ++block)
            blocks[block] = rest((level * kBlocks + block) * kWindowParts + part, column);
          mean.level[level] = jackknife_.replicas(blocks);
        }
        mean.magnitude = std::abs(mean.level[0][kAll]);
      }
    }
    return parts;
  }

  const Jackknife& jackknife_;
  int columns_;
  MatrixXd sums_, offsets_;  ///< With the orthonormal controls.
  MatrixXd coefficients_;    ///< [control][stress column], from all blocks.
};

}  // namespace

std::optional<WindowParts> controlled_window(
    const Layout& layout, const Sums& sums, const Jackknife& jackknife, bool takes_all,
    const std::function<double(const WindowParts&)>& noise_of) {
  if (jackknife.dumbbells() < kFewestWithControls) return std::nullopt;

  const WindowFit fit(layout, sums, jackknife);

  // More controls must win clearly, or choosing the luckiest set would shrink the error bar.
  constexpr double kClearGain = 0.3;
  std::optional<WindowParts> best;
  double least_noise = noise_of(fit.corrected(0));
  for (const int controls : layout.molecule.control_sets) {
    WindowParts parts = fit.corrected(layout.control_stride * controls);
    const double noise = noise_of(parts);
    if (takes_all || noise < least_noise - kClearGain) {
      least_noise = noise;
      best = std::move(parts);
    }
  }
  return best;
}

}  // namespace dashpot
