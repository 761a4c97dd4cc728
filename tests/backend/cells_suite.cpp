// Cells on every back end, against plain scalar code that builds each Brownian path whole.
#include <random>

#include "backend/subjects.hpp"
#include "ensemble/springs.hpp"
#include "model/molecule.hpp"
#include "physics/chain/observe.hpp"
#include "physics/observe.hpp"
#include "physics/step.hpp"
#include "support/support.hpp"

namespace dashpot::test {
namespace {

using Numbers = std::vector<double>;
using physics::Pace;
using physics::Quantity;

constexpr std::uint64_t kKey = 0x123456789ABCDEF;
constexpr double kBaseStep = 0.01;

/// `count` normals of a molecule, from the first of a block on.
Numbers normals_from(std::uint64_t noise, std::uint64_t block, std::size_t count) {
  physics::PhiloxStream stream{kKey, noise, block};
  Numbers normals;
  while (normals.size() < count) {
    const auto words = stream.next();
    for (const int i : {0, 2}) {
      const auto pair = physics::normal_pair<double>(words.at(i), words.at(i + 1));
      normals.insert(normals.end(), {pair.first, pair.second});
    }
  }
  normals.resize(count);
  return normals;
}

struct Increment {
  double dt;
  Numbers wiener;
};

/// Cuts a step in two until it is as short as the pace asks at that time.
void add_increments(std::uint64_t noise, Pace pace, int level, std::uint64_t index, Increment whole,
                    std::vector<Increment>& path) {
  const bool is_early = index < Pace::kGrowth && level < pace.halvings + pace.grading;
  if (level >= pace.halvings && !is_early) return path.push_back(std::move(whole));
  const std::size_t n = whole.wiener.size();
  const Numbers cut = normals_from(noise, (level + 1ULL) << 56 | index * ((n + 3) / 4), n);
  for (const int half : {0, 1}) {
    Increment part{whole.dt / 2, whole.wiener};
    for (std::size_t i = 0; i < n; ++i)
      part.wiener[i] = whole.wiener[i] / 2 + (0.5 - half) * std::sqrt(whole.dt) * cut[i];
    add_increments(noise, pace, level + 1, 2 * index + half, part, path);
  }
}

std::vector<Increment> path_of(std::uint64_t noise, Pace pace, int base_steps, std::size_t n) {
  const Numbers base = normals_from(noise, 0, base_steps * n);
  std::vector<Increment> path;
  for (int step = 0; step < base_steps; ++step) {
    Increment whole{kBaseStep, Numbers(n)};
    for (std::size_t i = 0; i < n; ++i) whole.wiener[i] = std::sqrt(kBaseStep) * base[step * n + i];
    add_increments(noise, pace, 0, step, whole, path);
  }
  return path;
}

struct NoOrigins {
  static double load(int /*slot*/) { return 0; }
  static void store(int /*slot*/, double /*value*/) {}
};

/// Takes one molecule along its path, and returns the columns that a run would observe.
Numbers follow(const physics::Parameters& parameters, const Kappa& kappa,
               const std::vector<Increment>& path, std::span<double> state) {
  const physics::GeneralGradient<double> gradient{kappa};
  physics::Leg<double> leg{};
  leg.observation = physics::Observation::kStress;
  Numbers columns(32);
  if (parameters.chain_beads == 0) {
    physics::with_general_model<double>(parameters, [&](const auto& model) {
      physics::Dumbbell<double> one{{state[0], state[1], state[2]}, state[3]};
      for (const auto& [dt, w] : path)
        one = physics::step(model, one, gradient, gradient, dt, {w[0], w[1], w[2]});
      std::ranges::copy(std::array{one.connector.x, one.connector.y, one.connector.z, one.gap},
                        state.begin());
      std::ranges::copy(physics::observe(model, one, gradient, leg, NoOrigins()), columns.begin());
    });
    return columns;
  }
  namespace chain = physics::chain;
  const chain::Chain<double> model(parameters);
  Numbers memory(chain::Workspace<double>(model, nullptr).slots);
  const chain::Workspace<double> work(model, memory.data());
  std::ranges::copy(state, memory.begin());
  for (const Increment& one : path) {
    std::ranges::copy(one.wiener, work.wiener);
    chain::step(
        model, work, chain::Alone(), [&](int /*end*/) { return gradient; }, one.dt);
  }
  std::copy_n(memory.begin(), state.size(), state.begin());
  chain::observe(model, work, chain::Alone(), gradient, leg, NoOrigins(),
                 [&](int column, double value) { columns.at(column) = value; });
  return columns;
}

double largest_difference(std::span<const double> found, std::span<const double> expected) {
  double worst = 0;
  for (std::size_t i = 0; i < expected.size(); ++i) {
    const double difference =
        std::abs(found[i] - expected[i]) / std::max(1.0, std::abs(expected[i]));
    worst = std::isnan(difference) ? HUGE_VAL : std::max(worst, difference);
  }
  return worst;
}

std::span<const double> flat(const std::vector<Kappa>& tensors) {
  return {tensors.front().data(), 9 * tensors.size()};
}

/// Its paces are 0, 1 or 2 halvings, for a kappa of norm up to 4, up to 8, and beyond.
std::vector<double> steps_by_norm() {
  std::vector<double> steps;
  for (int bin = 0; bin <= physics::RateBins::of(256); ++bin) {
    const double square = physics::RateBins::top_of(bin);
    steps.insert(steps.end(), physics::PaceTable::kColumns,
                 kBaseStep / (square <= 16   ? 1
                              : square <= 64 ? 2
                                             : 4));
  }
  return steps;
}

/// Cells at rest, each with a flow and a pace that follow from its number. Unless the first cell's
/// number is even, all begin with two halvings.
struct Held {
  Held(Engine& engine, const std::string& model, const CellLayout& cell_layout,
       bool in_double = false)
      : plan(plan_of("startup flow.kind=planar flow.rate=1 time.levels=1 time.end=0.1 "
                     "ensemble.variance_reduction=none " +
                         model,
                     in_double)),
        layout(cell_layout),
        cells(engine.hold_cells(plan, layout, pool)) {
    sample_cells(engine, plan, layout, pool, *cells);
    for (std::uint64_t number = layout.first_cell; kappa.size() < layout.cells; ++number) {
      std::mt19937_64 random(number);
      Kappa& own = kappa.emplace_back();
      for (double& entry : own) entry = std::uniform_real_distribution(-3.0, 3.0)(random);
      own[8] = -own[0] - own[4];
      const auto halvings = std::array<std::uint8_t, 5>{0, 2, 0, 0, 1}.at(number % 5);
      const double scale = 3 * (1 << halvings) / std::sqrt(square_norm(own));
      for (double& entry : own) entry *= scale;
      paces.push_back({halvings, static_cast<std::uint8_t>(is_graded() ? 2 - halvings : 0)});
    }
  }

