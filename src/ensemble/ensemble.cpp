// The public face of a Stepper: one call at a time.
#include "dashpot/ensemble.hpp"

#include <fmt/format.h>

#include <mutex>

#include "ensemble/checks.hpp"
#include "ensemble/springs.hpp"
#include "ensemble/stepper.hpp"

namespace dashpot {
namespace {

CallArrays on_device(const DeviceArrays& arrays) {
  if (arrays.kappa.data == nullptr) throw InputError("kappa is a null pointer");
  return {arrays};
}

}  // namespace

using physics::Quantity;

struct Ensemble::State {
  State(const EnsembleRecord& record, EnsembleOptions options, bool at_rest) try
      : stepper(record, std::move(options), at_rest) {
  } catch (const Stopped&) {
    throw Error("making the ensemble was stopped");
  }

  /// Does one call's work on the cells. A callback that it makes may read and save them, as a
  /// handler of SIGTERM would, and then finds them as they were before the call.
  template <class Work>
  auto in_turn(const Work& work) {
    const std::lock_guard lock(mutex);
    if (is_at_work)
      throw Error(
          "during a call of an ensemble, its callbacks may only read its springs or save it");
    is_at_work = true;
    const auto clear = [](bool* flag) { *flag = false; };
    const std::unique_ptr<bool, decltype(clear)> until_return(&is_at_work, clear);
    try {
      return work();
    } catch (const Stopped&) {
      throw Error("the call was stopped, and the ensemble is as it was before");
    }
  }

  void step(const CallArrays& arrays, double dt, std::optional<int> steps, bool is_kept) {
    in_turn([&] { stepper.step(arrays, dt, steps, is_kept); });
  }
  void mean(Quantity quantity, const CallArrays& arrays) {
    in_turn([&] { stepper.mean(quantity, arrays); });
  }
  void error(const CallArrays& arrays) {
    in_turn([&] { stepper.error(arrays); });
  }
  std::vector<int> steps_for(const CallArrays& arrays, double dt) {
    return in_turn([&] { return stepper.steps_for(arrays, dt); });
  }

  [[nodiscard]] CallArrays on_host(std::span<const Kappa> kappa) const {
    if (const std::uint64_t cells = stepper.record().spec.cells; kappa.size() != cells)
      throw InputError(
          fmt::format("kappa has {} entries, but there are {} cells", kappa.size(), cells));
    return {{{kappa.data()}}, false};
  }

  /// Returns what call(arrays) writes.
  template <class Call>
  std::vector<Matrix3> result_on_host(CallArrays arrays, const Call& call) const {
    std::vector<Matrix3> result(stepper.record().spec.cells);
    arrays.result = {result.data()};
    call(arrays);
    return result;
  }

