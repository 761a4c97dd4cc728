#pragma once

#include <Eigen/Core>

namespace dashpot::theory {

struct Spectrum {
  Eigen::VectorXd values;    ///< In rising order.
  Eigen::MatrixXd overlaps;  ///< [probe][mode]
};

/// The eigenvalues of a symmetric tridiagonal matrix, and the overlap of each row of `probes` with
/// each eigenvector. Eigen would find the whole vectors, at the cube of the size and not its
/// square.
Spectrum tridiagonal_spectrum(Eigen::VectorXd diagonal, Eigen::VectorXd off_diagonal,
                              Eigen::MatrixXd probes);

}  // namespace dashpot::theory
