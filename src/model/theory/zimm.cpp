#include "model/theory/zimm.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>
#include <numbers>

#include "dashpot/theory.hpp"
#include "model/molecule.hpp"
#include "model/scales.hpp"
#include "model/solved_once.hpp"
#include "model/theory/radial.hpp"

namespace dashpot::theory {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

/// Where a unit of each Rouse mode of the springs puts the beads. These are cosines, so a product
/// of two depends on the difference of the beads' numbers and on their sum, and no sum here is
/// O(N^3).
class ModeShapes {
 public:
  explicit ModeShapes(int beads) : beads_(beads), waves_(2 * beads, beads - 1) {
    for (int p = 1; p < beads; ++p) {
      for (int k = 0; k < 2 * beads; ++k)
        waves_(k, p - 1) = std::pow(size(p), 2) / 2 * std::cos(angle(p) * k);
    }
  }

  /// [bead][mode]
  [[nodiscard]] MatrixXd slowest(int count) const {
    MatrixXd shapes(beads_, count);
    for (int p = 1; p <= count; ++p) {
      for (int i = 0; i < beads_; ++i) shapes(i, p - 1) = -size(p) * std::cos(angle(p) * (i + 0.5));
    }
    return shapes;
  }

  /// Returns one component of the mean square distance between each two beads.
  [[nodiscard]] MatrixXd square_distances(const VectorXd& variances) const {
    const VectorXd f = waves_ * variances;
    return MatrixXd::NullaryExpr(beads_, beads_, [&](Eigen::Index i, Eigen::Index j) {
      const double own = 2 * f[0] + f[2 * i + 1] + f[2 * j + 1];
      return std::max(0.0, own - 2 * (f[std::abs(i - j)] + f[i + j + 1]));
    });
  }

  /// Turns a matrix by beads into one by modes, and returns its diagonal.
  [[nodiscard]] VectorXd diagonal_of(const MatrixXd& matrix) const {
    VectorXd sums = VectorXd::Zero(waves_.rows());
    for (int j = 0; j < beads_; ++j) {
      for (int i = 0; i < beads_; ++i) {
        sums[std::abs(i - j)] += matrix(i, j);
        sums[i + j + 1] += matrix(i, j);
      }
    }
    return waves_.transpose() * sums;
  }

 private:
  [[nodiscard]] double angle(int p) const { return p * std::numbers::pi / beads_; }
  [[nodiscard]] double size(int p) const {
    return 1 / (std::sqrt(2.0 * beads_) * std::sin(angle(p) / 2));
  }

