#include "numerics/analysis/shape.hpp"

#include <cmath>
#include <numbers>

#include "model/molecule.hpp"
#include "model/scales.hpp"
#include "numerics/analysis/mixture.hpp"

namespace dashpot {

Mean orientation(const SymmetricTensor& gyration) {
  Mean angle;
  for (std::size_t level = 0; level < angle.level.size(); ++level) {
    for (int replica = kAll; replica >= 0; --replica) {
      const auto at = [&](int i) { return gyration[i].level[level][replica]; };
      const double found = std::atan2(2 * at(kXY), at(kXX) - at(kYY)) / 2;
      // An axis has no sense, so each replica takes the one that lies nearest the estimate.
      const double centre = level == 0 && replica == kAll ? found : angle.level[0][kAll];
      angle.level[level][replica] = centre + std::remainder(found - centre, std::numbers::pi);
    }
  }
  return angle;
}

Mean anisotropy(const SymmetricTensor& tensor) {
  Mean difference{.magnitude = tensor[kXY].magnitude};
  for (std::size_t level = 0; level < difference.level.size(); ++level) {
    difference.level[level] = for_each_replica([&](int replica) {
      const auto at = [&](int i) { return tensor[i].level[level][replica]; };
      return std::sqrt(std::pow(at(kXX) - at(kYY), 2) + 4 * std::pow(at(kXY), 2));
    });
  }
  return difference;
}

void append_shape(const Study& study, const StressColumns& columns,
                  const SymmetricTensor& conformation, Quantities& quantities) {
  SymmetricTensor gyration;
  const bool is_chain = study.problem.model.is_chain();  // A dumbbell's size follows from <QQ>.
  const theory::Sizes& rest = study.sizes_at_rest;
  for (int i = 0; i < 6; ++i) {
    gyration[i] = is_chain ? whole_size(study, columns, physics::kGyrationColumn + i,
                                        i < kXY ? rest.rg2 / 3 : 0)
                           : 0.25 * conformation[i];
  }
  const Mean end_to_end = is_chain ? whole_size(study, columns, physics::kEndToEndColumn, rest.r2)
                                   : trace(conformation);
  quantities.push_back({"r2", end_to_end});
  quantities.push_back({"rg2", trace(gyration)});
  append_tensor(quantities, "gyration_", gyration);
  const Mean& stretch = columns[physics::kStretchColumn];
  const double contour = study.layout.molecule.springs * longest_spring(study.problem.model);
  quantities.push_back({"stretch", stretch});
  quantities.push_back({"stretch_ratio", (std::isinf(contour) ? NAN : 1 / contour) * stretch});
  if (study.problem.flow.kind == FlowKind::kRest) return;
  Mean angle = orientation(gyration);
  // A shape that is round within its noise has no axis, and any angle is as likely as another.
  const Estimate elongation = study.jackknife.estimate(anisotropy(gyration));
  if (elongation.value < 3.5 * elongation.error) angle.add_bias(std::numbers::pi / std::sqrt(12));
  quantities.push_back({"chi", angle});
  quantities.push_back({"birefringence", study.layout.molecule.springs * anisotropy(conformation)});
}

void add_universal_ratios(Study& study, const Quantities& at_rest) {
  if (!study.species.empty()) return;
  const Model& model = study.problem.model;
  const auto add = [&](const char* name, const auto& ratio, const auto&... parts) {
    study.add(kSummary, name, study.estimate(mean_of(ratio, named(at_rest, parts)...)));
  };
  const double ideal = theory::sizes_at_rest(without_repulsion(model)).rg2;
  // A bead's diffusivity is 1/4 and its friction 4, which with its radius give the solvent's
  // viscosity.
  const double radius = drains_freely(model) ? NAN : parameters_of(model).bead_radius();
  const auto over_stokes_radius = [&](double square, double diffusivity) {
    return 4 * std::sqrt(square) * diffusivity / radius;
  };
  add("U_R", std::divides(), "r2", "rg2");
  add(
      "swelling", [&](double square) { return square / ideal; }, "rg2");
  add("U_RD", over_stokes_radius, "rg2", "diffusivity");
  if (std::ranges::count(at_rest, "eta0", &Named::name) == 0) return;
  add("U_RD_long", over_stokes_radius, "rg2", "diffusivity_long");
  add(
      "U_etaR",
      [&](double eta, double square) { return 9 * radius * eta / (8 * std::pow(square, 1.5)); },
      "eta0", "rg2");
  add("U_etalambda", std::divides(), "eta0", "lambda_1");
  add(
      "U_psieta", [](double psi1, double eta) { return psi1 / (eta * eta); }, "psi1_0", "eta0");
}

Named diffusivity_of(Study& study) {
  if (study.mixture.is_spectrum)
    study.note(Code::kNoValue, "no diffusivity: a spectrum of dumbbells has none; set model.beads");
  return over_species(study,
                      [](const Study& own) -> Quantities {
                        return {{"diffusivity", 0.5 * own.mean(own.layout.diffusivity_quantity)}};
                      })
      .front();
}

}  // namespace dashpot
