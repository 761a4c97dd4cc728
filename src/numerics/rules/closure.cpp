#include "numerics/rules/closure.hpp"

#include <Eigen/Core>
#include <algorithm>
#include <cmath>

#include "model/kinematics.hpp"
#include "model/mixture.hpp"
#include "model/molecule.hpp"
#include "model/root.hpp"
#include "model/scales.hpp"

namespace dashpot {
namespace {

using Square3 = Eigen::Matrix<double, 3, 3, Eigen::RowMajor>;

constexpr double kRoughStrain = 0.1;  ///< In a step.

/// Times are in the unit of size 1. A chain counts as one dumbbell.
class Peterlin {
 public:
  Peterlin(const Model& model, const Mixture& mixture, double size)
      : reach_(std::min(1e30, (model.beads - 1) * model_of_size(model, mixture, size).b) + 3),
        time_(stress_time(model) * std::pow(size, mixture.exponent)),
        size_(size),
        model_(model) {}

  [[nodiscard]] double time() const { return time_ * drag_at(model_, std::sqrt(moments_.trace())); }

  void deform(const Square3& by) { moments_ = by * moments_ * by.transpose(); }

  /// Returns the normal stress over n kT, if the molecule relaxed for this long.
  [[nodiscard]] double normal_stress_after(double dt) const {
    return (moments_(0, 0) - moments_(1, 1)) / (1 / stiffness_after(dt) + dt / time()) / size_;
  }

  std::array<double, kRoughValues> relax(double dt, double square_unit = 1) {
    const double stiffness = stiffness_after(dt);
    const double share = dt / time();
    moments_ = (moments_ + share * Square3::Identity()) / (1 + share * stiffness);
    return {stiffness * moments_(0, 1) / size_,
            stiffness * (moments_(0, 0) - moments_(1, 1)) / size_, moments_.trace() * square_unit};
  }

 private:
  /// The stiffness at the end of an implicit step is the root of a quadratic.
  [[nodiscard]] double stiffness_after(double dt) const {
    const double share = dt / time();
    const double slack = 1 - 3 / reach_;
    const double middle = 1 - slack * share - (moments_.trace() + 3 * share) / reach_;
    const double root = std::sqrt(middle * middle + 4 * share * slack);
    return middle > 0 ? 2 * slack / (middle + root) : (root - middle) / (2 * share);
  }

  Square3 moments_ = Square3::Identity();
  double reach_, time_, size_;
  Model model_;
};

/// Exact in shear, however long the step. Any other strain is cut to what a step can follow.
Square3 deformation(const Flow& flow, double time, double dt) {
  Square3 strain = flow.table ? Square3(strain_between(flow, time, time + dt).data())
                              : dt * Square3(kappa_at(flow, time + dt / 2).data());
  const double curvature = std::sqrt((strain * strain).norm());
  if (curvature > 1) strain /= curvature;
  return Square3::Identity() + strain + strain * strain / 2;
}

}  // namespace

RoughThinning rough_thinning(const Model& model, const Mixture& mixture, const Drive& drive) {
  std::vector<Peterlin> all;
  for (const Species& one : mixture.species) all.emplace_back(model, mixture, one.size);
  const auto draw = [&](double strain) {
    const double narrowing = std::exp(-strain / 2);
    const Square3 by = Eigen::Vector3d(std::exp(strain), narrowing, narrowing).asDiagonal();
    for (Peterlin& one : all) one.deform(by);
  };
  const double before = std::ceil(drive.prestrain / kRoughStrain);
  for (int i = 0; i < before; ++i) {
    draw(drive.prestrain / before);
    for (Peterlin& one : all) one.relax(drive.prestrain / before / drive.prestrain_rate);
  }
  // The neck cannot thin until the prestrain's stress has fallen to the capillary pressure.
  const auto stress_after = [&](double dt) {
    double stress = 0;
    for (std::size_t k = 0; k < all.size(); ++k)
      stress += mixture.species[k].fraction * all[k].normal_stress_after(dt);
    return stress;
  };
  double delay = 0;
  while (before > 0 && stress_after(0) > drive.load) {
    const double dt = kRoughStrain * std::max(all.front().time(), delay / 100);
    for (Peterlin& one : all) one.relax(dt);
    delay += dt;
  }
  RoughThinning course;
  const double steps = std::ceil(drive.end_strain / kRoughStrain);
  const double step = drive.end_strain / steps;
  for (int i = 1; i <= steps; ++i) {
    draw(step);
    const auto excess = [&](double log_rate) {
      const double rate = std::exp(log_rate);
      const double stress =
          rate * (3 * drive.solvent + drive.inertia * rate * std::exp(-i * step)) +
          stress_after(step / rate);
      return std::log(stress / drive.load) - i * step / 2;
    };
    constexpr double kWidest = 150;
    const double rate = std::exp(root_between(excess, -kWidest, kWidest, 1e-9));
    for (Peterlin& one : all) one.relax(step / rate);
    course.times.push_back((i > 1 ? course.times.back() : delay) + step / rate);
    course.rates.push_back(rate);
  }
  return course;
}

std::vector<double> rough_values(const Case& which, const Mixture& mixture,
                                 const RoughSpecies& species, const std::vector<double>& times) {
  constexpr int kStepsBetween = 8;
  Peterlin molecule(which.model, mixture, species.size);
  std::vector<double> stresses;
  double time = 0;
  for (const double end : times) {
    const double dt = (end - time) / kStepsBetween;
    std::array<double, kRoughValues> last{};
    for (int i = 0; i < kStepsBetween; ++i, time += dt) {
      molecule.deform(deformation(which.flow, time, dt));
      last = molecule.relax(dt, species.square_unit);
    }
    time = end;
    stresses.insert(stresses.end(), last.begin(), last.end());
  }
  return stresses;
}

std::vector<double> rough_steady_values(const Case& which, const Mixture& mixture,
                                        const RoughSpecies& species) {
  constexpr int kSteps = 300;
  Peterlin molecule(which.model, mixture, species.size);
  const double dt = 1 / (4 / molecule.time() + peak_stretch_rate(which.flow) / kRoughStrain);
  const Square3 by = deformation(which.flow, 0, dt);
  std::array<double, kRoughValues> last{};
  for (int i = 0; i < kSteps; ++i) {
    molecule.deform(by);
    last = molecule.relax(dt, species.square_unit);
  }
  return {last.begin(), last.end()};
}

}  // namespace dashpot
