// Cells with the steps that they choose themselves, against values from outside.
#include <Eigen/Dense>
#include <unsupported/Eigen/MatrixFunctions>

#include "dashpot/ensemble.hpp"
#include "support/support.hpp"

namespace dashpot::test {
namespace {

using RowMajor3 = Eigen::Matrix<double, 3, 3, Eigen::RowMajor>;

Kappa kappa_of(const ReferenceRow& row) {
  const double rate = row["rate"];
  const std::string& flow = row.cells.at("flow");
  if (flow == "shear") return {0, rate};
  if (flow == "planar") return {rate, 0, 0, 0, -rate};
  return {rate, 0, 0, 0, -rate / 2, 0, 0, 0, -rate / 2};
}

Ensemble one_cell(const Model& model, std::uint64_t molecules,
                  Precision precision = Precision::kMixed) {
  return {model, {.molecules = molecules, .precision = precision}, {Backend::kCpu}};
}

/// In extension, tau_yy has so little noise that it may be taken as independent of tau_xx.
Estimate viscosity_of(const Ensemble& cell, const Kappa& kappa) {
  const Matrix3 tau = cell.stress({&kappa, 1})[0];
  const Matrix3 error = cell.error({&kappa, 1})[0];
  if (kappa[1] != 0) return {-tau[1] / kappa[1], error[1] / kappa[1]};
  return {(tau[4] - tau[0]) / kappa[0], std::hypot(error[0], error[4]) / kappa[0]};
}

TEST(CellsInFlow, StartUpIsThatOfTheFokkerPlanckEquation) {
  for (const char* prefix : {"100,1,0.3,rpy,shear,10,", "10,10,0,", "50,1,0.3,rpy,uniaxial"}) {
    const std::vector<ReferenceRow> rows = reference("startup", prefix);
    Ensemble cell = one_cell(rows[0].model(), 20'000);
    const Kappa kappa = kappa_of(rows[0]);
    for (const ReferenceRow& row : rows) {
      cell.advance({&kappa, 1}, row["time"] - cell.time());
      EXPECT_TRUE(agrees(viscosity_of(cell, kappa), row["eta"], 0.04 * row["eta"]))
          << prefix << row["time"];
    }
  }
}

TEST(CellsInFlow, AChainWithDashpotsAndInteractionStartsUpAsAnotherCodeFinds) {
  const std::vector<ReferenceRow> rows = reference("chains", "5,100,6,0.3,shear,2,");
  Ensemble cell = one_cell(rows[0].model(), 2000);
  const Kappa kappa = kappa_of(rows[0]);
  for (const ReferenceRow& row : std::span(rows).first(2)) {
    cell.advance({&kappa, 1}, row["time"] - cell.time());
    EXPECT_TRUE(agrees(viscosity_of(cell, kappa), row["eta"], 0.1, row["eta_err"]));
  }
}

TEST(CellsInFlow, AStretchedChainHasItsExactStress) {
  const ReferenceRow row = reference("stretched", "20,fene,100,0,0,0,planar,0.06")[0];
  Ensemble cell = one_cell(row.model(), 512);
  std::vector<double> straight = cell.springs();
  for (std::size_t i = 0; i < straight.size(); ++i) straight[i] = i % 3 == 0 ? 8 : 0;
  cell.set_springs(straight);
  const Kappa kappa = kappa_of(row);
  for (int call = 0; call < 40; ++call) cell.advance({&kappa, 1}, 1);
  EXPECT_TRUE(agrees(viscosity_of(cell, kappa), row["eta"], 0.005 * row["eta"], row["eta_err"]));
}

/// dA/dt = kappa A + A kappa' - (A - 1), from A = 1.
RowMajor3 oldroyd_b(const Kappa& kappa, double time) {
  Eigen::Matrix<double, 10, 10> rates = -Eigen::Matrix<double, 10, 10>::Identity();
  rates(9, 9) = 0;
  Eigen::Matrix<double, 10, 1> start = Eigen::Matrix<double, 10, 1>::Unit(9);
  for (int i = 0; i < 3; ++i) {
    rates(4 * i, 9) = start(4 * i) = 1;
    for (int j = 0; j < 9; ++j) {
      rates(3 * i + j / 3, 3 * (j % 3) + j / 3) += kappa[3 * i + j % 3];
      rates(3 * (j / 3) + i, j) += kappa[3 * i + j % 3];
    }
  }
  const Eigen::Matrix<double, 10, 1> end = (rates * time).exp() * start;
  return RowMajor3(end.data());
}

TEST(CellsInFlow, EachHookeanCellIsTheOldroydBFluidInItsOwnFlow) {
  const std::vector<Kappa> kappa{
      {}, {0, 0, 0, 0, 0, 0, 30}, {0.3, 1, -2, 0.5, 0.1, 0.7, 1.5, -1, -0.4}, {0, 9, 0, -9}};
  Ensemble cells({}, {4, 20'000}, {Backend::kCpu});
  std::vector<Matrix3> tau;
  for (int call = 0; call < 7; ++call) tau = cells.advance(kappa, 0.2);
  const std::vector<Matrix3> error = cells.error(kappa);
  const std::vector<Matrix3> conformation = cells.conformation();
  for (std::size_t cell = 0; cell < kappa.size(); ++cell) {
    const RowMajor3 exact = oldroyd_b(kappa[cell], 1.4);
    for (int entry = 0; entry < 9; ++entry) {
      const int i = entry / 3;
      const int j = entry % 3;
      // Isserlis's theorem gives the scatter of a Gaussian's products.
      const double noise =
          std::sqrt((exact(i, i) * exact(j, j) + exact(i, j) * exact(i, j)) / 20'000);
      EXPECT_NEAR(tau[cell][entry], (i == j ? 1 : 0) - exact(i, j), 4 * noise)
          << cell << ' ' << entry;
      EXPECT_NEAR(error[cell][entry] / noise, 1, 0.06);
      EXPECT_NEAR(conformation[cell][entry], exact(i, j), 4 * noise);
    }
  }
}

TEST(CellsInFlow, TheViscousPartIsLinearAndGivesTheExactJump) {
  const Ensemble cell = one_cell({50, 3}, 100'000, Precision::kDouble);
  const std::vector<Kappa> shear{{0, 2}};
  const Matrix3 viscous = cell.viscous_stress(shear)[0];
  const double jump = 0.4 * 0.75 * 50 / 55;
  EXPECT_NEAR(-viscous[1] / 2, jump, 0.02 * jump);
  const Matrix3 at_rest = cell.stress(std::vector<Kappa>(1))[0];
  const Matrix3 in_flow = cell.stress(shear)[0];
  for (int i = 0; i < 9; ++i) EXPECT_NEAR(in_flow[i], at_rest[i] + viscous[i], 1e-12);
}

/// Far beyond the noise, a taut FENE spring obeys dx/dt = -x / (2 (1 - x^2)) in its extension x.
double tension_after(double rate, double time) {
  const double start = 1 - 1 / (2 * rate);  // Of x^2, whose law is ln(x^2) - x^2 + time = constant.
  double low = 0;
  double high = start;
  for (int halving = 0; halving < 60; ++halving) {
    const double square = (low + high) / 2;
    (std::log(square / start) - square + start + time > 0 ? high : low) = square;
  }
  return low / (1 - low);
}

TEST(CellsInFlow, TautSpringsFollowAFlowThatStopsAtOnce) {
  constexpr double kB = 1e8;
  for (const double rate : {10.0, 1000.0}) {
    Ensemble cell = one_cell({kB}, 8, Precision::kDouble);
    const std::vector<Kappa> stretching{{rate, 0, 0, 0, -rate}};
    const double steady = -cell.advance(stretching, 25 / rate)[0][0] / kB;
    EXPECT_NEAR(steady / tension_after(rate, 0), 1, 1e-3);
    for (const double dt : {1e-5, 1e-3, 0.025, 1.0}) {
      const double tension = -cell.trial(std::vector<Kappa>(1), dt)[0][0] / kB;
      EXPECT_NEAR(tension / tension_after(rate, dt), 1, 0.01) << rate << ' ' << dt;
    }
  }
}

TEST(CellsInFlow, SoDoAFewTautSpringsAmongManyCoils) {
  constexpr double kB = 1e8;
  constexpr int kOneIn = 20;
  Ensemble cell = one_cell({kB}, 500, Precision::kDouble);
  std::vector<double> springs = cell.springs();
  for (std::size_t i = 0; i < springs.size(); i += std::size_t{3} * kOneIn)
    springs[i] = std::sqrt(kB * (1 - 1 / 200.0));
  cell.set_springs(springs);
  for (const double dt : {1e-3, 0.025}) {
    const double tension = -cell.trial(std::vector<Kappa>(1), dt)[0][0] * kOneIn / kB;
    EXPECT_NEAR(tension / tension_after(100, dt), 1, 0.03) << dt;
  }
}

TEST(CellsInFlow, RestStaysRestForEverySpring) {
  for (const ReferenceRow& row : reference("springs")) {
    if (row.cells.at("flow") != "shear" || row["rate"] != 1) continue;
    Ensemble cell = one_cell(row.model(), 4000);
    const std::vector<Kappa> rest(1);
    const Matrix3 tau = cell.advance(rest, 1)[0];
    EXPECT_TRUE(agrees({tau[0], cell.error(rest)[0][0]}, 0, 0.3)) << row.words();
  }
}

TEST(CommonNoise, CellsThatTakeDifferentStepsStillShareOnePath) {
  std::vector<Kappa> kappa;
  for (double rate = 1; rate < 40; rate *= 1.02) kappa.push_back({0, rate});
  Ensemble cells({}, {.cells = kappa.size(), .molecules = 50, .common_noise = true},
                 {Backend::kCpu});
  const std::vector<int> steps = cells.steps_for(kappa, 1);
  EXPECT_EQ(steps.back(), 32 * steps.front());
  // In shear a Hookean spring's y follows its noise alone. Other noise would give 0.2 here.
  const std::vector<Matrix3> tau = cells.advance(kappa, 1);
  for (const Matrix3& own : tau) EXPECT_NEAR(own[4], tau.front()[4], 0.003);
}

TEST(CommonNoise, WithoutItCellsScatterAsTheirErrorsSay) {
  Ensemble cells({20, 1, 0.3}, {2000, 100}, {Backend::kCpu});
  const std::vector<Kappa> kappa(2000, {0, 5});
  const std::vector<Matrix3> tau = cells.advance(kappa, 0.3);
  const std::vector<Matrix3> error = cells.error(kappa);
  double scatter = 0;
  double claimed = 0;
  for (std::size_t cell = 0; cell < tau.size(); cell += 2) {
    scatter += std::pow(tau[cell][1] - tau[cell + 1][1], 2);
    claimed += std::pow(error[cell][1], 2) + std::pow(error[cell + 1][1], 2);
  }
  EXPECT_NEAR(scatter / claimed, 1, 4 * std::sqrt(2.0 / 1000));
}

}  // namespace
}  // namespace dashpot::test
