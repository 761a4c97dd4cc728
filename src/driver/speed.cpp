#include "driver/speed.hpp"

#include <cmath>

#include "driver/hardware.hpp"
#include "setup/key.hpp"

namespace dashpot {

double measure_speed(const Settings& settings, const RunOptions& options, double seconds) {
  using Clock = std::chrono::steady_clock;
  LocalWorkers workers(settings, options.precision, choose_hardware(options).engines);
  Job job{0, plan(settings, options.precision).front().method, 0, {}};
  const std::uint64_t round = workers.batch_size(workers.plan_for(job)) * workers.size();

  const auto time_rounds = [&](double rounds) {
    job.state = CaseState::starting_at(0, round * static_cast<std::uint64_t>(rounds));
    const auto start = Clock::now();
    workers.post(job);
    while (workers.collect(std::chrono::seconds(1)).empty()) {
    }
    return std::chrono::duration<double>(Clock::now() - start).count();
  };
  // The first round also pays for loading kernels and for allocation.
  const double rounds = std::ceil(seconds / time_rounds(1));
  const double warm_up = workers.steps_done();
  const double elapsed = time_rounds(rounds);
  return (workers.steps_done() - warm_up) / elapsed;
}

Settings speed_trial(const Model& model, int levels, int steps, int steps_per_sample) {
  constexpr double kStep = 0.002;
  Settings settings = settings_for(model);
  settings.experiment = Experiment::kStartup;
  settings.flow.rate = {1};
  settings.ensemble.variance_reduction = VarianceReduction::kNone;
  settings.time.step = kStep;
  settings.time.levels = levels;
  settings.time.end = steps * kStep;
  settings.time.sample_every = steps_per_sample * kStep;
  return settings;
}

}  // namespace dashpot
