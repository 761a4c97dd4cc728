// The time to a given error, against the baseline with an ensemble of its own for each step.
#include "headline.hpp"

#include <fmt/format.h>

#include <array>
#include <chrono>
#include <cmath>

#include "baseline.hpp"
#include "dashpot/run.hpp"
#include "input/key.hpp"

namespace {

using namespace dashpot;

constexpr double kTarget = 1e-4;

/// With dashpot's steps and window, and the best sharing of work among the three steps. Its time
/// would be hours, so a short trial is scaled by the square of the error.
double baseline_seconds(const CaseResult& ours) {
  constexpr std::array kWeights{8.0 / 3, 2.0, 1.0 / 3};
  const auto& [model, flow] = ours.which;
  const double eta = ours.summary("eta").value;
  double root = 0;
  for (unsigned level = 0; level < kWeights.size(); ++level) {
    const double dt = ours.method.step * (1 << level);
    const auto steps = static_cast<int>(std::lround(ours.method.end / dt));
    const baseline::Job job{model.b, model.epsilon,      model.h_star, flow.rate,
                            dt,      10'000'000 / steps, steps,        level};
    const auto start = std::chrono::steady_clock::now();
    const auto [mean, deviation] =
        baseline::viscosity(job, static_cast<int>(std::lround(ours.method.average_from / dt)));
    const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
    if (!(std::abs(mean / eta - 1) < 0.1)) throw Error("the baseline's viscosity is not dashpot's");
    root += kWeights[level] * deviation * std::sqrt(elapsed.count() / job.dumbbells);
  }
  return std::pow(root / (kTarget * eta), 2);
}

}  // namespace

void compare_times_to_error() {
  fmt::print(
      "| case | dumbbells | seconds | baseline, hours | ratio |\n| --- | --- | --- | --- | --- "
      "|\n");
  for (const Experiment experiment : {Experiment::kStartup, Experiment::kSteady}) {
    const bool steady = experiment == Experiment::kSteady;
    Settings settings = settings_for({100, 1, 0.3});
    settings.experiment = experiment;
    settings.flow.rate = {1};
    settings.ensemble.relative_error = kTarget;
    settings.ensemble.dumbbells = 10'000'000;
    if (!steady) settings.time.end = 10;
    RunOptions options;
    options.backend = Backend::kCpu;
    options.threads = 1;
    const Result result = run(settings, options);
    const double slow = baseline_seconds(result.cases[0]);
    fmt::print("| {} | {:.2g} | {:.1f} | {:.1f} | {:.2g} |\n",
               steady ? "steady" : "start-up, at t = 10",
               static_cast<double>(result.cases[0].dumbbells), result.seconds, slow / 3600,
               slow / result.seconds);
  }
}
