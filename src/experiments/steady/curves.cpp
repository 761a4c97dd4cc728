// What a flow curve shows as a whole.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "experiments/steady/correlated.hpp"
#include "experiments/steady/steady.hpp"
#include "input/longest_time.hpp"
#include "model/mixture.hpp"
#include "numerics/schedule/mixture.hpp"
#include "result/columns.hpp"

namespace dashpot {
namespace {

struct Point {
  double x;
  CorrelatedEstimate y;
};

struct Line {
  double centre;  ///< The weighted mean of x.
  Estimate mean{}, intercept{}, slope{};
  double intercept_of_squares = 0;  ///< If each y were the square of its x.
};

/// Least squares with the given weights. The errors are the points' own, carried through.
template <class Weight>
Line fit_line(const std::vector<Point>& points, const Weight& weight_of) {
  double total = 0;
  double centre = 0;
  for (const Point& point : points) {
    total += weight_of(point);
    centre += weight_of(point) * point.x;
  }
  centre /= total;
  double spread = 0;
  for (const Point& point : points) spread += weight_of(point) * std::pow(point.x - centre, 2);

  CorrelatedEstimate mean;
  CorrelatedEstimate intercept;
  CorrelatedEstimate slope;
  double of_squares = 0;
  for (const Point& point : points) {
    const double in_slope = weight_of(point) * (point.x - centre) / spread;
    mean.add(weight_of(point) / total, point.y);
    slope.add(in_slope, point.y);
    const double in_intercept = weight_of(point) / total - centre * in_slope;
    intercept.add(in_intercept, point.y);
    of_squares += in_intercept * point.x * point.x;
  }
  return {centre, mean.estimate(), intercept.estimate(), slope.estimate(), of_squares};
}

double inverse_variance(const Point& point) {
  const double error = point.y.estimate().error;
  return 1 / (error * error);
}

/// The time whose product with the rate says how far the flow is from linear: lambda_1, or in a
/// mixture the mean that its thinning weighs.
double thinning_scale(const Problem& problem, const CaseResult& one) {
  const auto moment = [&](int times) {
    return mixed_value({}, mixture_of(problem, *one.numerics), {1, times},
                       [](auto&&...) { return 1; });
  };
  return or_zimms(problem.longest_time(), problem.model) * std::sqrt(moment(4) / moment(2));
}

class Curve {
 public:
  explicit Curve(std::vector<const CaseResult*> cases) : cases_(std::move(cases)) {
    std::ranges::sort(cases_, {}, rate_of);
    result_.which = {cases_.front()->which.model, {}};
    result_.which.flow.molar_mass = cases_.front()->which.flow.molar_mass;
    result_.which.flow.concentration = cases_.front()->which.flow.concentration;
    result_.which.flow.swept = cases_.front()->which.flow.swept;
    result_.which.flow.kind = FlowKind::kShear;
    result_.which.flow.rate = NAN;
    if (cases_.front()->which.flow.weissenberg != 0) result_.which.flow.weissenberg = NAN;
    result_.complete = std::ranges::all_of(cases_, &CaseResult::complete);
    result_.tables.push_back(kSweep.table());
  }

  /// Thinning starts as rate^2, so a slope against rate^2 shows that it has begun.
  void add_zero_shear(const std::string& source, const std::string& name, double highest_rate,
                      double time) {
    std::vector<Point> points;
    for (const CaseResult* one : cases_) {
      if (rate_of(one) <= highest_rate && !std::isnan(one->summary(source).value))
        points.push_back({std::pow(rate_of(one), 2), measured(one, source)});
    }
    if (points.size() < 2 || points.front().x == points.back().x) {
      add(name, kAbsent);
      add(name + "_highest_rate", NAN);
      add(name + "_extrapolated", kAbsent);
      result_.note(Code::kFewRates,
                   fmt::format("no {}: too few points; it needs two rates up to {:.3g}", name,
                               highest_rate));
      return;
    }
    const Line all = fit_line(points, inverse_variance);
    const bool thins = std::abs(all.slope.value) > 2.5 * all.slope.error;
    // Where noise hides the slope, thinning is still at most about the square of Wi.
    const double slope = thins ? std::abs(all.slope.value)
                               : std::min(std::hypot(all.slope.value, all.slope.error),
                                          std::abs(all.mean.value) * time * time);
    // The line misses the next term, in rate^4, by this much.
    const double bend = 2 * slope * time * time * all.intercept_of_squares;
    Line line = all;
    while (points.size() > 1 && slope * line.centre > line.mean.error) {
      points.pop_back();
      line = fit_line(points, inverse_variance);
    }
    add(name, Estimate{line.mean.value, std::hypot(line.mean.error, slope * line.centre)});
    add(name + "_highest_rate", std::sqrt(points.back().x));
    add(name + "_extrapolated",
        Estimate{all.intercept.value, std::hypot(all.intercept.error, bend)});
    if (!thins) return;
    result_.note(Code::kMethod,
                 fmt::format("thinning has begun in {} by rate {:.3g}: {} uses rates up to {:g}, "
                             "and its error bar holds their thinning",
                             source, highest_rate, name, std::sqrt(points.back().x)));
  }

