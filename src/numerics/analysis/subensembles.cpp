#include "numerics/analysis/subensembles.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "numerics/analysis/mixture.hpp"
#include "numerics/analysis/step_error.hpp"
#include "numerics/analysis/study.hpp"
#include "numerics/schedule/feedback.hpp"

namespace dashpot {
namespace {

double bias_of(const Study& study, const Mean& mean) {
  if (study.method.levels == 1) return 0;
  const double smooth = clear_part(last_term(study.jackknife, mean));
  const Estimate spread = spread_of_levels(study.jackknife, mean);
  // Levels that lie far apart follow no short series, and its last term may vanish by chance.
  constexpr double kFarApart = 0.2;
  const double finest = mean.level[0][kAll];
  const double size = std::max(std::abs(finest), std::abs(finest + spread.value));
  const double apart = size > 0 ? std::min(1.0, clear_part(spread) / size) : 0;
  const double share = std::max(singular_share({study.problem.model, {}}, study.method.step, false),
                                apart * std::min(1.0, apart / kFarApart));
  return std::max(smooth, share * std::abs(spread.value));
}

}  // namespace

Sampled recorded(const Study& study, int column) {
  const std::size_t columns = recorded_columns(study.method);
  Sampled curve;
  for (std::size_t i = column; i < study.sums.values.size() / kBlocks / study.method.levels;
       i += columns)
    curve.means.push_back(study.mean(static_cast<int>(i)));
  return curve;
}

Column column_of(const Study& study, const std::string& name, const Sampled& curve) {
  // The scatter of few subensembles is itself uncertain, which widens the distribution of a
  // deviation.
  const double freedom = study.jackknife.dumbbells() - 1;
  const double students_factor =
      2 < freedom && freedom < kBlocks / 2.0 ? std::sqrt(freedom / (freedom - 2)) : 1;
  const double least_error =
      std::hypot(rate_tolerance(study.method), study.method.species_error, study.hidden_bias);
  const std::size_t count = curve.means.size();
  std::vector<double> biases;
  for (const Mean& mean : curve.means) biases.push_back(bias_of(study, mean));
  const auto value_at = [&](std::size_t i) { return std::abs(curve.means[i].level[0][kAll]); };
  Column column{name, {}};
  column.level_values.resize(study.method.levels);
  column.level_errors.resize(study.method.levels);
  for (std::size_t i = 0; i < count; ++i) {
    const Mean& mean = curve.means[i];
    // The estimate of a bias passes through zero here and there, and the bias need not.
    double bias = biases[i];
    if (i > 0 && i + 1 < count) {
      const auto beside = [&](std::size_t j) {
        return biases[j] * std::min(1.0, value_at(i) / value_at(j));
      };
      bias = std::max(bias, std::min(beside(i - 1), beside(i + 1)));
    }
    const auto [value, scatter] = study.jackknife.estimate(mean);
    const double noise = scatter * students_factor;
    const double floor = std::hypot(least_error * value, study.rounding * mean.magnitude);
    column.values.push_back(value);
    column.errors.push_back(
        std::hypot(noise, std::hypot(bias, floor, curve.biases.empty() ? 0 : curve.biases[i])));
    if (study.problem.ensemble.common_noise) {
      std::ranges::copy(study.jackknife.error_terms(study.jackknife.extrapolate(mean)),
                        std::back_inserter(column.error_terms));
    }
    for (int k = 0; k < study.method.levels; ++k) {
      const Estimate level = study.jackknife.estimate(mean.level[k]);
      column.level_values[k].push_back(level.value);
      column.level_errors[k].push_back(level.error);
    }
  }
  return column;
}

void add_recorded_shares(Study& study, const Column& axis, std::span<const std::size_t> rows,
                         std::size_t typical) {
  std::vector<Sampled> stresses;
  std::vector<Mean> total(axis.values.size());
  for (std::size_t i = 0; i < study.method.species.size(); ++i) {
    stresses.push_back(recorded(study, physics::feedback::kFirstSpecies + static_cast<int>(i)));
    std::ranges::transform(total, stresses.back().means, total.begin(), std::plus());
  }
  std::vector<Column> shares;
  for (Sampled& curve : stresses) {
    for (std::size_t i = 0; i < total.size(); ++i) {
      const bool is_clear = is_significant(study.jackknife.estimate(total[i]));
      curve.means[i] = is_clear ? mean_of(std::divides(), curve.means[i], total[i]) : Mean() + NAN;
    }
    shares.push_back(column_of(study, "stress_share", curve));
  }
  for (std::size_t i = 0; i < shares.size(); ++i) {
    describe_species(study, static_cast<int>(i));
    study.add(kSpecies, shares[i], {&typical, 1});
  }
  const std::string axes = axis.name + " size";
  const TableForm table{kShares.name, axes};
  for (const std::size_t& row : rows) {
    for (std::size_t i = 0; i < shares.size(); ++i) {
      study.add(table, axis, {&row, 1});
      study.add(table, "size", study.method.species[i].size);
      study.add(table, shares[i], {&row, 1});
    }
  }
}

void watch_last_levels(Study& study, const Column& column) {
  const double finest = column.level_values.front().back();
  const double noise = 4 * column.level_errors.back().back();
  const double spread = std::abs(column.level_values.back().back() - finest);
  if (!(spread - noise > kLargestTrustedSpread * std::abs(finest))) return;
  if (!study.problem.time.step) return widen_to_spread_of_levels(study.result);
  study.warn(
      Code::kTimeStep,
      fmt::format(
          "the levels disagree by {:.0f}% in {}, so the extrapolation cannot be trusted; use more "
          "molecules, or a step well below {:g}",
          100 * spread / std::abs(finest), column.name, study.method.step));
}

}  // namespace dashpot
