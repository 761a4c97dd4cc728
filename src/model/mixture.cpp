#include "model/mixture.hpp"

#include <cmath>

#include "model/rounding.hpp"
#include "model/scales.hpp"

namespace dashpot {

Model model_of_size(Model model, const Mixture& mixture, double size) {
  model.b *= std::pow(size, 2 - mixture.size_exponent);
  return model;
}

double speed_of_size(const Mixture& mixture, double size) {
  return rounded(std::pow(size, -mixture.exponent), 7);
}

double length_of_size(const Mixture& mixture, double size) {
  return std::sqrt(std::pow(size, mixture.size_exponent));
}

Mixture molecules_of(Mixture mixture) {
  mixture.species.erase(mixture.species.begin(), mixture.species.begin() + mixture.modes);
  mixture.modes = 0;
  return mixture;
}

Mixture with_molecules(Mixture mixture, const std::vector<Species>& molecules) {
  mixture.species.resize(mixture.modes);
  mixture.species.insert(mixture.species.end(), molecules.begin(), molecules.end());
  return mixture;
}

std::uint64_t stream_of_species(int index, int modes) {
  constexpr int kBeforeModes = 1 << 16;
  return index < modes ? kBeforeModes + modes - index : index - modes + 1;
}

double slow_size(const Mixture& mixture) {
  Mixture molecules = molecules_of(mixture);
  molecules.size_exponent = 1;  // So that a square length is the size.
  const auto moment = [&](int length) {
    return mixed_value({}, molecules, {1, 2, length}, [](auto&&...) { return 1; });
  };
  return moment(2) / moment(0);
}

double weight_of(const Mixture& mixture, int index, Powers powers) {
  if (index < mixture.modes && powers.stress == 0) return 0;
  const auto& [size, fraction] = mixture.species.at(index);
  return fraction * std::pow(size, mixture.size_exponent * powers.length / 2 - powers.stress) *
         std::pow(speed_of_size(mixture, size), -powers.time);
}

std::vector<double> gyration_weights_of(const Model& model, const Mixture& mixture) {
  // A coil's square radius of gyration is a sixth of that of its ends, and a dumbbell's a quarter.
  constexpr double kCoilOverDumbbell = 4.0 / 6;
  std::vector<double> weights;
  weights.reserve(mixture.species.size());
  for (const auto& [size, fraction] : mixture.species)
    weights.push_back(fraction * std::pow(size, mixture.size_exponent));
  if (!mixture.is_spectrum) return weights;
  double of_all = 0;
  double of_molecules = 0;
  for (int i = 0; i < std::ssize(weights); ++i) {
    const double square =
        weights[i] * relative_size(model_of_size(model, mixture, mixture.species[i].size));
    of_all += square;
    if (i >= mixture.modes) of_molecules += square;
  }
  for (double& weight : weights) weight *= kCoilOverDumbbell * of_molecules / of_all;
  return weights;
}

}  // namespace dashpot