  /// The points weigh alike: a flow curve is not a straight line to within its error bars, and
  /// the exponent over a range must not depend on which end was run for longer.
  void add_exponent(const std::string& source, std::array<double, 2> range) {
    std::vector<Point> points;
    for (const CaseResult* one : cases_) {
      const Estimate y = one->summary(source);
      const double rate = rate_of(one);
      if (rate < range[0] * (1 - 1e-9) || rate > range[1] * (1 + 1e-9)) continue;
      if (y.value > 0 && is_significant(y)) {
        points.push_back({std::log(rate), measured(one, source).logarithm()});
      } else {
        result_.note(Code::kNoValue,
                     fmt::format("{}_exponent leaves out rate {:g}, where {} is lost in noise",
                                 source, rate, source));
      }
    }
    const bool enough = points.size() >= 2 && points.front().x < points.back().x;
    add(source + "_exponent",
        enough ? fit_line(points, [](const Point&) { return 1.0; }).slope : kAbsent);
    if (enough) return;
    result_.note(Code::kFewRates,
                 fmt::format("no {}_exponent: too few points between rates {:g} and {:g}", source,
                             range[0], range[1]));
  }

  CaseResult analyse(const AnalysisSettings& settings, double time) {
    constexpr double kHighestWeissenberg = 0.3 * (1 + 1e-9);
    const double highest =
        std::min(settings.zero_shear_below.value_or(HUGE_VAL), kHighestWeissenberg / time);
    add_zero_shear("eta", "eta0", highest, time);
    add_zero_shear("psi1", "psi1_0", highest, time);
    const double top = rate_of(cases_.back());
    const auto range = settings.thinning_range.value_or(std::array{top / 10, top});
    add_exponent("eta", range);
    add_exponent("psi1", range);
    add("exponent_from_rate", range[0]);
    add("exponent_to_rate", range[1]);
    return result_;
  }

 private:
  static double rate_of(const CaseResult* one) { return std::abs(one->which.flow.rate); }

  static CorrelatedEstimate measured(const CaseResult* one, const std::string& name) {
    return CorrelatedEstimate(one->table(kSummary).column(name));
  }

  void add(const std::string& name, double exact) {
    result_.tables[0].columns.push_back({name, {exact}});
  }
  void add(const std::string& name, Estimate estimate) {
    result_.tables[0].columns.push_back({name, {estimate.value}, {estimate.error}});
  }

  std::vector<const CaseResult*> cases_;
  CaseResult result_;
};

}  // namespace

std::vector<CaseResult> analyse_curves(std::span<const Problem> problems,
                                       std::span<const CaseResult> cases) {
  const auto is_other_solution = [&](const Problem& one) {
    const Problem& first = problems[0];
    return one.model != first.model || one.flow.molar_mass != first.flow.molar_mass ||
           one.flow.concentration != first.flow.concentration || one.flow.swept != first.flow.swept;
  };
  const std::size_t rates = std::ranges::find_if(problems, is_other_solution) - problems.begin();
  std::vector<CaseResult> curves;
  if (problems[0].flow.kind != FlowKind::kShear || rates < 2) return curves;
  for (std::size_t first = 0; first < cases.size(); first += rates) {
    std::vector<const CaseResult*> done;
    for (const CaseResult& one : cases.subspan(first, rates)) {
      if (!one.tables.empty()) done.push_back(&one);
    }
    if (done.empty()) continue;
    const Problem& problem = problems[first];
    curves.push_back(Curve(done).analyse(problem.analysis, thinning_scale(problem, *done[0])));
    curves.back().complete = curves.back().complete && done.size() == rates;
    add_units(problem, curves.back());
  }
  return curves;
}

}  // namespace dashpot
