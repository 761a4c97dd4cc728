// What the CUDA back end does to the process that calls it.
#include <cuda_runtime_api.h>

#include "backend/emulated_support.hpp"

namespace dashpot::test {
namespace {

int device_of_caller() {
  int device = -1;
  cudaGetDevice(&device);
  return device;
}

TEST(CudaCaller, KeepsItsDeviceAndNoOtherIsOpened) {
  ptx::configure({.devices = 3});
  ASSERT_EQ(cudaSetDevice(1), cudaSuccess);
  ptx::configure({.devices = 3});
  const std::vector<Kappa> kappa(2, {0, 1});
  {
    Ensemble cells({20}, {2, 10}, {.backend = Backend::kCuda, .device = 2});
    EXPECT_EQ(device_of_caller(), 1);
    cells.advance(kappa, 0.01);
    cells.set_springs(cells.springs());
    cells.mix(std::array{Weight{0, 1, 1}, Weight{1, 0, 1}});
    EXPECT_EQ(device_of_caller(), 1);
  }
  RunOptions options = on(Backend::kCuda);
  options.devices = {2};
  run(settings_of(kTiny + " ensemble.relative_error=0.5"), options);
  EXPECT_EQ(device_of_caller(), 1);
  EXPECT_THAT(ptx::statistics().opened, ::testing::ElementsAre(2));
  cudaSetDevice(0);
}

TEST(CudaCaller, AForkedChildIsToldWhyItHasNoGpu) {
  ptx::configure({});
  run(settings_of(kWorthAGpu), on(Backend::kAuto));
  const auto in_child = [](Backend backend) {
    RunOptions options = on(backend);
    options.on_warning = [](const std::string& warning) { std::cerr << warning; };
    try {
      run(settings_of(kWorthAGpu), options);
    } catch (const Error& error) {
      std::cerr << error.what();
    }
    std::_Exit(0);
  };
  EXPECT_EXIT(in_child(Backend::kAuto), ::testing::ExitedWithCode(0), "NOT USED.*forked.*spawn");
  EXPECT_EXIT(in_child(Backend::kCuda), ::testing::ExitedWithCode(0), "no usable.*forked.*spawn");
}

TEST(CudaKernels, ARunLoadsThoseThatItLaunchesAndFewOthers) {
  for (const std::string& words :
       {kTiny, kTiny + " model.beads=3 model.z_star=1 ensemble.common_noise=true",
        kTiny + " mixture.size=[0.5,1] mixture.fraction=[0.5,0.5]"}) {
    engine_on({.skip_kernels = true})->load_kernels(plan_of(words));
    const std::set<std::string> ahead = ptx::statistics().loaded;
    simulate(*engine_on({.skip_kernels = true}), plan_of(words), {0, 64});
    EXPECT_THAT(ptx::statistics().loaded, ::testing::IsSubsetOf(ahead)) << words;
    EXPECT_LE(ahead.size(), ptx::statistics().loaded.size() + 1) << words;
  }
  ptx::configure({});
  run(settings_of(kTiny), on(Backend::kCuda));
  EXPECT_THAT(ptx::statistics().loaded, ::testing::SizeIs(4));  // Fill, start, step and sum.
}

TEST(CudaKernels, MachineCodeServesTheLaterGpusOfItsGeneration) {
  for (const int gpu : {80, 86, 89, 90})
    EXPECT_TRUE(gpu::has_machine_code("75-virtual 80-real 90", gpu)) << gpu;
  for (const int gpu : {75, 80, 100, 120})
    EXPECT_FALSE(gpu::has_machine_code("75-virtual 86-real 90", gpu)) << gpu;
}

TEST(CudaKernels, ARunSaysThatTheDriverCompilesBeforeItDoes) {
  ptx::configure({.compute_capability = 990});
  std::optional<std::size_t> loaded;
  RunOptions options = on(Backend::kCuda);
  options.on_message = [&](const std::string& message) {
    if (message.find("no machine code for sm_990") != std::string::npos)
      loaded = ptx::statistics().loaded.size();
  };
  run(settings_of(kTiny), options);
  EXPECT_EQ(loaded, 2);  // Those that fill and sum, which are small.
}

}  // namespace
}  // namespace dashpot::test
