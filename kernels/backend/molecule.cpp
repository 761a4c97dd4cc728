#include "backend/molecule.hpp"

#include "physics/observe.hpp"

namespace dashpot {
namespace {

using physics::Observation;

using Kinds = std::vector<ColumnKind>;

/// As xx, yy, zz, xy, xz, yz.
void add_tensor(Kinds& kinds, ColumnKind diagonal = ColumnKind::kEven) {
  kinds.insert(kinds.end(), {diagonal, diagonal, diagonal, ColumnKind::kOdd, ColumnKind::kOdd,
                             ColumnKind::kEven});
}

void add_monomials(Kinds& kinds, int degree) {
  for (int i = 0; i < physics::monomial_count(degree); ++i) {
    kinds.push_back(physics::monomial(degree, i).x % 2 != 0 ? ColumnKind::kOdd : ColumnKind::kEven);
  }
}

/// What is observed on any molecule. `size` is the kind of its measures of size.
MoleculeType with_common_columns(ColumnKind size) {
  MoleculeType type;
  Kinds& sample = type.kinds(Observation::kStress);
  add_tensor(sample);
  add_tensor(sample);
  add_tensor(sample, size);
  sample.push_back(ColumnKind::kAbsolute);
  type.kinds(Observation::kCorrelation).resize(physics::kJumpColumn + 1);
  type.kinds(Observation::kHistogram).resize(physics::kBinsPerPage);
  type.kinds(Observation::kDiffusivity).resize(1);
  return type;
}

MoleculeType dumbbell_type(const physics::Parameters& parameters) {
  MoleculeType type = with_common_columns(ColumnKind::kEven);
  type.state_slots = sizeof(physics::Dumbbell<float>) / sizeof(float);
  type.origin_slots = physics::kOrigins * physics::slots_per_origin(!parameters.is_plain_fene());
  type.normals_per_step = 3;
  type.columns = physics::kColumns;
  add_monomials(type.kinds(Observation::kLowControls), 2);
  add_monomials(type.kinds(Observation::kLowControls), 4);
  add_monomials(type.kinds(Observation::kHighControls), 6);
  type.control_sets = {physics::monomial_count(2), physics::kLowControlCount,
                       physics::kControlCount};
  return type;
}

}  // namespace

MoleculeType molecule_type(const physics::Parameters& parameters) {
  return dumbbell_type(parameters);
}

}  // namespace dashpot
