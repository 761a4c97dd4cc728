#include "input/mixture.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "dashpot/error.hpp"
#include "model/limits.hpp"
#include "model/mixture.hpp"
#include "model/spectrum.hpp"

namespace dashpot {
namespace {

Mixture without_species(const MixtureSettings& given) {
  return {{},
          given.exponent.value_or(Mixture().exponent),
          given.size_exponent.value_or(Mixture().size_exponent)};
}

void validate_listed(const MixtureSettings& given) {
  if (given.size.size() != given.fraction.size()) {
    throw SettingError("mixture.fraction",
                       fmt::format("needs one value for each of the {} sizes", given.size.size()));
  }
  if (given.size.size() > limits::kSpecies) {
    throw SettingError(
        "mixture.size",
        fmt::format("lists more than {} species; give them in a file instead", limits::kSpecies));
  }
  constexpr double kRoundedFractions = 0.011;  // As of three times 0.33.
  const double total = std::reduce(given.fraction.begin(), given.fraction.end());
  if (!given.size.empty() && std::abs(total - 1) > kRoundedFractions)
    throw SettingError("mixture.fraction", fmt::format("must add to 1, but add to {:g}", total));
  for (const double size : given.size) {
    if (std::ranges::count(given.size, size) > 1)
      throw SettingError("mixture.size", fmt::format("lists {:g} twice", size));
  }
}

Mixture whole_molecules(const MixtureSettings& given, const Model& model) {
  Mixture mixture = without_species(given);
  if (given.is_distribution()) {
    const Slices slices =
        given.dispersity ? log_normal(*given.dispersity) : coarsened(given.measured);
    const auto size_with = [&](double b) {
      return std::pow(b / model.b, 1 / (2 - mixture.size_exponent));
    };
    const auto count_below = [&](double size) {
      return std::ranges::lower_bound(slices, size, {}, &Species::size) - slices.begin();
    };
    const double least = size_with(limits::kExtensibility.low);
    const double most = size_with(limits::kExtensibility.high);
    mixture.species = slices;
    if (model.b == kHookean) return mixture;
    mixture.species = with_lumped_tails(slices, count_below(least), count_below(most));
    for (Species& one : mixture.species)
      one.size = std::clamp(one.size, 1.001 * least, most / 1.001);
    return mixture;
  }
  const double total = std::reduce(given.fraction.begin(), given.fraction.end());
  for (std::size_t i = 0; i < given.size.size(); ++i)
    mixture.species.push_back({given.size[i], given.fraction[i] / total});
  if (mixture.species.empty()) mixture.species.emplace_back();
  std::ranges::sort(mixture.species, {}, &Species::size);
  return mixture;
}

Mixture molecules_for_theory(const MixtureSettings& given, const Model& model) {
  Mixture mixture = whole_molecules(given, model);
  if (!given.is_distribution()) return mixture;
  double logarithm = 0;
  double square = 0;
  for (const auto& [size, fraction] : mixture.species) {
    logarithm += fraction * std::log(size);
    square += fraction * std::pow(std::log(size), 2);
  }
  // A modulus turns within a unit of the logarithm of the time, whatever the width.
  const double variance = mixture.exponent * mixture.exponent * (square - logarithm * logarithm);
  const double count = std::min<double>(10 + 24 * variance, limits::kSpecies);
  mixture.species = gauss_species(mixture.species, given.species.value_or(static_cast<int>(count)));
  return mixture;
}

}  // namespace

Mixture whole_mixture(const MixtureSettings& given, const Model& model) {
  const Mixture molecules = whole_molecules(given, model);
  return given.spectrum.value_or(false) ? with_modes(model, molecules) : molecules;
}

Mixture mixture_for_theory(const MixtureSettings& given, const Model& model) {
  return with_molecules(whole_mixture(given, model), molecules_for_theory(given, model).species);
}

void validate_species(const MixtureSettings& given, const Model& model) {
  if (given.spectrum.value_or(false) && model.is_chain())
    throw SettingError(
        "mixture.spectrum",
        "is one of dumbbells, and a chain has its own modes; remove this key or model.beads");
  if ((given.exponent || given.size_exponent) && !given.is_given())
    throw SettingError(given.exponent ? "mixture.exponent" : "mixture.size_exponent",
                       "needs size and fraction, dispersity, file or spectrum");
  for (const double size : given.size) {
    const double b = model_of_size(model, without_species(given), size).b;
    if (b == kHookean || (limits::kExtensibility.low <= b && b <= limits::kExtensibility.high))
      continue;
    throw SettingError("mixture.size", fmt::format("{:g} gives b = {:g}, which must be {}", size, b,
                                                   limits::kExtensibility.in_words()));
  }
}

void validate_mixture(const MixtureSettings& given) {
  const bool is_measured = !given.file.empty() || !given.measured.empty();
  if (given.size.empty() ? given.dispersity && is_measured : given.is_distribution()) {
    throw SettingError(given.dispersity ? "mixture.dispersity" : "mixture.file",
                       "give only one of size, dispersity and file");
  }
  validate_listed(given);
  if (given.species && !given.is_distribution())
    throw SettingError("mixture.species", "is only for a distribution: dispersity, or file");
  if ((!given.columns.empty() || given.block) && !is_measured)
    throw SettingError(given.block ? "mixture.block" : "mixture.columns",
                       "is only for a table, which mixture.file names");
  const auto is_faulty = [](const Species& one) { return !(one.size > 0 && one.fraction > 0); };
  if (is_measured && (given.measured.empty() || std::ranges::any_of(given.measured, is_faulty) ||
                      !std::ranges::is_sorted(given.measured, {}, &Species::size)))
    throw SettingError("mixture.file", "needs slices above 0, in rising order of size");
}

}  // namespace dashpot