  [[nodiscard]] Numbers state() const {
    Numbers numbers(layout.size() * plan.molecule.state_slots);
    cells->read(0, numbers);
    return numbers;
  }

  [[nodiscard]] bool is_graded() const { return layout.first_cell % 2 == 1; }

  /// Returns minus the means, or the errors of those.
  std::vector<Kappa> pass(int base_steps, Quantity quantity = Quantity::kStress,
                          std::vector<Kappa> means = {}) {
    const bool is_scatter = !means.empty();
    means.resize(layout.cells);
    CellFlow flow{.kappa = {kappa.data()}, .base_steps = base_steps};
    flow.table = {steps.data(),
                  static_cast<int>(steps.size() / physics::PaceTable::kColumns),
                  kBaseStep,
                  {.at_jumps = kBaseStep / 4},
                  is_graded() ? -1 : HUGE_VALF};
    flow.table.springs.law.fene = {0, 0, 1, 0};  // Its slope is 1 at any tautness.
    if (!is_scatter) cells->survey(flow);
    peaks = cells->pass({flow, kKey, false, true, quantity, {{means.data()}, 0, -1, is_scatter}});
    return means;
  }

  FittedPlan plan;
  CellLayout layout;
  ThreadPool pool{1};
  std::unique_ptr<Cells> cells;
  std::vector<Kappa> kappa;
  std::vector<Pace> paces;
  std::vector<double> steps = steps_by_norm();
  Peaks peaks;
};

struct ExpectedCells {
  ExpectedCells(const Held& held, int base_steps) : state(held.state()) {
    const std::size_t slots = held.plan.molecule.state_slots;
    const std::uint64_t molecules = held.layout.molecules;
    stress = viscous = conformation = squares = std::vector<Kappa>(held.layout.cells);
    tautness.resize(held.layout.cells);
    for (std::uint64_t i = 0; i < held.layout.size(); ++i) {
      const std::size_t cell = i / molecules;
      const std::uint64_t number = held.layout.common_noise ? 0 : held.layout.first_cell + cell;
      const std::uint64_t noise = number << 32 | i % molecules;
      const std::span own = std::span(state).subspan(i * slots, slots);
      const Numbers columns = follow(
          held.plan.parameters, held.kappa[cell],
          path_of(noise, held.paces[cell], base_steps, held.plan.molecule.normals_per_step), own);
      const double share = 1.0 / static_cast<double>(molecules);
      for (int entry = 0; entry < 9; ++entry) {
        const int column = std::array{0, 3, 4, 3, 1, 5, 4, 5, 2}.at(entry);
        const double whole =
            columns[physics::kElasticColumn + column] + columns[physics::kViscousColumn + column];
        stress[cell][entry] -= share * whole;
        viscous[cell][entry] -= share * columns[physics::kViscousColumn + column];
        conformation[cell][entry] -= share * columns[physics::kConformationColumn + column];
        squares[cell][entry] += share * whole * whole;
      }
      double least_gap = 1;
      for (std::size_t slot = 3; slot < slots; slot += 4)
        least_gap = std::min(least_gap, own[slot]);
      tautness[cell] += share / std::pow(least_gap, 3);
    }
  }

