// [polymer], against the textbook's formulas for a real chain.
#include <numbers>

#include "support/support.hpp"

namespace dashpot::test {
namespace {

constexpr double kThermal = 1.380649e-23 * 298.15;

Settings of_polymer(const std::string& words) {
  return settings_of(
      "equilibrium polymer.kuhn_length=2nm polymer.kuhn_mass=0.8 polymer.mass_unit=kg/mol " +
      words);
}

TEST(Polymer, GivesTheModelAndItsUnits) {
  // 2500 Kuhn steps in 10 springs.
  const Settings settings = of_polymer(
      "polymer.molar_mass=2MDa polymer.concentration=200ppm polymer.density=1g/mL model.beads=11 "
      "polymer.solvent_quality=1 polymer.temperature=25C units.solvent_viscosity=50cP "
      "ensemble.chains=256 model.lambda_1=20");
  const CaseResult result = run(settings, on_cpu()).cases.at(0);
  const Model& model = result.which.model;
  const double size = std::sqrt(model.b / (model.b + 5));  // Of a FENE spring.
  EXPECT_NEAR(model.z_star, std::pow(size, 3) / std::sqrt(11), 1e-7);
  EXPECT_NEAR(model.h_star, 0.25 * size, 1e-7);
  EXPECT_NEAR(model.d_star, 0.757858 * size, 1e-6);
  EXPECT_EQ(model.bending, 0);

  const auto expect = [&](const char* name, double exact, double share = 1e-9) {
    EXPECT_NEAR(result.summary(name).value / exact, 1, share) << name;
  };
  const double length = 500e-9 / std::sqrt(model.b);
  expect("length_unit_m", length);
  expect("n_kT_Pa", 0.2 / 2000 * 8.314462618 * 298.15);
  expect("rg2_m2", result.summary("rg2").value * length * length);
  // Domb and Barrett's formula swells the radius by 1.3 at z = 1.
  const double radius = 1.3 * 2e-9 * std::sqrt(2500.0 / 6);
  expect("rg2_m2", radius * radius, 0.08);
  expect("overlap", 0.2 / 2000 * 6.022e23 * 4 / 3 * std::numbers::pi * std::pow(radius, 3), 0.04);
  EXPECT_THAT(result.warnings, IsEmpty());
}

/// Saved runs name a polymer, so these may never change.
TEST(Polymer, KnowsFourByName) {
  for (const auto& [name, steps] : {std::pair{"Polystyrene", 1307.19},
                                    {"PEO", 8695.65},
                                    {"poly(acrylamide)", 2197.80},
                                    {"DNA", 5.23}}) {
    const std::string words =
        "equilibrium ensemble.dumbbells=64 polymer.molar_mass=1MDa polymer.name=";
    EXPECT_NEAR(simulate(words + name).summary("kuhn_steps").value, steps, 0.01) << name;
  }
  const auto at_rest = [](const std::string& words) {
    return simulate("equilibrium ensemble.dumbbells=64 polymer.name=" + words);
  };
  // 48,502 base pairs.
  EXPECT_NEAR(at_rest("DNA polymer.molar_mass=31.5MDa").summary("contour_length_m").value, 16.5e-6,
              1e-7);
  for (const auto& [name, kuhn_length] :
       {std::pair{"PS", 1.84e-9}, {"PEG", 0.94e-9}, {"PAM", 1.6e-9}}) {
    const CaseResult result = at_rest(std::string(name) + " polymer.contour_length=1um");
    EXPECT_DOUBLE_EQ(result.summary("kuhn_steps").value, 1e-6 / kuhn_length);
  }
}

TEST(Polymer, BendingGivesDnaTheWormlikeChainsSize) {
  constexpr double kLength = 3e-6, kPersistence = 50e-9;
  // Benoit and Doty's formula.
  const double exact =
      kPersistence * (kLength / 3 - kPersistence + 2 * kPersistence * kPersistence / kLength);
  const Result result = run(
      settings_of("equilibrium polymer.name=DNA polymer.contour_length=3um polymer.solvent=theta "
                  "model.beads=[4,12,30] model.h_star=0 ensemble.chains=4096"),
      on_cpu());
  for (const CaseResult& one : result.cases) {
    EXPECT_GT(one.which.model.bending, 0.3);
    EXPECT_TRUE(agrees(one.summary("rg2_m2"), exact, 0.015 * exact)) << describe(one.which);
    EXPECT_THAT(one.warnings, IsEmpty());
  }
  const std::string dna = "equilibrium polymer.name=DNA model.beads=4 polymer.contour_length=";
  EXPECT_EQ(cases_of(settings_of(dna + "10mm"))[0].model.bending, 0);
  EXPECT_EQ(cases_of(settings_of(dna + "3um model.bending=0"))[0].model.bending, 0);
}

TEST(Polymer, AMeasuredTimeAndGivenParametersPrevail) {
  const CaseResult result =
      run(of_polymer("polymer.molar_mass=2400 polymer.solvent_quality=1 model.h_star=0.1 "
                     "model.beads=2 model.d_star=100nm units.solvent_viscosity=1 "
                     "units.relaxation_time=2ms "
                     "experiment=steady flow.rate=500/s ensemble.dumbbells=64"),
          on_cpu())
          .cases.at(0);
  EXPECT_EQ(result.which.model.h_star, 0.1);
  EXPECT_NEAR(result.which.model.d_star, 100e-9 / result.summary("length_unit_m").value, 1e-9);
  EXPECT_NEAR(result.summary("weissenberg").value, 1, 1e-9);
  EXPECT_NEAR(result.summary("lambda_1_s").value, 2e-3, 1e-12);
}

TEST(Polymer, ASavedSweepOpensAndGrows) {
  const Scratch scratch;
  RunOptions options = on_cpu();
  options.output = scratch / "out.h5";
  const std::string words =
      "experiment=steady flow.weissenberg=[1,2] polymer.molar_mass=[100,400] "
      "ensemble.dumbbells=128 units.solvent_viscosity=1 polymer.concentration=";
  const Result first = run(of_polymer(words + "0.1"), options);
  const Result loaded = load(*options.output);
  for (const char* table : {"summary", "sweep"})
    EXPECT_EQ(csv_of(loaded, table), csv_of(first, table));
  EXPECT_THAT(csv_of(loaded, "sweep"), HasSubstr(",fene,constant,400,0.1,shear,"));
  const Result grown = run(of_polymer(words + "[0.1,0.3]"), options);
  EXPECT_EQ(grown.cases[0].summary("eta").value, first.cases[0].summary("eta").value);
  EXPECT_NEAR(grown.cases[2].summary("n_kT_Pa").value / grown.cases[0].summary("n_kT_Pa").value, 3,
              1e-12);
  EXPECT_THAT(
      refusal([&] { run(of_polymer(words + "[0.1,0.3] polymer.temperature=300"), options); }),
      HasSubstr("polymer.temperature"));
}

TEST(Polymer, ThinsAndMixesAsTheModelThatItGives) {
  const std::string rest =
      " filament.radius=1mm filament.surface_tension=0.06 filament.end_radius=0.05 "
      "mixture.size=[1,2] mixture.fraction=[0.5,0.5] ensemble.dumbbells=4096 model.beads=2 "
      "model.drag=growing "
      "units.solvent_viscosity=0.1";
  const CaseResult real =
      run(of_polymer("experiment=thinning polymer.molar_mass=8000 polymer.concentration=0.3" +
                     rest),
          on_cpu())
          .cases.at(0);
  const auto text = [](double value) { return ::testing::PrintToString(value); };
  const auto [time, error] = simulate("thinning model.b=" + text(real.which.model.b) +
                                      " units.lambda_h=" + text(real.summary("lambda_h_s").value) +
                                      " units.n_kt=" + text(real.summary("n_kT_Pa").value) + rest)
                                 .summary("breakup_time_s");
  EXPECT_TRUE(agrees(real.summary("breakup_time_s"), time, 0.01 * time, error));
}

TEST(Polymer, ATableInSecondsSuitsEachModel) {
  const Scratch scratch;
  const fs::path table = scratch.write("flow.csv", "time (ms),rate (1/s)\n0,100\n3,100\n");
  RunOptions options = on_cpu();
  options.output = scratch / "out.h5";
  run(of_polymer("experiment=startup polymer.molar_mass=[1000,2000] units.solvent_viscosity=0.02 "
                 "ensemble.dumbbells=64 time.end=3ms flow.file=" +
                 table.string()),
      options);
  for (const CaseResult& one : load(*options.output).cases) {
    const Table& series = one.table("series");
    EXPECT_NEAR(series.column("time_s").values.back(), 3e-3, 1e-12);
    EXPECT_NEAR(series.at("kappa_xy_per_s", 1).value, 100, 1e-9);
  }
}

TEST(Polymer, WarnsOfWhatTheModelCannotStandFor) {
  for (const auto& [words, warning] :
       {std::pair{"polymer.molar_mass=2MDa polymer.concentration=5g/L", "not dilute: c/c* is 0.43"},
        {"polymer.molar_mass=8 model.beads=20", "only 10 Kuhn steps"},
        {"polymer.molar_mass=8 polymer.solvent_quality=100", "no such springs"}}) {
    EXPECT_THAT(plan(of_polymer(words))[0].warnings, Contains(HasSubstr(warning)));
  }
}

TEST(Polymer, RefusesWhatIsMissingOrContradicts) {
  for (const auto& [words, problem] :
       {std::pair{"", "polymer.molar_mass: needs a value"},
        {"polymer.name=polystyrol polymer.molar_mass=9", "did you mean \"polystyrene\""},
        {"polymer.molar_mass=90 model.b=10", "model.b: follows from [polymer]"},
        {"polymer.molar_mass=90 model.z_star=1", "polymer.solvent_quality instead"},
        {"polymer.molar_mass=90 polymer.concentration=1 units.n_kT=1", "units.n_kt: follows"},
        {"polymer.molar_mass=90 polymer.contour_length=1um", "polymer.contour_length: follows"},
        {"polymer.molar_mass=90 polymer.concentration=5ppm",
         "needs the solution's polymer.density"},
        {"polymer.molar_mass=90 polymer.temperature=25", "write \"25 C\""},
        {"polymer.molar_mass=90nm", "this key takes a molar mass"},
        {"polymer.molar_mass=90 polymer.solvent=water", "known in theta, and not in \"water\""},
        {"polymer.molar_mass=90 polymer.intrinsic_viscosity=2.7", "either of two units"},
        {"polymer.molar_mass=[9,90] polymer.gyration_radius=9nm", "that of one molar mass"},
        {"polymer.molar_mass=90 polymer.mark_houwink={a=0.7}", "needs both its numbers"},
        {"polymer.molar_mass=90 polymer.gyration_radius=9um", "even as a straight rod"},
        {"polymer.molar_mass=90 polymer.mark_houwink=0.7", "needs a table"},
        {"polymer.molar_mass=90 model.beads=3 mixture.spectrum=true", "a chain has its own modes"},
        {"polymer.molar_mass=0.01 model.beads=100", "check the units"},
        {"polymer.molar_mass=90 experiment=creep flow.stress=1Pa",
         "polymer.concentration: creep needs"}}) {
    const std::string given = std::string("ensemble.seed=1 ") + words;
    EXPECT_THAT(refusal([&] { of_polymer(given); }), HasSubstr(problem));
  }
}

}  // namespace
}  // namespace dashpot::test
