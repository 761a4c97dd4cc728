#pragma once

#include <Eigen/Cholesky>

namespace dashpot {

/// Least squares, from the scatter of the predictors and their scatter with what is predicted.
/// Controls span many orders of magnitude and are nearly dependent, so they are scaled to unit
/// variance and damped by a small ridge.
inline Eigen::MatrixXd regress(const Eigen::MatrixXd& scatter, const Eigen::MatrixXd& cross,
                               double ridge) {
  const Eigen::VectorXd scale = scatter.diagonal().unaryExpr(
      [](double variance) { return variance > 0 ? 1 / std::sqrt(variance) : 0; });
  Eigen::MatrixXd normal = scale.asDiagonal() * scatter * scale.asDiagonal();
  normal.diagonal().array() += ridge;
  const Eigen::MatrixXd right = scale.asDiagonal() * cross;
  return scale.asDiagonal() * normal.ldlt().solve(right);
}

}  // namespace dashpot
