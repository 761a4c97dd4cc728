#include "driver/speed.hpp"

#include <algorithm>
#include <cmath>

#include "driver/hardware.hpp"
#include "input/key.hpp"
#include "model/molecule.hpp"

namespace dashpot {

double measure_speed(const Settings& settings, const RunOptions& options, double seconds,
                     std::optional<int> sweeps) {
  using Clock = std::chrono::steady_clock;
  LocalWorkers workers(settings, options, choose_hardware(options).engines);
  Job job{0, plan(settings, options.precision).front().method, 0, {}};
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
  const double first = time_rounds(1);
  if (first > std::max(seconds, kLongEnough)) return workers.steps_done() / first;
  const double rounds = std::ceil(seconds / first);
  const double warm_up = workers.steps_done();
  const double elapsed = time_rounds(rounds);
  return (workers.steps_done() - warm_up) / elapsed;
}

double CostEstimator::seconds(const Model& model, const Method& method, double count,
                              double steps) {
  const int levels = method.levels;
  const Kind kind{
      model.beads,          model.spring,          model.b == kHookean, model.epsilon > 0,
      drains_freely(model), model.rest_length > 0, model.z_star > 0,    method.tension_rounds > 0};
  if (!known_.contains(kind)) {
    const auto time_for = [&](int trial_steps, int sweeps = 0) {
      Settings trial = speed_trial(model, levels, trial_steps, std::min(trial_steps, 32));
      trial.time.share_tension = method.tension_rounds > 0;
      return trial_steps * steps_per_fine_step(levels, Twins::kNone) /
             measure_speed(trial, options_, 0.02, sweeps);
    };
    constexpr int kKindsOfSweep = 3;
    const int few = 4;
    const int many = 4 * static_cast<int>(std::clamp(
                             5000 / molecule_type(parameters_of(model)).step_cost, 2.0, 64.0));
    const double short_time = time_for(few);
    const double long_time = time_for(many);
    // Noise in the timing must not make a step free.
    const double per_step = std::max(long_time - short_time, 0.1 * long_time) / (many - few);
    known_[kind] = {std::max(0.0, short_time - few * per_step),
                    model.rest_is_known()
                        ? 0
                        : std::max(0.0, time_for(few, kKindsOfSweep) - short_time) / kKindsOfSweep,
                    per_step / steps_per_fine_step(levels, Twins::kNone)};
  }
  const Cost& cost = known_[kind];
  return count * (cost.to_start + method.sampling_sweeps * cost.per_sweep + steps * cost.per_step);
}

Settings speed_trial(const Model& model, int levels, int steps, int steps_per_sample) {
  constexpr double kStep = 0.002;
  Settings settings = settings_for(model);
  settings.experiment = Experiment::kStartup;
  settings.flow.rate = {1};
  settings.ensemble.variance_reduction = VarianceReduction::kNone;
  settings.time.step = kStep;
  settings.time.levels = levels;
  settings.time.share_tension = false;
  settings.time.end = steps * kStep;
  settings.time.sample_every = steps_per_sample * kStep;
  return settings;
}

}  // namespace dashpot
