#include "backend/molecule.hpp"

#include "physics/observe.hpp"

namespace dashpot {
namespace {

using physics::Observation;

std::vector<bool>& columns_of(MoleculeType& type, Observation observation) {
  return type.is_odd[static_cast<int>(observation)];
}

/// As xx, yy, zz, xy, xz, yz.
void add_tensors(std::vector<bool>& is_odd, int tensors) {
  for (int i = 0; i < 6 * tensors; ++i) is_odd.push_back(i % 6 == 3 || i % 6 == 4);
}

void add_monomials(std::vector<bool>& is_odd, int degree) {
  for (int i = 0; i < physics::monomial_count(degree); ++i) {
    is_odd.push_back(physics::monomial(degree, i).x % 2 != 0);
  }
}

}  // namespace

MoleculeType molecule_type(const physics::Parameters& parameters) {
  MoleculeType type;
  type.state_slots = sizeof(physics::Dumbbell<float>) / sizeof(float);
  type.origin_slots = physics::kOrigins * physics::slots_per_origin(!parameters.is_plain_fene());
  type.normals_per_step = 3;
  type.columns = physics::kColumns;
  add_tensors(columns_of(type, Observation::kStress), 3);
  add_monomials(columns_of(type, Observation::kLowControls), 2);
  add_monomials(columns_of(type, Observation::kLowControls), 4);
  add_monomials(columns_of(type, Observation::kHighControls), 6);
  columns_of(type, Observation::kCorrelation).resize(physics::kJumpColumn + 1);
  columns_of(type, Observation::kHistogram).resize(physics::kColumns);
  type.control_sets = {physics::monomial_count(2), physics::kLowControlCount,
                       physics::kControlCount};
  return type;
}

}  // namespace dashpot
