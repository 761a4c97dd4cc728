// Subensembles that find their own rate, and mixtures, on every back end.
#include "backend/subjects.hpp"
#include "cpu/engine.hpp"
#include "support/support.hpp"

namespace dashpot::test {
namespace {

const std::string kFewCells =
    " model.b=20 model.epsilon=1 units.lambda_h=1 units.n_kt=1 units.solvent_viscosity=1 "
    "ensemble.dumbbells=128";
const std::string kBriefThinning =
    "thinning filament.radius=1 filament.surface_tension=10 filament.end_radius=0.9" + kFewCells;
const std::string kBriefCreep =
    "creep flow.stress=0.2 flow.stop_at=0.05 time.end=0.1 time.sample_every=0.05 time.levels=2" +
    kFewCells;

const std::string kFirstSteps = kBriefThinning + " time.levels=1 filament.end_radius=0.99";

/// A search may stop one trial sooner, so they agree to its tolerance and not to rounding.
constexpr double kOfSearch = 1e-3;

class FeedbackOnBackEnd : public OnEachSubject {
 protected:
  /// Other noise must show, or the agreement would say nothing.
  void expect_agreement(const std::string& words, bool is_double, Range range) {
    const FittedPlan plan = plan_of(words, is_double);
    const Sums expected = simulate(*other_, plan, range);
    EXPECT_LT(distance(simulate(*engine_, plan, range), expected), kOfSearch) << words;
    const FittedPlan reseeded = plan_of(words + " ensemble.seed=2", is_double);
    EXPECT_GT(distance(simulate(*other_, reseeded, range), expected), 5 * kOfSearch) << words;
  }

  /// The one with the narrowest vectors.
  std::unique_ptr<Engine> other_ = cpu::make_engine(cpu::supported_targets().back());
};

TEST_P(FeedbackOnBackEnd, AgreesWithAnotherBackEnd) {
  for (const auto& [words, is_double] : std::vector<std::pair<std::string, bool>>{
           {kBriefThinning + " model.h_star=0.2 filament.density=1", false},
           {kBriefThinning + " model.spring=wormlike filament.prestrain=0.1 "
                             "filament.prestrain_rate=9 time.levels=1",
            true},
           {kBriefThinning + " model.drag=growing time.levels=1", false},
           {kBriefCreep + " mixture.size=[0.3,2] mixture.fraction=[0.5,0.5]", false},
           {kBriefThinning +
                " model.beads=3 model.h_star=0.2 time.levels=1 filament.end_radius=0.97",
            false},
           {kFirstSteps + " model.beads=3", true},
           {kFirstSteps + " model.h_star=0.2", true},
           {"startup flow.rate=5 time.end=0.04 time.sample_every=0.04 mixture.dispersity=1.1 "
            "mixture.species=2" +
                kFewCells,
            false}}) {
    expect_agreement(words, is_double, {50, 120});
  }
}

TEST_P(FeedbackOnBackEnd, StepsAChainThatIsTooLongForSharedMemory) {
  std::string problem;
  engine_.reset();
  engine_ =
      GetParam().open(problem, 1100);  // Bytes. A long chain would take the interpreter minutes.
  expect_agreement(kFirstSteps + " model.beads=3", false, {50, 120});
}

TEST_P(FeedbackOnBackEnd, GoesOnWithABatchThatItOrAnotherSaved) {
  for (const std::string& words : {kBriefThinning + " time.levels=2 filament.end_radius=0.4",
                                   "startup flow.rate=5 time.end=0.08 time.sample_every=0.04 "
                                   "mixture.size=[1,2] mixture.fraction=[0.5,0.5]" +
                                       kFewCells}) {
    const FittedPlan plan = plan_of(words);
    const Sums unbroken = simulate(*engine_, plan, {0, 64});
    for (Engine* first : {engine_.get(), other_.get()}) {
      std::vector<std::vector<double>> states;
      const auto keep = [&](double /*done*/, std::vector<double> state) {
        states.push_back(std::move(state));
      };
      simulate(*first, plan, {0, 64}, {.keep = keep, .work_per_save = 0});
      ASSERT_THAT(states, Not(IsEmpty())) << words;
      const Sums found =
          simulate(*engine_, plan, {0, 64}, {.saved = states[states.size() * 2 / 3]});
      EXPECT_LE(distance(found, unbroken), first == engine_.get() ? 0 : kOfSearch) << words;
    }
  }
}

INSTANTIATE_TEST_SUITE_P(All, FeedbackOnBackEnd, ::testing::ValuesIn(subjects()),
                         ::testing::PrintToStringParamName());

}  // namespace
}  // namespace dashpot::test
