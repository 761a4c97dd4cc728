// One case under analysis: its sums, and the result that the analyses add to.
#pragma once

#include <list>
#include <map>
#include <string>
#include <vector>

#include "dashpot/theory.hpp"
#include "input/problem.hpp"
#include "numerics/analysis/step_error.hpp"
#include "numerics/estimators/jackknife.hpp"
#include "numerics/schedule/layout.hpp"
#include "result/tables.hpp"

namespace dashpot {

struct Named {
  std::string name;
  Mean mean;
  /// Whether to report its step error, and to watch it for drift and for levels that disagree.
  bool watched = false;
};

using Quantities = std::vector<Named>;

const Mean& named(const Quantities& quantities, std::string_view name);

/// Where the levels disagree so much that no extrapolation holds, this makes each error bar hold
/// their whole spread.
void widen_to_spread_of_levels(CaseResult& result);

inline constexpr std::array<std::size_t, 1> kFirstRow{};

class Study {
 public:
  /// `result` has its method.
  Study(const Problem& its_problem, Precision precision, const Sums& its_sums,
        CaseResult& its_result);

  const Problem& problem;
  const Numerics& method;
  CaseResult& result;
  const Case until_end;  ///< Without the flow that comes after the end.
  const Layout layout;
  const Jackknife jackknife;  ///< Over molecules or, with feedback, over subensembles.
  const Sums& sums;
  const bool simple_shear;   ///< Found once, since it reads every row of a table.
  const double rounding;     ///< Of the steps, as a share of the terms that make up a value.
  const double hidden_bias;  ///< The share of a value that iterated noise or a hard wall may leave.
  const Mixture mixture;     ///< Size 1 alone, if it is none.
  const theory::Sizes sizes_at_rest;
  const std::vector<double> gyration_weights;
  /// In an imposed flow a mixture has no sums of its own, but a study of each species, in that
  /// one's units.
  std::list<Study> species;
  ConvergenceCheck convergence;
  bool is_steady = true;  ///< Unless a steady run found no one steady state.

  [[nodiscard]] Mean mean(int quantity) const { return jackknife.mean(sums, quantity); }
  [[nodiscard]] Mean if_steady(const Mean& mean) const { return is_steady ? mean : mean + NAN; }
  [[nodiscard]] const theory::LinearResponse& linear_theory() const;

  /// Each of these appends a value to a column, making the table and the column if need be.
  void add(const TableForm& table, const std::string& column, double exact);
  void add(const TableForm& table, const std::string& column, Estimate estimate);
  void add(const TableForm& table, const std::string& column, const Replicas& replicas);
  void add(const TableForm& table, const Named& quantity);
  void add(const TableForm& table, const Quantities& quantities);

  /// The same for these rows of a whole column.
  void add(const TableForm& table, const Column& column,
           std::span<const std::size_t> rows = kFirstRow);

  void warn(Code code, const std::string& text) { result.warn(code, text); }
  void note(Code code, const std::string& text) { result.note(code, text); }
  void note_unused_controls(const std::string& reason);

  /// No error bar is smaller than the rounding error of the steps and what a mixture's species
  /// miss, in terms of this magnitude, or than the hidden bias.
  [[nodiscard]] Estimate with_rounding(Estimate estimate, double magnitude = 0) const;
  /// What the error bar holds of the step's error, if the method has it hold any.
  [[nodiscard]] double step_bias(const Mean& mean) const;
  /// Nor is it smaller than what a default step clearly leaves. `is_controlled` says whether steady
  /// controls made the mean.
  [[nodiscard]] Estimate estimate(const Mean& mean, bool is_controlled = false) const;

  /// Answers the worst time-step error among the watched quantities that were added.
  void report_step_error();

 private:
  struct Offender {
    double severity = 0;
    std::string warning;
  };

  void watch_levels(const TableForm& table, const Named& quantity, const Estimate& estimate);
  [[nodiscard]] bool holds_step_error() const {
    return (method.follows_slow_modes || method.step_factor > 1) && method.levels > 1;
  }
  [[nodiscard]] bool is_controlled(const TableForm& table) const {
    return table == kSummary && method.controls && result.estimator.ends_with("controls");
  }
  void judge_step(const Named& quantity, const StepError& step);

  double bias_share_;
  std::array<double, 2> singular_shares_;  ///< Without steady controls, and with them.
  std::list<std::tuple<Problem, Sums, CaseResult>> of_species_;
  std::optional<theory::LinearResponse> mixed_theory_;
  std::map<std::string, double> largest_so_far_;  ///< Of each watched column.
  Offender untrusted_;
  Offender biased_;
};

inline constexpr Estimate kAbsent{NAN, NAN};

}  // namespace dashpot
