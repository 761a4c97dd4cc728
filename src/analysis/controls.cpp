// Each block is corrected with coefficients fitted to the other blocks only. The estimate is then
// unbiased, and over-fitting shows up as a larger error bar, never as a smaller one.
#include "analysis/controls.hpp"

#include "analysis/regression.hpp"

namespace dashpot {
namespace {

using Eigen::MatrixXd;

/// [part of the window], each [block][stress columns, then controls], summed over the block.
using WindowSums = std::array<MatrixXd, kWindowParts>;
/// [block], each [control][stress column].
using Coefficients = std::vector<MatrixXd>;

WindowSums window_sums(const Study& study, const LevelWeights& weights) {
  const Layout& layout = study.layout;
  WindowSums sums;
  for (int part = 0; part < kWindowParts; ++part) {
    sums[part] = MatrixXd::Zero(kBlocks, layout.slot_width);
    for (int column = 0; column < layout.slot_width; ++column) {
      for (int level = 0; level < study.method.levels; ++level) {
        const auto blocks = study.sums.at(layout.window_quantity(part, 0) + column, level);
        sums[part].col(column) += weights[level] / static_cast<double>(layout.probes_per_slot()) *
                                  Eigen::Map<const Eigen::VectorXd>(blocks.data(), kBlocks);
      }
    }
  }
  return sums;
}

/// For each block, the scatter matrix of all the others about their own mean.
std::vector<MatrixXd> scatter_without_each_block(const Jackknife& jackknife,
                                                 const WindowSums& sums) {
  const Eigen::Index width = sums[0].cols();
  std::vector<MatrixXd> own(kBlocks, MatrixXd::Zero(width, width));
  MatrixXd total = MatrixXd::Zero(width, width);
  for (const MatrixXd& part : sums) {
    const Eigen::RowVectorXd mean = part.colwise().sum() / jackknife.dumbbells();
    for (int block = 0; block < kBlocks; ++block) {
      const double count = jackknife.dumbbells_in(block);
      const Eigen::RowVectorXd offset = part.row(block) / count - mean;
      const MatrixXd share = count * offset.transpose() * offset;
      total += share;
      own[block] += share / (1 - count / jackknife.dumbbells());
    }
  }
  for (MatrixXd& scatter : own) scatter = total - scatter;
  return own;
}

/// Least squares of the `columns` of a sample on the first `controls` controls.
MatrixXd fit(const MatrixXd& scatter, int columns, int controls) {
  constexpr double kRidge = 1e-11;
  return regress(scatter.block(columns, columns, controls, controls),
                 scatter.block(columns, 0, controls, columns), kRidge);
}

MatrixXd residuals(const MatrixXd& sums, int columns, const Coefficients& coefficients) {
  MatrixXd result = sums.leftCols(columns);
  for (std::size_t block = 0; block < coefficients.size(); ++block) {
    const auto row = static_cast<Eigen::Index>(block);
    result.row(row) -=
        sums.row(row).segment(columns, coefficients[block].rows()) * coefficients[block];
  }
  return result;
}

WindowParts corrected(const Study& study, const std::vector<WindowSums>& levels,
                      const Coefficients& coefficients) {
  const int columns = study.layout.sample_width;
  WindowParts parts(kWindowParts, StressColumns(columns));
  for (int part = 0; part < kWindowParts; ++part) {
    for (std::size_t level = 0; level < levels.size(); ++level) {
      const MatrixXd rest = residuals(levels[level][part], columns, coefficients);
      for (int column = 0; column < columns; ++column) {
        Mean& mean = parts[part][column];
        mean.level[level] = study.jackknife.replicas(
            std::span<const double, kBlocks>(rest.col(column).data(), kBlocks));
        mean.magnitude = std::abs(mean.level[0][kAll]);
      }
    }
  }
  return parts;
}

/// The logarithm of the product of the watched quantities' errors.
double noise_of(const Study& study, const WindowParts& parts) {
  double noise = 0;
  for (const Named& quantity : mean_over_parts(study, parts)) {
    // Psi2 can vanish identically, and its error would then outvote the others.
    if (!quantity.watched || quantity.name == "psi2") continue;
    noise += std::log(study.estimate(quantity.mean).error);
  }
  return noise;
}

}  // namespace

std::optional<WindowParts> controlled_window(const Study& study) {
  // In fewer dumbbells the rare ones that dominate the residual are missed, and with them its
  // error.
  constexpr double kFewestDumbbells = 4 * kBlocks;
  if (study.jackknife.dumbbells() < kFewestDumbbells) return std::nullopt;

  std::vector<WindowSums> levels;
  for (int level = 0; level < study.method.levels; ++level) {
    LevelWeights only{};
    only[level] = 1;
    levels.push_back(window_sums(study, only));
  }
  const std::vector<MatrixXd> scatters = scatter_without_each_block(
      study.jackknife, window_sums(study, study.jackknife.extrapolation_weights()));

  // More controls must win clearly, or choosing the luckiest set would shrink the error bar.
  constexpr double kClearGain = 0.3;
  std::optional<WindowParts> best;
  double least_noise = noise_of(study, corrected(study, levels, {}));
  for (const int controls : study.layout.molecule.control_sets) {
    Coefficients coefficients;
    for (const MatrixXd& scatter : scatters) {
      coefficients.push_back(
          fit(scatter, study.layout.sample_width, study.layout.control_stride * controls));
    }
    const WindowParts parts = corrected(study, levels, coefficients);
    const double noise = noise_of(study, parts);
    // With common noise all are taken, since a choice would make the result jump.
    if (study.common_noise || noise < least_noise - kClearGain) {
      least_noise = noise;
      best = parts;
    }
  }
  return best;
}

}  // namespace dashpot
