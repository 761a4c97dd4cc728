// What to simulate: a run file, as a value. docs/run-file.md describes every field.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "dashpot/flow.hpp"
#include "dashpot/model.hpp"

namespace dashpot {

enum class Experiment { kStartup, kSteady, kRelaxation, kEquilibrium, kThinning, kCreep };
enum class VarianceReduction { kAuto, kNone };
enum class Precision { kMixed, kDouble };

/// A chain's lambda_1, from a relaxation run.
struct MeasuredTime {
  Model model;
  double value = 0, error = 0;
};

/// Every combination of the lists in ModelSettings and FlowSettings is a case.
struct ModelSettings {
  std::vector<double> b;
  std::vector<double> epsilon{0};
  std::vector<double> h_star{0};
  std::vector<Tensor> tensor{Tensor::kRpy};
  // Left empty, each of these has Model's default, and is no column of the results.
  std::vector<Spring> spring{};
  std::vector<double> rest_length{};
  std::vector<double> z_star{};
  std::vector<double> d_star{};
  std::vector<int> beads{};
  std::optional<double> lambda_1{};      ///< In place of the exact or the measured one.
  std::vector<MeasuredTime> measured{};  ///< What run() found for the chains that needed it.
  std::vector<double> bending{};
  std::vector<Drag> drag{};
  /// Where the ensemble is left open, run() gives a cheap model more molecules than the costly
  /// ones.
  std::map<Model, std::uint64_t> ensembles{};
};

/// A column or a track of a file, by its number or its name.
using Pick = std::variant<std::int64_t, std::string>;
/// From a quantity, such as "time", to its column. Positions count from 1, and 0 means none.
using ColumnPicks = std::map<std::string, Pick>;

/// One of the histories in a file.
struct Track {
  int number = 0;    ///< Its id if the ids are whole numbers, and otherwise its place from 1.
  std::string name;  ///< As the file has it, if it does.
  std::shared_ptr<const FlowTable> table;
};

struct FlowSettings {
  FlowKind kind = FlowKind::kShear;
  std::vector<double> rate;
  std::vector<double> amplitude;
  std::vector<double> frequency;
  std::optional<Kappa> kappa;
  std::string file;  ///< Where `table` came from, for the record.
  std::shared_ptr<const FlowTable> table;
  std::optional<double> stop_at;
  std::vector<double> weissenberg{};
  std::vector<double> speed{};
  std::vector<double> strain{};
  // How `file` is read.
  ColumnPicks columns{};
  std::optional<Pick> track{};
  std::optional<bool> transpose{};
  bool remove_trace = false;
  std::vector<Pick> track_list{};  ///< In place of `track`.
  /// What a list or "all" chose. Each is a case, and `table` is that of the first.
  std::vector<Track> tracks{};
  std::vector<double> stress{};  ///< Of creep: the whole solution's shear stress, over n kT.
  std::string time_unit{};       ///< Of a `file` that states none, such as "s" or "lambda_H".
};

/// The filament of a thinning experiment, in SI units.
struct FilamentSettings {
  std::optional<double> radius{};  ///< When the neck becomes free.
  std::vector<double> surface_tension{};
  std::optional<double> density{};  ///< Without it there is no inertia.
  std::optional<double> shape_factor{};
  std::optional<double> inertial_prefactor{};
  std::optional<double> end_radius{};  ///< As a share of `radius`.
  std::optional<double> prestrain{};
  std::optional<double> prestrain_rate{};
};

/// The other settings describe the species of size 1, alone at the whole concentration.
struct MixtureSettings {
  std::vector<double> size{};
  std::vector<double> fraction{};
  std::optional<double> dispersity{};  ///< Of a log-normal distribution, in place of those.
  std::string file{};                  ///< Where `measured` came from, for the record.
  ColumnPicks columns{};
  std::vector<Species> measured{};  ///< The slices of a distribution, in rising order of size.
  std::optional<int> species{};     ///< How many stand for a distribution.
  std::optional<double> exponent{};
  std::optional<Pick> block{};  ///< Which of several distributions in `file`.
  std::optional<double> size_exponent{};
  std::optional<bool> spectrum{};  ///< By default a polymer without `beads` is one.

