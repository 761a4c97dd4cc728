#include "model/spectrum.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "model/mixture.hpp"
#include "model/rounding.hpp"
#include "model/scales.hpp"

namespace dashpot {
namespace {

/// A piece with a smaller b has only about three Kuhn steps, and no slower motion than theirs.
constexpr double kShortestPiece = 10;
constexpr double kSmallestPiece = 1e-6;
/// The sizes within a group differ by up to this factor, which moves the moduli by a few percent.
constexpr double kSpanOfGroup = 2.5;

/// Sums the times of some modes, each with its share of n kT.
struct ModeGroup {
  double times = 0, square_times = 0;

  void add(double share, double time) {
    times += share * time;
    square_times += share * time * time;
  }
};

/// Calls visit(size, how many) for the higher modes of one molecule. The last counts in part, so
/// that results are smooth in b.
template <class Visitor>
void visit_higher_modes(double b, const Mixture& mixture, double size, const Visitor& visit) {
  constexpr double kShareTakenTogether = 1.0 / 16;
  const double smallest =
      std::max(kSmallestPiece, std::pow(kShortestPiece / b, 1 / (2 - mixture.size_exponent)));
  // Mode p is like a piece with 1 / (1 + spacing (p - 1)) of the mass. This spacing is exact for
  // Rouse's chain. In a theta solvent it lies between Zimm's times and those of our own chains.
  const double spacing = 2 / mixture.exponent;
  const double all = (size / smallest - 1) / spacing;
  for (double done = 0; done < all;) {
    const double count = std::min(all - done, 1 + std::floor(kShareTakenTogether * done));
    visit(size / (1 + spacing * (done + (1 + std::max(count, 1.0)) / 2)), count);
    done += std::ceil(count);
  }
}

/// A short spring is stiffer, and so has less viscosity than its size alone would give.
double stiffening_of_piece(const Model& model, const Mixture& mixture, double size) {
  return relative_size(model) / relative_size(model_of_size(model, mixture, size));
}

Species species_of_group(const Model& model, const Mixture& mixture, const ModeGroup& group) {
  // So few digits are alike on every machine.
  const double size = rounded(std::pow(group.square_times / group.times, 1 / mixture.exponent), 6);
  const double share =
      group.times * speed_of_size(mixture, size) * stiffening_of_piece(model, mixture, size);
  return {size, rounded(share * size, 9)};
}

}  // namespace

Mixture with_modes(const Model& model, Mixture molecules) {
  std::map<double, ModeGroup> groups;
  for (const Species& one : molecules.species) {
    visit_higher_modes(model.b, molecules, one.size, [&](double size, double count) {
      groups[std::floor(std::log(size) / std::log(kSpanOfGroup))].add(
          count * number_share(one), std::pow(size, molecules.exponent));
    });
  }
  molecules.is_spectrum = true;
  for (const auto& [place, group] : groups) {
    molecules.species.insert(molecules.species.begin() + molecules.modes++,
                             species_of_group(model, molecules, group));
  }
  return molecules;
}

Mixture with_joined_modes(const Model& model, Mixture mixture, int count) {
  if (count < 2) return mixture;
  ModeGroup joined;
  for (int i = 0; i < count; ++i) {
    const Species& one = mixture.species[i];
    joined.add(number_share(one) / stiffening_of_piece(model, mixture, one.size),
               1 / speed_of_size(mixture, one.size));
  }
  mixture.species.erase(mixture.species.begin() + 1, mixture.species.begin() + count);
  mixture.species.front() = species_of_group(model, mixture, joined);
  mixture.modes -= count - 1;
  return mixture;
}

double viscosity_over_time(double b, const Mixture& mixture) {
  double sum = 1;
  visit_higher_modes(b, mixture, 1, [&](double size, double count) {
    sum += count * std::pow(size, mixture.exponent);
  });
  return sum;
}

}  // namespace dashpot
