// Whole simulations against the closed forms of docs/model.md.
#include "support/support.hpp"

namespace dashpot::test {
namespace {

const std::string kPlain = " ensemble.variance_reduction=none";

TEST(AtRest, TheSampleIsExactForEveryExtensibility) {
  for (const double b : {0.5, 3.0, 100.0, kHookean}) {
    const CaseResult result = simulate(
        "equilibrium ensemble.dumbbells=2e5 time.end=1e-3 time.sample_every=1e-3 model.b=" +
        std::to_string(b));
    const double exact = 3 / (1 + 5 / b);
    EXPECT_TRUE(agrees(result.table("series").at("q2", 0), exact, 3e-3 * exact)) << b;
    EXPECT_TRUE(agrees(result.table("series").at("qq_xy", 0), 0, 2e-3 * exact)) << b;
  }
}

TEST(AtRest, TheDynamicsKeepsTheDistributionAndMakesNoStress) {
  for (const char* model :
       {"model.epsilon=0", "model.epsilon=3", "model.epsilon=3 model.h_star=0.3",
        "model.epsilon=3 model.h_star=0.3 model.tensor=rob"}) {
    SCOPED_TRACE(model);
    const CaseResult result =
        simulate(std::string("equilibrium model.b=10 ensemble.dumbbells=3e4 time.end=4 ") + model);
    EXPECT_TRUE(agrees(result.summary("q2"), 2, 0.01));
    EXPECT_TRUE(agrees(result.summary("tau_xx"), 0, 0.01));
    const Table& histogram = result.table("histogram");
    double chi_squared = 0;
    for (std::size_t bin = 4; bin < 44; ++bin) {
      const Estimate density = histogram.at("density", bin);
      chi_squared +=
          std::pow((density.value - histogram.at("density_theory", bin).value) / density.error, 2);
    }
    EXPECT_LT(chi_squared, 40 + 4 * std::sqrt(80));
  }
}

TEST(StressJump, ShowsAtTimeZero) {
  const std::string words =
      "startup model.b=100 model.epsilon=10 flow.rate=50 ensemble.dumbbells=3e5 time.end=0.01 "
      "time.sample_every=0.001";
  const CaseResult free = simulate(words);
  const double exact = 0.4 * 10 / 11 * 100 / 105;
  EXPECT_TRUE(agrees(free.table("series").at("eta", 0), exact, 1.5e-3));
  EXPECT_TRUE(agrees(free.summary("eta_jump_extrapolated"), exact, 2e-3));

  const CaseResult interacting = simulate(words + " model.h_star=0.3");
  const double with_interaction = reference("linear_response", "100,10,0.3")[0]["eta_jump"];
  EXPECT_TRUE(agrees(interacting.summary("eta_jump"), with_interaction, 2e-3));
  EXPECT_TRUE(agrees(interacting.summary("jump_ratio"), with_interaction / exact, 6e-3));
}

TEST(FreeDraining, ZeroShearValuesDoNotDependOnTheDashpot) {
  const CaseResult result =
      simulate("steady model.b=20 model.epsilon=2 flow.rate=0.002 ensemble.dumbbells=2e4");
  EXPECT_TRUE(agrees(result.summary("eta"), 20.0 / 25, 1e-3));
  EXPECT_TRUE(agrees(result.summary("psi1"), 2 * 400.0 / (25 * 27), 0.02));
}

TEST(FreeDraining, SteadyStressIsThatOfGiesekus) {
  const CaseResult result =
      simulate("steady model.b=50 model.epsilon=1 flow.rate=2 ensemble.dumbbells=2e4" + kPlain);
  const Estimate thickness = result.summary("qq_yy");
  const Estimate tilt = result.summary("qq_xy");
  EXPECT_TRUE(agrees(result.summary("eta"), thickness.value, 3e-3, thickness.error));
  EXPECT_TRUE(agrees(result.summary("psi1"), tilt.value, 5e-3, tilt.error));
  EXPECT_TRUE(agrees(result.summary("psi2"), 0, 2e-3));
}

TEST(FreeDraining, ThinningStartsAsTheSeriesSays) {
  const CaseResult result = simulate("steady model.b=10 flow.rate=0.05 ensemble.dumbbells=2048");
  const double thinning = 1 - theory::fene_low_rate_viscosity(10, 0.05);
  EXPECT_NEAR(thinning, 0.0025 * 11400 / 130815, 1e-15);
  EXPECT_TRUE(agrees(result.summary("eta"), (1 - thinning) * 10 / 15, thinning / 20));
}

TEST(FreeDraining, SteadyExtensionIsABoltzmannDistribution) {
  // For a Hookean spring psi_eq exp(Q.kappa.Q) is Gaussian, with variances 1 / (1 - 2 kappa_ii).
  for (const double rate : {0.2, -0.5}) {
    const CaseResult result = simulate(
        "steady model.b=inf model.epsilon=1 ensemble.dumbbells=4096 flow.kind=uniaxial flow.rate=" +
        std::to_string(rate));
    const double along = 1 / (1 - 2 * rate);
    const double across = 1 / (1 + rate);
    EXPECT_TRUE(agrees(result.summary("qq_xx"), along, 0.01));
    EXPECT_TRUE(agrees(result.summary("eta"), 2 * along + across, 0.02));
  }
}

TEST(Hookean, StartUpFollowsTheClosedForm) {
  for (const std::string& flow : {"flow.rate=2" + kPlain, std::string("flow.rate=0.01")}) {
    const Table series =
        simulate("startup model.b=inf time.end=4 time.sample_every=1 ensemble.dumbbells=5e4 " +
                 flow)
            .table("series");
    for (std::size_t row = 1; row < series.rows(); ++row) {
      const double t = series.at("time", row).value;
      EXPECT_TRUE(agrees(series.at("eta", row), 1 - std::exp(-t), 0.012)) << flow;
      EXPECT_TRUE(agrees(series.at("psi1", row), 2 * (1 - (1 + t) * std::exp(-t)), 0.02)) << flow;
    }
  }
}

TEST(Hookean, ControlsLeaveOnlyRoundingInSteadyShear) {
  const CaseResult result = simulate("steady model.b=inf flow.rate=3 ensemble.dumbbells=512");
  EXPECT_TRUE(agrees(result.summary("eta"), 1, 1e-6));
  EXPECT_TRUE(agrees(result.summary("psi1"), 2, 2e-6));
  EXPECT_THAT(result.warnings, IsEmpty());
}

TEST(FreeDraining, APsi2ThatIsOnlyRoundingLiesWithinItsErrorOfZero) {
  // The controls take out all of its noise. Rounding stays, and does not fall with the ensemble.
  for (const Precision precision : {Precision::kMixed, Precision::kDouble}) {
    RunOptions options = on_cpu();
    options.precision = precision;
    const Settings settings =
        settings_of("steady model.b=[20,inf] flow.rate=[0.5,3] ensemble.dumbbells=2e4");
    for (const CaseResult& one : run(settings, options).cases) {
      for (const char* name : {"psi2", "tau_zz"}) {
        const Estimate zero = one.summary(name);
        EXPECT_LT(std::abs(zero.value), zero.error) << name << ' ' << describe(one.which);
        EXPECT_LT(zero.error, precision == Precision::kMixed ? 1e-5 : 1e-9);
      }
    }
  }
}

TEST(Hookean, ShapeInShearFollowsTheGaussian) {
  for (const double rate : {0.1, 2.0}) {
    const CaseResult result =
        simulate("steady model.b=inf ensemble.dumbbells=12288 flow.rate=" + std::to_string(rate));
    const double along = 1 + 2 * rate * rate;
    EXPECT_TRUE(agrees(result.summary("r2"), along + 2, 1e-4));
    EXPECT_TRUE(agrees(result.summary("gyration_xy"), rate / 4, 1e-4));
    EXPECT_TRUE(agrees(result.summary("stretch"), std::sqrt(2 * along / std::numbers::pi), 3e-3));
    EXPECT_TRUE(agrees(result.summary("chi"), std::atan(1 / rate) / 2, 1e-4, 1e-6));
  }
}

TEST(AtRest, KirkwoodsDiffusivityIsThatOfAGaussianCoil) {
  // With RPY, the mean of trace(W) / 3 over a Gaussian has a closed form.
  const double a = 0.3 * std::sqrt(std::numbers::pi);
  const double mean = std::erf(std::numbers::sqrt2 * a) -
                      (1 - std::exp(-2 * a * a)) / (a * std::sqrt(2 * std::numbers::pi));
  for (const char* experiment : {"equilibrium", "relaxation"}) {
    const CaseResult result = simulate(
        experiment +
        std::string(
            " model.b=inf model.epsilon=1 model.h_star=0.3 time.end=1 ensemble.dumbbells=2e4"));
    EXPECT_TRUE(agrees(result.summary("diffusivity"), (1 + mean) / 8, 2e-4)) << experiment;
  }
  EXPECT_NEAR(theory::LinearResponse({}).lambda_1(), 1, 1e-6);
}

TEST(ExactResults, ATautDumbbellKeepsTheGapThatBalancesTheFlow) {
  // In planar extension Q^2 = b (1 - gap), and <gap> = (1 + 2/b) / (2 rate) to first order.
  const CaseResult result = simulate(
      "steady model.b=1000 flow.kind=planar flow.rate=500 time.average_from=0.04 time.end=0.08 "
      "ensemble.dumbbells=256 ensemble.variance_reduction=none");
  EXPECT_TRUE(agrees(result.summary("q2"), 1000 - 1.002, 0.002, 0.002));
}

}  // namespace
}  // namespace dashpot::test
