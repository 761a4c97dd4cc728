// A small ensemble of chains takes long steps, and starts again if they or its wait will not do.
#include "driver/ensemble_size.hpp"
#include "driver/target.hpp"
#include "support/support.hpp"

namespace dashpot::test {
namespace {

const std::string kCoils = "steady model.b=100 model.beads=8 model.h_star=0.2 flow.rate=0.1 ";

TEST(Trial, TheStepFollowsTheEnsembleBothWays) {
  double before = HUGE_VAL;
  for (const char* chains : {"512", "8192", "2e4", "1e6"}) {
    const double step = method_of(kCoils + "ensemble.chains=" + chains).step;
    EXPECT_LT(step, before) << chains;
    before = step;
  }
  EXPECT_NEAR(method_of(kCoils + "ensemble.chains=512").step, 0.1, 0.01);
  EXPECT_EQ(method_of(kCoils + "ensemble.chains=512 ensemble.common_noise=true").step_factor, 1);
  EXPECT_EQ(method_of("steady model.b=100 flow.rate=0.1 ensemble.dumbbells=512").step_factor, 1);
}

TEST(Trial, ErrorBarsHoldWhatALongStepLeaves) {
  // Controls leave no noise here. Rouse's times add up to 5.
  const CaseResult result =
      simulate("steady model.b=inf model.beads=4 flow.rate=1 ensemble.chains=512");
  EXPECT_GT(result.numerics->step_factor, 1);
  EXPECT_THAT(result.warnings, IsEmpty());
  EXPECT_TRUE(agrees(result.summary("eta"), 5, 0.02));
}

TEST(Trial, AStepThatProvesTooLongIsShortened) {
  const std::string words =
      "steady model.b=100 model.beads=3 model.z_star=30 model.d_star=0.7 flow.rate=0.3 ";
  const CaseResult result = simulate(words + "ensemble.relative_error=0.002");
  EXPECT_LT(result.method.step, method_of(words + "ensemble.relative_error=0.002").step);
  const Estimate fine = simulate(words + "time.step=0.004 ensemble.chains=1024").summary("eta");
  EXPECT_TRUE(agrees(result.summary("eta"), fine.value, 0.002 * fine.value, fine.error));
}

TEST(Trial, ADriftDoublesTheWaitTwiceAtMost) {
  const PlannedProblem first = first_planned(kCoils + "ensemble.chains=512");
  CaseResult tried;
  set_method(tried, first.method);
  tried.dumbbells = 512;
  for (const int factor : {2, 4}) {
    set_method(tried, revised_method(first.problem, tried, {.drifts = true}).value());
    EXPECT_NEAR(tried.method.average_from / first.method.average_from, factor, 0.2 * factor);
  }
  EXPECT_FALSE(revised_method(first.problem, tried, {.drifts = true}));
}

TEST(Revision, ServesDumbbellsTooAndLeavesWhatTheUserChose) {
  const std::string words = "steady model.b=100 flow.rate=1 ensemble.dumbbells=1e5 ";
  const auto revised = [&](const std::string& more) {
    const PlannedProblem first = first_planned(words + more);
    CaseResult tried;
    set_method(tried, first.method);
    return revised_method(first.problem, tried, {.step_excess = 9, .drifts = true});
  };
  const Numerics first = method_of(words + "ensemble.seed=1");
  const Numerics second = revised("ensemble.seed=1").value();
  EXPECT_NEAR(first.step / second.step, 4, 0.5);  // A step is rounded to land on the samples.
  EXPECT_NEAR(second.average_from / first.average_from, 2, 0.2);
  EXPECT_FALSE(revised("time.step=0.01 time.end=30"));
}

TEST(Revision, TheStepGoesOnShrinkingBeyondAnyUsualEnsemble) {
  const std::string words = "steady model.b=100 model.epsilon=1 flow.rate=1 ensemble.dumbbells=";
  EXPECT_NEAR(method_of(words + "1e11").step / method_of(words + "1e8").step, 0.1, 0.01);
}

TEST(Revision, ARunThatIsExtendedFarGivesWhatAFreshOneDoes) {
  const Scratch scratch;
  RunOptions options = on_cpu();
  options.output = scratch / "out.h5";
  const std::string words = "steady model.b=inf flow.rate=1 ensemble.dumbbells=";
  const double first = run(settings_of(words + "1000"), options).cases[0].method.step;
  const Result extended = run(settings_of(words + "50000"), options);
  EXPECT_LT(extended.cases[0].method.step, first);
  EXPECT_EQ(csv_of(extended, "summary"),
            csv_of(run(settings_of(words + "50000"), on_cpu()), "summary"));
  EXPECT_EQ(scratch.names().size(), 2);  // With the copy.
}

/// Runs two shards, and merges them into out.h5.
Result merged_halves(const Settings& settings, const Scratch& scratch) {
  std::vector<fs::path> shards;
  for (const int index : {0, 1}) {
    RunOptions options = on_cpu();
    options.shard = {index, 2};
    options.output = shards.emplace_back(scratch / std::to_string(index));
    run(settings, options);
  }
  return merge(shards, scratch / "out.h5");
}

TEST(Revision, ShardsWaitLongEnoughForTwoStartsToMeet) {
  const Scratch scratch;
  const Settings settings = settings_of(
      "steady model.beads=4 model.b=1e4 model.h_star=0.25 flow.kind=uniaxial flow.rate=0.17 "
      "ensemble.chains=256");
  const CaseResult merged = merged_halves(settings, scratch).cases[0];
  EXPECT_TRUE(merged.complete);
  EXPECT_THAT(merged.warnings, IsEmpty());
  EXPECT_TRUE(agrees(merged.summary("eta"), 25937, 50, 5));
}

TEST(Target, ARoughOneIsNotOvershotByFar) {
  const CaseResult one = simulate(
      "steady model.beads=10 model.b=100 model.h_star=0.25 flow.rate=0.3 "
      "ensemble.relative_error=0.02");
  const auto [eta, error] = one.summary("eta");
  EXPECT_LT(error, 0.02 * eta);
  EXPECT_GT(error, 0.007 * eta);
  const Estimate fine = simulate(
                            "steady model.beads=10 model.b=100 model.h_star=0.25 flow.rate=0.3 "
                            "ensemble.relative_error=0.004")
                            .summary("eta");
  EXPECT_TRUE(agrees(one.summary("eta"), fine.value, 0.02 * eta, fine.error));
}

TEST(OpenEnsemble, ACheapModelTakesMoreMoleculesAndKeepsThemInShardsAndFiles) {
  Settings settings = with_ensemble(settings_of(
      "steady model.beads=[2,60] model.b=100 model.h_star=0.25 model.epsilon=1 flow.rate=0.3"));
  const std::vector<Problem> problems = resolve(settings);
  EXPECT_EQ(problems[0].ensemble.dumbbells, 100'000);
  EXPECT_LT(problems[1].ensemble.dumbbells, 1000);

  settings = settings_of(
      "startup model.beads=[2,3] model.b=100 flow.rate=1 time.end=1 ensemble.chains=128");
  settings.model.ensembles[cases_of(settings)[0].model] = 1000;
  const Scratch scratch;
  const Result merged = merged_halves(settings, scratch);
  EXPECT_TRUE(merged.complete());
  EXPECT_EQ(merged.cases[0].dumbbells, 1000);
  EXPECT_EQ(merged.cases[1].dumbbells, 128);

  RunOptions options = on_cpu();
  options.output = scratch / "out.h5";
  settings.model.ensembles.clear();
  settings.ensemble.dumbbells = 256;
  const Result raised = run(settings, options);
  EXPECT_EQ(raised.cases[0].dumbbells, 1000);
  EXPECT_EQ(raised.cases[1].dumbbells, 256);
}

TEST(SharedCores, ARowOfChainsGivesTheSameSumsWithAnyHelp) {
  for (const char* experiment : {"startup flow.rate=1", "relaxation"}) {
    const Settings settings = settings_of(std::string(experiment) +
                                          " model.beads=12 model.b=50 model.h_star=0.25 "
                                          "model.z_star=0.5 time.end=2 ensemble.chains=50");
    RunOptions options = on_cpu();
    options.threads = 1;
    const std::string alone = csv_of(run(settings, options), "series");
    options.threads = 5;
    EXPECT_EQ(csv_of(run(settings, options), "series"), alone);
  }
}

}  // namespace
}  // namespace dashpot::test
