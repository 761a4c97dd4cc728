#include "ensemble/stepper.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "driver/hardware.hpp"
#include "ensemble/checks.hpp"
#include "ensemble/springs.hpp"
#include "model/iteration.hpp"
#include "model/kinematics.hpp"
#include "model/limits.hpp"
#include "model/molecule.hpp"
#include "model/rounding.hpp"
#include "model/theory/radial.hpp"
#include "numerics/rules/assessment.hpp"
#include "numerics/rules/noise.hpp"
#include "numerics/rules/start.hpp"
#include "numerics/rules/tension.hpp"

namespace dashpot {
namespace {

using physics::Quantity;

/// Twice a run's coarsest level, over the usual step.
constexpr double kUnsoundStep = 8;
/// Each may lose 6e-8 of a length, and together they lose what a large cell can show.
constexpr double kManyRoundedSteps = 1e4;

int tension_rounds_of(const Model& model, const EnsembleSpec& spec) {
  return spec.share_tension && is_finite_chain(model) ? rounds_to_share_tension(model) : 0;
}

Plan plan_of_cells(const EnsembleRecord& record) {
  const Model& model = record.model;
  const EnsembleSpec& spec = record.spec;
  validate(model);
  Plan plan;
  plan.parameters = parameters_of(model);
  plan.parameters.sampling.sweeps = sweeps_for(model);
  plan.parameters.tension_rounds = tension_rounds_of(model, spec);
  plan.parameters.iteration = iteration_of(model, record.noise_products);
  plan.molecule = molecule_type(plan.parameters);
  plan.length_intervals = theory::length_intervals(model);
  plan.double_precision = spec.precision == Precision::kDouble;
  plan.key = physics::derive_key(spec.seed, std::uint64_t(physics::Purpose::kCells));
  return plan;
}

CellFlow flow_in(const CallArrays& arrays) {
  return {arrays.kappa, arrays.are_on_device, arrays.stream};
}

Hardware hardware_for(const EnsembleOptions& wanted) {
  RunOptions options;
  options.backend = wanted.backend;
  options.threads = wanted.threads;
  if (wanted.device) options.devices = {*wanted.device};
  return choose_hardware(options);
}

}  // namespace

EnsembleRecord new_record(const Model& model, const EnsembleSpec& spec) {
  validate(model);
  return {
      model, spec, 0, 0,
      noise_products_for(model, tension_rounds_of(model, spec), checked_layout(spec).molecules)};
}

Stepper::Stepper(const EnsembleRecord& record, EnsembleOptions options, bool at_rest)
    : record_(record),
      options_(std::move(options)),
      plan_(plan_of_cells(record)),
      rule_(record.model, checked_layout(record.spec).molecules),
      shortest_float_step_(shortest_step_without_rounding(record.model)) {
  const CellLayout layout = checked_layout(record.spec);
  const Hardware hardware = hardware_for(options_);
  backend_ = hardware.backend;
  pool_ =
      std::make_unique<ThreadPool>(static_cast<int>(hardware.engines.size()), options_.should_stop);
  if (!hardware.delay.empty()) warn_once("delay", hardware.delay);
  Engine& engine = *hardware.engines.front();
  device_ = engine.device();
  cells_ = engine.hold_cells(plan_, layout, *pool_);
  if (hardware.wastes_gpu) warn_once("hardware", hardware.description);
  if (at_rest) sample_cells(engine, plan_, layout, *pool_, *cells_);
}

Peaks Stepper::survey(const CellFlow& flow) {
  if (flow.is_on_device && !device_)
    throw InputError("these arrays are on a GPU, but the ensemble's back end is cpu");
  const Peaks peaks = cells_->survey(flow);
  if (const std::uint64_t cell = peaks.fault.cell(); peaks.fault.value() > 0)
    refuse_kappa(record_.spec, cell, cells_->surveyed_kappa(flow, cell));
  return peaks;
}

CellFlow Stepper::paced_flow(const CallArrays& arrays, double dt) {
  const double base_steps = whole_parts(dt, rule_.step_at_rest());
  if (base_steps > limits::kSteps) {
    throw InputError(
        fmt::format("dt = {:g} takes {:.3g} steps of {:.3g}, and the limit of one call is {:g}", dt,
                    base_steps, rule_.step_at_rest(), limits::kSteps));
  }
  if (rule_.needs_tautness() && !tautest_)
    tautest_ = cells_->pass({.keeps_tautness = true, .quantity = Quantity::kConformation}).tautness;
  CellFlow flow = flow_in(arrays);
  flow.base_steps = static_cast<int>(base_steps);
  Peaks peaks;
  do {
    flow.table = rule_.table(dt / base_steps);
    peaks = survey(flow);
  } while (rule_.cover(peaks.square_norm.value<float>()));
  if (std::ldexp(base_steps, peaks.halvings.value<int>()) > limits::kSteps) {
    const std::uint64_t cell = peaks.halvings.cell();
    throw InputError(
        fmt::format("{}: with its springs, and a kappa of norm {:.3g}, dt = {:g} takes more than "
                    "the {:g} steps of one call; the units are lambda_H and its inverse",
                    name_of_cell(record_.spec, cell), norm(cells_->surveyed_kappa(flow, cell)), dt,
                    limits::kSteps));
  }
  return flow;
}

CellFlow Stepper::flow_in_steps(const CallArrays& arrays, double dt, int steps) {
  CellFlow flow = flow_in(arrays);
  flow.base_steps = steps;
  flow.table.base_step = dt / steps;
  const Peak fastest = survey(flow).square_norm;
  warn_of_step(dt / steps, fastest.cell(), rule_.usual_step(fastest.value<float>()));
  if (tautest_ && rule_.needs_tautness())
    warn_of_step(dt / steps, tautest_->cell(), rule_.step_for_springs(tautest_->value<float>()));
  return flow;
}

std::vector<int> Stepper::steps_for(const CallArrays& arrays, double dt) {
  check_call(dt, {});
  const int base_steps = paced_flow(arrays, dt).base_steps;
  std::vector<int> steps(record_.spec.cells);
  std::ranges::transform(cells_->paces(), steps.begin(),
                         [&](physics::Pace pace) { return pace.strides(base_steps); });
  return steps;
}

void Stepper::step(const CallArrays& arrays, double dt, std::optional<int> steps, bool is_kept) {
  check_call(dt, steps);
  const CellFlow flow = steps ? flow_in_steps(arrays, dt, *steps) : paced_flow(arrays, dt);
  if (is_kept) warn_of_rounding(flow.base_steps, flow.table.base_step);
  CellUpdate update = update_for(Quantity::kStress, flow, arrays);
  update.key = physics::derive_key(plan_.key_for(physics::Purpose::kBrownianMotion), record_.calls);
  update.keeps_tautness = is_kept;
  if (is_kept) tautest_.reset();
  const Peaks peaks = pass(update);
  if (!is_kept) return;
  cells_->swap();
  tautest_ = peaks.tautness;
  ++record_.calls;
  record_.time += dt;
}

void Stepper::mean(Quantity quantity, const CallArrays& arrays) {
  survey(flow_in(arrays));
  pass(update_for(quantity, flow_in(arrays), arrays));
}

void Stepper::error(const CallArrays& arrays) {
  if (record_.spec.molecules < 2)
    throw InputError(
        "an error is the scatter of a cell's molecules, so it needs at least 2 in each");
  // The scatter is taken about the mean, since taut springs differ by less than float holds of a
  // square.
  mean(Quantity::kStress, arrays);
  CellUpdate update = update_for(Quantity::kStress, flow_in(arrays), arrays);
  update.report.is_scatter = true;
  pass(update);
  if (const auto warning = warning_of_error_bars(record_.model)) warn_once("variance", *warning);
}

void Stepper::mix(const Mixing& mixing) {
  cells_->mix(mixing);
  tautest_.reset();
  const Peaks peaks = cells_->pass(
      {.starts_from_draft = true, .keeps_tautness = true, .quantity = Quantity::kConformation});
  if (peaks.fault.value() > 0) {
    throw InputError(fmt::format(
        "{}: its weights leave a spring overstretched or too short, since a length must be {}; "
        "only weights that are not negative are sure to stretch none",
        name_of_cell(record_.spec, peaks.fault.cell()), lengths_of_spring(plan_.parameters)));
  }
  cells_->swap();
  tautest_ = peaks.tautness;
}

void Stepper::set_springs(Range molecules, std::span<const double> connectors) {
  tautest_.reset();
  write_connectors(*cells_, plan_, record_.spec, molecules, connectors);
}

CellUpdate Stepper::update_for(Quantity quantity, const CellFlow& flow,
                               const CallArrays& arrays) const {
  const double pressure = quantity == Quantity::kStress ? plan_.molecule.springs : 0;
  return {.flow = flow,
          .quantity = quantity,
          .report = {arrays.result, pressure, quantity == Quantity::kConformation ? 1.0 : -1.0}};
}

Peaks Stepper::pass(const CellUpdate& update) {
  const Peaks peaks = cells_->pass(update);
  if (peaks.fault.value() == 0) return peaks;
  throw Error(fmt::format(
      "{}: its stress is not finite; {}", name_of_cell(record_.spec, peaks.fault.cell()),
      record_.model.b == kHookean
          ? "Hookean springs stretch without limit in a strong flow, so give b a finite value"
          : "take more steps, or leave their number to the ensemble"));
}

void Stepper::warn_of_step(double step, std::size_t cell, double usual) {
  if (step <= kUnsoundStep * usual || warned_of_.contains("step")) return;
  warn_once("step",
            fmt::format("{}: the step {:g} is too large, and the stress may be far off; a sound "
                        "step there is {:.2g}, so give more steps, or leave them out",
                        name_of_cell(record_.spec, cell), step, usual));
}

void Stepper::warn_of_rounding(int steps, double step) {
  if (plan_.double_precision || step >= shortest_float_step_) return;
  steps_lost_in_rounding_ += steps;
  if (steps_lost_in_rounding_ < kManyRoundedSteps || warned_of_.contains("rounding")) return;
  warn_once("rounding",
            fmt::format("many steps are as short as {:.2g}, in which float can barely resolve "
                        "how a spring relaxes; use a longer dt, or double precision",
                        step));
}

void Stepper::warn_once(std::string_view kind, const std::string& warning) {
  if (warned_of_.insert(kind).second && options_.on_warning) options_.on_warning(warning);
}

}  // namespace dashpot
