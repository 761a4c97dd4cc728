// Flows that stop, oscillate or follow a table.
#include "support/support.hpp"

namespace dashpot::test {
namespace {

TEST(Cessation, ViscousStressVanishesAtOnce) {
  const Table series = simulate(
                           "startup model.b=100 model.epsilon=1 flow.rate=5 flow.stop_at=0.3 "
                           "time.end=0.6 time.sample_every=0.1 ensemble.dumbbells=5000")
                           .table("series");
  EXPECT_GT(series.at("eta_viscous", 2).value, 0.2);
  EXPECT_EQ(series.at("eta_viscous", 3).value, 0);
  EXPECT_GT(series.at("eta_elastic", 3).value, series.at("eta_elastic", 6).value);
  EXPECT_EQ(series.at("strain", 6).value, 1.5);
}

TEST(Cessation, EveryLevelLandsOnAStopBetweenSamples) {
  // A coarse step across the stop would leave its level wrong by up to 0.1 / 0.37.
  const double stop = 0.37;
  const CaseResult result = simulate(
      "startup model.b=inf flow.rate=0.1 flow.stop_at=0.37 time.end=1 time.sample_every=1 "
      "time.step=0.025 ensemble.dumbbells=5e5");
  const Column& eta = result.table("summary").column("eta");
  for (int level = 0; level < 3; ++level) {
    EXPECT_TRUE(agrees({eta.level_values[level][0], eta.level_errors[level][0]},
                       (1 - std::exp(-stop)) * std::exp(stop - 1), 6e-4));
  }
}

TEST(Oscillation, SmallAmplitudeMatchesLinearTheoryUpToThePlateau) {
  const theory::LinearResponse exact({100, 1, 0.3});
  const Result result =
      run(settings_of("steady model.b=100 model.epsilon=1 model.h_star=0.3 flow.kind=oscillatory "
                      "flow.amplitude=0.02 flow.frequency=[0.5,30] ensemble.dumbbells=2048"),
          on_cpu());
  for (const CaseResult& one : result.cases) {
    const double frequency = one.which.flow.frequency;
    const std::complex<double> eta = exact.complex_viscosity(frequency);
    EXPECT_TRUE(agrees(one.summary("G_storage"), -frequency * eta.imag(), 0.04));
    EXPECT_TRUE(agrees(one.summary("eta_prime"), eta.real(), 0.03));
    EXPECT_TRUE(agrees(one.summary("G_loss_3"), 0, 0.04));
  }
  EXPECT_TRUE(agrees(result.cases[1].summary("eta_prime"),
                     reference("linear_response", "100,1,0.3,rpy")[0]["eta_jump"], 3e-3, 1e-3));
}

TEST(Oscillation, OnlyANonlinearSpringMakesHarmonics) {
  const std::string words =
      "steady flow.kind=oscillatory flow.amplitude=8 flow.frequency=1 ensemble.dumbbells=4096 "
      "model.b=";
  const CaseResult maxwell = simulate(words + "inf");
  EXPECT_TRUE(agrees(maxwell.summary("G_storage"), 0.5, 0.01));
  EXPECT_TRUE(agrees(maxwell.summary("G_loss"), 0.5, 0.01));
  EXPECT_TRUE(agrees(maxwell.summary("G_storage_3"), 0, 3e-3));
  EXPECT_EQ(maxwell.table("cycle").rows(), 64);
  const Estimate third = simulate(words + "10").summary("G_storage_3");
  EXPECT_GT(std::abs(third.value), 10 * third.error);
}

TEST(TableFlow, ARampAndAReversalFollowTheMaxwellModel) {
  const Scratch scratch;
  const fs::path table = scratch.write("ramp.csv", "time,rate\n0,0\n1,2\n1,-1\n2,-1\n");
  const Table series =
      simulate("startup model.b=inf time.sample_every=0.4 ensemble.dumbbells=1e5 flow.file=" +
               table.string())
          .table("series");
  EXPECT_TRUE(agrees(series.at("tau_xy", 2), -2 * (0.8 - 1 + std::exp(-0.8)), 6e-3));
  EXPECT_TRUE(agrees(series.at("tau_xy", 5), -2 * std::exp(-2) + 1 - std::exp(-1), 6e-3));
  EXPECT_EQ(series.at("kappa_xy", 3).value, -1);
}

TEST(TableFlow, NamedComponentsMayVaryInTime) {
  // A ramp of shear in the zy plane, which takes the general kernel.
  const Scratch scratch;
  const fs::path table = scratch.write("ramp.csv", "time,kappa_zy\n0,0\n2,4\n");
  const CaseResult result =
      simulate("startup model.b=inf ensemble.dumbbells=5e4 flow.file=" + table.string());
  EXPECT_TRUE(agrees(result.summary("tau_yz"), -2 * (1 + std::exp(-2)), 0.025));
  EXPECT_TRUE(agrees(result.summary("tau_xy"), 0, 0.01));
}

TEST(ConstantFlow, ShearAlongOtherAxesHasTheSameViscosity) {
  const ReferenceRow row = reference("steady", "100,1,0.3,rpy,shear,1,")[0];
  const CaseResult result = simulate(
      "steady model.b=100 model.epsilon=1 model.h_star=0.3 ensemble.dumbbells=4096 "
      "flow.kappa=[[-0.5,0.5,0],[-0.5,0.5,0],[0,0,0]]");
  EXPECT_TRUE(agrees(result.summary("eta"), row["eta"], 2e-3));
  EXPECT_TRUE(agrees(result.summary("q2"), row["q2"], 0.01));
}

TEST(WeakExtension, ATwinAtRestGivesTroutonsRatio) {
  const CaseResult result = simulate(
      "startup model.b=inf flow.kind=uniaxial flow.rate=0.001 time.end=1 ensemble.dumbbells=2e4");
  EXPECT_EQ(result.estimator, "twins+controls");
  // Maxwell's model. The two terms tend to 2 and 1 times the viscosity in shear.
  const auto growth = [](double rate) { return -std::expm1(-rate) / rate; };
  EXPECT_TRUE(agrees(result.summary("eta"), 2 * growth(1 - 0.002) + growth(1 + 0.001), 1e-4));
}

}  // namespace
}  // namespace dashpot::test
