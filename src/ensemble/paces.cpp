#include "ensemble/paces.hpp"

#include <algorithm>

#include "model/kinematics.hpp"
#include "model/molecule.hpp"
#include "model/scales.hpp"
#include "numerics/rules/steps.hpp"
#include "numerics/rules/tension.hpp"

namespace dashpot {
namespace {

using physics::PaceTable;
using physics::RateBins;

/// The springs of a cell in whose noise a plain run's finest step, not extrapolated, leaves at most
/// half an error bar.
constexpr double kUsualSpringsInCell = 2500;
constexpr double kFinest = 1.0 / 16;  ///< As a share of that step, as in a run.

constexpr double kForEver = 1e15;  ///< A cell's flow may last.

Case planar_case(const Model& model, double square_norm, double square_stretch) {
  const double stretch = std::sqrt(square_stretch);
  Flow flow;
  flow.kind = FlowKind::kConstant;
  flow.rate = 1;
  flow.kappa = {stretch, std::sqrt(std::max(0.0, square_norm - 2 * square_stretch)), 0, 0,
                -stretch};
  return {model, flow};
}

}  // namespace

PaceRule::PaceRule(const Model& model, double molecules)
    : model_(model),
      fineness_(std::clamp(std::pow(molecules * (model.beads - 1) / kUsualSpringsInCell,
                                    is_smooth(model) ? -0.25 : -0.5),
                           kFinest, 1.0)),
      step_at_rest_(fineness_ * sound_step({model, {}}, false)) {
  table_.springs = {{parameters_of(model).law, model.b, model.rest_length},
                    longest_spring(model),
                    model.is_chain() ? kSidewaysShare : HUGE_VAL,
                    kStepAtJumps};
}

bool PaceRule::cover(double square_norm) {
  const std::size_t rows = usual_steps_.size();
  // The norm may have been rounded down to float.
  for (int bin = static_cast<int>(rows); bin <= RateBins::of(square_norm) + 1; ++bin) {
    const double square = RateBins::top_of(bin);
    const double usual =
        usual_steps_.emplace_back(sound_step(planar_case(model_, square, 0), false));
    const auto step_in = [&](int column) {
      const double of_uniaxial_flow = RateBins::top_of(RateBins::of(2.0 / 3 * square));
      const double square_stretch = std::min(of_uniaxial_flow, RateBins::top_of(bin - column));
      return std::min(fineness_ * usual,
                      step_under_tension(planar_case(model_, square, square_stretch), kForEver));
    };
    const double in_shear = step_in(PaceTable::kColumns - 1);
    for (int column = 0; column < PaceTable::kColumns; ++column)
      steps_.push_back(column > 0 && steps_.back() == in_shear ? in_shear : step_in(column));
  }
  return usual_steps_.size() > rows;
}

PaceTable PaceRule::table(double base_step) {
  if (needs_tautness() && base_step != table_.base_step) {
    table_.calm_tautness = 0;
    for (float tautness = 1;
         tautness < 1e18F && table_.springs.pace_for(tautness, base_step) == physics::Pace();
         tautness *= 2)
      table_.calm_tautness = tautness;
  }
  cover(0);
  table_.steps = steps_.data();
  table_.rows = static_cast<int>(usual_steps_.size());
  table_.base_step = base_step;
  return table_;
}

double PaceRule::usual_step(double square_norm) {
  cover(square_norm);
  return usual_steps_[RateBins::of(square_norm)];
}

double PaceRule::step_for_springs(float tautness) const {
  return kSidewaysShare / table_.springs.law.stiffness(table_.springs.spring_of(tautness));
}

}  // namespace dashpot
