// The models of a polymer, against what has been measured of it.
#include <fmt/format.h>

#include <numbers>

#include "experiments/solution_theory.hpp"
#include "support/support.hpp"

namespace dashpot::test {
namespace {

constexpr double kMolarEnergy = 8.314462618 * 298.15;
const std::string kThinSolution = " polymer.concentration=0.001 units.solvent_viscosity=1 ";

/// In mL/g.
double intrinsic_in(const CaseResult& one) { return 1e6 * one.summary("eta0_Pa_s").value; }
/// In nm.
double radius_in(const CaseResult& one) { return 1e9 * std::sqrt(one.summary("rg2_m2").value); }

CaseResult in_theory(const std::string& words) {
  return theory_of_solutions(settings_of("relaxation" + kThinSolution + words), "summary", {})
      .at(0);
}

TEST(RealPolymer, HasTheMeasuredViscosityAndRadius) {
  // Kawaguchi and others (1997), and Einaga, Miyaki and Fujita (1978 and 1979).
  for (const double mass : {1e5, 1e6, 2e7}) {
    const CaseResult peo = in_theory(fmt::format("polymer.name=PEO polymer.molar_mass={}Da", mass));
    EXPECT_NEAR(intrinsic_in(peo) / (0.0433 * std::pow(mass, 0.679)), 1, 0.01) << mass;
    EXPECT_NEAR(radius_in(peo) / (1e7 * std::sqrt(4.08e-18 * std::pow(mass, 1.16))), 1, 0.01);
    EXPECT_NEAR(intrinsic_in(peo), 1e3 * peo.summary("intrinsic_viscosity_m3_per_kg").value,
                0.01 * intrinsic_in(peo));
    EXPECT_NEAR(peo.summary("quality").value / (5.3e-3 * std::sqrt(mass)), 1, 0.25);
  }
  const std::string heavy = "polymer.name=PS polymer.molar_mass=56.8MDa ";
  for (const auto& [solvent, intrinsic, radius, share] :
       {std::tuple{"", 667, 228, 0.01},
        {"polymer.solvent=Benzene", 5306, 506, 0.01},
        // Each of these says only a part of that, and theory gives the rest.
        {"polymer.solvent_quality=21", 5306, 506, 0.02},
        {"polymer.gyration_radius=506nm", 5306, 506, 0.02},
        {"polymer.intrinsic_viscosity=53.06dL/g polymer.solvent=xylene", 5306, 506, 0.02},
        {"polymer.solvent=toluene", 5306, 506, 0.15}}) {
    const CaseResult found = in_theory(heavy + solvent);
    EXPECT_NEAR(intrinsic_in(found) / intrinsic, 1, share) << solvent;
    EXPECT_NEAR(radius_in(found) / radius, 1, share) << solvent;
  }
}

TEST(RealPolymer, ASampleHasTheViscosityThatItsLawGivesEachSpecies) {
  const std::string sample = "polymer.name=PAM polymer.molar_mass=5MDa mixture.dispersity=2 ";
  const double of_size_1 = 6.31e-3 * std::pow(5e6, 0.8);
  // The moment of a log-normal distribution.
  EXPECT_NEAR(intrinsic_in(in_theory(sample)) / of_size_1, std::pow(2, 0.8 * (0.8 - 1) / 2), 0.01);
  EXPECT_NEAR(intrinsic_in(in_theory(sample + "polymer.intrinsic_viscosity=1400mL/g")), 1400, 14);
  const CaseResult by_law = in_theory(
      "polymer.kuhn_length=1nm polymer.kuhn_mass=300Da polymer.molar_mass=1MDa mixture.size=[1,4] "
      "mixture.fraction=[0.5,0.5] polymer.mark_houwink={K=\"2e-4dL/g\",a=0.7}");
  EXPECT_NEAR(intrinsic_in(by_law) / (0.01 * (std::pow(1e6, 0.7) + std::pow(4e6, 0.7))), 1, 0.01);
}

TEST(RealPolymer, AnyBeadsHaveItsSizeLengthAndTime) {
  for (const char* polymer : {"PS polymer.molar_mass=20kDa", "PEO polymer.molar_mass=1MDa"}) {
    const std::string words = fmt::format("polymer.name={}", polymer);
    const CaseResult whole = in_theory(words);
    const Result result =
        run(settings_of(fmt::format("relaxation model.beads=[2,4,7] ensemble.chains=1024{}{}",
                                    kThinSolution, words)),
            on_cpu());
    for (const CaseResult& one : result.cases) {
      const Model& model = one.which.model;
      const auto ratio = [&](const char* name) {
        return one.summary(name).value / whole.summary(name).value;
      };
      EXPECT_NEAR(1e-9 * radius_in(one) / whole.summary("gyration_radius_m").value, 1,
                  model.rest_is_known() ? 1e-6 : 0.07)
          << describe(one.which);
      EXPECT_NEAR(ratio("lambda_1_s"), 1, 0.1) << describe(one.which);
      EXPECT_NEAR((model.beads - 1) * std::sqrt(model.b) * one.summary("length_unit_m").value /
                      whole.summary("contour_length_m").value,
                  1, 1e-9);
    }
    EXPECT_NEAR(result.limits.at(0).tables.at(0).at("rg2_m2").value / whole.summary("rg2_m2").value,
                1, 0.2);
  }
}

TEST(RealPolymer, ItsSpectrumIsSimulatedAsItsTheorySays) {
  const std::string peo = "polymer.name=PEO polymer.molar_mass=1MDa ";
  const Settings settings = settings_of(
      "steady flow.kind=oscillatory flow.amplitude=0.1 "
      "flow.frequency=[\"1rad/s\",\"10rad/s\",\"100rad/s\"] "
      "ensemble.dumbbells=2048" +
      kThinSolution + peo);
  const Table exact = theory_of_solutions(settings, "spectrum", {1, 10, 100}).at(0).tables.at(0);
  const Result result = run(settings, on_cpu());
  for (std::size_t i = 0; i < 3; ++i) {
    for (const char* name : {"G_storage_Pa", "G_loss_Pa"}) {
      const double value = exact.at(name, i).value;
      EXPECT_TRUE(agrees(result.cases[i].summary(name), value, 0.06 * value)) << name << i;
    }
  }
  EXPECT_LT(result.cases[0].table("species").rows(), result.cases[2].table("species").rows());
  const CaseResult at_rest =
      simulate("equilibrium ensemble.dumbbells=2048 output.trajectories=2" + kThinSolution + peo);
  EXPECT_TRUE(agrees(at_rest.summary("rg2_m2"), 3.7214e-15, 4e-17));
  EXPECT_TRUE(agrees(at_rest.summary("r2_m2"), 6 * 3.72e-15, 4e-16, 6e-17));
  EXPECT_TRUE(std::isnan(at_rest.summary("diffusivity").value));
  EXPECT_GT(at_rest.table("trajectory").rows(), 0);
}

TEST(RealPolymer, AtFullStretchItHasTheViscosityOfASlenderRod) {
  for (const char* name : {"PS", "PEO"}) {
    const CaseResult one = simulate(
        "steady flow.kind=uniaxial flow.weissenberg=30 ensemble.dumbbells=128 "
        "polymer.molar_mass=2MDa" +
        kThinSolution + "polymer.name=" + name);
    const double number = one.summary("n_kT_Pa").value / kMolarEnergy * 6.022e23;
    const double rod = std::numbers::pi * number *
                       std::pow(one.summary("contour_length_m").value, 3) /
                       (6 * std::log(one.summary("kuhn_steps").value));
    // The higher modes are then stretched too, and add about a sixth.
    EXPECT_NEAR(one.summary("eta_Pa_s").value / rod, 7.0 / 6, 0.2) << name;
  }
}

TEST(RealPolymer, ItsDragGrowsOnlyWhereAFlowCanHoldItTaut) {
  for (const auto& [flow, drag] : {std::pair{"flow.kind=shear", Drag::kConstant},
                                   {"flow.kappa=[[1,-1,0],[1,-1,0],[0,0,0]]", Drag::kConstant},
                                   {"flow.kappa=[[0,1,0],[0.1,0,0],[0,0,0]]", Drag::kGrowing},
                                   {"flow.kind=planar", Drag::kGrowing},
                                   {"flow.kind=planar model.h_star=0.2", Drag::kConstant}}) {
    const std::string words = "startup flow.weissenberg=1 polymer.name=PS polymer.molar_mass=1MDa ";
    EXPECT_EQ(cases_of(settings_of(words + flow))[0].model.drag, drag) << flow;
  }
}

}  // namespace
}  // namespace dashpot::test
