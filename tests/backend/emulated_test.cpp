// The CUDA back end on the interpreter: its place in the suite, and what only a stand-in can show.
#include "backend/emulated_support.hpp"
#include "cuda/placement.hpp"

namespace dashpot::test {
namespace {

/// CUB counts the devices once in a process, so it must first see as many as any test has.
class ManyDevices final : public ::testing::Environment {
  void SetUp() override { engine_on({.devices = 3}); }
};
const auto* const kManyDevices = ::testing::AddGlobalTestEnvironment(new ManyDevices);

std::string failure_with(const ptx::Configuration& configuration) {
  ptx::configure(configuration);
  try {
    run(settings_of(kTiny), on(Backend::kCuda));
  } catch (const Error& error) {
    return error.what();
  }
  return "it ran";
}

TEST(CudaFaults, EachGivesItsCauseAndARemedy) {
  EXPECT_THAT(failure_with({.fault = "no-driver"}),
              HasSubstr("no NVIDIA driver was found; install one"));
  EXPECT_THAT(failure_with({.fault = "old-driver"}),
              AllOf(HasSubstr("supports CUDA 11.4"), HasSubstr("update the driver")));
  EXPECT_THAT(failure_with({.fault = "no-device"}), HasSubstr("CUDA_VISIBLE_DEVICES"));
  EXPECT_THAT(failure_with({.fault = "no-code"}),
              AllOf(HasSubstr("sm_75"), HasSubstr("CMAKE_CUDA_ARCHITECTURES")));
  EXPECT_THAT(failure_with({.fault = "no-jit"}),
              AllOf(HasSubstr("too old to compile"), HasSubstr("CMAKE_CUDA_ARCHITECTURES")));
  EXPECT_THAT(failure_with({.memory = 1000}),
              AllOf(HasSubstr("out of memory"), HasSubstr("--backend cpu")));
}

TEST(CudaFaults, NoFailedLaunchGoesUnnoticed) {
  ptx::configure({});
  run(settings_of(kTiny), on(Backend::kCuda));
  const int launches = ptx::statistics().launches[0];
  ASSERT_GE(launches, 3);
  for (int i = 0; i < launches; ++i) {
    EXPECT_THAT(failure_with({.fault = "launch", .launches_before_fault = i}),
                AllOf(HasSubstr("LaunchOutOfResources"), HasSubstr("nvidia-smi")));
    EXPECT_THAT(failure_with({.fault = "crash", .launches_before_fault = i}),
                AllOf(HasSubstr("IllegalAddress"), HasSubstr("nvidia-smi")));
  }
}

TEST(CudaFaults, AutoSaysWhatItChoseAndWhy) {
  std::string said;
  RunOptions options = on(Backend::kAuto);
  options.on_message = [&](const std::string& message) { said = message; };
  ptx::configure({.fault = "old-driver"});
  EXPECT_EQ(run(settings_of(kWorthAGpu), options).backend, "cpu");
  EXPECT_THAT(said, HasSubstr("update the driver"));
  ptx::configure({.fault = "no-code", .faulty_device = 0, .devices = 2});
  EXPECT_EQ(run(settings_of(kWorthAGpu), options).backend, "cuda");
  EXPECT_THAT(said, HasSubstr("GPU 1"));
}

TEST(CudaFaults, TheWarningIsLoudOnlyIfAGpuGoesUnused) {
  for (const std::string fault : {"old-driver", "no-code", "no-jit", "no-driver", "no-device"}) {
    std::string said;
    RunOptions options = on(Backend::kAuto);
    options.on_warning = [&](const std::string& warning) { said = warning; };
    ptx::configure({.fault = fault});
    run(settings_of(kWorthAGpu), options);
    const bool is_absent = fault == "no-driver" || fault == "no-device";
    EXPECT_THAT(said, HasSubstr(is_absent ? "no usable GPU" : "GPU IS NOT USED")) << fault;
  }
}

TEST(CudaStart, IsSparedARunThatOneCoreEndsSooner) {
  ptx::configure({});
  EXPECT_EQ(run(settings_of(kTiny), on(Backend::kAuto)).backend, "cpu");
  EXPECT_THAT(ptx::statistics().opened, ::testing::IsEmpty());
  RunOptions named = on(Backend::kAuto);
  named.devices = {0};
  EXPECT_EQ(run(settings_of(kTiny), named).backend, "cuda");
  ptx::configure({.skip_kernels = true});
  EXPECT_EQ(run(settings_of(kTiny + " ensemble.dumbbells=1e4 time.end=100 time.sample_every=100"),
                on(Backend::kAuto))
                .backend,
            "cuda");
}

TEST(CudaMemory, TooLittleGivesSmallerBatchesFirst) {
  const FittedPlan plan = plan_of(kTiny);
  const Range range{0, 30000};
  const Sums roomy = simulate(*engine_on({.multiprocessors = 8}), plan, range);
  const ptx::Statistics unlimited = ptx::statistics();
  const Sums cramped = simulate(
      *engine_on({.multiprocessors = 8, .memory = unlimited.peak_memory / 2}), plan, range);
  EXPECT_LT(ptx::statistics().largest_grid, unlimited.largest_grid);
  EXPECT_LT(distance(cramped, roomy), 1e-14);
}

TEST(CudaMemory, AGpuWithoutPoolsGivesTheSame) {
  const FittedPlan plan = plan_of(kTiny);
  const Sums pooled = simulate(*engine_on({}), plan, {0, 100});
  EXPECT_EQ(simulate(*engine_on({.fault = "no-pools"}), plan, {0, 100}).values, pooled.values);
}

TEST(CudaMemory, CasesTakeTurnsWhereOnlyOneFits) {
  const Settings settings = settings_of(kTiny + " flow.rate=[6,7,8,9]");
  ptx::configure({});
  run(settings_of(kTiny), on(Backend::kCuda));
  const std::size_t for_one = ptx::statistics().peak_memory;
  const Result roomy = run(settings, on(Backend::kCuda));
  ptx::configure({.memory = for_one, .wait_milliseconds = 20});
  EXPECT_EQ(csv_of(run(settings, on(Backend::kCuda)), "series"), csv_of(roomy, "series"));
}

TEST(CudaMemory, TenMillionDumbbellsFillALargeDeviceAndSendOnlySums) {
  constexpr int kMultiprocessors = 170;
  for (const char* words : {"startup flow.rate=1", "steady flow.rate=0.01", "relaxation"}) {
    const FittedPlan plan = plan_of(
        words + std::string(" model.b=100 model.epsilon=1 time.end=0.8 time.sample_every=0.4"));
    const auto engine = engine_on({.multiprocessors = kMultiprocessors, .skip_kernels = true});
    simulate(*engine, plan, {0, 10'000'000});
    const ptx::Statistics used = ptx::statistics();
    EXPECT_LT(2 * used.peak_memory, 1e9) << words;  // A run has two batches under way.
    EXPECT_GE(used.largest_grid, 4 * kMultiprocessors * 1024) << words;
    const int threads = 10'000'000 * copy_count(plan.twins);
    EXPECT_LT(used.bytes_to_host / plan.courses.size(), threads / 4) << words;
  }
}

/// Twelve cells of a thousand dumbbells, or fewer of fewer.
Ensemble cells_on(Backend backend, std::uint64_t cells = 12, std::uint64_t molecules = 1000) {
  return {{20, 1, 0.3}, {cells, molecules, 1, true}, {backend}};
}

TEST(CudaCells, OnlyKappaAndTheStressCrossTheBus) {
  ptx::configure({.multiprocessors = 8});
  Ensemble cells = cells_on(Backend::kCuda);
  const std::vector<Kappa> kappa(12, {0, 1});
  cells.advance(kappa, 0.01);
  const ptx::Statistics before = ptx::statistics();
  cells.advance(kappa, 0.01);
  const ptx::Statistics after = ptx::statistics();
  EXPECT_EQ(after.bytes_to_host - before.bytes_to_host, 12 * sizeof(Matrix3) + 2 * sizeof(Peaks));
  EXPECT_EQ(after.bytes_to_device - before.bytes_to_device, 12 * sizeof(Kappa));
  EXPECT_EQ(after.launches[0] - before.launches[0], 3);
  EXPECT_EQ(after.stalls, before.stalls);
}

TEST(CudaCells, TenMillionDumbbellsTakeUnderFortyBytesEachOrAreRefused) {
  ptx::configure({.multiprocessors = 80, .skip_kernels = true});
  static_cast<void>(cells_on(Backend::kCuda, 10'000));
  EXPECT_LT(ptx::statistics().peak_memory, 40e7);
  ptx::configure({.memory = 30'000'000, .skip_kernels = true});
  EXPECT_THAT(refusal([] { cells_on(Backend::kCuda, 10'000); }),
              AllOf(HasSubstr("0.32 GB"), HasSubstr("GPU 0")));
}

TEST(CudaCells, ALongCallIsCutIntoLaunches) {
  ptx::configure({.multiprocessors = 1});
  const std::vector<Kappa> kappa{{0, 1}, {0, 0, 0, 5}};
  const EnsembleSpec spec{.cells = 2, .molecules = 1, .precision = Precision::kDouble};
  for (const auto& [model, dt] : {std::pair{Model{20}, 20.0}, {Model{.b = 20, .beads = 3}, 1.0}}) {
    Ensemble cells(model, spec, {Backend::kCuda});
    static_cast<void>(cells.steps_for(kappa, dt));
    const int before = ptx::statistics().launches[0];
    const std::vector<Matrix3> found = cells.advance(kappa, dt);
    EXPECT_GT(ptx::statistics().launches[0] - before, 3);
    const std::vector<Matrix3> expected = Ensemble(model, spec, {Backend::kCpu}).advance(kappa, dt);
    for (const int cell : {0, 1})
      EXPECT_THAT(found[cell], ::testing::Pointwise(::testing::DoubleNear(1e-3), expected[cell]));
  }
}

TEST(CudaCells, MoreThanOneLaunchHoldsAgreeWithTheCpu) {
  ptx::configure({.multiprocessors = 1});
  std::vector<Kappa> kappa(9, {0, 1});
  kappa.back()[1] = 12;
  const std::vector<Matrix3> expected = cells_on(Backend::kCpu, 9).advance(kappa, 0.01);
  const std::vector<Matrix3> found = cells_on(Backend::kCuda, 9).advance(kappa, 0.01);
  for (std::size_t cell = 0; cell < kappa.size(); ++cell)
    EXPECT_THAT(found[cell], ::testing::Pointwise(::testing::DoubleNear(1e-5), expected[cell]));
}

TEST(CudaCells, EitherBackEndLoadsWhatTheOtherSaved) {
  ptx::configure({});
  const Scratch scratch;
  const std::vector<Kappa> kappa(3, {0, 2});
  Ensemble on_gpu = cells_on(Backend::kCuda, 3, 50);
  on_gpu.advance(kappa, 0.02);
  on_gpu.save(scratch / "gpu.h5");
  const Ensemble on_cpu = Ensemble::load(scratch / "gpu.h5", {Backend::kCpu});
  EXPECT_EQ(on_cpu.springs(), on_gpu.springs());
  on_cpu.save(scratch / "cpu.h5");
  EXPECT_EQ(Ensemble::load(scratch / "cpu.h5", {Backend::kCuda}).advance(kappa, 0.02),
            on_gpu.advance(kappa, 0.02));
}

TEST(CudaLanes, GiveTheSameWhenTheyRunApart) {
  for (const char* words :
       {"", " model.h_star=0 model.beads=20", " model.h_star=0 model.epsilon=0 model.beads=20",
        " model.h_star=0 model.beads=12 time.share_tension=true", " model.beads=5 model.z_star=1",
        " model.beads=9 model.epsilon=0 time.noise_products=3"}) {
    FittedPlan plan = plan_of(kTiny + words);
    plan.parameters.sampling.sweeps = 0;
    const Sums together = simulate(*engine_on({}), plan, {0, 12});
    for (const bool reverse : {false, true}) {
      EXPECT_EQ(
          simulate(*engine_on({.reverse = reverse, .lanes_apart = true}), plan, {0, 12}).values,
          together.values)
          << words;
    }
  }
}

TEST(CudaMemory, AChainThatFitsTheLargerSharedMemoryStaysThere) {
  const FittedPlan plan = plan_of(kTiny + " model.beads=44 time.end=0.01 time.sample_every=0.01");
  const Sums in_global = simulate(*engine_on({}), plan, {0, 1});
  const std::size_t lines = ptx::statistics().lines;
  EXPECT_LT(distance(simulate(*engine_on({.shared_bytes = 100 << 10}), plan, {0, 1}), in_global),
            1e-5);
  EXPECT_LT(5 * ptx::statistics().lines, lines);
}

TEST(CudaMemory, TheSuitesLongChainsLeaveHoppersSharedMemoryOnlyIfItIsCutDown) {
  const FittedPlan plan = plan_of(kTiny + " model.beads=700 model.h_star=0");
  ptx::configure({.shared_bytes = 227 << 10});
  const gpu::Device hopper = gpu::survey().devices.at(0);
  EXPECT_EQ(gpu::global_work_slots(plan.parameters, sizeof(float), hopper), 0);
  EXPECT_GT(gpu::global_work_slots(plan.parameters, sizeof(float),
                                   with_shared_memory(hopper, kLittleSharedBytes)),
            0);
}

TEST(CudaDevices, SeveralShareARunAndChangeNothing) {
  const Settings settings = settings_of(kTiny + " flow.rate=[6,7,8] ensemble.dumbbells=9000");
  RunOptions options = on(Backend::kCuda);
  ptx::configure({.multiprocessors = 1});
  const Result one = run(settings, options);
  ptx::configure({.devices = 3, .multiprocessors = 1});
  options.devices = {0, 2};
  EXPECT_EQ(csv_of(run(settings, options), "series"), csv_of(one, "series"));
  EXPECT_THAT(ptx::statistics().launches,
              ::testing::ElementsAre(::testing::Gt(0), 0, ::testing::Gt(0)));
  options.devices = {3};
  EXPECT_THAT(refusal([&] { run(settings, options); }), HasSubstr("the visible GPUs are 0 to 2"));
}

TEST(CudaAndCpu, EitherFinishesWhatTheOtherBegan) {
  ptx::configure({});
  const Settings whole = settings_of(kTiny + " ensemble.dumbbells=1000");
  const Estimate unbroken = run(whole, on(Backend::kCpu)).cases[0].summary("eta");
  for (const auto& [first, second] :
       {std::pair{Backend::kCpu, Backend::kCuda}, {Backend::kCuda, Backend::kCpu}}) {
    const Scratch scratch;
    RunOptions options = on(first);
    options.output = scratch / "out.h5";
    run(settings_of(kTiny), options);
    options.backend = second;
    const Result result = run(whole, options);
    EXPECT_EQ(result.backend, "cpu+cuda");
    EXPECT_NEAR(result.cases[0].summary("eta").value, unbroken.value, 1e-4 * unbroken.error);
  }
}

}  // namespace

std::vector<Subject> subjects() {
  const auto on_machine = [](const ptx::Configuration& machine) {
    return [=](std::string& /*problem*/, std::size_t most_shared_bytes) {
      ptx::configure(machine);
      return gpu::make_engine(with_shared_memory(gpu::survey().devices.at(0), most_shared_bytes));
    };
  };
  return {{"interpreter", on_machine({.multiprocessors = 8, .lean = ptx::Lean::kHigh})},
          {"interpreter_reversed",
           on_machine({.multiprocessors = 8, .reverse = true, .lean = ptx::Lean::kLow})}};
}

}  // namespace dashpot::test
