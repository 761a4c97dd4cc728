#include "analysis/pilot.hpp"

#include <Eigen/LU>

#include "analysis/regression.hpp"
#include "analysis/stress.hpp"
#include "backend/fluctuation.hpp"
#include "backend/trace.hpp"
#include "cpu/engine.hpp"
#include "physics/philox.hpp"

namespace dashpot {
namespace {

using Eigen::MatrixXd;
using physics::Observation;

std::vector<double> entries_of(const MatrixXd& matrix) {
  return {matrix.data(), matrix.data() + matrix.size()};
}

double scatter_of(const Eigen::VectorXd& values) {
  return (values.array() - values.mean()).square().sum();
}

/// Both are [molecule][column].
MatrixXd regress_rows(const MatrixXd& predictors, const MatrixXd& predicted) {
  // With less, a fit can lean on a few molecules, such as the last coils in extension, and go far
  // astray on others.
  constexpr double kRidge = 3e-5;
  const MatrixXd centred = predictors.rowwise() - predictors.colwise().mean();
  return regress(centred.transpose() * centred, centred.transpose() * predicted, kRidge);
}

/// Follows one twin. A sample is regressed on the fluctuation as it is computed, and not on the
/// moments themselves, so where that follows them poorly little is taken off.
class Fitter {
 public:
  Fitter(const Plan& plan, Eigen::Index molecules)
      : plan_(plan),
        molecules_(molecules),
        fluctuation_(molecules, plan.molecule.width(Observation::kMoments)) {
    if (!plan.transient.moments_at_rest.empty())
      expected_ = matrix_of(plan.transient.moments_at_rest, 1).replicate(molecules, 1);
  }

  void take(std::size_t leg, const double* columns) {
    const Observation observation = plan_.legs[leg].observation;
    const Eigen::Map<const MatrixXd> seen(columns, molecules_, plan_.molecule.width(observation));
    const Node& node = plan_.transient.nodes[index_];
    if (node.fit == std::ssize(fits)) fits.emplace_back();
    Fit& fit = fits[node.fit];
    if (is_sample(observation)) {
      sample_ = seen;
    } else if (observation == Observation::kMomentRates) {
      if (index_ > 0) expected_ += node.interval / 2 * (rates_ + seen);
      rates_ = seen;
    } else if (observation == Observation::kMoments) {
      close_node(node, fit, seen);
      ++index_;
    }
  }

  /// In the variance of the main stress, as the harmonic mean over the samples.
  [[nodiscard]] double gain() const { return samples_ / variance_left_; }

  std::vector<Fit> fits;

 private:
  void close_node(const Node& node, Fit& fit, MatrixXd moments) {
    if (fit.response.empty()) {
      const MatrixXd a = regress_rows(moments, rates_);
      const MatrixXd implicit = MatrixXd::Identity(a.rows(), a.cols()) - node.interval / 2 * a;
      fit.response = entries_of(implicit.partialPivLu().solve(a));
    }
    if (expected_.size() > 0) fluctuation_.advance(node, fit, moments - expected_);
    expected_ = std::move(moments);
    if (sample_.size() > 0) close_sample(fit, std::exchange(sample_, {}));
  }

  void close_sample(Fit& fit, const MatrixXd& sample) {
    const MatrixXd& z = fluctuation_.value();
    if (fit.regression.empty()) fit.regression = entries_of(regress_rows(z, sample));
    if (!plan_.transient.may_be_dropped) return;
    const auto main_stress = [&](const MatrixXd& columns) -> Eigen::VectorXd {
      const int component = plan_.parameters.simple_shear ? kXY : kXX;
      return columns.col(physics::kElasticColumn + component) +
             columns.col(physics::kViscousColumn + component);
    };
    const Eigen::VectorXd stress = main_stress(sample);
    variance_left_ += scatter_of(stress - z * main_stress(matrix_of(fit.regression, z.cols()))) /
                      scatter_of(stress);
    ++samples_;
  }

  const Plan& plan_;
  Eigen::Index molecules_;
  std::size_t index_ = 0;
  MatrixXd expected_;  ///< The last moments, and what their rates have added since.
  MatrixXd rates_, sample_;
  Fluctuation fluctuation_;
  double samples_ = 0, variance_left_ = 0;
};

void drop_controls(Plan& plan) {
  plan.transient = {};
  for (physics::Leg<double>& leg : plan.legs) {
    if (leg.observation != Observation::kStress) leg.observation = Observation::kNone;
  }
}

}  // namespace

bool fit_controls(Plan& plan, const std::stop_token& stop) {
  if (plan.transient.nodes.empty()) return true;
  const TraceRange trace("pilot");
  const int rows = plan.molecule.springs > 1 ? 8 : 16;
  Plan pilot = plan;
  pilot.levels = 1;
  pilot.key = physics::derive_key(plan.key, std::uint64_t(physics::Purpose::kPilot));
  std::vector<Fitter> fitters(copy_count(plan.twins), Fitter(plan, Eigen::Index{rows} * kBlocks));
  const auto take = [&](std::size_t leg, int copy, int /*level*/, const double* columns) {
    fitters[copy].take(leg, columns);
  };
  if (!cpu::observe_one_by_one(pilot, rows, stop, take)) return false;
  for (Fitter& fitter : fitters) plan.transient.fits.push_back(std::move(fitter.fits));
  // They make a run up to twice as slow.
  constexpr double kLeastGain = 2;
  if (plan.transient.may_be_dropped && fitters.front().gain() < kLeastGain) drop_controls(plan);
  return true;
}

}  // namespace dashpot
