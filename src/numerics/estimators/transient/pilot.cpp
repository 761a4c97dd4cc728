// Fits transient controls, and drops them if they do not pay.
#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>
#include <Eigen/LU>

#include "backend/trace.hpp"
#include "cpu/engine.hpp"
#include "model/scales.hpp"
#include "numerics/estimators/transient/controls.hpp"
#include "numerics/estimators/transient/fluctuation.hpp"
#include "numerics/schedule/mixture.hpp"

namespace dashpot {
namespace {

using Eigen::MatrixXd;
using physics::Observation;

double scatter_of(const Eigen::VectorXd& values) {
  return (values.array() - values.mean()).square().sum();
}

MatrixXd about_mean(const MatrixXd& values) {
  MatrixXd centred(values.rows(), values.cols());
  for (Eigen::Index i = 0; i < values.cols(); ++i)
    centred.col(i) = values.col(i).array() - values.col(i).mean();
  return centred;
}

/// With less, a fit can lean on a few molecules, such as the last coils in extension, and go far
/// astray on others.
constexpr double kPilotRidge = 3e-5;

/// The columns must have zero means. The ridge is added.
Eigen::LLT<MatrixXd> root_of_scatter(const MatrixXd& centred) {
  MatrixXd scatter = cross_products(centred, centred);
  for (double& own : scatter.diagonal()) own = own > 0 ? own * (1 + kPilotRidge) : 1;
  return scatter.llt();
}

/// Both are [molecule][column].
MatrixXd regress_rows(const MatrixXd& predictors, const MatrixXd& predicted) {
  const MatrixXd centred = about_mean(predictors);
  return root_of_scatter(centred).solve(cross_products(centred, predicted));
}

/// A, from the moments to their rates. Noise in the fit can give it modes that grow. So in units of
/// the moments' own scatter, none is let grow at a rate above `fastest`.
MatrixXd rate_matrix(const MatrixXd& moments, const MatrixXd& rates, double fastest) {
  const MatrixXd centred = about_mean(moments);
  const MatrixXd root = root_of_scatter(centred).matrixU();
  const MatrixXd whiten = root.inverse();
  MatrixXd a = whiten.transpose() * cross_products(centred, rates) * whiten;
  const Eigen::SelfAdjointEigenSolver<MatrixXd> growth((a + a.transpose()) / 2);
  const Eigen::VectorXd excess = (growth.eigenvalues().array() - fastest).max(0);
  a -= growth.eigenvectors() * excess.asDiagonal() * growth.eigenvectors().transpose();
  return whiten * a * root;
}

/// Follows one twin. A sample is regressed on the fluctuation as it is computed, and not on the
/// moments themselves, so where that follows them poorly little is taken off.
class Fitter {
 public:
  Fitter(const FittedPlan& plan, Eigen::Index molecules, bool may_drop)
      : plan_(plan),
        may_drop_(may_drop),
        molecules_(molecules),
        fluctuation_(molecules, plan.molecule.width(Observation::kMoments)) {
    if (!plan.moments_at_rest.empty())
      expected_ = matrix_of(plan.moments_at_rest, 1).replicate(molecules, 1);
  }

  void take(Observation observation, const double* columns) {
    const Eigen::Map<const MatrixXd> seen(columns, molecules_, plan_.molecule.width(observation));
    const Node& node = plan_.nodes[index_];
    if (node.fit == std::ssize(fits)) fits.emplace_back();
    Fit& fit = fits[node.fit];
    if (is_sample(observation)) {
      sample_ = seen;
      has_sample_ = true;
    } else if (observation == Observation::kMomentRates) {
      if (index_ > 0) expected_ += node.interval / 2 * (rates_ + seen);
      rates_ = seen;
    } else if (observation == Observation::kMoments) {
      close_node(node, fit, seen);
      ++index_;
    }
  }

  /// Whether the variance of the main stress falls too little, on average over the samples so far.
  /// The first ones gain most, so a quarter of the run is enough to tell.
  [[nodiscard]] bool is_in_vain() const {
    // The controls make a run about twice as slow, and the pilot flatters them.
    constexpr double kLeastGain = 3;
    const std::size_t nodes = plan_.nodes.size();
    const bool can_tell = index_ == nodes || (4 * index_ > nodes && samples_ >= 8);
    return can_tell && !(kLeastGain * variance_left_ <= samples_);
  }

  void transfer(Archive& archive) {
    archive(fits, index_, expected_, rates_, sample_, has_sample_, fluctuation_, samples_,
            variance_left_);
  }

  std::vector<Fit> fits;

 private:
  void close_node(const Node& node, Fit& fit, const Eigen::Map<const MatrixXd>& moments) {
    if (fit.response.empty()) {
      const std::vector<Node>& nodes = plan_.nodes;
      double lifetime = 0;  // Beyond this node.
      for (std::size_t i = index_ + 1; i < nodes.size() && nodes[i].fit == node.fit; ++i)
        lifetime += nodes[i].interval;
      const MatrixXd a = rate_matrix(moments, rates_, 1 / lifetime);
      const MatrixXd implicit = MatrixXd::Identity(a.rows(), a.cols()) - node.interval / 2 * a;
      fit.response = entries_of(implicit.partialPivLu().solve(a));
    }
    if (expected_.size() > 0) fluctuation_.advance(node, fit, moments - expected_);
    expected_ = moments;
    if (std::exchange(has_sample_, false)) close_sample(fit, sample_);
  }

