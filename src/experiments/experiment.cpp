#include "experiments/experiment.hpp"

#include <fmt/format.h>

#include "backend/trace.hpp"
#include "result/columns.hpp"

namespace dashpot {
namespace {

void add_longest_time_used(const Problem& problem, CaseResult& result) {
  if (!problem.reports_lambda_1 || result.table(kSummary).find("lambda_1") != nullptr) return;
  const double time = problem.longest_time();
  const double error = problem.lambda_1 ? problem.lambda_1->error : 0 * time;
  column_in(result, kSummary, "lambda_1") = {"lambda_1", {time}, {error}};
  if (const Units& units = problem.units; problem.polymer && units.lambda_h > 0) {
    column_in(result, kSummary, "lambda_1_s") = {
        "lambda_1_s",
        {units.lambda_h * time},
        {problem.is_time_of_polymer ? 0 * time : units.lambda_h * error}};
  }
  if (!problem.is_lambda_1_measured) return;
  result.note(
      Code::kMethod,
      "lambda_1 was measured, so the Weissenberg number shares its error; the other error bars are "
      "those of the rate that was run");
}

}  // namespace

const std::vector<const ExperimentInput*>& all_experiments() {
  static const std::vector<const ExperimentInput*> all{&startup(),     &steady(),   &relaxation(),
                                                       &equilibrium(), &thinning(), &creep()};
  return all;
}

bool Protocol::has_limit(const Problem& problem) const {
  const auto& in_si = problem.labels_in_si;
  return usual_flow == FlowKind::kRest || problem.flow.weissenberg != 0 ||
         (problem.is_time_of_polymer && (in_si.contains("rate") || in_si.contains("frequency")));
}

ChosenSpecies Protocol::species_for(const Problem& problem, double molecules, double end) const {
  if (!problem.is_distribution && problem.mixture.modes == 0) return {problem.mixture};
  return choose_species(problem, molecules, species_miss(problem, end));
}

Assessment assess(const Problem& problem, const Numerics& method, Precision precision) {
  Assessment found{problem.remarks};
  protocol_of(problem).assess(problem, method, precision, found);
  return found;
}

std::size_t quantities_of(const Problem& problem, const Numerics& method) {
  std::size_t total = 0;
  for (const auto& [name, count] : protocol_of(problem).sums(problem, method)) total += count;
  return total;
}

CaseResult analyse(const Problem& problem, Precision precision, const Numerics& method,
                   const Assessment& assessment, const Sums& sums, ConvergenceCheck* convergence) {
  const TraceRange trace("analysis");
  CaseResult result;
  static_cast<Remarks&>(result) = assessment.with_fatal();
  result.which = problem.which();
  set_method(result, method);
  result.dumbbells = sums.range.size();
  result.estimator = method.estimator();
  if (result.dumbbells < 2) return result;
  Study study(problem, precision, sums, result);
  protocol_of(problem).analyse(study);
  if (convergence != nullptr) *convergence = study.convergence;
  if (problem.is_distribution) {
    result.note(Code::kMethod,
                fmt::format("{} species stand for the distribution; the error bars "
                            "hold what they may miss, {:.1g} of a result",
                            std::ssize(method.species) - method.modes, method.species_error));
  }
  add_units(problem, result);
  add_longest_time_used(problem, result);
  return result;
}

double relative_error_of(const Problem& problem, const CaseResult& result) {
  return result.tables.empty() ? HUGE_VAL : protocol_of(problem).relative_error(problem, result);
}

double relative_error_in(const Table& table, std::string_view column) {
  if (table.find(column) == nullptr || (table.rows() == 1 && table.at(column).value == 0))
    return HUGE_VAL;
  double worst = 0;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const auto [value, error] = table.at(column, row);
    if (error > 0) worst = std::max(worst, error / std::abs(value));
  }
  return worst;
}

Display display_of(const Result& result) {
  Problem widest = resolve(result.settings, {result.cases.front().which}).front();
  for (const CaseResult& one : result.cases) {
    widest.model.beads = std::max(widest.model.beads, one.which.model.beads);
    widest.model.epsilon = std::max(widest.model.epsilon, one.which.model.epsilon);
  }
  return protocol_of(widest).display(widest);
}

}  // namespace dashpot