  [[nodiscard]] bool is_distribution() const {
    return dispersity || !file.empty() || !measured.empty();
  }
  [[nodiscard]] bool is_given() const {
    return !size.empty() || is_distribution() || spectrum.value_or(false);
  }
};

/// A real polymer, in SI units. It gives `b`, `z_star` and n kT, and whichever of `h_star`,
/// `d_star`, `spring`, `bending` and `drag` are empty. Note that `h_star` starts as {0}.
struct PolymerSettings {
  std::string name{};
  std::optional<double> kuhn_length{};
  std::optional<double> kuhn_mass{};
  std::optional<double> contour_length{};
  std::vector<double> molar_mass{};
  std::vector<double> concentration{};
  std::optional<double> density{};  ///< By which a run file's ppm became a concentration.
  std::optional<double> temperature{};
  std::optional<double> solvent_quality{};
  std::string mass_unit{};  ///< By which a run file's bare molar masses became kg/mol.
  std::string solvent{};
  std::optional<double> intrinsic_viscosity{};
  std::optional<double> gyration_radius{};
  std::optional<double> mark_houwink_k{};  ///< The intrinsic viscosity at 1 g/mol.
  std::optional<double> mark_houwink_a{};

  [[nodiscard]] bool is_given() const { return *this != PolymerSettings(); }
  friend bool operator==(const PolymerSettings&, const PolymerSettings&) = default;
};

struct EnsembleSettings {
  std::uint64_t dumbbells = 100'000;  ///< With relative_error, the cap.
  std::uint64_t seed = 1;
  VarianceReduction variance_reduction = VarianceReduction::kAuto;
  std::optional<double> relative_error;
  bool common_noise = false;  ///< All cases draw the same noise.
  /// A run file that gives no size sets this. Costly chains are then fewer than `dumbbells`.
  bool is_left_open = false;
};

/// What is left empty is chosen for each case.
struct TimeSettings {
  std::optional<double> step;
  int levels = 3;
  std::optional<double> end;
  std::optional<double> end_strain;
  std::optional<double> sample_every;
  std::optional<double> average_from;
  std::optional<bool> share_tension{};
  std::optional<int> noise_products{};
};

struct AnalysisSettings {
  /// The highest rate that may enter a zero-shear value. None does beyond a Weissenberg number of
  /// 0.3.
  std::optional<double> zero_shear_below{};
  std::optional<std::array<double, 2>> thinning_range;  ///< Default: the top decade of rates.
};

/// What is kept beside the averages.
struct OutputSettings {
  std::optional<int> trajectories{};  ///< The first molecules, whose beads are kept.
  bool distributions = false;
  std::vector<double> distribution_times{};  ///< These imply `distributions`.
  std::optional<int> bins{};
  std::optional<double> bins_to{};
  std::vector<double> radii{};  ///< R / R0, at which thinning is reported.

  [[nodiscard]] bool has_distributions() const {
    return distributions || !distribution_times.empty();
  }
};

/// Zero stands for a value that is not given.
struct Units {
  double lambda_h = 1;           ///< Seconds.
  double n_kt = 1;               ///< Pascals.
  double relaxation_time = 0;    ///< lambda_1 in seconds, in place of lambda_h.
  double solvent_viscosity = 0;  ///< Pa s.
};

/// Where settings came from, for messages and for the record.
struct Source {
  std::string name;
  std::string text;
  std::vector<std::string> overrides;
  std::map<std::string, std::string> locations;  ///< From "model.b" to "run.toml:4".
  std::vector<std::string> warnings{};           ///< Where a file may have been misread.
  std::vector<std::string> notes{};              ///< What was passed over in it.
};

struct Settings {
  Experiment experiment = Experiment::kSteady;
  ModelSettings model;
  FlowSettings flow;
  EnsembleSettings ensemble;
  TimeSettings time;
  AnalysisSettings analysis;
  std::optional<Units> units;
  Source source;
  OutputSettings output{};
  FilamentSettings filament{};
  MixtureSettings mixture{};
  /// The keys, such as "flow.rate", whose values here are in SI units instead of the model's.
  std::set<std::string> in_si{};
  PolymerSettings polymer{};
  /// The values of each key, such as "filament.radius", that is swept although its member is one
  /// number. That member holds the first.
  std::map<std::string, std::vector<double>> swept{};
};

struct Case {
  Model model;
  Flow flow;
};

/// Throws InputError, naming the key, unless every setting is possible.
void validate(const Settings& settings);

/// The cases of a sweep. The last list (rate, or frequency) varies fastest.
std::vector<Case> cases_of(const Settings& settings);

/// Such as "b = 100, epsilon = 1, h_star = 0.3 (rpy), shear at rate 1".
std::string describe(const Case& which);

/// The names that run files use.
std::string_view name_of(Experiment experiment);
std::string_view name_of(Tensor tensor);
std::string_view name_of(Spring spring);
std::string_view name_of(Drag drag);
std::string_view name_of(FlowKind kind);
std::string_view name_of(VarianceReduction choice);
std::string_view name_of(Precision precision);

}  // namespace dashpot
