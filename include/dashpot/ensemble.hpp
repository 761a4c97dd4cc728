// Molecules that a flow solver steps itself. docs/solvers.md is the manual.
#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "dashpot/device_arrays.hpp"
#include "dashpot/run.hpp"

namespace dashpot {

/// A tensor is stored by rows, as a Kappa is.
using Matrix3 = std::array<double, 9>;

/// With the model and the calls, these decide the results.
struct EnsembleSpec {
  std::uint64_t cells = 1;
  std::uint64_t molecules = 1000;  ///< In each cell.
  std::uint64_t seed = 1;
  bool common_noise = false;     ///< All cells start alike, and draw the same noise.
  std::uint64_t first_cell = 0;  ///< The number of cell 0, where ranks share the cells of a flow.
  Precision precision = Precision::kMixed;
  bool share_tension =
      true;  ///< Along a chain. Without it a step is faster, but only right in a coil.
};

/// These do not, beyond rounding.
struct EnsembleOptions {
  Backend backend = Backend::kAuto;
  int threads = 0;              ///< 0: all the cores that the process may use.
  std::optional<int> device{};  ///< Of the visible GPUs.

  /// Each warning comes once.
  std::function<void(const std::string&)> on_warning{};
  /// Is asked several times a second during a long call, which throws Error if it says so.
  std::function<bool()> should_stop{};
};

/// Cell `to` takes this share of the springs of cell `from`. Both count from 0 within the ensemble.
struct Weight {
  std::int64_t to, from;
  double share;
};

/// Cells of molecules, which start at rest. Each cell feels a velocity gradient of its own. Arrays
/// have an entry for each cell. Bad input throws InputError, and a call that throws changes
/// nothing. Calls from several threads take turns.
class Ensemble {
 public:
  Ensemble(const Model& model, const EnsembleSpec& spec, EnsembleOptions options = {});
  ~Ensemble();
  Ensemble(Ensemble&&) noexcept;
  Ensemble& operator=(Ensemble&&) noexcept;

  /// Holds kappa over dt, and returns the stress tau at its end. Unless `steps` is given, each cell
  /// takes as many as it needs.
  std::vector<Matrix3> advance(std::span<const Kappa> kappa, double dt,
                               std::optional<int> steps = {});
  /// What advance() would return. Nothing changes, so every trial meets the same noise.
  [[nodiscard]] std::vector<Matrix3> trial(std::span<const Kappa> kappa, double dt,
                                           std::optional<int> steps = {}) const;
  /// The steps that each cell would take.
  [[nodiscard]] std::vector<int> steps_for(std::span<const Kappa> kappa, double dt) const;

  [[nodiscard]] std::vector<Matrix3> stress(std::span<const Kappa> kappa) const;
  /// The standard error of each component of stress().
  [[nodiscard]] std::vector<Matrix3> error(std::span<const Kappa> kappa) const;
  /// The part of stress() that is linear in kappa, which the dashpots bear.
  [[nodiscard]] std::vector<Matrix3> viscous_stress(std::span<const Kappa> kappa) const;
  /// <QQ>, over the molecules and their springs.
  [[nodiscard]] std::vector<Matrix3> conformation() const;

  /// The same calls on arrays in the memory of the ensemble's GPU. Neither array crosses the bus.
  void advance_on_device(const DeviceArrays& arrays, double dt, std::optional<int> steps = {});
  void trial_on_device(const DeviceArrays& arrays, double dt, std::optional<int> steps = {}) const;
  [[nodiscard]] std::vector<int> steps_for_on_device(const DeviceArrays& arrays, double dt) const;
  void stress_on_device(const DeviceArrays& arrays) const;
  void error_on_device(const DeviceArrays& arrays) const;
  void viscous_stress_on_device(const DeviceArrays& arrays) const;
  void conformation_on_device(const DeviceArrays& arrays) const;
  /// Room there for one result, which may outlive the ensemble. Null on the CPU.
  [[nodiscard]] std::shared_ptr<void> device_result() const;

  /// The connectors as [cell][molecule][spring][3], of all cells or of `count` from `first` on.
  [[nodiscard]] std::vector<double> springs(std::uint64_t first = 0,
                                            std::optional<std::uint64_t> count = {}) const;
  /// Replaces the springs of some whole cells, from `first` on.
  void set_springs(std::span<const double> connectors, std::uint64_t first = 0);
  /// Replaces each spring by a weighted mean of the same spring in other cells. A cell's shares add
  /// up to 1. Without common noise a cell can only copy one other.
  void mix(std::span<const Weight> weights);

  /// Replaces a saved ensemble whole or not at all, and no other kind of file.
  void save(const std::filesystem::path& path) const;
  static Ensemble load(const std::filesystem::path& path, EnsembleOptions options = {});

  [[nodiscard]] const Model& model() const;
  [[nodiscard]] const EnsembleSpec& spec() const;
  [[nodiscard]] double time() const;                ///< The sum of every dt so far.
  [[nodiscard]] std::string backend() const;        ///< "cpu" or "cuda".
  [[nodiscard]] std::optional<int> device() const;  ///< Of the visible GPUs; empty on the CPU.

 private:
  struct State;

  explicit Ensemble(std::unique_ptr<State> state);

  std::unique_ptr<State> state_;
};

}  // namespace dashpot
