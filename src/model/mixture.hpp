// How a species differs from that of size 1, which the run file's other sections describe.
#pragma once

#include <cstdint>

#include "dashpot/model.hpp"

namespace dashpot {

Model model_of_size(Model model, const Mixture& mixture, double size);

/// One over its lambda_H. It has few digits, so that times which coincide still do in its units.
double speed_of_size(const Mixture& mixture, double size);

/// Returns its unit of length.
double length_of_size(const Mixture& mixture, double size);

/// Returns the species' share of n kT.
inline double number_share(const Species& species) { return species.fraction / species.size; }

/// Returns the whole molecules, without the species of their higher modes.
Mixture molecules_of(Mixture mixture);

/// Returns the mixture with other molecules, and the same higher modes.
Mixture with_molecules(Mixture mixture, const std::vector<Species>& molecules);

/// Tells the species' noise from the others'. It does not change with the number of modes.
std::uint64_t stream_of_species(int index, int modes);

/// The powers of n kT, lambda_H and sqrt(kT/H) in a quantity's unit.
struct Powers {
  int stress = 0, time = 0, length = 0;
};

/// The factor on a species' own value in the solution's. Stresses add, and what is no stress is
/// averaged over the molecules, by mass.
double weight_of(const Mixture& mixture, int index, Powers powers);

/// Those of all species for the gyration tensor, to which every mode of a spectrum adds.
std::vector<double> gyration_weights_of(const Model& model, const Mixture& mixture);

/// The sum over the species of of(its model, its size), with those factors.
template <class Function>
double mixed_value(const Model& model, const Mixture& mixture, Powers powers, const Function& of) {
  double sum = 0;
  for (int i = powers.stress == 0 ? mixture.modes : 0; i < std::ssize(mixture.species); ++i) {
    const double size = mixture.species[i].size;
    sum += weight_of(mixture, i, powers) * of(model_of_size(model, mixture, size), size);
  }
  return sum;
}

/// The mean size, weighted by the first normal stress in a weak flow. Such molecules set the waits.
double slow_size(const Mixture& mixture);

}  // namespace dashpot
