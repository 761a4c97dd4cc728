#include "numerics/analysis/study.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numbers>

#include "model/kinematics.hpp"
#include "model/mixture.hpp"
#include "model/scales.hpp"
#include "model/theory/radial.hpp"
#include "numerics/schedule/mixture.hpp"

namespace dashpot {
namespace {

double hidden_bias_of(const Problem& problem, const Numerics& method) {
  double bias = method.noise_bias;
  for (const Numerics& own : species_of(method))
    bias = std::max({bias, own.noise_bias,
                     bias_of_wall(model_of_size(problem.model, problem.mixture,
                                                method.species.empty() ? 1 : own.size),
                                  own.step)});
  return bias;
}

}  // namespace

const Mean& named(const Quantities& quantities, std::string_view name) {
  return quantities.at(std::ranges::find(quantities, name, &Named::name) - quantities.begin()).mean;
}

void widen_to_spread_of_levels(CaseResult& result) {
  for (Table& table : result.tables) {
    for (Column& column : table.columns) {
      for (std::size_t row = 0; !column.level_values.empty() && row < column.errors.size(); ++row) {
        const double spread = column.level_values.back()[row] - column.level_values.front()[row];
        column.errors[row] = std::max(column.errors[row], std::abs(spread));
      }
    }
  }
  result.note(Code::kTimeStep,
              "the levels disagree widely, so the error bars hold their whole spread");
}

Study::Study(const Problem& its_problem, Precision precision, const Sums& its_sums,
             CaseResult& its_result)
    : problem(its_problem),
      method(*its_result.numerics),
      result(its_result),
      until_end(case_until(problem, method.end)),
      layout(problem, method),
      jackknife(subensembles_of(its_sums.range, std::max(1, method.subensemble_size)),
                method.levels, method.subensemble_size > 0 ? 1 : weak_order(problem.model)),
      sums(its_sums),
      simple_shear(is_simple_shear(problem.flow)),
      rounding(precision == Precision::kMixed ? 2e-7 : 1e-12),
      hidden_bias(hidden_bias_of(problem, method)),
      mixture(mixture_of(problem, method)),
      sizes_at_rest(theory::sizes_at_rest(problem.model, mixture)),
      gyration_weights(gyration_weights_of(problem.model, mixture)),
      bias_share_(problem.model.is_chain() ? share_of_spread(until_end, method) : 0),
      singular_shares_{singular_share(until_end, method.step, false),
                       method.controls ? singular_share(until_end, method.step, true) : 0} {
  if (problem.sampling == Sampling::kFeedback) return;
  for (std::size_t i = 0, first = 0; i < method.species.size(); ++i) {
    auto& [own, own_sums, own_result] = of_species_.emplace_back();
    own = problem_of_species(problem, method, i);
    own_sums = sums_of_species(sums, first, Layout(own, method.species[i]).quantities);
    set_method(own_result, method.species[i]);
    species.emplace_back(own, precision, own_sums, own_result);
  }
  if (!species.empty()) mixed_theory_.emplace(problem.model, mixture);
}

const theory::LinearResponse& Study::linear_theory() const {
  return mixed_theory_ ? *mixed_theory_ : theory::known_response(problem.model);
}

Estimate Study::with_rounding(Estimate estimate, double magnitude) const {
  const double least =
      std::hypot(rounding, method.species_error) * std::max(std::abs(estimate.value), magnitude);
  return {estimate.value, std::hypot(estimate.error, least, hidden_bias * estimate.value)};
}

double Study::step_bias(const Mean& mean) const {
  return holds_step_error() ? bias_of_step(jackknife, mean, bias_share_) : 0;
}

Estimate Study::estimate(const Mean& mean, bool is_controlled) const {
  const auto [value, noise] = jackknife.estimate(mean);
  double error = std::hypot(noise, step_bias(mean));
  if (!problem.time.step && method.levels > 1)
    error = std::max(error,
                     step_error(jackknife, mean, singular_shares_[is_controlled ? 1 : 0]).at_least);
  return with_rounding({value, error}, mean.magnitude);
}

void Study::add(const TableForm& table, const std::string& column, double exact) {
  column_in(result, table, column).values.push_back(exact);
}

void Study::add(const TableForm& table, const std::string& column, Estimate estimate) {
  Column& target = column_in(result, table, column);
  target.values.push_back(estimate.value);
  target.errors.push_back(estimate.error);
}

void Study::add(const TableForm& table, const std::string& column, const Replicas& replicas) {
  add(table, column, with_rounding(jackknife.estimate(replicas)));
}

void Study::add(const TableForm& table, const Named& quantity) {
  const Estimate extrapolated = estimate(quantity.mean, is_controlled(table));
  add(table, quantity.name, extrapolated);
  Column& column = column_in(result, table, quantity.name);
  column.level_values.resize(method.levels);
  column.level_errors.resize(method.levels);
  for (int k = 0; k < method.levels; ++k) {
    const Estimate level =
        with_rounding(jackknife.estimate(quantity.mean.level[k]), quantity.mean.magnitude);
    column.level_values[k].push_back(level.value);
    column.level_errors[k].push_back(level.error);
  }
  if (table == kSummary ? problem.ensemble.common_noise && quantity.watched
                        : method.follows_slow_modes) {
    std::ranges::copy(jackknife.error_terms(jackknife.extrapolate(quantity.mean)),
                      std::back_inserter(column.error_terms));
  }
  if (quantity.watched && method.levels > 1) watch_levels(table, quantity, extrapolated);
}

void Study::add(const TableForm& table, const Quantities& quantities) {
  for (const Named& quantity : quantities) add(table, quantity);
}

void Study::add(const TableForm& table, const Column& column, std::span<const std::size_t> rows) {
  Column& target = column_in(result, table, column.name);
  const auto copy = [&](const std::vector<double>& from, std::vector<double>& to) {
    for (std::size_t i = 0; !from.empty() && i < rows.size(); ++i) to.push_back(from[rows[i]]);
  };
  copy(column.values, target.values);
  copy(column.errors, target.errors);
  for (std::size_t i = 0; !column.error_terms.empty() && i < rows.size(); ++i)
    std::copy_n(&column.error_terms[rows[i] * kBlocks], kBlocks,
                std::back_inserter(target.error_terms));
  target.level_values.resize(column.level_values.size());
  target.level_errors.resize(column.level_errors.size());
  for (std::size_t k = 0; k < column.level_values.size(); ++k) {
    copy(column.level_values[k], target.level_values[k]);
    copy(column.level_errors[k], target.level_errors[k]);
  }
}

/// The step's error may be half the variance of the result that the run is mainly for.
void Study::judge_step(const Named& quantity, const StepError& step) {
  constexpr std::array kMain{"eta", "eta0", "G", "G_loss", "tau_xy", "tau_xx"};
  if (std::ranges::count(kMain, quantity.name) == 0) return;
  const auto [value, noise] =
      with_rounding(jackknife.estimate(quantity.mean), quantity.mean.magnitude);
  // Controls may cut the noise far below what so few chains were asked for.
  constexpr double kLeastScatter = 0.25;
  const double plain = kLeastScatter / std::sqrt(jackknife.dumbbells());
  const std::optional<double> goal = problem.ensemble.relative_error;
  const double allowed = goal ? std::numbers::sqrt2 / 2 * *goal * std::abs(value)
                              : std::max(noise, plain * std::abs(value));
  convergence.step_excess = std::max(convergence.step_excess,
                                     std::max(step_bias(quantity.mean), step.at_least) / allowed);
}

void Study::watch_levels(const TableForm& table, const Named& quantity, const Estimate& estimate) {
  const StepError step =
      step_error(jackknife, quantity.mean, singular_shares_[is_controlled(table) ? 1 : 0]);
  add(table, quantity.name + "_step_error", std::isnan(estimate.value) ? NAN : step.remaining);
  if (table == kSummary) judge_step(quantity, step);

  // A steady series only shows the approach, and the summary stands on other sums.
  if (table == kSeries && layout.probes > 0) return;
  double& scale = largest_so_far_[fmt::format("{}/{}", table.name, quantity.name)];
  scale = std::max(scale, std::abs(estimate.value));
  const Column* times = table == kSeries ? &column_in(result, table, "time") : nullptr;
  const std::string what =
      quantity.name + (times != nullptr ? fmt::format(" at time {:g}", times->values.back()) : "");

  const double spread = (std::abs(step.spread.value) - 4 * step.spread.error) / scale;
  const double trusted = holds_step_error() ? kLargestHeldSpread : kLargestTrustedSpread;
  // Psi2 passes through zero, so no share of it means anything.
  if (quantity.name != "psi2" && spread > std::max(trusted, untrusted_.severity)) {
    untrusted_ = {spread,
                  fmt::format("the levels disagree by {:.0f}% in {}, so the extrapolation "
                              "cannot be trusted; use a step well below {:g}",
                              100 * std::abs(step.spread.value) / scale, what, method.step)};
  }
  const double excess = step.at_least / estimate.error;
  if (excess > std::max(1.0, biased_.severity)) {
    biased_ = {excess, fmt::format("the time-step error of {}, about {:.1g}, exceeds its "
                                   "statistical error, {:.1g}; use a step below {:g}",
                                   what, step.remaining, estimate.error, method.step)};
  }
}

void Study::note_unused_controls(const std::string& reason) {
  Numerics used = method;
  used.controls = false;
  used.node_every = 0;
  result.estimator = used.estimator();
  note(Code::kMethod, "the generator controls were not used: " + reason);
}

void Study::report_step_error() {
  if (untrusted_.severity > 0) {
    problem.time.step ? warn(Code::kTimeStep, untrusted_.warning)
                      : widen_to_spread_of_levels(result);
    convergence.step_excess = std::max(convergence.step_excess, 2.0);
  } else if (biased_.severity > 0) {
    warn(Code::kTimeStep, biased_.warning);
  }
  if (method.levels == 1)
    note(Code::kTimeStep, "one level: not extrapolated, and the time-step error is unknown");
}

}  // namespace dashpot
