// Dumbbells under Peterlin's closure: rough, but quick and free of noise. They foresee how long a
// filament lasts, and how a stress varies with the molar mass. No result is taken from them.
#pragma once
#include "numerics/schedule/feedback.hpp"

namespace dashpot {

/// The entries lie at equal steps of the strain.
struct RoughThinning {
  std::vector<double> times, rates;
};

RoughThinning rough_thinning(const Model& model, const Mixture& mixture, const Drive& drive);

struct RoughSpecies {
  double size;
  double time;         ///< For which its stress remembers.
  double square_unit;  ///< Of length. It is 0 for a higher mode, whose length is not reported.
};

/// The shear stress, the normal stress and the square length.
inline constexpr std::size_t kRoughValues = 3;

/// Returns those values for this size at each of `times`, from rest.
std::vector<double> rough_values(const Case& which, const Mixture& mixture,
                                 const RoughSpecies& species, const std::vector<double>& times);

/// The same in the end, in a constant flow.
std::vector<double> rough_steady_values(const Case& which, const Mixture& mixture,
                                        const RoughSpecies& species);

}  // namespace dashpot
