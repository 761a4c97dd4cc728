// Successive fine graining: the table "limit" of a sweep over the beads.
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <set>

#include "experiments/experiment.hpp"
#include "model/iteration.hpp"
#include "model/kinematics.hpp"
#include "numerics/analysis/extrapolation.hpp"
#include "result/columns.hpp"

namespace dashpot {
namespace {

/// A column of the limit is one of the cases', over a power of lambda_1.
struct LimitColumn {
  std::string name;
  std::string source = name;
  int power_of_time = 0;
};

/// The model's units of time and length change with the beads, so these have neither.
std::vector<LimitColumn> columns_of_limit(const Problem& problem) {
  std::vector<LimitColumn> columns;
  const auto add = [&](std::initializer_list<const char*> names) {
    for (const char* name : names) columns.push_back({name});
  };
  add({"stretch_ratio", "chi", "birefringence", "G_storage", "G_loss", "U_R", "swelling", "U_RD",
       "U_RD_long", "U_etaR", "U_etalambda", "U_psieta"});
  if (problem.flow.weissenberg != 0)
    columns.insert(columns.end(), {{"eta_reduced", "eta", 1}, {"psi1_reduced", "psi1", 2}});
  if (problem.polymer) add({"stretch_m", "r2_m2", "rg2_m2"});
  if (!problem.is_time_of_polymer) return columns;
  add({"lambda_1_s", "eta_Pa_s", "psi1_Pa_s2", "eta0_Pa_s", "psi1_0_Pa_s2", "G_storage_Pa",
       "G_loss_Pa", "diffusivity_m2_per_s", "diffusivity_long_m2_per_s", "thinning_time_s",
       "breakup_time_s"});
  return columns;
}

/// The cases of a run that differ only in their beads.
class Graining {
 public:
  Graining(std::span<const Problem> problems, std::span<const CaseResult> cases,
           std::vector<std::size_t> places)
      : problems_(problems), cases_(cases), places_(std::move(places)) {}

  [[nodiscard]] CaseResult limit() const {
    const CaseResult& first = cases_[places_.front()];
    const double steps = first_.polymer ? first_.polymer->kuhn_steps() : HUGE_VAL;
    const std::vector<double> strains = shared_strains();
    CaseResult result;
    result.which = first.which;
    Table& table = result.tables.emplace_back(kLimit.table(first_.derived_labels));
    const auto add_exact = [&](const std::string& name, double value) {
      table.columns.push_back({name, std::vector(strains.size(), value)});
    };
    table.spans.insert(table.spans.end(), {"beads", "rate"});
    if (has_series_) table.columns.push_back({table.axes.emplace_back("strain"), strains});
    for (const auto& [label, number] : first_.labels_in_si) {
      table.spans.push_back(label);
      if (label == "rate" || label == "frequency") add_exact(si_column(label), number);
    }
    for (const LimitColumn& wanted : columns_of_limit(first_)) {
      if (table_of(first).find(wanted.source) == nullptr) continue;
      Column& column = table.columns.emplace_back(Column{wanted.name, {}});
      const char* divergence = std::isinf(steps) ? why_it_diverges(wanted.name) : nullptr;
      if (divergence != nullptr) {
        column.values = column.errors = std::vector<double>(strains.size(), NAN);
        result.note(Code::kNoValue, fmt::format("{} has no limit: {}", wanted.name, divergence));
        continue;
      }
      for (const double strain : strains) {
        std::vector<AtBeads> points;
        for (const std::size_t place : places_)
          points.push_back(
              {1.0 * cases_[place].which.model.beads, point_of(place, wanted, strain)});
        const auto [value, error] = extrapolate_in_beads(points, steps + 1, h_star_behind(wanted));
        column.values.push_back(value);
        column.errors.push_back(error);
      }
    }
    // The solvent's part is exact, and would only make the series seem larger.
    if (table.find("eta_Pa_s") != nullptr && table_of(first).find("eta_total_Pa_s") != nullptr) {
      Column whole = table.column("eta_Pa_s");
      whole.name = "eta_total_Pa_s";
      const double solvent = first.summary(whole.name).value - first.summary("eta_Pa_s").value;
      for (double& value : whole.values) value += solvent;
      table.columns.push_back(whole);
    }
    add_exact("kuhn_steps", steps);
    return result;
  }

 private:
  /// Null if it has a limit in endless chains of these springs.
  [[nodiscard]] const char* why_it_diverges(std::string_view name) const {
    if (name == "swelling" && first_.model.z_star > 0)
      return "at a fixed z_star it grows with the beads; [polymer] keeps the solvent's quality";
    const bool is_stretched =
        first_.is_steady() && 2 * peak_stretch_rate(first_.flow) * first_.longest_time() > 1 - 1e-6;
    if (is_stretched && (name == "eta_reduced" || name == "birefringence"))
      return "past the coil-stretch transition it grows with the beads";
    return nullptr;
  }

