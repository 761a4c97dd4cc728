// Rigid dumbbells, and the other limits that the paper compares with.
#include <fmt/format.h>

#include <Eigen/LU>
#include <boost/math/quadrature/gauss.hpp>
#include <cmath>
#include <numbers>

#include "dashpot/error.hpp"
#include "dashpot/theory.hpp"
#include "model/theory/radial.hpp"

namespace dashpot::theory {
namespace {

constexpr int kHighestDegree = 100;
using Quadrature = boost::math::quadrature::gauss<double, kHighestDegree + 4>;
using Block = Eigen::MatrixXcd;

/// Spherical harmonics about the vorticity axis, of one even degree l and the even orders
/// m = -l ... l, at the quadrature's nodes in the northern hemisphere.
struct Shell {
  Eigen::MatrixXd value;    ///< [order][node]
  Eigen::MatrixXd turning;  ///< sin(theta) cos(theta) d(value)/d(theta), times the node's weight
  Eigen::MatrixXd weighted;

  explicit Shell(int l) {
    const auto nodes = static_cast<int>(Quadrature::abscissa().size());
    value = turning = weighted = Eigen::MatrixXd(l + 1, nodes);
    for (int node = 0; node < nodes; ++node) {
      const double z = Quadrature::abscissa()[node];
      const double weight = 4 * std::numbers::pi * Quadrature::weights()[node];
      for (int m = 0; m <= l; m += 2) {
        const double here = std::sph_legendre(l, m, std::acos(z));
        const double below = m == l ? 0
                                    : std::sph_legendre(l - 1, m, std::acos(z)) *
                                          std::sqrt((l * l - m * m) * (2 * l + 1.0) / (2 * l - 1));
        for (const int row : {(l - m) / 2, (l + m) / 2}) {
          value(row, node) = here;
          weighted(row, node) = weight * here;
          turning(row, node) = weight * z * (l * z * here - below);
        }
      }
    }
  }
};

/// How unit shear feeds the harmonics of degree `l` from those of degree `from`.
Block advection(const std::vector<Shell>& shells, int l, int from) {
  const Shell& test = shells[l / 2];
  const Shell& trial = shells[from / 2];
  Block block = Block::Zero(l + 1, from + 1);
  for (int row = 0; row <= l; ++row) {
    const int m = 2 * row - l;
    if (from == l) block(row, row) = {0, m / 2.0};
    for (const int sign : {-1, 1}) {
      const int column = (m + from) / 2 + sign;
      if (column < 0 || column > from) continue;
      const auto source = trial.value.row(column);
      block(row, column) = {
          0,
          (sign * test.turning.row(row).dot(source) - m * test.weighted.row(row).dot(source)) / 4};
    }
  }
  return block;
}

}  // namespace

double uniform_rod_modulus(double square_length, double time) {
  return 0.6 * std::exp(-3 * time / square_length);
}

double mixed_rod_modulus(double b, double time) {
  return mixed_rod_modulus(Equilibrium({b}), time);
}

double mixed_rod_modulus(const Equilibrium& rest, double time) {
  // The closed form in 1F1 cancels badly at long times.
  return rest.average([&](double length, double /*gap*/) {
    return uniform_rod_modulus(std::max(length * length, 1e-300), time);
  });
}

RodShear rod_steady_shear(double reduced_rate) {
  if (!(reduced_rate > 0 && reduced_rate <= 1000)) {
    throw InputError(fmt::format("lambda_R x rate must be in (0, 1000], but is {}", reduced_rate));
  }
  static const std::vector<Shell> shells = [] {
    std::vector<Shell> all;
    for (int l = 0; l <= kHighestDegree; l += 2) all.emplace_back(l);
    return all;
  }();

  // Degree l couples to l - 2 and l + 2 only, so eliminate from the top down: c_l = S c_(l-2).
  const int top = std::min(kHighestDegree, 2 * static_cast<int>(6 + 4.5 * std::cbrt(reduced_rate)));
  Block response;
  for (int l = top; l >= 2; l -= 2) {
    Block system =
        l * (l + 1) / (6 * reduced_rate) * Block::Identity(l + 1, l + 1) - advection(shells, l, l);
    if (l < top) system -= advection(shells, l, l + 2) * response;
    response = system.partialPivLu().solve(advection(shells, l, l - 2));
  }

  // The Giesekus form of the stress needs only <uy^2> and <ux uy>.
  const double axial = response(1, 0).real() / std::sqrt(5.0);  // <P2(uz)>
  const std::complex<double> planar = std::conj(response(2, 0)) * std::sqrt(8.0 / 15);
  return {1 - axial - 1.5 * planar.real(), 3 * planar.imag() / reduced_rate};
}

double rod_high_rate_viscosity(double reduced_rate) { return 0.678 / std::cbrt(reduced_rate); }

double fene_low_rate_viscosity(double b, double rate) {
  if (b == kHookean) return 1;
  return 1 - 2 * b * b * (4 * b + 17) * rate * rate / ((b + 5) * (b + 7) * (b + 9) * (2 * b + 7));
}

double bead_string_viscosity(double reduced_rate) {
  return 1 - 34.0 / 245 * reduced_rate * reduced_rate;
}

}  // namespace dashpot::theory
