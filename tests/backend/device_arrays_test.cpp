// An Ensemble that is given its arrays on the device, as by a solver with a stream of its own.
#include "backend/cell_call.hpp"
#include "backend/emulated_support.hpp"
#include "cuda/lane.hpp"
#include "dashpot/ensemble.hpp"

namespace dashpot::test {
namespace {

constexpr std::size_t kSolverCells = 150;

template <class Number>
class Solver {
 public:
  /// Its arrays are [j][i][cell], as Fortran would lay them out.
  static constexpr std::array<std::int64_t, 3> kStrides{1, kSolverCells, 3 * kSolverCells};

  /// The copy stays queued on the solver's stream.
  DeviceArrays send(const std::vector<Kappa>& kappa) {
    auto* const staged = reinterpret_cast<Number*>(staging_->numbers);
    for (std::size_t i = 0; i < 9 * kSolverCells; ++i)
      staged[place(i)] = Number(kappa[i / 9][i % 9]);
    lane_.copy(kappa_, staged, 9 * kSolverCells, cudaMemcpyHostToDevice);
    constexpr bool kIsFloat = std::is_same_v<Number, float>;
    return {{kappa_, kIsFloat, kStrides}, {result_, kIsFloat, kStrides}, lane_.stream.get()};
  }

  void expect_result(const std::vector<Matrix3>& expected, double rounding = 0) {
    std::vector<Number> found(9 * kSolverCells);
    lane_.fetch(result_, found.size(), [&](std::size_t i, Number number) { found[i] = number; });
    for (std::size_t i = 0; i < found.size(); ++i)
      ASSERT_NEAR(found[place(i)], Number(expected[i / 9][i % 9]), rounding) << i;
  }

 private:
  static std::size_t place(std::size_t i) {
    return i / 9 + i % 9 / 3 * kStrides[1] + i % 3 * kStrides[2];
  }

