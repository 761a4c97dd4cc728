// What an ensemble does with its cells: it chooses their steps, and has a back end take them.
#pragma once

#include <set>

#include "backend/engine.hpp"
#include "dashpot/ensemble.hpp"
#include "ensemble/paces.hpp"
#include "io/ensemble_file.hpp"

namespace dashpot {

/// Makes the choices that an ensemble then keeps for life.
EnsembleRecord new_record(const Model& model, const EnsembleSpec& spec);

/// On the host, a result is in double and has no gaps. A kappa without data is rest.
struct CallArrays : DeviceArrays {
  bool are_on_device = true;
};

class Stepper {
 public:
  /// Without `at_rest` the caller must write every molecule.
  Stepper(const EnsembleRecord& record, EnsembleOptions options, bool at_rest);

  /// A trial, unless `is_kept`.
  void step(const CallArrays& arrays, double dt, std::optional<int> steps, bool is_kept);
  std::vector<int> steps_for(const CallArrays& arrays, double dt);
  void mean(physics::Quantity quantity, const CallArrays& arrays);
  void error(const CallArrays& arrays);
  void mix(const Mixing& mixing);
  void set_springs(Range molecules, std::span<const double> connectors);

  [[nodiscard]] const EnsembleRecord& record() const { return record_; }
  [[nodiscard]] const Plan& plan() const { return plan_; }
  [[nodiscard]] const std::string& backend() const { return backend_; }
  [[nodiscard]] std::optional<int> device() const { return device_; }
  [[nodiscard]] Cells& cells() const { return *cells_; }

 private:
  /// Throws InputError unless every kappa is sound.
  Peaks survey(const CellFlow& flow);
  /// Has the back end choose each cell's pace.
  CellFlow paced_flow(const CallArrays& arrays, double dt);
  CellFlow flow_in_steps(const CallArrays& arrays, double dt, int steps);
  void warn_of_step(double step, std::size_t cell, double usual);
  void warn_of_rounding(int steps, double step);
  void warn_once(std::string_view kind, const std::string& warning);
  [[nodiscard]] CellUpdate update_for(physics::Quantity quantity, const CellFlow& flow,
                                      const CallArrays& arrays) const;
  /// Throws Error unless all of its means are finite.
  Peaks pass(const CellUpdate& update);

  EnsembleRecord record_;
  EnsembleOptions options_;
  Plan plan_;
  PaceRule rule_;
  double shortest_float_step_;
  std::string backend_;
  std::optional<int> device_;
  std::unique_ptr<ThreadPool> pool_;
  std::unique_ptr<Cells> cells_;
  std::optional<Peak> tautest_;  ///< Empty unless the back end has the tautness of the state.
  double steps_lost_in_rounding_ = 0;
  std::set<std::string_view> warned_of_;
};

}  // namespace dashpot
