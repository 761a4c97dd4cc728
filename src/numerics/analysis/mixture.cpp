#include "numerics/analysis/mixture.hpp"

#include <algorithm>

#include "numerics/analysis/shape.hpp"
#include "numerics/schedule/mixture.hpp"
#include "result/columns.hpp"

namespace dashpot {
namespace {

SymmetricTensor tensor_named(const Quantities& quantities, const std::string& prefix) {
  SymmetricTensor tensor;
  const auto first = std::ranges::find(quantities, prefix + "xx", &Named::name);
  std::transform(first, first + 6, tensor.begin(), [](const Named& one) { return one.mean; });
  return tensor;
}

bool has_quantity(const Quantities& quantities, std::string_view name) {
  return std::ranges::count(quantities, name, &Named::name) > 0;
}

double weight_in(const Study& study, const Study& own, std::string_view name) {
  // The dumbbell has the coil's size and time, and so cannot have its friction too.
  if (study.mixture.is_spectrum && name.starts_with("diffusivity")) return NAN;
  const auto is_own = [&](const Study& other) { return &other == &own; };
  const auto index = static_cast<int>(
      std::distance(study.species.begin(), std::ranges::find_if(study.species, is_own)));
  return name == "rg2" || name.starts_with("gyration_")
             ? study.gyration_weights.at(index)
             : weight_of(study.mixture, index, meaning_of(name).powers);
}

/// Returns the species' main stress, times its weight in the solution.
Mean main_stress(const Study& study, const Study& own, const Quantities& quantities) {
  for (const char* name : {"eta0", "G_loss", "eta"}) {
    if (has_quantity(quantities, name))
      return weight_in(study, own, name) * named(quantities, name);
  }
  const SymmetricTensor tau = tensor_named(quantities, "tau_");
  return weight_in(study, own, "tau") * (study.simple_shear ? tau[kXY] : tau[kXX] - tau[kYY]);
}

}  // namespace

double speed_in(const Study& study, const Study& own) {
  return &own == &study ? 1 : speed_of_size(study.mixture, own.method.size);
}

Quantities over_species(Study& study, const OfSpecies& of) {
  if (study.species.empty()) return of(study);
  Quantities sum;
  SymmetricTensor optical;  // Each spring counts alike, whatever its size.
  for (Study& own : study.species) {
    const Quantities part = of(own);
    sum.resize(part.size());
    for (std::size_t i = 0; i < part.size(); ++i) {
      const auto& [name, mean, watched] = part[i];
      sum[i] = {name, sum[i].mean + weight_in(study, own, name) * mean, watched};
    }
    if (!has_quantity(part, "birefringence")) continue;
    const SymmetricTensor conformation = tensor_named(part, "qq_");
    for (int i = 0; i < 6; ++i)
      optical[i] += weight_in(study, own, "birefringence") * conformation[i];
  }
  for (auto& [name, mean, watched] : sum) {
    if (name == "chi") mean = orientation(tensor_named(sum, "gyration_"));
    if (name == "birefringence") mean = study.layout.molecule.springs * anisotropy(optical);
    // The bias keeps the sign of the stress, or it would cancel over a cycle.
    if (const double missed = study.method.error_of_modes;
        missed > 0 && meaning_of(name).powers.stress != 0)
      mean.add_bias(missed * mean.level[0][kAll]);
  }
  return sum;
}

void describe_species(Study& study, int index) {
  const auto& [size, fraction] = study.mixture.species.at(index);
  const bool is_mode = index < study.mixture.modes;
  study.add(kSpecies, "size", size);
  study.add(kSpecies, "fraction", is_mode ? 0 : fraction);
}

void add_shares(Study& study, const OfSpecies& of, std::optional<double> time) {
  const TableForm& table = time ? kShares : kSpecies;
  std::vector<Replicas> parts;
  Mean total;
  for (int index = 0; Study & own : study.species) {
    if (time) {
      study.add(table, "time", *time);
      study.add(table, "size", own.method.size);
    } else {
      describe_species(study, index++);
    }
    if (!of) continue;
    const Mean part = study.if_steady(main_stress(study, own, of(own)));
    total += part;
    parts.push_back(study.jackknife.extrapolate(part));
  }
  const Replicas whole = study.jackknife.extrapolate(total);
  for (const Replicas& part : parts) {
    const Replicas share = for_each_replica([&](int r) { return part[r] / whole[r]; });
    study.add(table, "stress_share",
              is_significant(study.estimate(total)) ? study.jackknife.estimate(share) : kAbsent);
  }
}

void pass_on_warnings_of_species(Study& study) {
  for (const Study& own : study.species) {
    study.convergence.step_excess =
        std::max(study.convergence.step_excess, own.convergence.step_excess);
    study.convergence.needs_shared_tension |= own.convergence.needs_shared_tension;
    pass_on_warnings(own.result, own.method.size, study.result);
  }
}

}  // namespace dashpot
