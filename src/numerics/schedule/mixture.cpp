#include "numerics/schedule/mixture.hpp"

#include <fmt/format.h>
#include <utility>

#include "model/mixture.hpp"
#include "model/rounding.hpp"
#include "numerics/schedule/layout.hpp"

namespace dashpot {

Mixture mixture_of(const Problem& problem, const Numerics& method) {
  Mixture mixture = problem.mixture;
  if (method.species.empty()) return mixture;
  mixture.species.clear();
  for (const Numerics& own : method.species) mixture.species.push_back({own.size, own.fraction});
  mixture.modes = method.modes;
  return mixture;
}

Case case_of_size(const Problem& problem, double size) {
  const double speed = speed_of_size(problem.mixture, size);
  Case own{model_of_size(problem.model, problem.mixture, size), problem.flow};
  Flow& flow = own.flow;
  if (flow.stop_at) flow.stop_at = tidy(*flow.stop_at * speed);
  flow.rate /= speed;
  flow.frequency /= speed;
  if (!flow.table) return own;
  FlowTable table = *flow.table;
  for (double& time : table.time) time = tidy(time * speed);
  flow.table = std::make_shared<const FlowTable>(std::move(table));
  return own;
}

Problem problem_of_species(const Problem& problem, const Numerics& method, std::size_t index) {
  const double size = method.species.at(index).size;
  const double speed = speed_of_size(problem.mixture, size);
  Problem own = problem.pure(case_of_size(problem, size));
  if (!own.is_lambda_1_measured || own.model != problem.model) {
    own.lambda_1.reset();
    own.is_lambda_1_measured = false;
  }
  own.is_higher_mode = std::cmp_less(index, method.modes);
  own.ensemble.seed = physics::derive_key(problem.ensemble.seed,
                                          stream_of_species(static_cast<int>(index), method.modes));
  if (own.output.has_distributions())
    own.output.bins_to = method.bins_to / length_of_size(problem.mixture, size);
  if (problem.sampling != Sampling::kSeries) return own;
  own.time.end_strain.reset();
  own.time.end = tidy(method.end * speed);
  own.time.sample_every = tidy(method.sample_every * speed);
  if (own.output.distribution_times.empty()) return own;
  const Layout layout(problem, method);
  own.output.distribution_times.clear();
  for (const std::size_t sample : layout.distributions.samples)
    own.output.distribution_times.push_back(layout.sample_times[sample] * speed);
  return own;
}

std::string of_species(double size, std::string_view remark) {
  return fmt::format("the species of size {:.3g}, in its own units: {}", size, remark);
}

void pass_on_warnings(const Remarks& own, double size, Remarks& whole) {
  for (const std::string& text : own.warnings)
    whole.warn(own.codes.at(text), of_species(size, text));
}

void append_species(Sums& whole, const Sums& own) {
  whole.range = own.range;
  whole.levels = own.levels;
  whole.values.insert(whole.values.end(), own.values.begin(), own.values.end());
  whole.values.insert(whole.values.end(), std::size_t{kBlocks} * own.levels,
                      own.is_controlled ? 1 : 0);
}

Sums sums_of_species(const Sums& whole, std::size_t& first, std::size_t quantities) {
  Sums own;
  own.range = whole.range;
  own.levels = whole.levels;
  const double* after = whole.at(first + quantities, 0).data();
  own.values.assign(whole.at(first, 0).data(), after);
  own.is_controlled = *after > 0;
  first += quantities + 1;
  return own;
}

}  // namespace dashpot
