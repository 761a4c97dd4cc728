#include "experiments/solution_theory.hpp"

#include <algorithm>

#include "dashpot/theory.hpp"
#include "input/cases.hpp"
#include "input/names.hpp"
#include "input/polymer.hpp"
#include "input/problem.hpp"
#include "input/swept_numbers.hpp"
#include "result/columns.hpp"
#include "result/tables.hpp"

namespace dashpot {
namespace {

/// Of the table's axis, in SI units. It is 1 where that is not known.
double unit_of_points(const Problem& problem, std::string_view table) {
  const double unit = table == "distribution" ? problem.length_unit : problem.units.lambda_h;
  return unit == 0 ? 1 : table == kSpectrum.name ? 1 / unit : unit;
}

}  // namespace

std::vector<const Key*> labels_of_solutions(const Settings& settings) {
  std::vector<const Key*> labels = labels_of(settings);
  std::erase_if(labels, [](const Key* key) {
    return key->section() == "flow" || key->section() == "filament";
  });
  return labels;
}

std::vector<CaseResult> theory_of_solutions(const Settings& settings, std::string_view table,
                                            const std::vector<double>& points) {
  const std::string name = normalised(table);
  if (name == "rigid") throw InputError("the table \"rigid\" is of rods, and takes no run file");
  const std::vector<const Key*> labels = labels_of_solutions(settings);
  std::vector<CaseResult> solutions;
  for (Problem problem : resolve(settings)) {
    const auto is_same = [&](const CaseResult& other) {
      return std::ranges::all_of(labels, [&](const Key* key) {
        return key->label_of(other.which) == key->label_of(problem);
      });
    };
    if (std::ranges::any_of(solutions, is_same)) continue;
    CaseResult& one = solutions.emplace_back();
    static_cast<Remarks&>(one) = problem.remarks;
    one.which = problem.which();
    std::vector<double> reduced = points;
    for (double& point : reduced) point /= unit_of_points(problem, name);
    one.tables = {theory::tabulate(problem.model,
                                   mixture_of(with_values(settings, problem.flow.swept), problem),
                                   name, reduced)};
    problem.flow = {};
    add_units(problem, one);
  }
  return solutions;
}

}  // namespace dashpot
