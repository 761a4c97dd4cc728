// A weak flow excites only the l = 2 part of the distribution, whose radial operator is
// self-adjoint. Finite volumes make it a symmetric tridiagonal matrix.
#include <Eigen/Eigenvalues>
#include <numbers>

#include "dashpot/error.hpp"
#include "dashpot/theory.hpp"
#include "theory/radial.hpp"

namespace dashpot::theory {
namespace {

/// The length at which the weight has fallen to e^-32.
double outer_radius(double b) { return b == kHookean ? 8 : std::sqrt(-b * std::expm1(-64 / b)); }

}  // namespace

LinearResponse::LinearResponse(const Model& model) {
  validate(model);
  jump_ = stress_jump(model);
  initial_modulus_ = initial_modulus(model);
  // The error is of second order in the cell size, so two grids extrapolate it away.
  add_modes(model, 120, -1.0 / 3);
  add_modes(model, 240, 4.0 / 3);
}

void LinearResponse::add_modes(const Model& model, int cells, double weight) {
  // Cells shrink towards the origin, where a dashpot makes thin layers, and towards sqrt(b).
  const double top = outer_radius(model.b);
  const auto radius = [&](double index) {
    return top * std::pow(std::sin(std::numbers::pi / 2 * index / cells), 2);
  };
  Eigen::VectorXd mass(cells);
  Eigen::VectorXd diagonal(cells);
  for (int i = 0; i < cells; ++i) {
    const double r = radius(i + 0.5);
    mass[i] = length_density(model.b, r) * (radius(i + 1) - radius(i));
    diagonal[i] = 3 * coefficients_at(model, r).across / (r * r);
  }

  // The elastic stress is taken in its weak form, <3 phi + g3 r phi'>, which has no 1 / gap.
  Eigen::VectorXd stress = 3 * mass;
  Eigen::VectorXd off_diagonal(cells - 1);
  for (int i = 0; i + 1 < cells; ++i) {
    const double face = radius(i + 1);
    const double density = length_density(model.b, face);
    const auto at = coefficients_at(model, face);
    const double link = density * at.along / (2 * (radius(i + 1.5) - radius(i + 0.5)));
    diagonal[i] += link / mass[i];
    diagonal[i + 1] += link / mass[i + 1];
    off_diagonal[i] = -link / std::sqrt(mass[i] * mass[i + 1]);
    stress[i] -= density * at.compliance * face;
    stress[i + 1] += density * at.compliance * face;
  }

  // Eigen's test for a negligible off-diagonal element expects elements of order one or less.
  const double scale = diagonal.maxCoeff();
  Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver;
  solver.computeFromTridiagonal(diagonal / scale, off_diagonal / scale);
  if (solver.info() != Eigen::Success) throw Error("the radial eigenproblem did not converge");
  const Eigen::VectorXd source = stress.array() / mass.array().sqrt();
  for (int k = 0; k < cells; ++k) {
    const double overlap = solver.eigenvectors().col(k).dot(source);
    modes_.push_back(
        {scale * solver.eigenvalues()[k], weight * overlap * overlap / (15 * mass.sum())});
  }
}

double LinearResponse::eta_elastic() const { return complex_viscosity(0).real() - jump_; }

double LinearResponse::psi1_0() const {
  double sum = 0;
  for (const auto& [rate, amplitude] : modes_) sum += 2 * amplitude / (rate * rate);
  return sum;
}

double LinearResponse::modulus(double time) const {
  if (time == 0) return initial_modulus_;
  double sum = 0;
  for (const auto& [rate, amplitude] : modes_) sum += amplitude * std::exp(-rate * time);
  return sum;
}

double LinearResponse::growing_viscosity(double time) const {
  double sum = jump_;
  for (const auto& [rate, amplitude] : modes_) sum -= amplitude / rate * std::expm1(-rate * time);
  return sum;
}

std::complex<double> LinearResponse::complex_viscosity(double frequency) const {
  std::complex<double> sum = jump_;
  for (const auto& [rate, amplitude] : modes_) sum += amplitude / std::complex(rate, frequency);
  return sum;
}

}  // namespace dashpot::theory
