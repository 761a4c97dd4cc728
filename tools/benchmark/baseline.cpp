// The plain way to write the step: scalar doubles, the standard library's noise and the
// trigonometric root of the cubic. It shares no code with dashpot.
#include "baseline.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <random>

namespace baseline {
namespace {

using Vector = std::array<double, 3>;

struct Local {
  double square, perp, par, g3, slope;
};

Local evaluate(const Vector& q, const Job& job) {
  const double a = std::sqrt(std::numbers::pi) * job.h_star;
  const double square = q[0] * q[0] + q[1] * q[1] + q[2] * q[2];
  const double r = std::sqrt(square);
  double perp = 9 * r / (32 * a);
  double beta = 3 * r / (16 * a);
  if (r >= 2 * a) {
    const double x = a / r;
    perp = 1 - 0.75 * x - 0.5 * x * x * x;
    beta = 1 - 1.5 * x + x * x * x;
  }
  const double g3 = 1 / (1 + job.epsilon * beta);
  return {square, perp, beta * g3, g3, 2 * (perp - beta) * g3 * g3};
}

Vector drift(const Vector& q, const Local& at, double rate) {
  const double radial =
      (at.slope / 2 + at.par - at.perp - (1 - at.g3) * rate * q[0] * q[1]) / at.square;
  return {rate * q[1] + radial * q[0], radial * q[1], radial * q[2]};
}

/// The root in (0, sqrt(b)) of x^3 - length x^2 - b (1 + c) x + length b.
double cubic_root(double length, double b, double c) {
  const double p = (length * length + 3 * b * (1 + c)) / 9;
  const double q =
      (-2 * length * length * length - 9 * length * b * (1 + c) + 27 * length * b) / 54;
  const double angle = std::acos(std::clamp(q / std::sqrt(p * p * p), -1.0, 1.0));
  return length / 3 - 2 * std::sqrt(p) * std::cos((angle - 2 * std::numbers::pi) / 3);
}

void step(Vector& q, const Vector& dw, const Job& job) {
  const Local start = evaluate(q, job);
  const Vector a = drift(q, start, job.rate);
  const double spring = start.par / (2 * (1 - start.square / job.b));
  const double along = (std::sqrt(start.par) - std::sqrt(start.perp)) *
                       (q[0] * dw[0] + q[1] * dw[1] + q[2] * dw[2]) / start.square;
  Vector half{};
  Vector predicted{};
  for (int i = 0; i < 3; ++i) {
    const double move = job.dt / 2 * (a[i] - spring * q[i]);
    half[i] = q[i] + move + std::sqrt(start.perp) * dw[i] + along * q[i];
    predicted[i] = half[i] + move;
  }
  const Local end = evaluate(predicted, job);
  const Vector a_end = drift(predicted, end, job.rate);
  for (int i = 0; i < 3; ++i) q[i] = half[i] + job.dt / 2 * a_end[i];
  const double length = std::sqrt(q[0] * q[0] + q[1] * q[1] + q[2] * q[2]);
  const double scale = cubic_root(length, job.b, job.dt * end.par / 4) / length;
  for (double& component : q) component *= scale;
}

double shear_viscosity(const Vector& q, const Job& job) {
  const Local at = evaluate(q, job);
  const double dashpot = 3 * at.par + at.slope + 2 * at.g3 * job.rate * q[0] * q[1];
  return (at.g3 / (1 - at.square / job.b) + job.epsilon * dashpot / at.square) * q[0] * q[1] /
         job.rate;
}

/// Of each dumbbell's mean of measure(q), from step `first` on.
template <class Measure>
Scatter scatter(const Job& job, int first, const Measure& measure) {
  std::mt19937_64 engine(job.seed);
  std::normal_distribution<double> normal;
  const double root_dt = std::sqrt(job.dt);
  double sum = 0;
  double squares = 0;
  for (int dumbbell = 0; dumbbell < job.dumbbells; ++dumbbell) {
    Vector q{normal(engine), normal(engine), normal(engine)};
    double mean = 0;
    for (int i = 1; i <= job.steps; ++i) {
      step(q, {root_dt * normal(engine), root_dt * normal(engine), root_dt * normal(engine)}, job);
      if (i >= first) mean += measure(q) / (job.steps - first + 1);
    }
    sum += mean / job.dumbbells;
    squares += mean * mean / job.dumbbells;
  }
  return {sum, std::sqrt(squares - sum * sum)};
}

}  // namespace

double mean_square_length(const Job& job) {
  return scatter(job, job.steps,
                 [](const Vector& q) { return q[0] * q[0] + q[1] * q[1] + q[2] * q[2]; })
      .mean;
}

Scatter viscosity(const Job& job, int first_averaged) {
  return scatter(job, first_averaged, [&](const Vector& q) { return shear_viscosity(q, job); });
}

}  // namespace baseline