  Numbers state, tautness;
  std::vector<Kappa> stress, viscous, conformation, squares;
};

class CellsOnBackEnd : public OnEachSubject {
 protected:
  /// One wrong normal, step or molecule gives 0.01 or more.
  void expect_agreement(const std::string& model, const CellLayout& layout, int base_steps = 5) {
    for (const bool in_double : {false, true}) {
      SCOPED_TRACE(model + (in_double ? ", in double" : ""));
      const double rounding = in_double ? kRoundingOfNormals : 3e-4;
      Held held(*engine_, model, layout, in_double);
      const Numbers before = held.state();
      ExpectedCells expected(held, base_steps);
      const std::vector<Kappa> stress = held.pass(base_steps);
      EXPECT_LT(largest_difference(flat(stress), flat(expected.stress)), rounding);
      EXPECT_EQ(held.cells->paces(), held.paces);
      const Peak tautest = held.peaks.tautness;
      EXPECT_NEAR(tautest.value<float>() / std::ranges::max(expected.tautness), 1, rounding);
      EXPECT_NEAR(tautest.value<float>() / expected.tautness.at(tautest.cell()), 1, rounding);
      EXPECT_EQ(held.state(), before);
      held.cells->swap();
      EXPECT_LT(largest_difference(held.state(), expected.state), rounding);
      EXPECT_LT(
          largest_difference(flat(held.pass(0, Quantity::kViscousStress)), flat(expected.viscous)),
          rounding);
      EXPECT_LT(largest_difference(flat(held.pass(0, Quantity::kConformation)),
                                   flat(expected.conformation)),
                rounding);
      EXPECT_EQ(held.peaks.tautness.word, tautest.word);
      if (layout.molecules == 1) continue;
      std::vector<Kappa> variances = held.pass(0, Quantity::kStress, held.pass(0));
      for (std::size_t i = 0; i < 9 * stress.size(); ++i) {
        expected.squares[i / 9][i % 9] -= std::pow(expected.stress[i / 9][i % 9], 2);
        variances[i / 9][i % 9] *= variances[i / 9][i % 9] * (layout.molecules - 1);
      }
      EXPECT_LT(largest_difference(flat(variances), flat(expected.squares)), rounding);
    }
  }
};

const std::string kFullDumbbell = "model.b=20 model.epsilon=1 model.h_star=0.3 ";

TEST_P(CellsOnBackEnd, EveryDumbbell) {
  for (const char* spring : {"model.b=20 ", "model.b=inf ", "model.spring=wormlike ",
                             "model.rest_length=6 ", "model.spring=langevin model.z_star=1 "}) {
    for (const char* tensor : {"model.h_star=0", "model.tensor=rpy", "model.tensor=rob"})
      expect_agreement(kFullDumbbell + spring + tensor, {3, 5, 9});
  }
  expect_agreement(kFullDumbbell + "model.h_star=0 model.drag=growing", {3, 5, 9});
}

TEST_P(CellsOnBackEnd, Chains) {
  for (const char* chain : {"model.beads=4 time.share_tension=true",
                            "model.beads=3 model.h_star=0 model.spring=wormlike",
                            "model.beads=5 model.epsilon=0 model.h_star=0 model.b=inf"})
    expect_agreement(kFullDumbbell + chain, {1, 4, 3}, 2);
  expect_agreement(kFullDumbbell + "model.beads=3 model.epsilon=0 model.z_star=0.1",
                   {1, 2, 2, true}, 1);
}

TEST_P(CellsOnBackEnd, AChainTooLargeForSharedMemory) {
  expect_agreement(kFullDumbbell + "model.beads=44", {5, 1, 2}, 1);
}

TEST_P(CellsOnBackEnd, CellsOfAnySizeAndNumber) {
  for (const bool common_noise : {false, true}) {
    expect_agreement(kFullDumbbell, {0, 70, 1, common_noise}, 1);
    expect_agreement(kFullDumbbell, {2, 3, 64, common_noise}, 2);
    expect_agreement(kFullDumbbell, {3'999'999'990, 10, 7, common_noise}, 19);
  }
  expect_agreement(kFullDumbbell, {5, 1, 5200}, 1);
}

TEST_P(CellsOnBackEnd, ACellIsTheSameWhoeverHoldsIt) {
  for (const auto& [model, molecules] :
       {std::pair{"", 1U}, {"", 37U}, {"", 700U}, {"model.beads=3", 5U}}) {
    const std::vector<Kappa> all = Held(*engine_, kFullDumbbell + model, {0, 5, molecules}).pass(2);
    const std::vector<Kappa> some =
        Held(*engine_, kFullDumbbell + model, {2, 2, molecules}).pass(2);
    EXPECT_EQ(some, (std::vector{all[2], all[3]})) << model << molecules;
  }
}

TEST_P(CellsOnBackEnd, WithCommonNoiseOneFlowGivesOneStress) {
  for (const std::uint32_t molecules : {5, 37, 600}) {
    Held held(*engine_, kFullDumbbell, {0, 3, molecules, true});
    held.kappa.assign(3, held.kappa[0]);
    const std::vector<Kappa> stress = held.pass(1);
    EXPECT_THAT(stress, ::testing::Each(stress[0]));
  }
}

TEST_P(CellsOnBackEnd, MixingTakesTheMeanOfEachSpringAndFindsItsGap) {
  const Mixing mixing{{0, 1, 4, 6}, {2, 1, 0, 2, 0, 1}, {1, 0.8, 0.25, -0.05, 0.5, 0.5}};
  for (const char* model :
       {"model.b=100", "model.b=inf", "model.b=100 model.spring=wormlike model.beads=3",
        "model.b=100 model.rest_length=1"}) {
    for (const bool in_double : {false, true}) {
      Held held(*engine_, model, {3, 3, 70}, in_double);
      const Numbers before = held.state();
      const std::size_t per_cell = before.size() / 3;
      Numbers expected(before.size());
      for (std::size_t i = 0; i < expected.size(); ++i) {
        const std::uint64_t* row = &mixing.row_starts[i / per_cell];
        for (std::uint64_t entry = row[0]; entry < row[1]; ++entry)
          expected[i] +=
              mixing.weights[entry] * before[mixing.sources[entry] * per_cell + i % per_cell];
        if (i % 4 < 3) continue;
        expected[i] = physics::gap_at(
            held.plan.parameters, std::hypot(expected[i - 3], expected[i - 2], expected[i - 1]));
      }
      held.cells->mix(mixing);
      held.cells->swap();
      const Numbers after = held.state();
      EXPECT_LT(largest_difference(after, expected), in_double ? 1e-13 : 2e-6) << model;
      EXPECT_TRUE(
          std::ranges::equal(std::span(after).first(per_cell), std::span(before).last(per_cell)));
    }
  }
}

TEST_P(CellsOnBackEnd, AnOverstretchedMixtureShowsInItsCell) {
  for (const char* model : {"model.b=2", "model.b=2 model.beads=4"}) {
    Held held(*engine_, model, {0, 3, 5});
    held.cells->mix({{0, 1, 3, 4}, {0, 1, 2, 2}, {1, 30, -29, 1}});
    const CellUpdate of_draft{.starts_from_draft = true, .quantity = Quantity::kConformation};
    const Peak fault = held.cells->pass(of_draft).fault;
    EXPECT_EQ(std::pair(fault.value(), fault.cell()), (std::pair<unsigned, std::uint64_t>(1, 1)));
    held.cells->mix({{0, 1, 2, 3}, {0, 1, 2}, {1, 1, 1}});
    EXPECT_EQ(held.cells->pass(of_draft).fault.value(), 0);
  }
}

INSTANTIATE_TEST_SUITE_P(All, CellsOnBackEnd, ::testing::ValuesIn(subjects()),
                         ::testing::PrintToStringParamName());

}  // namespace
}  // namespace dashpot::test
