#include "estimators/modulus/modulus.hpp"

#include <algorithm>

#include "estimators/modulus/quadrature.hpp"
#include "model/molecule.hpp"
#include "model/theory/radial.hpp"

namespace dashpot {

Modulus::Modulus(const Model& model, const Method& method, const Layout& layout, const Sums& sums,
                 const Jackknife& jackknife)
    : exact_(theory::known_response(model)), method_(method), jackknife_(jackknife) {
  const bool vibrates =
      model.rest_length > 0 || (!is_plain_fene(model) && theory::has_infinite_variance(model));
  if (vibrates && !model.is_chain()) fast = exact_.faster_than(2 * method.sample_every);
  const int lags = static_cast<int>(layout.sample_times.size());
  jump = jackknife.mean(sums, lags);
  for (int lag = 0; lag < lags; ++lag) {
    const double time = layout.sample_times[lag];
    Mean& sample = samples.emplace_back(jackknife.mean(sums, lag));
    sample.add_doubt(jackknife.doubt(sums, layout.doubt_quantity(lag), 0));
    resolved.push_back(fast && lag > 0 ? sample + -fast->modulus(time) : sample);
    exact_samples_.push_back(exactly_resolved(time));
  }
  if (fast) resolved[0] = Mean() + exact_samples_[0];
}

double Modulus::exactly_resolved(double time) const {
  if (!fast) return exact_.modulus(time);
  const double after_zero = std::max(time, 1e-300);  // At zero both may be infinite.
  return exact_.modulus(after_zero) - fast->modulus(after_zero);
}

Modulus::Integral Modulus::integrate(
    const std::function<double(double)>& kernel,
    const std::function<double(const theory::LinearResponse&)>& of) const {
  const std::vector<double> weights =
      integration_weights(resolved.size(), method_.sample_every, kernel);
  const double known = fast ? of(*fast) : 0;
  Integral sum{{}, of(exact_) - known};
  for (std::size_t i = 0; i < resolved.size(); ++i) {
    sum.mean += weights[i] * resolved[i];
    sum.loss -= weights[i] * exact_samples_[i];
  }
  sum.mean = sum.mean + known;
  sum.noise = jackknife_.estimate(sum.mean).error;
  // Controls can leave less noise than the loss.
  if (method_.node_every > 0) sum.mean.add_doubt(sum.loss);
  return sum;
}

}  // namespace dashpot