  void close_sample(Fit& fit, const MatrixXd& sample) {
    const MatrixXd& z = fluctuation_.value();
    if (fit.regression.empty()) fit.regression = entries_of(regress_rows(z, sample));
    // The sample at rest says nothing of the flow.
    if (!may_drop_ || index_ == 0) return;
    const auto main_stress = [&](const MatrixXd& columns) -> Eigen::VectorXd {
      const int component = plan_.parameters.simple_shear ? 3 : 0;  // xy or xx
      return columns.col(physics::kElasticColumn + component) +
             columns.col(physics::kViscousColumn + component);
    };
    const Eigen::VectorXd stress = main_stress(sample);
    variance_left_ += scatter_of(stress - z * main_stress(matrix_of(fit.regression, z.cols()))) /
                      scatter_of(stress);
    ++samples_;
  }

  const FittedPlan& plan_;
  bool may_drop_;
  Eigen::Index molecules_;
  std::size_t index_ = 0;
  MatrixXd expected_;  ///< The last moments, and what their rates have added since.
  MatrixXd rates_, sample_;
  bool has_sample_ = false;
  Fluctuation fluctuation_;
  double samples_ = 0, variance_left_ = 0;
};

struct Pilot final : Observer {
  std::vector<Fitter> twins;

  void take(const PlannedLeg& leg, int copy, int /*level*/, const double* columns) override {
    twins[copy].take(leg.observation, columns);
  }
  void transfer(Archive& archive) override {
    for (Fitter& twin : twins) archive(twin);
  }
  [[nodiscard]] bool has_seen_enough() const override { return twins.front().is_in_vain(); }
};

/// Fits are held as [twin][Node::fit]. Empty if the controls do not pay.
using Fits = std::vector<std::vector<Fit>>;

FittedPlan unfitted_plan(const Plan& legs, const Problem& problem, const Numerics& method) {
  FittedPlan plan{legs, nodes_of(problem, method)};
  const bool is_of_modulus = problem.sampling == Sampling::kCorrelation;
  if (!plan.nodes.empty()) {
    plan.moments_at_rest = (is_of_modulus ? correlation_moments_at_rest : moments_at_rest)(
        problem.model, relative_size(problem.model));
  }
  return plan;
}

Fits run_pilot(const FittedPlan& plan, int molecules, bool may_drop, const Watch& watch,
               int threads) {
  if (plan.nodes.empty()) return {};
  const TraceRange trace("pilot");
  Plan others = plan;
  others.levels = 1;
  others.key = plan.key_for(physics::Purpose::kPilot);
  Pilot pilot;
  for (int copy = 0; copy < copy_count(plan.twins); ++copy)
    pilot.twins.emplace_back(plan, molecules, may_drop);
  // A dumbbell's leg is too short to be worth sharing.
  ThreadPool pool(plan.parameters.chain_beads > 0 ? std::min(threads, molecules / kBlocks) : 1);
  take_through(others,
               *cpu::hold_one_by_one(others, {0, std::uint64_t(molecules)}, pool, watch.stop),
               pilot, watch);
  Fits fits;
  if (pilot.has_seen_enough()) return fits;
  for (Fitter& twin : pilot.twins) fits.push_back(std::move(twin.fits));
  return fits;
}

void take_fits(FittedPlan& plan, Fits fits) {
  plan.fits = std::move(fits);
  if (!plan.fits.empty()) return;
  plan.nodes.clear();
  for (Course& course : plan.courses) {
    Observation& observation = course.first.observation;
    if (observation == Observation::kMoments || observation == Observation::kMomentRates)
      observation = Observation::kNone;
  }
}

}  // namespace

FittedPlan fit_controls(const Plan& legs, const Problem& problem, const Numerics& method,
                        const Watch& watch, int threads) {
  FittedPlan plan = unfitted_plan(legs, problem, method);
  const bool may_drop =
      !problem.ensemble.common_noise && problem.sampling != Sampling::kCorrelation;
  if (plan.feedback || method.species.empty()) {
    take_fits(plan, run_pilot(plan, method.pilot_size, may_drop, watch, threads));
    return plan;
  }
  // What is saved is the fits so far, and the first of the pilots under way.
  std::vector<Fits> fits;
  std::vector<double> under_way;
  if (!watch.saved.empty()) Archive{watch.saved}(fits, under_way);
  const auto share_of = [&](double done) {
    return (static_cast<double>(fits.size()) + done) / static_cast<double>(method.species.size());
  };
  const auto state_of = [&](std::vector<double> numbers) { return archived(fits, numbers); };
  std::vector<FittedPlan>& species = plan.fitted_species;
  for (std::size_t i = 0; i < method.species.size(); ++i) {
    species.push_back(
        unfitted_plan(legs.species[i], problem_of_species(problem, method, i), method.species[i]));
  }
  // The pilot of a chain has a use for all the threads, and that of a dumbbell for one.
  ThreadPool pool(
      problem.model.is_chain() ? 1 : std::min<int>(threads, static_cast<int>(species.size())));
  while (fits.size() < species.size()) {
    const std::size_t first = fits.size();
    const Watch of_first = watch.of_part(under_way, share_of, state_of);
    std::vector<Fits> found(std::min<std::size_t>(pool.size(), species.size() - first));
    pool.share(found.size(), [&](std::size_t i, int /*member*/) {
      found[i] = run_pilot(species[first + i], method.species[first + i].pilot_size, may_drop,
                           i == 0 ? of_first : Watch{watch.stop}, threads);
    });
    std::ranges::move(found, std::back_inserter(fits));
    under_way.clear();
    if (watch.keep && !species[first].nodes.empty()) of_first.keep(0, {});
  }
  for (std::size_t i = 0; i < species.size(); ++i) take_fits(species[i], std::move(fits[i]));
  return plan;
}

}  // namespace dashpot
