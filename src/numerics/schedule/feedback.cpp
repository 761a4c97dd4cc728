#include "numerics/schedule/feedback.hpp"

#include <algorithm>
#include <cmath>

#include "dashpot/theory.hpp"
#include "model/mixture.hpp"
#include "model/molecule.hpp"
#include "model/scales.hpp"
#include "numerics/schedule/legs.hpp"
#include "physics/philox.hpp"

namespace dashpot {
namespace {

namespace feedback = physics::feedback;

void add_stages(const Problem& problem, const Drive& drive, const Numerics& method,
                feedback::Procedure& procedure) {
  procedure.balance = {problem.flow.kind == FlowKind::kUniaxial, drive.solvent, drive.inertia};
  procedure.stages = problem.flow.stop_at || drive.prestrain > 0 ? 2 : 1;
  procedure.first_stage = {0, problem.flow.stop_at.value_or(method.end), drive.load};
  procedure.second_stage = {procedure.first_stage.end, method.end, 0};
  if (drive.prestrain == 0) return;
  procedure.second_stage = procedure.first_stage;
  procedure.first_stage = {-drive.prestrain / drive.prestrain_rate, 0, drive.prestrain_rate, true};
}

void add_populations(const Problem& problem, const Numerics& method, FeedbackPlan& plan) {
  const bool is_extension = problem.flow.kind == FlowKind::kUniaxial;
  const Model model = model_of_size(problem.model, problem.mixture, method.size);
  const double time_scale = 1 / speed_of_size(problem.mixture, method.size);
  const double share = number_share({method.size, method.fraction});
  const auto twins = static_cast<Twins>(method.twins);
  for (int copy = 0; copy < copy_count(twins); ++copy) {
    // A normal stress is even in a rate of shear, and the shear stress is odd.
    const double even = flow_scale(copy) == 0 ? -1 : 1.0 / std::max(1, method.twins);
    const double odd = flow_scale(copy) * even;
    plan.populations.push_back(
        {static_cast<int>(plan.features_at_rest.size()),
         static_cast<std::uint32_t>(method.subensemble_size),
         time_scale,
         1.0 * flow_scale(copy),
         1,
         share * (is_extension ? even : odd),
         share * even,
         method.step * time_scale,
         method.strain_step,
         method.drawing_rate > 0 ? method.drawing_rate / time_scale : HUGE_VAL,
         method.sideways_step > 0 ? method.sideways_step * time_scale : HUGE_VAL,
         {parameters_of(model).law, model.b, model.rest_length},
         longest_spring(model)});
  }
  if (method.reverses_noise) {
    plan.populations.back().stress_weight = plan.populations.back().n1_weight = share / 2;
    plan.populations.emplace_back(plan.populations.back()).noise_scale = -1;
  }
  plan.features_at_rest.emplace_back();
  if (!method.weighs_start) return;
  const theory::Equilibrium rest(model);
  const double square = rest.even_moment(1) / 3;
  const double size = rest.average([](double length, double /*gap*/) { return length; }) / 2;
  const double second = model.is_chain() ? theory::mode_squares(model)[0] / 3 : size;
  plan.features_at_rest.back() = {square, is_extension ? second : 0};
}

}  // namespace

int recorded_columns(const Numerics& method) {
  return feedback::kFirstSpecies + static_cast<int>(method.species.size());
}

double rate_tolerance(const Numerics& method) {
  constexpr double kShareOfSquareStep = 0.02;
  return kShareOfSquareStep * method.strain_step * method.strain_step;
}

Plan plan_with_feedback(const Problem& problem, const Drive& drive, FeedbackPlan plan,
                        const Numerics& method, Precision precision) {
  Plan whole = plan_of_molecules(problem, method, precision);
  for (const Numerics& own : species_of(method)) {
    add_populations(problem, own, plan);
    const Problem species =
        problem.pure({model_of_size(problem.model, problem.mixture, own.size), problem.flow});
    const auto index = static_cast<int>(whole.species.size());
    Plan& added = whole.species.emplace_back(plan_of_molecules(species, own, precision));
    added.key = physics::derive_key(whole.key, stream_of_species(index, method.modes));
    add_prelude(added, species, own);
  }
  plan.subensemble_size = method.subensemble_size;
  plan.cost = method.foreseen_steps;
  feedback::Procedure& procedure = plan.procedure;
  add_stages(problem, drive, method, procedure);
  procedure.first_step = method.first_step;
  procedure.growth = method.strain_step;
  procedure.tolerance = rate_tolerance(method);
  procedure.rounding = precision == Precision::kMixed ? 1e-7 : 1e-14;
  // A subensemble that has gone astray should say so in seconds, and not in hours.
  constexpr double kMostOverForeseen = 300;
  procedure.most_steps = static_cast<int>(
      std::min<double>(kMostOverForeseen * method.foreseen_steps, 1 << feedback::kBitsOfSteps));
  procedure.populations = static_cast<int>(plan.populations.size());
  procedure.samples = static_cast<int>(plan.marks.size());
  procedure.columns = recorded_columns(method);
  whole.levels = method.levels;
  whole.quantities = plan.marks.size() * procedure.columns;
  whole.feedback = std::make_shared<const FeedbackPlan>(std::move(plan));
  return whole;
}

}  // namespace dashpot