  gpu::Pinned<gpu::Staging> staging_ = gpu::make_pinned<gpu::Staging>();
  gpu::Lane lane_{nullptr, {{{staging_.get()}, {nullptr}}}};
  gpu::DeviceVectors vectors_{nullptr, lane_.stream.get()};
  Number* kappa_ = vectors_.make<Number>(9 * kSolverCells);
  Number* result_ = vectors_.make<Number>(9 * kSolverCells);
};

Ensemble solver_cells(Backend backend = Backend::kCuda, std::optional<int> device = {}) {
  return {{20, 1, 0.3}, {kSolverCells, 2}, {.backend = backend, .device = device}};
}

/// From shear to extension, and from weak to strong. Float holds each entry exactly.
std::vector<Kappa> solver_flow() {
  std::vector<Kappa> kappa;
  for (std::size_t cell = 0; cell < kSolverCells; ++cell) {
    const double rate = static_cast<double>(cell) / 4;
    const double stretch = rate * static_cast<double>(cell % 5) / 8;
    kappa.push_back({stretch, rate, 0, 0, -stretch, 0, 0.5});
  }
  return kappa;
}

template <class Number>
void expect_what_host_arrays_give() {
  ptx::configure({});
  Ensemble on_host = solver_cells();
  Ensemble on_device = solver_cells();
  Solver<Number> solver;
  const std::vector<Kappa> kappa = solver_flow();
  on_device.trial_on_device(solver.send(kappa), 0.02, 3);
  solver.expect_result(on_host.trial(kappa, 0.02, 3));
  on_device.advance_on_device(solver.send(kappa), 0.02);
  solver.expect_result(on_host.advance(kappa, 0.02));
  on_device.stress_on_device(solver.send(kappa));
  solver.expect_result(on_host.stress(kappa));
  on_device.viscous_stress_on_device(solver.send(kappa));
  solver.expect_result(on_host.viscous_stress(kappa));
  on_device.error_on_device(solver.send(kappa));
  solver.expect_result(on_host.error(kappa), 1e-4);
  on_device.conformation_on_device(solver.send(kappa));
  solver.expect_result(on_host.conformation());
}

TEST(DeviceArrays, InDoubleGiveWhatHostArraysGive) { expect_what_host_arrays_give<double>(); }
TEST(DeviceArrays, InFloatGiveWhatHostArraysGive) { expect_what_host_arrays_give<float>(); }

TEST(DeviceArrays, TakeTheStepsThatTheCpuChooses) {
  ptx::configure({});
  Ensemble on_gpu = solver_cells();
  Ensemble on_cpu = solver_cells(Backend::kCpu);
  std::vector<double> springs(kSolverCells * 6);
  for (std::size_t i = 0; i < springs.size(); i += 3)
    springs[i] = std::sqrt(20 * (1 - std::pow(0.5, i % 13)));
  on_gpu.set_springs(springs);
  on_cpu.set_springs(springs);
  std::vector<Kappa> kappa = solver_flow();
  for (Kappa& own : kappa)
    std::ranges::transform(own, own.begin(), [](double x) { return 64 * x; });
  const std::vector<int> expected = on_cpu.steps_for(kappa, 0.02);
  EXPECT_GT(std::set(expected.begin(), expected.end()).size(), 10);
  EXPECT_EQ(on_gpu.steps_for_on_device(Solver<double>().send(kappa), 0.02), expected);
}

TEST(DeviceArrays, NeverCrossTheBus) {
  ptx::configure({});
  Ensemble cells = solver_cells();
  Solver<double> solver;
  const DeviceArrays arrays = solver.send(solver_flow());
  cells.advance_on_device(arrays, 0.01);
  const ptx::Statistics before = ptx::statistics();
  cells.advance_on_device(arrays, 0.01);
  EXPECT_EQ(ptx::statistics().bytes_to_device, before.bytes_to_device);
  EXPECT_EQ(ptx::statistics().bytes_to_host - before.bytes_to_host, 2 * sizeof(Peaks));
}

TEST(DeviceArrays, ThatAreUnsoundOrElsewhereAreRefused) {
  ptx::configure({.devices = 2});
  Ensemble cells = solver_cells();
  Solver<double> solver;
  std::vector<Kappa> kappa = solver_flow();
  const auto refusal_of = [](Ensemble& own, const DeviceArrays& arrays) {
    return refusal([&] { own.advance_on_device(arrays, 0.01); });
  };
  const DeviceArrays sound = solver.send(kappa);
  EXPECT_THAT(refusal_of(cells, {{kappa.data()}, sound.result}),
              HasSubstr("kappa is in the memory of the host"));
  EXPECT_THAT(refusal_of(cells, {sound.kappa, {}, sound.stream}),
              HasSubstr("the result is in the memory of the host"));
  EXPECT_THAT(refusal_of(cells, {{}, sound.result}), HasSubstr("null"));
  Ensemble other = solver_cells(Backend::kCuda, 1);
  EXPECT_THAT(refusal_of(other, sound), HasSubstr("GPU 0, but the ensemble is on GPU 1"));
  other = solver_cells(Backend::kCpu);
  EXPECT_THAT(refusal_of(other, sound), HasSubstr("back end is cpu"));
  kappa[140][5] = NAN;
  EXPECT_THAT(refusal_of(cells, solver.send(kappa)), HasSubstr("cell 140: kappa_yz is nan"));
  kappa[7][8] = 1;
  EXPECT_THAT(refusal_of(cells, solver.send(kappa)), HasSubstr("cell 7: kappa has the trace 1"));
  EXPECT_EQ(cells.time(), 0);
}

TEST(DeviceArrays, RoomForAResultIsUsedAgainOnlyOnceItIsFree) {
  ptx::configure({});
  std::shared_ptr<void> kept;
  {
    const Ensemble cells = solver_cells();
    kept = cells.device_result();
    const void* const second = cells.device_result().get();
    EXPECT_NE(second, kept.get());
    EXPECT_EQ(cells.device_result().get(), second);
  }
  solver_cells().conformation_on_device({{}, {kept.get()}});
  EXPECT_EQ(solver_cells(Backend::kCpu).device_result(), nullptr);
}

}  // namespace
}  // namespace dashpot::test
