#include "schedule/distributions.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "dashpot/error.hpp"
#include "model/kinematics.hpp"
#include "model/rounding.hpp"
#include "model/scales.hpp"
#include "model/theory/radial.hpp"
#include "physics/leg.hpp"
#include "schedule/layout.hpp"

namespace dashpot {

Distributions::Distributions(const OutputSettings& output, const Method& method,
                             const std::vector<double>& sample_times, long all_probes, int phases,
                             int first)
    : bins(output.bins.value_or(50)),
      bin_width(method.bins_to / bins),
      stored_bins(physics::kBinsPerPage *
                  static_cast<int>(whole_parts(bins, physics::kBinsPerPage))),
      first_quantity(first) {
  if (method.bins_every_phase) {
    const long cycles = all_probes / phases;
    for (long phase = 0; phase < phases; ++phase)
      probes.push_back(phase * cycles / phases * phases + phase);
  } else {
    const long count = std::min(all_probes, 31L);  // More would hardly be independent.
    for (long i = 0; i < count; ++i) probes.push_back(i * all_probes / count);
  }
  if (!probes.empty()) return;

  std::set<long> nearest;
  for (const double time :
       output.distribution_times.empty() ? std::vector{method.end} : output.distribution_times) {
    if (time > method.end * (1 + 1e-9)) {
      throw SettingError(
          "output.distribution_times",
          fmt::format("{:g} comes after the end, {:g}; raise time.end", time, method.end));
    }
    const auto distance = [&](double sample) { return std::abs(sample - time); };
    nearest.insert(std::ranges::min_element(sample_times, {}, distance) - sample_times.begin());
  }
  samples.assign(nearest.begin(), nearest.end());
}

double choose_bins_to(const OutputSettings& output, const Case& which, double end) {
  if (!output.has_distributions() || output.bins_to) return output.bins_to.value_or(0);
  const auto& [model, flow] = which;
  const double springs = model.beads - 1;
  const double contour = springs * (model.rest_length + std::sqrt(model.b));
  // Excluded volume may swell a chain nearly as far as it would a rod.
  const double at_rest =
      theory::range_of_lengths(model, 5.4)[1] * std::pow(springs, model.z_star > 0 ? 0.7 : 0.5);
  // Shear stretches a coil in proportion to the strain, and other flows exponentially.
  const double strain = remembered_strain(which, end);
  double growth = 1 + strain;
  if (!is_simple_shear(flow)) {
    const double closeness = peak_stretch_rate(flow) / critical_stretch_rate(model);
    growth = std::exp(std::min(peak_stretch_rate(flow) * end, 20.0)) + strain;
    if (closeness < 1) growth = std::min(growth, 1 / std::sqrt(1 - closeness) + strain);
  }
  return std::min(contour, rounded(at_rest * growth, 2));
}

}  // namespace dashpot
