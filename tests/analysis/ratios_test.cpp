// The universal ratios, against closed forms.
#include <numbers>

#include "support/support.hpp"

namespace dashpot::test {
namespace {

TEST(Ratios, OfARouseChainAreThoseOfItsModes) {
  // Its times are 2 + sqrt(2), 1 and 2 - sqrt(2).
  const CaseResult result = simulate("relaxation model.b=inf model.beads=4 ensemble.chains=4096");
  EXPECT_NEAR(result.summary("U_R").value, 4.8, 1e-12);
  EXPECT_NEAR(result.summary("swelling").value, 1, 1e-12);
  EXPECT_TRUE(agrees(result.summary("U_etalambda"), 5 / (2 + std::numbers::sqrt2), 0.01));
  EXPECT_TRUE(agrees(result.summary("U_psieta"), 2 * 13.0 / 25, 0.03));
  EXPECT_TRUE(std::isnan(result.summary("U_RD").value));
}

TEST(Ratios, AreThoseOfTheColumnsInSiUnits) {
  const CaseResult result = simulate(
      "relaxation polymer.name=PS polymer.molar_mass=2MDa polymer.concentration=0.1 "
      "polymer.solvent_quality=1 units.solvent_viscosity=0.01 model.beads=4 ensemble.chains=512");
  const auto value = [&](const char* name) { return result.summary(name).value; };
  const double thermal = 1.380649e-23 * 298.15;
  const double radius = std::sqrt(value("rg2_m2"));
  // The beads feel the solvent in which they have the polymer's time.
  const double viscosity = thermal * value("lambda_h_s") /
                           (1.5 * std::pow(std::numbers::pi, 1.5) * result.which.model.h_star *
                            std::pow(value("length_unit_m"), 3));
  const double stokes =
      thermal / (6 * std::numbers::pi * viscosity * value("diffusivity_long_m2_per_s"));
  const double filled = value("n_kT_Pa") / thermal * 4 / 3 * std::numbers::pi * std::pow(radius, 3);
  EXPECT_NEAR(value("U_RD_long"), radius / stokes, 1e-3);
  EXPECT_NEAR(value("U_etaR"), value("eta0_Pa_s") / viscosity / filled, 2e-3);
}

TEST(Ratios, ARelaxationRunFindsTheSwellingOfOneAtRest) {
  const std::string chain = " model.b=inf model.beads=5 model.z_star=1 ensemble.chains=4096";
  const CaseResult at_rest = simulate("equilibrium" + chain);
  const CaseResult relaxed = simulate("relaxation" + chain);
  for (const char* name : {"swelling", "U_R"}) {
    const auto [value, error] = at_rest.summary(name);
    EXPECT_TRUE(agrees(relaxed.summary(name), value, error, error)) << name;
  }
}

TEST(Ratios, ANoteSaysWhyPlainAveragesLackThem) {
  const std::string plain =
      "relaxation model.b=inf model.beads=3 ensemble.chains=64 ensemble.variance_reduction=none";
  const CaseResult swollen = simulate(plain + " model.z_star=1");
  EXPECT_TRUE(std::isnan(swollen.summary("U_R").value));
  EXPECT_THAT(swollen.notes, Contains(HasSubstr("G(t) alone")));
  EXPECT_THAT(simulate(plain).notes, Not(Contains(HasSubstr("G(t) alone"))));
}

}  // namespace
}  // namespace dashpot::test