  /// Zero for plain means at rest, whose distribution no interaction changes.
  [[nodiscard]] double h_star_behind(const LimitColumn& column) const {
    static constexpr std::array<std::string_view, 8> kPlainMeans{
        "U_R",       "U_RD",  "swelling", "stretch_ratio",
        "stretch_m", "r2_m2", "rg2_m2",   "diffusivity_m2_per_s"};
    if (first_.flow.kind == FlowKind::kRest && std::ranges::count(kPlainMeans, column.name) > 0)
      return 0;
    return effective_h_star(cases_[places_.back()].which.model);
  }

  [[nodiscard]] const Table& table_of(const CaseResult& one) const {
    return one.table(has_series_ ? kSeries : kSummary);
  }

  /// Takes the strains of the start-up that ends first.
  [[nodiscard]] std::vector<double> shared_strains() const {
    if (!has_series_) return {NAN};
    const auto strains_of = [&](std::size_t place) {
      return table_of(cases_[place]).column("strain").values;
    };
    return strains_of(std::ranges::min(
        places_, {}, [&](std::size_t place) { return std::abs(strains_of(place).back()); }));
  }

  [[nodiscard]] Estimate value_of(const CaseResult& one, const std::string& name,
                                  double strain) const {
    const Table& table = table_of(one);
    if (!has_series_) return table.at(name);
    const std::vector<double>& strains = table.column("strain").values;
    std::size_t row = 1;
    while (row + 1 < strains.size() && std::abs(strains[row]) < std::abs(strain)) ++row;
    const double share = (strain - strains[row - 1]) / (strains[row] - strains[row - 1]);
    const Estimate before = table.at(name, row - 1);
    const Estimate after = table.at(name, row);
    return {std::lerp(before.value, after.value, share),
            std::lerp(before.error, after.error, share)};
  }

  /// Against the logarithm of the rate, from the neighbouring rates. Without any, the value is
  /// taken to grow as the rate does.
  [[nodiscard]] double slope_of(std::size_t place, const std::string& name, double strain) const {
    const Case& own = cases_[place].which;
    const auto neighbour = [&](std::size_t other) -> const CaseResult& {
      const bool serves = other < cases_.size() && !cases_[other].tables.empty() &&
                          cases_[other].which.model == own.model &&
                          cases_[other].which.flow.concentration == own.flow.concentration &&
                          cases_[other].which.flow.swept == own.flow.swept &&
                          cases_[other].which.flow.rate * own.flow.rate > 0;
      return cases_[serves && !has_series_ ? other : place];
    };
    const CaseResult& low = neighbour(place - 1);
    const CaseResult& high = neighbour(place + 1);
    const double value = value_of(high, name, strain).value;
    const double span = std::log(high.which.flow.rate / low.which.flow.rate);
    return span == 0 ? value : (value - value_of(low, name, strain).value) / span;
  }

  /// Each chain's lambda_1 has an error of its own, by which it misses the others' flow.
  [[nodiscard]] Estimate point_of(std::size_t place, const LimitColumn& wanted,
                                  double strain) const {
    const CaseResult& one = cases_[place];
    auto [value, error] = value_of(one, wanted.source, strain);
    const Problem& problem = problems_[place];
    if (problem.is_lambda_1_measured && one.which.flow.rate != 0 &&
        !wanted.source.starts_with("lambda_1")) {
      const double change = slope_of(place, wanted.source, strain) + wanted.power_of_time * value;
      error = std::hypot(error, change * problem.lambda_1->error / problem.lambda_1->value);
    }
    const double unit =
        wanted.power_of_time == 0 ? 1 : std::pow(problem.longest_time(), wanted.power_of_time);
    return {value / unit, error / unit};
  }

  std::span<const Problem> problems_;
  std::span<const CaseResult> cases_;
  std::vector<std::size_t> places_;
  const Problem& first_ = problems_[places_.front()];
  bool has_series_ = first_.sampling == Sampling::kSeries;
};

}  // namespace

std::vector<CaseResult> analyse_limits(std::span<const Problem> problems,
                                       std::span<const CaseResult> cases) {
  std::set<int> beads;
  for (const Problem& problem : problems) beads.insert(problem.model.beads);
  const std::size_t grainings = beads.size();
  if (grainings < kFewestToExtrapolate || !protocol_of(problems[0]).has_limit(problems[0]))
    return {};
  std::size_t stride = 1;  // From a case to that with the next number of beads.
  while (cases[stride].which.model.beads == cases[0].which.model.beads) ++stride;

  std::vector<CaseResult> limits;
  for (std::size_t first = 0; first < cases.size(); ++first) {
    if (first / stride % grainings != 0) continue;
    std::vector<std::size_t> begun;
    bool is_complete = true;
    for (std::size_t place = first; place < first + grainings * stride; place += stride) {
      if (!cases[place].tables.empty() && cases[place].failure.empty()) begun.push_back(place);
      is_complete = is_complete && cases[place].complete;
    }
    if (begun.size() < kFewestToExtrapolate) continue;
    limits.push_back(Graining(problems, cases, begun).limit());
    limits.back().complete = is_complete;
  }
  return limits;
}

}  // namespace dashpot
