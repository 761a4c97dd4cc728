// Whether the CUDA back end keeps a device full, from the interpreter's log of launches.
#include <algorithm>
#include <cmath>

#include "backend/emulated_support.hpp"
#include "cuda/placement.hpp"
#include "cuda/resources.hpp"
#include "cuda/work.hpp"
#include "driver/ensemble_size.hpp"
#include "driver/forecast.hpp"
#include "driver/run_state.hpp"

namespace dashpot::test {
namespace {

/// An H100 whose kernels do nothing, but take a while.
const ptx::Configuration kLarge{.multiprocessors = 132,
                                .memory = 80'000'000'000,
                                .skip_kernels = true,
                                .wait_milliseconds = 50};
constexpr double kCapacity = 132 * 1024;
const std::string kBrief =
    "steady model.b=100 model.h_star=0.3 time.end=1 time.step=0.01 time.sample_every=1";

std::vector<ptx::LaunchRecord> steps_launched() {
  std::vector<ptx::LaunchRecord> log = ptx::statistics().log;
  std::erase_if(log, [](auto& one) { return one.kernel.find("_legs") == std::string::npos; });
  return log;
}

template <class Field>
double most(Field ptx::LaunchRecord::*field) {
  return static_cast<double>(std::ranges::max(steps_launched(), {}, field).*field);
}

TEST(CudaFilling, ASweepOfSmallCasesIsOnTheDeviceAtOnce) {
  for (const int molecules : {2048, 10'000}) {
    ptx::Configuration slow = kLarge;
    slow.wait_milliseconds = 300;
    ptx::configure(slow);
    run(settings_of(kBrief +
                    " model.epsilon=[0,1] flow.rate=[1,2,3,4,5,6,7,8,9] ensemble.dumbbells=" +
                    std::to_string(molecules)),
        on(Backend::kCuda));
    const double busy = molecules / most(&ptx::LaunchRecord::threads);
    EXPECT_GT(busy, 0.95);
    EXPECT_GT(busy * most(&ptx::LaunchRecord::threads_in_flight),
              0.7 * std::min(18.0 * molecules, kCapacity));
  }
}

TEST(CudaFilling, ATargetErrorStartsFromWhatTheDeviceRunsAtOnce) {
  const auto first_job = [](const std::string& rates) {
    RunState state(settings_of("steady model.b=100 model.epsilon=1 ensemble.dumbbells=1e7 "
                               "ensemble.relative_error=0.01 flow.rate=" +
                               rates),
                   Precision::kMixed, {});
    state.start_from_capacity_of(*engine_on(kLarge));
    return state.review(0).value();
  };
  EXPECT_EQ(first_job("1").state.target, kCapacity);
  EXPECT_GE(first_job("1").method.sized_for, kCapacity);
  EXPECT_EQ(first_job("[1,2,3]").state.target, kCapacity / 3);
}

TEST(CudaFilling, ADefaultEnsembleOfChainsTakesTheRoomThatIsFree) {
  const Settings open = settings_of("steady model.beads=100 model.b=100 flow.weissenberg=1");
  const Settings usual = with_ensemble(open);
  const auto engine =
      engine_on({.multiprocessors = 132, .shared_bytes = 228 << 10, .skip_kernels = true});
  RunOptions options;
  options.precision = Precision::kMixed;
  const std::uint64_t count = with_room_of(*engine, usual, options).ensemble.dumbbells;
  EXPECT_GT(count, usual.ensemble.dumbbells);
  EXPECT_EQ(with_room_of(*engine_on({}), usual, options).ensemble.dumbbells,
            usual.ensemble.dumbbells);
}

TEST(CudaFilling, ADryRunPricesACaseAtNoLessThanItsShareOfAWave) {
  Engines engines;
  engines.push_back(engine_on(kLarge));
  const FittedPlan plan = plan_of(kTiny);
  EXPECT_EQ(fewest_priced(engines, plan, 1), kCapacity);
  EXPECT_EQ(fewest_priced(engines, plan, 4), kCapacity / 4);
  EXPECT_EQ(fewest_priced(engines, plan, 1000), kCapacity / gpu::kStreams);
}

TEST(CudaFilling, LargeBatchesGoTwoAtATime) {
  ptx::configure(kLarge);
  run(settings_of(kBrief + " flow.rate=1 ensemble.dumbbells=1e7"), on(Backend::kCuda));
  EXPECT_EQ(most(&ptx::LaunchRecord::streams_in_flight), 2);
  EXPECT_EQ(most(&ptx::LaunchRecord::threads_in_flight), 32 * kCapacity);
}

TEST(CudaFilling, TheHostNeverSpinsOrLeavesAStreamEmpty) {
  const auto engine = engine_on({.skip_kernels = true});
  simulate(*engine, plan_of(kTiny + " time.end=20"), {0, 2048});
  EXPECT_GT(steps_launched().size(), 3);
  EXPECT_EQ(ptx::statistics().spinning_waits, 0);
  EXPECT_EQ(ptx::statistics().waits_with_nothing_queued, 1);  // For the last launch.
}

TEST(CudaFilling, NothingStallsTheStreamsOfASweep) {
  const Settings sweep = settings_of(
      kBrief +
      " model.beads=[2,3,20] model.epsilon=[0,1,2] flow.rate=[0.01,1,9] ensemble.dumbbells=128");
  ptx::configure(kLarge);
  run(sweep, on(Backend::kCuda));
  EXPECT_GT(most(&ptx::LaunchRecord::streams_in_flight), 3);
  EXPECT_EQ(ptx::statistics().stalls, 0);

  ptx::Configuration without_pools = kLarge;
  without_pools.fault = "no-pools";
  ptx::configure(without_pools);
  run(sweep, on(Backend::kCuda));
  EXPECT_GT(ptx::statistics().stalls, 27);
}

TEST(CudaLaunches, FollowTheMeasuredSpeedAndChangeNothing) {
  const FittedPlan plan = plan_of(kTiny + " time.end=200 time.sample_every=1", true);
  std::vector<double> sums;
  for (const double speed : {2e6, 2e7}) {
    const Sums found = simulate(*engine_on({.instructions_per_second = speed}), plan, {0, 4});
    const std::vector<ptx::LaunchRecord> log = steps_launched();
    ASSERT_GT(log.size(), 4) << speed;
    EXPECT_NEAR(std::log(log[log.size() - 2].seconds / 0.05), 0, std::log(2)) << speed;
    if (!sums.empty()) {
      EXPECT_EQ(found.values, sums);
    }
    sums = found.values;
  }
}

TEST(CudaLaunches, StartShortForAWatchdog) {
  const auto engine = engine_on({.skip_kernels = true});
  const FittedPlan plan = plan_of(kTiny + " time.end=1000 time.sample_every=1000");
  const std::uint64_t batch = engine->sizes(plan).batch;
  const gpu::LaunchPacer pacer(plan, gpu::survey().devices.at(0), batch);
  EXPECT_NEAR(pacer.effort_per_launch() * static_cast<double>(batch), 2 * 2e7, 1);
}

TEST(CudaBatches, ShrinkToOneWaveAsTheyGrowLong) {
  // A step of each of 1024 threads takes a slow multiprocessor 2.6 microseconds.
  const auto sizes = [&](const std::string& end) {
    return engine_on(kLarge)->sizes(
        plan_of(kTiny + " time.end=" + end + " time.sample_every=" + end));
  };
  EXPECT_EQ(sizes("1e4").at_once, 8 * kCapacity);
  EXPECT_EQ(sizes("5.5e4").at_once, 4 * kCapacity);
  EXPECT_EQ(sizes("5.5e4").batch, 2 * kCapacity);
  EXPECT_EQ(sizes("6e5").at_once, kCapacity);
  EXPECT_NEAR(static_cast<double>(sizes("6e5").batch), kCapacity, 8192);
}

TEST(CudaBatches, SlowChainsRunOneWaveAtATime) {
  ptx::Configuration configuration = kLarge;
  configuration.wait_milliseconds = 1;
  ptx::configure(configuration);
  run(settings_of(kTiny +
                  " model.beads=20 time.share_tension=false time.end=2e4 time.sample_every=2e4 "
                  "ensemble.dumbbells=2000"),
      on(Backend::kCuda));
  EXPECT_EQ(most(&ptx::LaunchRecord::streams_in_flight), 1);
  // The shared memory of a multiprocessor holds three of them.
  const physics::chain::Shape shape(plan_of(kTiny + " model.beads=20").parameters);
  const gpu::TeamPlacement teams(shape, sizeof(float), gpu::survey().devices.at(0));
  EXPECT_NEAR(most(&ptx::LaunchRecord::threads) / teams.team_size, 3 * 132, 64);
}

TEST(CudaBatches, EndAtTheSameMoleculesHoweverOftenARunIsSaved) {
  const auto viscosity = [](double checkpoint_every) {
    ptx::configure({.multiprocessors = 4});
    RunOptions options = on(Backend::kCuda);
    options.checkpoint_every = checkpoint_every;
    const Settings with_controls = settings_of(
        "startup model.b=50 model.epsilon=1 flow.rate=1 time.end=1 time.sample_every=0.25 "
        "ensemble.dumbbells=20000");
    return run(with_controls, options).cases[0].table("series").column("eta").values;
  };
  EXPECT_EQ(viscosity(1e-6), viscosity(60));
}

TEST(CudaBatches, AWaveIsWhatTheRegistersAllow) {
  ptx::Configuration configuration = kLarge;
  configuration.registers = 96;
  EXPECT_EQ(engine_on(configuration)->sizes(plan_of(kTiny)).wave, 132 * 640);
}

TEST(CudaLaunches, OfASlowChainAreCutByStepsAndByBlocks) {
  const FittedPlan plan =
      plan_of(kTiny + " model.beads=6 time.levels=3 time.end=0.4 time.sample_every=0.08", true);
  const Sums whole = simulate(*engine_on({}), plan, {0, 64});
  const double longest = most(&ptx::LaunchRecord::seconds);
  // On this device, the steps between two samples would take over a second.
  const Sums cut =
      simulate(*engine_on({.instructions_per_second = 1e9 * longest / 2}), plan, {0, 64});
  EXPECT_EQ(cut.values, whole.values);
  EXPECT_LT(steps_launched().back().seconds, 0.2);
}

TEST(CudaLaunches, OfTheLongestChainsStartWithOneStepOfAWave) {
  const auto engine = engine_on({.multiprocessors = 16, .skip_kernels = true});
  FittedPlan plan = plan_of(
      kTiny +
          " model.beads=1024 model.epsilon=0 model.z_star=1 time.end=0.04 time.sample_every=0.04",
      true);
  plan.parameters.sampling.sweeps = 1;
  simulate(*engine, plan, {0, 64});
  const auto is_sampling = [](auto& one) { return one.kernel.find("sample") != std::string::npos; };
  EXPECT_EQ(std::ranges::count_if(ptx::statistics().log, is_sampling), 1 + 1023);
  EXPECT_EQ(steps_launched().size(), 4 * 64 / 16);
}

TEST(StandInRuntime, CatchesAReadBeforeItsCopyIsComplete) {
  ptx::configure({});
  const gpu::Stream stream = gpu::make_stream();
  const gpu::Event copied = gpu::make_event();
  const auto device = gpu::device_vector<double>(1, nullptr, stream.get());
  const auto host = gpu::make_pinned<std::array<double, 2>>();
  double* there = device.get();
  double* here = host->data();
  here[0] = 1;
  cudaMemcpyAsync(there, here, 8, cudaMemcpyHostToDevice, stream.get());
  here[0] = 2;  // Too soon.
  cudaMemcpyAsync(here + 1, there, 8, cudaMemcpyDeviceToHost, stream.get());
  cudaEventRecord(copied.get(), stream.get());
  EXPECT_TRUE(std::isnan(here[1]));
  ASSERT_EQ(cudaEventSynchronize(copied.get()), cudaSuccess);
  EXPECT_EQ(here[1], 2);

  double pageable = 0;
  EXPECT_EQ(cudaMemcpyAsync(&pageable, there, 8, cudaMemcpyDeviceToHost, stream.get()),
            cudaErrorInvalidValue);
  EXPECT_EQ(cudaGetLastError(), cudaErrorInvalidValue);
}

}  // namespace
}  // namespace dashpot::test