  int beads_;
  MatrixXd waves_;
};

/// The strength of a weak repulsion that excludes the same volume. A hard core excludes no more for
/// being harder.
double effective_strength(const Model& model) {
  constexpr double kWidth = 1.0 / 32, kPoints = 320;  // In d*.
  const double peak = model.z_star / std::pow(model.d_star, 3);
  double volume = 0;
  for (int i = 1; i < kPoints; ++i) {
    const double square = std::pow(i * kWidth, 2);
    volume -= kWidth * square * std::expm1(-peak * std::exp(-square / 2));
  }
  return std::sqrt(2 / std::numbers::pi) * volume * std::pow(model.d_star, 3);
}

/// Finds the Gaussian chain with the least free energy under the repulsion.
VectorXd mode_variances(const Model& model, const ModeShapes& shapes, const VectorXd& ideal) {
  constexpr int kRounds = 24;
  const double strength = effective_strength(model);
  VectorXd variances = ideal;
  for (int round = 0; model.z_star > 0 && round < kRounds; ++round) {
    const Eigen::ArrayXXd reach =
        shapes.square_distances(variances).array() + model.d_star * model.d_star;
    MatrixXd pushes = -strength / (reach.square() * reach.sqrt());
    pushes.diagonal().setZero();
    pushes.diagonal() = -pushes.rowwise().sum();
    const VectorXd softening = shapes.diagonal_of(pushes);
    // The geometric mean with the last round keeps a strong repulsion from swinging.
    variances =
        (ideal.array() * variances.array() * (1 + variances.array() * softening.array())).sqrt();
    variances *= std::min(1.0, std::pow(longest_spring(model), 2) / (3 * variances.mean()));
  }
  return variances;
}

/// Minimises the squares of the relative miss, which counts more in the slow modes.
std::array<double, 5> fitted_friction(const VectorXd& mobilities) {
  const Eigen::Index modes = mobilities.size();
  MatrixXd powers(modes, std::min<Eigen::Index>(modes, 5));
  VectorXd weights(modes);
  for (Eigen::Index p = 0; p < modes; ++p) {
    weights[p] = 1 / std::sqrt(static_cast<double>(p + 1));
    for (int j = 0; j < powers.cols(); ++j)
      powers(p, j) = weights[p] * mobilities[p] *
                     std::pow(static_cast<double>(p + 1) / static_cast<double>(modes + 1), j / 2.0);
  }
  const MatrixXd scatter = powers.transpose().lazyProduct(powers);
  const VectorXd found = scatter.llt().solve(VectorXd(powers.transpose().lazyProduct(weights)));
  std::array<double, 5> friction{};
  std::ranges::copy(found, friction.begin());
  return friction;
}

ZimmModes solve_zimm(const Model& model) {
  const int beads = model.beads;
  const VectorXd ideal = Eigen::Map<const VectorXd>(mode_squares(model).data(), beads - 1) / 3;
  ZimmModes found;
  VectorXd rates(beads - 1);  // Each is 2 over a time.
  VectorXd mobilities(beads - 1);
  for (int p = 1; p < beads; ++p) mobilities[p - 1] = 2 / rouse_time(beads, p);
  const double slowing_by_drag = has_growing_drag(model) ? preaveraged_mobility(model) : 1;
  mobilities *= slowing_by_drag;
  rates = mobilities.cwiseQuotient(ideal);
  found.diffusivity = 0.25 / beads * slowing_by_drag;
  found.square_gyration = sizes_at_rest(model).rg2;
  if (!drains_freely(model) || model.z_star > 0) {
    const ModeShapes shapes(beads);
    const VectorXd variances = mode_variances(model, shapes, ideal);
    if (!model.rest_is_known())
      found.square_gyration = 1.5 * shapes.square_distances(variances).mean();
    const double radius = parameters_of(model).bead_radius();
    MatrixXd pairs = shapes.square_distances(variances).unaryExpr(
        [&](double square) { return mean_mobility(radius, square); });
    pairs.diagonal().setOnes();
    found.diffusivity = 0.25 * pairs.mean();
    // The faster modes hardly mix.
    const int mixed = std::min(beads - 1, 128);
    const MatrixXd pulls =
        shapes.slowest(mixed) *
        (mobilities.array() / variances.array().sqrt()).head(mixed).matrix().asDiagonal();
    const VectorXd relative = mobilities.cwiseProduct(shapes.diagonal_of(pairs));
    found.friction = fitted_friction(relative);
    mobilities = mobilities.cwiseProduct(relative);
    rates = mobilities.cwiseQuotient(variances);
    rates.head(mixed) = Eigen::SelfAdjointEigenSolver<MatrixXd>(
                            pulls.transpose().lazyProduct(MatrixXd(pairs.lazyProduct(pulls))),
                            Eigen::EigenvaluesOnly)
                            .eigenvalues();
  }
  // A dashpot resists along one direction in three, as if the springs pointed at random.
  const double resistance = model.epsilon / (6 + 3 * model.epsilon * mobilities.mean());
  for (int p = 0; p < beads - 1; ++p) {
    const double slowing = 1 - std::min(resistance * mobilities[p], 2.0 / 3);
    found.times.push_back(2 / (rates[p] * slowing));
    found.moduli.push_back(slowing * slowing);
    found.jump += 2 * (1 - slowing) / rates[p];
  }
  return found;
}

}  // namespace

double mean_mobility(double radius, double square_distance) {
  const double x = radius * std::sqrt(2 / square_distance);
  if (!(square_distance > 0)) return 1;
  return radius == 0 ? 0 : std::erf(x) + std::expm1(-x * x) * std::numbers::inv_sqrtpi / x;
}

const ZimmModes& zimm_modes(const Model& model) { return solved_once<solve_zimm>(model); }

LinearResponse LinearResponse::zimm(const Model& model) {
  const ZimmModes& modes = zimm_modes(model);
  LinearResponse response(NoModes(), modes.jump, modes.longest_time());
  for (std::size_t p = 0; p < modes.times.size(); ++p) {
    response.modes_.push_back({1 / modes.times[p], modes.moduli[p]});
    response.initial_modulus_ += modes.moduli[p];
  }
  return response;
}

}  // namespace dashpot::theory
