#include "driver/speed.hpp"

#include <algorithm>
#include <cmath>

#include "backend/clock.hpp"
#include "backend/molecule_type.hpp"
#include "driver/ensemble_size.hpp"
#include "driver/hardware.hpp"
#include "driver/planning.hpp"
#include "input/key.hpp"
#include "model/molecule.hpp"

namespace dashpot {
namespace {

constexpr double kSecondsToSpend = 1.5;  ///< Later kinds are priced as the last that was timed.
constexpr double kCostlyStep = 2000;     ///< Such a one is timed at one level.
constexpr int kMostBeadsPaired = 128;
constexpr int kMostBeadsSampled = 40;

}  // namespace

double measure_speed(const Settings& settings, const RunOptions& options, double seconds,
                     std::optional<int> sweeps) {
  using Clock = std::chrono::steady_clock;
  const PlannedProblem first =
      plan_problems(settings, options.precision.value_or(Precision::kMixed)).front();
  LocalWorkers workers({first.problem}, options, choose_hardware(options, {1}).engines);
  Job job{0, first.method, 0, {}};
  job.method.sampling_sweeps = sweeps.value_or(job.method.sampling_sweeps);
  const std::uint64_t round = workers.sizes(workers.plan_for(0, job.method)).batch * workers.size();

  const auto time_rounds = [&](double rounds) {
    job.state = CaseState::starting_at(0, round * static_cast<std::uint64_t>(rounds));
    const auto start = Clock::now();
    workers.post(job);
    while (workers.collect(std::chrono::seconds(1)).empty()) {
    }
    return std::chrono::duration<double>(Clock::now() - start).count();
  };
  // The first round also pays for allocation, which only a short one shows.
  constexpr double kLongEnough = 0.5;
  const double once = time_rounds(1);
  if (once > std::max(seconds, kLongEnough)) return workers.steps_done() / once;
  const double rounds = std::ceil(seconds / once);
  const double warm_up = workers.steps_done();
  const double elapsed = time_rounds(rounds);
  return (workers.steps_done() - warm_up) / elapsed;
}

CostEstimator::Cost CostEstimator::measure(Model model, const Numerics& method) const {
  // Sums over pairs are then nearly all of a step, and grow as step_cost_of() says.
  if (method.noise_products > 0 || model.z_star > 0)
    model.beads = std::min(model.beads, kMostBeadsPaired);
  const double step_cost = step_cost_of(model, method);
  const int levels = step_cost > kCostlyStep ? 1 : method.levels;
  const double steps_of_fine = steps_per_fine_step(levels, Twins::kNone);
  const auto time_for = [&](const Model& own, int trial_steps, int sweeps = 0) {
    Settings trial = speed_trial(own, levels, trial_steps, std::min(trial_steps, 32));
    trial.time.share_tension = method.tension_rounds > 0;
    trial.time.noise_products = method.noise_products;
    return trial_steps * steps_of_fine / measure_speed(trial, options_, 0.02, sweeps);
  };
  const int few = 4;
  const int many = 4 * static_cast<int>(std::clamp(5000 / step_cost, 2.0, 64.0));
  const double short_time = time_for(model, few);
  const double long_time = time_for(model, many);
  // Noise in the timing must not make a step free.
  const double per_step = std::max(long_time - short_time, 0.1 * long_time) / (many - few);
  Cost cost{std::max(0.0, short_time - few * per_step) / step_cost, 0,
            per_step / steps_of_fine / step_cost};
  if (model.rest_is_known()) return cost;

  constexpr int kSweeps = 6;  // Each kind twice.
  Model sampled = model;
  sampled.beads = std::min(model.beads, kMostBeadsSampled);
  sampled.h_star = sampled.epsilon = 0;
  cost.of_sweep = std::max(0.0, time_for(sampled, few, kSweeps) - time_for(sampled, few)) /
                  kSweeps / sweep_cost(sampled.beads, model.d_star);
  return cost;
}

double CostEstimator::seconds(const Model& model, const Numerics& method, double count,
                              double steps) {
  const Kind kind{model.beads,
                  model.spring,
                  model.b == kHookean,
                  model.epsilon > 0,
                  has_constant_mobility(model),
                  model.rest_length > 0,
                  model.z_star > 0,
                  method.tension_rounds > 0,
                  method.noise_products > 0};
  if (!known_.contains(kind)) {
    const double began = seconds_now();
    if (spent_ < kSecondsToSpend) latest_ = measure(model, method);
    if (latest_.of_sweep == 0) latest_.of_sweep = latest_.of_step;
    known_[kind] = latest_;
    spent_ += seconds_now() - began;
  }
  const Cost& cost = known_[kind];
  return count * (step_cost_of(model, method) * (cost.of_start + steps * cost.of_step) +
                  method.sampling_sweeps * sweep_cost(model.beads, model.d_star) * cost.of_sweep);
}

}  // namespace dashpot
