// Every key of a run file. Reading, writing, limits, sweeps, resuming, labels, the flags of
// `theory` and the help all follow from this table. A test holds docs/run-file.md to it.
#include <algorithm>

#include "input/experiment.hpp"
#include "input/member.hpp"
#include "input/swept_numbers.hpp"
#include "model/limits.hpp"

namespace dashpot {
namespace {

bool has_flow(const Settings& settings) { return !is_at_rest(settings.experiment); }
bool has_table(const Settings& settings) { return has_flow(settings) && settings.flow.table; }

std::vector<Key> model_keys() {
  return {
      {.name = "model.b",
       .field = setting<&Settings::model, &ModelSettings::b>(),
       .help = "extensibility, H Q_max^2 / kT; inf for a Hookean spring",
       .limits = limits::kExtensibility,
       .unset = "required, or from [polymer]",
       .label = of_case<&Case::model, &Model::b>(),
       .always_shown = true},
      {.name = "model.epsilon",
       .field = setting<&Settings::model, &ModelSettings::epsilon>(),
       .help = "internal viscosity, 2K / zeta",
       .limits = limits::kInternalViscosity,
       .label = of_case<&Case::model, &Model::epsilon>(),
       .always_shown = true},
      {.name = "model.h_star",
       .field = setting<&Settings::model, &ModelSettings::h_star>(),
       .help = "hydrodynamic interaction: the bead radius over sqrt(pi)",
       .limits = limits::kInteraction,
       .label = of_case<&Case::model, &Model::h_star>(),
       .always_shown = true},
      {.name = "model.tensor",
       .field = setting<&Settings::model, &ModelSettings::tensor>(),
       .help = "the interaction's form: Rotne-Prager-Yamakawa, or regularised Oseen-Burgers",
       .label = of_case<&Case::model, &Model::tensor>(),
       .always_shown = true},
      {.name = "model.beads",
       .field = setting<&Settings::model, &ModelSettings::beads>(),
       .help = "more than 2 make a chain, whose springs each have the other parameters",
       .limits = limits::kBeads,
       .label = of_case<&Case::model, &Model::beads>()},
      {.name = "model.spring",
       .field = setting<&Settings::model, &ModelSettings::spring>(),
       .help = "the spring's law",
       .label = of_case<&Case::model, &Model::spring>()},
      {.name = "model.rest_length",
       .field = setting<&Settings::model, &ModelSettings::rest_length>(),
       .help = "the length at which a fene spring has no force; it may change by sqrt(b)",
       .limits = limits::kRestLength,
       .dimension = Dimension::kLength,
       .label = of_case<&Case::model, &Model::rest_length>()},
      {.name = "model.z_star",
       .field = setting<&Settings::model, &ModelSettings::z_star>(),
       .help = "excluded volume: the strength of the repulsion between beads",
       .limits = limits::kRepulsion,
       .label = of_case<&Case::model, &Model::z_star>()},
      {.name = "model.d_star",
       .field = setting<&Settings::model, &ModelSettings::d_star>(),
       .help = "the range of that repulsion",
       .limits = limits::kRangeOfRepulsion,
       .dimension = Dimension::kLength,
       .label = of_case<&Case::model, &Model::d_star>()},
      {.name = "model.bending",
       .field = setting<&Settings::model, &ModelSettings::bending>(),
       .help =
           "a chain's stiffness: C of the energy C (1 - cos theta) kT between neighbouring springs",
       .limits = limits::kBending,
       .label = of_case<&Case::model, &Model::bending>()},
      {.name = "model.drag",
       .field = setting<&Settings::model, &ModelSettings::drag>(),
       .help = "whether a dumbbell's drag grows as it stretches, as a real molecule's does",
       .label = of_case<&Case::model, &Model::drag>()},
      {.name = "model.lambda_1",
       .field = setting<&Settings::model, &ModelSettings::lambda_1>(),
       .help = "a chain's longest relaxation time, to use in place of the one that a run finds",
       .limits = kPositive,
       .dimension = Dimension::kTime,
       .unset = "exact, or else measured",
       .change = Change::kAny},
  };
}

/// Settings hold their masses in kg/mol, whatever unit those were read in.
Member<Settings> mass_unit() {
  Member<Settings> member = setting<&Settings::polymer, &PolymerSettings::mass_unit>();
  member.get = [](const Settings& all) {
    const bool has_mass = all.polymer.kuhn_mass || !all.polymer.molar_mass.empty();
    return value_of(std::string(has_mass ? "kg/mol" : ""));
  };
  return member;
}

std::vector<Key> polymer_keys() {
  return {
      {.name = "polymer.name",
       .field = setting<&Settings::polymer, &PolymerSettings::name>(),
       .help = "polystyrene, PEO, polyacrylamide or DNA, whose Kuhn length and mass are known"},
      {.name = "polymer.kuhn_length",
       .field = setting<&Settings::polymer, &PolymerSettings::kuhn_length>(),
       .help = "twice the persistence length, in metres",
       .limits = {1e-11, 1e-2},
       .dimension = Dimension::kLength,
       .unset = "by the name"},
      {.name = "polymer.kuhn_mass",
       .field = setting<&Settings::polymer, &PolymerSettings::kuhn_mass>(),
       .help = "the molar mass of one Kuhn length",
       .limits = {1e-3, 1e9},
       .dimension = Dimension::kMolarMass,
       .unset = "by the name"},
      {.name = "polymer.contour_length",
       .field = setting<&Settings::polymer, &PolymerSettings::contour_length>(),
       .help = "the molecule's length at full stretch, in metres",
       .limits = {1e-10, 1},
       .dimension = Dimension::kLength,
       .unset = "by the molar mass"},
      {.name = "polymer.molar_mass",
       .field = setting<&Settings::polymer, &PolymerSettings::molar_mass>(),
       .help = R"(as in "2 MDa" or "35000 g/mol"; of a distribution, its Mw)",
       .limits = {0.01, 1e9},
       .dimension = Dimension::kMolarMass,
       .unset = "by the contour length, or mixture.file",
       .label = of_case<&Case::flow, &Flow::molar_mass>()},
      {.name = "polymer.mass_unit",
       .field = mass_unit(),
       .help = "the unit of molar_mass and kuhn_mass where they are bare numbers, such as g/mol",
       .change = Change::kAny},
      {.name = "polymer.concentration",
       .field = setting<&Settings::polymer, &PolymerSettings::concentration>(),
       .help = "in kg/m^3, which is g/L; without it there are no stresses in pascals",
       .limits = {1e-12, 2e3},
       .dimension = Dimension::kConcentration,
       .label = of_case<&Case::flow, &Flow::concentration>()},
      {.name = "polymer.density",
       .field = setting<&Settings::polymer, &PolymerSettings::density>(),
       .help = "the solution's, in kg/m^3, for a concentration in ppm or wt%",
       .limits = {100, 2e4},
       .dimension = Dimension::kDensity,
       .unset = "filament.density",
       .change = Change::kAny},
      {.name = "polymer.temperature",
       .field = setting<&Settings::polymer, &PolymerSettings::temperature>(),
       .help = "in kelvin",
       .limits = {.low = 150,
                  .high = 1000,
                  .problem = "must be between 150 and 1000 K; for degrees Celsius write \"25 C\""},
       .dimension = Dimension::kTemperature,
       .unset = "298.15"},
      {.name = "polymer.solvent_quality",
       .field = setting<&Settings::polymer, &PolymerSettings::solvent_quality>(),
       .help = "z of the two-parameter theory: 0 in a theta solvent, and 1 or more in a good one",
       .limits = {0, 1000},
       .unset = "by the solvent"},
      {.name = "polymer.solvent",
       .field = setting<&Settings::polymer, &PolymerSettings::solvent>(),
       .help = "theta, water, or for polystyrene cyclohexane, benzene, toluene or THF; beside "
               "solvent_quality or a measurement it is only a name",
       .unset = "water for PEO, polyacrylamide and DNA; else theta"},
      {.name = "polymer.intrinsic_viscosity",
       .field = setting<&Settings::polymer, &PolymerSettings::intrinsic_viscosity>(),
       .help = R"(the sample's, as measured, such as "1400 mL/g")",
       .limits = {1e-4, 1e5},
       .dimension = Dimension::kSpecificVolume,
       .unset = "by the solvent"},
      {.name = "polymer.gyration_radius",
       .field = setting<&Settings::polymer, &PolymerSettings::gyration_radius>(),
       .help = "as measured, in metres; of a distribution, that at its Mw",
       .limits = {1e-10, 1e-2},
       .dimension = Dimension::kLength,
       .unset = "by the solvent"},
      {.name = "polymer.mark_houwink_k",
       .field = setting<&Settings::polymer, &PolymerSettings::mark_houwink_k>(),
       .help =
           R"(K of [eta] = K M^a, for M in g/mol; or write mark_houwink = { K = "0.0433 mL/g", a = 0.679 })",
       .limits = {1e-14, 1},
       .dimension = Dimension::kSpecificVolume},
      {.name = "polymer.mark_houwink_a",
       .field = setting<&Settings::polymer, &PolymerSettings::mark_houwink_a>(),
       .help = "a of that law",
       .limits = {0.3, 2}},
  };
}

std::vector<Key> flow_keys() {
  return {
      {.name = "flow.kind",
       .field = setting<&Settings::flow, &FlowSettings::kind>(),
       .help = "the kind of flow; rest is for experiments that have none",
       .label = of_case<&Case::flow, &Flow::kind>(),
       .column = "flow",
       .always_shown = true},
      {.name = "flow.rate",
       .field = setting<&Settings::flow, &FlowSettings::rate>(),
       .help = "the rate of shear or extension, or a factor on kappa or on a table",
       .limits = {.low = 1e-9, .high = 1e9, .either_sign = true},
       .dimension = Dimension::kRate,
       .unset = "required, or 1 as a factor",
       .label = of_case<&Case::flow, &Flow::rate>(),
       .always_shown = true},
      {.name = "flow.weissenberg",
       .field = setting<&Settings::flow, &FlowSettings::weissenberg>(),
       .help = "the rate times the longest relaxation time, lambda_1; in place of rate",
       .limits = {.low = 1e-9, .high = 1e9, .either_sign = true},
       .label = of_case<&Case::flow, &Flow::weissenberg>()},
      {.name = "flow.kappa",
       .field = setting<&Settings::flow, &FlowSettings::kappa>(),
       .help = "a velocity gradient, which makes the kind constant",
       .limits = {-1e9, 1e9},
       .dimension = Dimension::kRate},
      {.name = "flow.amplitude",
       .field = setting<&Settings::flow, &FlowSettings::amplitude>(),
       .help = "the strain amplitude of oscillatory shear",
       .limits = {1e-6, 1e6},
       .label = of_case<&Case::flow, &Flow::amplitude>()},
      {.name = "flow.frequency",
       .field = setting<&Settings::flow, &FlowSettings::frequency>(),
       .help = "its angular frequency",
       .limits = {1e-6, 1e6},
       .dimension = Dimension::kFrequency,
       .label = of_case<&Case::flow, &Flow::frequency>()},
      {.name = "flow.strain",
       .field = setting<&Settings::flow, &FlowSettings::strain>(),
       .help = "the size of a step of shear strain, which makes the kind step",
       .limits = {.low = 1e-3, .high = 1e3, .either_sign = true},
       .label = of_case<&Case::flow, &Flow::strain>(),
       .column = "step_strain"},
      {.name = "flow.file",
       .field = setting<&Settings::flow, &FlowSettings::file>(),
       .help = "a table of kappa(t), relative to the run file, which makes the kind table",
       .change = Change::kAny},
      {.name = "flow.speed",
       .field = setting<&Settings::flow, &FlowSettings::speed>(),
       .help = "replays a table faster: times are divided by it, and kappa is multiplied",
       .limits = {1e-9, 1e9},
       .unset = "1",
       .label = of_case<&Case::flow, &Flow::speed>()},
      {.name = "flow.stop_at",
       .field = setting<&Settings::flow, &FlowSettings::stop_at>(),
       .help = "the time at which a start-up's flow stops, or at which creep's stress is taken off",
       .limits = kPositive,
       .dimension = Dimension::kTime,
       .unset = "none; 1e-5 for a step"},
  };
}

Member<Settings> track_or_tracks() {
  return {[](const Settings& all) {
            return all.flow.track_list.empty() ? value_of(all.flow.track)
                                               : value_of(all.flow.track_list);
          },
          [](Settings& all, const std::string& key, const Value& value) {
            if (value.number() || std::holds_alternative<std::string>(value.content))
              return convert(key, value, all.flow.track);
            convert(key, value, all.flow.track_list);
          },
          [] { return std::string("a number or a name; or a list"); }};
}

std::optional<Value> numbers_of_tracks(const Settings& settings) {
  std::vector<int> numbers;
  for (const Track& track : settings.flow.tracks) numbers.push_back(track.number);
  return value_of(numbers);
}

/// A saved run compares the rows that these give, and not the keys themselves.
std::vector<Key> table_keys() {
  return {
      {.name = "flow.columns",
       .field = setting<&Settings::flow, &FlowSettings::columns>(),
       .help = "which column of the file holds what, by name or by position from 1",
       .unset = "by their names",
       .change = Change::kAny},
      {.name = "flow.track",
       .field = track_or_tracks(),
       .help =
           "which history in the file: its id, or else its place from 1; a list or \"all\" gives a "
           "case for each",
       .change = Change::kAny,
       .label = of_case<&Case::flow, &Flow::track>(),
       .labels = numbers_of_tracks},
      {.name = "flow.time_unit",
       .field = setting<&Settings::flow, &FlowSettings::time_unit>(),
       .help =
           "the unit of a table's times, such as s or lambda_H, where it states none; its rates "
           "are per that unit",
       .unset = "lambda_H; required beside [units] or [polymer]",
       .change = Change::kAny},
      {.name = "flow.transpose",
       .field = setting<&Settings::flow, &FlowSettings::transpose>(),
       .help = "whether the file's component xy is dv/dx, and not du/dy",
       .unset = "true for OpenFOAM's grad(U)",
       .change = Change::kAny},
      {.name = "flow.remove_trace",
       .field = setting<&Settings::flow, &FlowSettings::remove_trace>(),
       .help = "removes the trace of the file's gradient even where it is above 1% of the norm",
       .unset = "false",
       .change = Change::kAny},
  };
}

std::vector<Key> mixture_keys() {
  return {
      {.name = "mixture.size",
       .field = setting<&Settings::mixture, &MixtureSettings::size>(),
       .help = "each species' molar mass, over that which the other sections describe",
       .limits = {1e-4, 1e4}},
      {.name = "mixture.fraction",
       .field = setting<&Settings::mixture, &MixtureSettings::fraction>(),
       .help = "each species' share of the mass",
       .limits = {1e-15, 1}},
      {.name = "mixture.dispersity",
       .field = setting<&Settings::mixture, &MixtureSettings::dispersity>(),
       .help = "Mw/Mn of a log-normal distribution, whose Mw is size 1",
       .limits = {1, 10}},
      {.name = "mixture.file",
       .field = setting<&Settings::mixture, &MixtureSettings::file>(),
       .help = "a measured distribution, whose Mw is size 1",
       .change = Change::kAny},
      {.name = "mixture.columns",
       .field = setting<&Settings::mixture, &MixtureSettings::columns>(),
       .help = "which column of the file holds what, by name or by position from 1",
       .unset = "by their names",
       .change = Change::kAny},
      {.name = "mixture.block",
       .field = setting<&Settings::mixture, &MixtureSettings::block>(),
       .help = "which of several distributions in the file: its name, or its number from 1",
       .change = Change::kAny},
      {.name = "mixture.species",
       .field = setting<&Settings::mixture, &MixtureSettings::species>(),
       .help = "how many species stand for a distribution",
       .limits = {1, limits::kSpecies},
       .unset = kChosen},
      {.name = "mixture.exponent",
       .field = setting<&Settings::mixture, &MixtureSettings::exponent>(),
       .help =
           "lambda_H grows as the size to this power: 1.5 in a theta solvent, 1.8 in a good one",
       .limits = {1, 3},
       .unset = "1.5, or by the polymer's solvent"},
      {.name = "mixture.size_exponent",
       .field = setting<&Settings::mixture, &MixtureSettings::size_exponent>(),
       .help = "the square of a coil's radius grows as the size to this power: 1 in a theta "
               "solvent, 1.18 in a good one",
       .limits = {0.6, 1.99},
       .unset = "1, or by the polymer's solvent"},
      {.name = "mixture.spectrum",
       .field = setting<&Settings::mixture, &MixtureSettings::spectrum>(),
       .help = "whether each molecule has a further dumbbell for each of its higher modes of "
               "relaxation",
       .unset = "true for a polymer without model.beads"},
  };
}

std::vector<Key> ensemble_keys() {
  return {
      {.name = "ensemble.dumbbells",
       .field = setting<&Settings::ensemble, &EnsembleSettings::dumbbells>(),
       .help = "how many, for each case (also called chains); with relative_error it is the cap, "
               "1e7 by default; costly chains are fewer by default, to end in about a minute",
       .limits = {.low = 2,
                  .high = limits::kDumbbells,
                  .problem = "an error bar needs at least 2, and the limit is 1e+13"},
       .change = Change::kRaise,
       .alias = "ensemble.chains"},
      {.name = "ensemble.seed",
       .field = setting<&Settings::ensemble, &EnsembleSettings::seed>(),
       .help = "chooses the noise"},
      {.name = "ensemble.variance_reduction",
       .field = setting<&Settings::ensemble, &EnsembleSettings::variance_reduction>(),
       .help = "whether to use the estimators that cut the noise, where they pay"},
      {.name = "ensemble.relative_error",
       .field = setting<&Settings::ensemble, &EnsembleSettings::relative_error>(),
       .help = "adds dumbbells until the error of eta is this share of it, with a step and a wait "
               "to suit; in thinning it is that of the times in the summary and at output.radii, "
               "and in creep that of the last strain",
       .limits = {1e-7, 0.5},
       .change = Change::kAny},
      {.name = "ensemble.common_noise",
       .field = setting<&Settings::ensemble, &EnsembleSettings::common_noise>(),
       .help = "gives all cases the same noise, which makes results smooth in the parameters",
       .unset = "false"},
  };
}

std::vector<Key> time_keys() {
  return {
      {.name = "time.step",
       .field = setting<&Settings::time, &TimeSettings::step>(),
       .help = "the finest step; it is shortened if the coarsest level would miss a sample",
       .limits = kPositive,
       .dimension = Dimension::kTime,
       .unset = kChosen},
      {.name = "time.levels",
       .field = setting<&Settings::time, &TimeSettings::levels>(),
       .help = "how many of step, twice it and four times it to run; 1 turns extrapolation off",
       .limits = {1, 3}},
      {.name = "time.end",
       .field = setting<&Settings::time, &TimeSettings::end>(),
       .help = "when to stop; in relaxation, the longest lag; in thinning, when to give up",
       .limits = kPositive,
       .dimension = Dimension::kTime,
       .unset = kChosen},
      {.name = "time.end_strain",
       .field = setting<&Settings::time, &TimeSettings::end_strain>(),
       .help = "rate x time at which to stop, in place of end",
       .limits = kPositive},
      {.name = "time.sample_every",
       .field = setting<&Settings::time, &TimeSettings::sample_every>(),
       .help = "samples are at exact multiples of it from 0, and at the end",
       .limits = kPositive,
       .dimension = Dimension::kTime,
       .unset = kChosen},
      {.name = "time.share_tension",
       .field = setting<&Settings::time, &TimeSettings::share_tension>(),
       .help = "whether a chain takes the slower step that taut springs need",
       .unset = kChosen},
      {.name = "time.noise_products",
       .field = setting<&Settings::time, &TimeSettings::noise_products>(),
       .help = "the iterations that draw the noise of a chain with interaction and no dashpots; 0 "
               "factors the mobility instead",
       .limits = limits::kNoiseProducts,
       .unset = kChosen},
  };
}

std::vector<Key> output_keys() {
  return {
      {.name = "output.trajectories",
       .field = setting<&Settings::output, &OutputSettings::trajectories>(),
       .help = "keeps the beads of this many molecules at every sample",
       .limits = {0, 1e5},
       .change = Change::kAny},
      {.name = "output.distributions",
       .field = setting<&Settings::output, &OutputSettings::distributions>(),
       .help = "adds histograms of the length and the stretch: over the steady window, or at the "
               "end of a start-up",
       .unset = "false"},
      {.name = "output.distribution_times",
       .field = setting<&Settings::output, &OutputSettings::distribution_times>(),
       .help = "the times of a start-up's histograms; each is moved to the nearest sample",
       .limits = {0, 1e12},
       .dimension = Dimension::kTime,
       .unset = "the end"},
      {.name = "output.bins",
       .field = setting<&Settings::output, &OutputSettings::bins>(),
       .help = "how many bins each histogram has",
       .limits = {2, 1000},
       .unset = "50"},
      {.name = "output.bins_to",
       .field = setting<&Settings::output, &OutputSettings::bins_to>(),
       .help = "the length at which the last bin ends",
       .limits = {1e-3, 1e12},
       .dimension = Dimension::kLength,
       .unset = "the contour length, or less in a weak flow"},
  };
}

std::vector<Key> units_keys() {
  return {
      {.name = "units.lambda_h",
       .field = unit<&Units::lambda_h>(),
       .help = "lambda_H = zeta / 4H, in seconds",
       .limits = kPositive,
       .dimension = Dimension::kTime,
       .change = Change::kAny},
      {.name = "units.relaxation_time",
       .field = unit<&Units::relaxation_time>(),
       .help = "the longest relaxation time, lambda_1, in seconds; in place of lambda_h",
       .limits = kPositive,
       .dimension = Dimension::kTime,
       .change = Change::kAny},
      {.name = "units.solvent_viscosity",
       .field = unit<&Units::solvent_viscosity>(),
       .help = "in Pa s; it gives the whole solution's viscosity, and a fit takes it off the data",
       .limits = kPositive,
       .dimension = Dimension::kViscosity,
       .change = Change::kAny},
      {.name = "units.n_kt",
       .field = unit<&Units::n_kt>(),
       .help = "n kT, in pascals",
       .limits = kPositive,
       .dimension = Dimension::kStress,
       .change = Change::kAny},
  };
}

}  // namespace

const std::vector<Key>& keys() {
  static const std::vector<Key> all = [] {
    std::vector<Key> table{{.name = "experiment",
                            .field = setting<&Settings::experiment>(),
                            .help = "what to measure",
                            .unset = kRequired}};
    const auto add = [&](std::vector<Key> more, bool (*applies)(const Settings&) = nullptr) {
      for (Key& key : more) table.emplace_back(std::move(key)).applies = applies;
    };
    add(flow_keys(), has_flow);
    add(table_keys(), has_table);
    for (const auto section : {model_keys, polymer_keys, mixture_keys, ensemble_keys, time_keys,
                               output_keys, units_keys})
      add(section());
    for (const ExperimentInput* input : all_experiments()) {
      for (Key& key : input->keys()) table.emplace_back(std::move(key)).owner = input;
    }
    static constexpr std::array<std::string_view, 11> kSections{
        "",         "model", "polymer", "flow",     "filament", "mixture",
        "ensemble", "time",  "output",  "analysis", "units"};
    std::ranges::stable_sort(
        table, {}, [](const Key& key) { return std::ranges::find(kSections, key.section()); });
    for (Key& key : table) {
      if (key.is_label() && key.field.is_list) key.change = Change::kValues;
      allow_sweep(key);
    }
    return table;
  }();
  return all;
}

}  // namespace dashpot