  Stepper stepper;
  std::recursive_mutex mutex;
  bool is_at_work = false;
};

Ensemble::Ensemble(const Model& model, const EnsembleSpec& spec, EnsembleOptions options)
    : state_(std::make_unique<State>(new_record(model, spec), std::move(options), true)) {}

Ensemble::Ensemble(std::unique_ptr<State> state) : state_(std::move(state)) {}
Ensemble::~Ensemble() = default;
Ensemble::Ensemble(Ensemble&&) noexcept = default;
Ensemble& Ensemble::operator=(Ensemble&&) noexcept = default;

std::vector<Matrix3> Ensemble::advance(std::span<const Kappa> kappa, double dt,
                                       std::optional<int> steps) {
  return state_->result_on_host(state_->on_host(kappa), [&](const CallArrays& arrays) {
    state_->step(arrays, dt, steps, true);
  });
}
void Ensemble::advance_on_device(const DeviceArrays& arrays, double dt, std::optional<int> steps) {
  state_->step(on_device(arrays), dt, steps, true);
}

std::vector<Matrix3> Ensemble::trial(std::span<const Kappa> kappa, double dt,
                                     std::optional<int> steps) const {
  return state_->result_on_host(state_->on_host(kappa), [&](const CallArrays& arrays) {
    state_->step(arrays, dt, steps, false);
  });
}
void Ensemble::trial_on_device(const DeviceArrays& arrays, double dt,
                               std::optional<int> steps) const {
  state_->step(on_device(arrays), dt, steps, false);
}

std::vector<Matrix3> Ensemble::stress(std::span<const Kappa> kappa) const {
  return state_->result_on_host(state_->on_host(kappa), [&](const CallArrays& arrays) {
    state_->mean(Quantity::kStress, arrays);
  });
}
void Ensemble::stress_on_device(const DeviceArrays& arrays) const {
  state_->mean(Quantity::kStress, on_device(arrays));
}

std::vector<Matrix3> Ensemble::viscous_stress(std::span<const Kappa> kappa) const {
  return state_->result_on_host(state_->on_host(kappa), [&](const CallArrays& arrays) {
    state_->mean(Quantity::kViscousStress, arrays);
  });
}
void Ensemble::viscous_stress_on_device(const DeviceArrays& arrays) const {
  state_->mean(Quantity::kViscousStress, on_device(arrays));
}

std::vector<Matrix3> Ensemble::error(std::span<const Kappa> kappa) const {
  return state_->result_on_host(state_->on_host(kappa),
                                [&](const CallArrays& arrays) { state_->error(arrays); });
}
void Ensemble::error_on_device(const DeviceArrays& arrays) const {
  state_->error(on_device(arrays));
}

std::vector<Matrix3> Ensemble::conformation() const {
  return state_->result_on_host({{}, false}, [&](const CallArrays& arrays) {
    state_->mean(Quantity::kConformation, arrays);
  });
}
void Ensemble::conformation_on_device(const DeviceArrays& arrays) const {
  state_->mean(Quantity::kConformation, {{{}, arrays.result, arrays.stream}});
}

std::vector<int> Ensemble::steps_for(std::span<const Kappa> kappa, double dt) const {
  return state_->steps_for(state_->on_host(kappa), dt);
}
std::vector<int> Ensemble::steps_for_on_device(const DeviceArrays& arrays, double dt) const {
  return state_->steps_for(on_device(arrays), dt);
}

std::shared_ptr<void> Ensemble::device_result() const {
  return state_->in_turn([&] { return state_->stepper.cells().lend_result(); });
}

std::vector<double> Ensemble::springs(std::uint64_t first,
                                      std::optional<std::uint64_t> count) const {
  check_cells_exist(spec(), first, count.value_or(0));
  const std::uint64_t last = count ? first + *count : spec().cells;
  const std::lock_guard lock(state_->mutex);
  return read_connectors(state_->stepper.cells(), state_->stepper.plan(),
                         {first * spec().molecules, last * spec().molecules});
}

void Ensemble::set_springs(std::span<const double> connectors, std::uint64_t first) {
  const std::uint64_t molecules = spec().molecules;
  const std::uint64_t per_cell = 3 * molecules * (model().beads - 1);
  if (connectors.size() % per_cell != 0) {
    throw InputError(fmt::format("the springs of a cell are {} numbers, but {} were given",
                                 per_cell, connectors.size()));
  }
  const std::uint64_t count = connectors.size() / per_cell;
  check_cells_exist(spec(), first, count);
  state_->in_turn([&] {
    state_->stepper.set_springs({first * molecules, (first + count) * molecules}, connectors);
  });
}

void Ensemble::mix(std::span<const Weight> weights) {
  const Mixing mixing = checked_mixing(spec(), weights);
  state_->in_turn([&] { state_->stepper.mix(mixing); });
}

void Ensemble::save(const std::filesystem::path& path) const {
  const std::lock_guard lock(state_->mutex);
  save_ensemble(path, state_->stepper.record(), state_->stepper.cells());
}

Ensemble Ensemble::load(const std::filesystem::path& path, EnsembleOptions options) {
  const SavedEnsemble file(path);
  auto state = std::make_unique<State>(file.record(), std::move(options), false);
  file.read_into(state->stepper.cells());
  return Ensemble(std::move(state));
}

const Model& Ensemble::model() const { return state_->stepper.record().model; }
const EnsembleSpec& Ensemble::spec() const { return state_->stepper.record().spec; }
std::optional<int> Ensemble::device() const { return state_->stepper.device(); }
std::string Ensemble::backend() const { return state_->stepper.backend(); }

double Ensemble::time() const {
  const std::lock_guard lock(state_->mutex);
  return state_->stepper.record().time;
}

}  // namespace dashpot
