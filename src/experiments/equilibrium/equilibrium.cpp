// Equilibrium: sizes, shapes and the diffusivity at rest.
#include "experiments/imposed_flow.hpp"
#include "input/validate.hpp"
#include "model/molecule.hpp"
#include "model/rounding.hpp"
#include "model/scales.hpp"
#include "numerics/analysis/mixture.hpp"
#include "numerics/analysis/shape.hpp"

namespace dashpot {
namespace {

constexpr double kTimesAtRest = 4;  ///< Of one spring: enough for the step's error to show.

class Equilibrium final : public ImposedFlow {
 public:
  Equilibrium() : ImposedFlow("equilibrium", Sampling::kWindow, FlowKind::kRest) {}

  void validate(const Settings& settings) const override {
    validate_rest(settings);
    refuse_target_error(settings);
  }

  void choose_span(const Problem& problem, double /*demand*/, Numerics& method) const override {
    method.end =
        problem.time.end.value_or(round_up(kTimesAtRest * stress_time(one_spring(problem.model))));
    method.average_from = method.end / 2;
  }

  [[nodiscard]] SpeciesMiss species_miss(const Problem& problem, double /*end*/) const override {
    return miss_in(problem, [](const RoughSpecies& one) {
      return std::vector{one.square_unit, one.square_unit / one.time};
    });
  }

  void add_tables(Study& study) const override {
    Quantities at_rest = over_species(
        study, [](const Study& own) { return mean_over_parts(own, window_parts(own)); });
    study.add(kSummary, at_rest);
    study.add(kSummary, "q2_theory", study.sizes_at_rest.q2);
    study.add(kSummary, at_rest.emplace_back(diffusivity_of(study)));
    // Exact sizes leave the ratios less noise.
    if (study.problem.model.rest_is_known())
      at_rest.insert(at_rest.begin(), {{"r2", Mean() + study.sizes_at_rest.r2},
                                       {"rg2", Mean() + study.sizes_at_rest.rg2}});
    add_universal_ratios(study, at_rest);
    add_series(study);
    add_shares(study, nullptr);
    if (!study.species.empty())
      return study.note(Code::kNoValue,
                        "a mixture has no histogram of its springs; see output.distributions");

    const theory::Equilibrium rest(study.problem.model);
    const std::vector<Mean> counts =
        counts_in_bins(study, study.layout.histogram_quantity(), kHistogramBins);
    const double width = study.layout.bin_width;
    for (int bin = 0; bin < kHistogramBins; ++bin) {
      const int place = study.layout.first_bin + bin;
      const double probability =
          rest.length_probability((place + 1) * width) - rest.length_probability(place * width);
      study.add(kHistogram, "length", tidy((place + 0.5) * width));
      study.add(kHistogram, Named{"density", 1 / width * counts[bin]});
      study.add(kHistogram, "density_theory",
                study.problem.model.rest_is_known() ? probability / width : NAN);
    }
  }

  [[nodiscard]] Display display(const Problem& problem) const override {
    return {kSummary,
            {{"q2", "q2_theory", "tau_xx", "tau_xy"},
             {"r2", "rg2", "diffusivity"},
             ratio_group(problem.model)},
            {kHistogram}};
  }
};

}  // namespace

const Protocol& equilibrium() {
  static const Equilibrium protocol;
  return protocol;
}

}  // namespace dashpot
