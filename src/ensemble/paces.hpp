// The steps of an ensemble's cells. A cell's pace follows from its own flow and its own springs,
// and never from other cells, which another rank may hold.
#pragma once

#include <vector>

#include "dashpot/model.hpp"
#include "physics/pace_table.hpp"

namespace dashpot {

class PaceRule {
 public:
  /// Each cell has that many molecules.
  PaceRule(const Model& model, double molecules);

  /// The longest base step.
  [[nodiscard]] double step_at_rest() const { return step_at_rest_; }
  /// Whether a pace depends on the cells' tautness.
  [[nodiscard]] bool needs_tautness() const { return model_.b < kHookean; }

  /// Makes the table reach flows of this square norm. Returns whether it had to grow.
  bool cover(double square_norm);
  /// It lasts until the table grows.
  [[nodiscard]] physics::PaceTable table(double base_step);

  /// Returns the step that a plain run would take in this flow, if springs stay slack.
  [[nodiscard]] double usual_step(double square_norm);
  /// Returns the step that resolves the force of springs this taut.
  [[nodiscard]] double step_for_springs(float tautness) const;

 private:
  Model model_;
  double fineness_;  ///< A large cell has less noise to hide the step's error.
  double step_at_rest_;
  std::vector<double> usual_steps_, steps_;
  physics::PaceTable table_;
};

}  // namespace dashpot
