// Capillary thinning: a filament whose own stress sets its rate of extension.
#include "experiments/thinning/thinning.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "experiments/feedback.hpp"
#include "input/member.hpp"
#include "model/rounding.hpp"
#include "numerics/rules/closure.hpp"

namespace dashpot {
namespace {

constexpr double kUsualEndRadius = 1e-3;
constexpr double kUsualInertialPrefactor = 0.7;
constexpr int kRadiiPerDecade = 40;
constexpr double kTimesAllowed = 100;  ///< As a multiple of the time that thinning should take.

/// Returns R / R0 at the end.
double end_radius_of(const FilamentSettings& filament, const OutputSettings& output) {
  double usual = kUsualEndRadius;
  for (const double radius : output.radii) usual = std::min(usual, radius);
  return filament.end_radius.value_or(usual);
}

/// R / R0, from 1 down to the end. They hold any that were asked for, and are close enough to give
/// the thinning time.
std::vector<double> sampled_radii(const Problem& problem) {
  const double end = end_radius_of(problem.filament, problem.output);
  std::vector<double> radii = problem.output.radii;
  radii.insert(radii.end(), {1, end});
  const std::vector<double> wanted = radii;
  const double spacing = 1.0 / kRadiiPerDecade;
  for (int i = 1; std::pow(10, -i * spacing) > end; ++i) {
    const double radius = rounded(std::pow(10, -i * spacing), 3);
    const auto is_near = [&](double other) {
      return std::abs(std::log10(radius / other)) < spacing / 3;
    };
    if (std::ranges::none_of(wanted, is_near)) radii.push_back(radius);
  }
  std::ranges::sort(radii, std::greater());
  radii.erase(std::unique(radii.begin(), radii.end()), radii.end());
  return radii;
}

void validate_filament(const Settings& settings) {
  const FilamentSettings& filament = settings.filament;
  if (!filament.radius) throw SettingError("filament.radius", "needs a value, in metres");
  if (filament.surface_tension.empty())
    throw SettingError("filament.surface_tension", "needs a value, in N/m");
  if (filament.prestrain.value_or(0) > 0 && !filament.prestrain_rate)
    throw SettingError("filament.prestrain", "needs prestrain_rate, the plates' rate in 1/s");
  if (filament.prestrain_rate && !filament.prestrain)
    throw SettingError("filament.prestrain_rate", "needs prestrain, the plates' Hencky strain");
  if (filament.inertial_prefactor && !filament.density)
    throw SettingError("filament.inertial_prefactor",
                       "needs density, without which there is no inertia");
  const std::vector<double>& radii = settings.output.radii;
  if (!radii.empty() && std::ranges::min(radii) < end_radius_of(filament, settings.output)) {
    throw SettingError("output.radii", fmt::format("{:g} lies below filament.end_radius, {:g}",
                                                   std::ranges::min(radii),
                                                   end_radius_of(filament, settings.output)));
  }
}

class Thinning final : public Feedback {
 public:
  Thinning() : Feedback("thinning", FlowKind::kUniaxial, "filament.surface_tension") {}

  [[nodiscard]] std::vector<Key> keys() const override {
    return {
        {.name = "filament.radius",
         .field = setting<&Settings::filament, &FilamentSettings::radius>(),
         .help = "R0, the neck's radius when it becomes free, in metres",
         .limits = {1e-9, 1e3},
         .dimension = Dimension::kLength,
         .unset = kRequired},
        {.name = "filament.surface_tension",
         .field = setting<&Settings::filament, &FilamentSettings::surface_tension>(),
         .help = "in N/m",
         .limits = kPositive,
         .dimension = Dimension::kTension,
         .unset = kRequired,
         .label = of_case<&Case::flow, &Flow::surface_tension>()},
        {.name = "filament.density",
         .field = setting<&Settings::filament, &FilamentSettings::density>(),
         .help = "the solution's, in kg/m^3",
         .limits = {0, 1e12},
         .dimension = Dimension::kDensity,
         .unset = "no inertia"},
        {.name = "filament.shape_factor",
         .field = setting<&Settings::filament, &FilamentSettings::shape_factor>(),
         .help = "X, by which the capillary pressure is (2X - 1) surface_tension / R",
         .limits = {0.501, 10},
         .unset = "1, a cylinder"},
        {.name = "filament.inertial_prefactor",
         .field = setting<&Settings::filament, &FilamentSettings::inertial_prefactor>(),
         .help =
             "A in R = A (surface_tension / density)^(1/3) (time left)^(2/3), for a neck without "
             "viscosity",
         .limits = {0.01, 100},
         .unset = "0.7"},
        {.name = "filament.end_radius",
         .field = setting<&Settings::filament, &FilamentSettings::end_radius>(),
         .help = "R / R0 at which the filament counts as broken",
         .limits = {1e-6, 0.99},
         .unset = "0.001, or the least of output.radii if that is less"},
        {.name = "filament.prestrain",
         .field = setting<&Settings::filament, &FilamentSettings::prestrain>(),
         .help = "the Hencky strain by which the plates stretch the molecules before time 0",
         .limits = {0, 20},
         .unset = "0"},
        {.name = "filament.prestrain_rate",
         .field = setting<&Settings::filament, &FilamentSettings::prestrain_rate>(),
         .help = "the rate of that stretching, in 1/s",
         .limits = kPositive,
         .dimension = Dimension::kRate},
        {.name = "output.radii",
         .field = setting<&Settings::output, &OutputSettings::radii>(),
         .help = "the values of R / R0 at which thinning is reported",
         .limits = {1e-6, 1},
         .unset = "40 in each decade"},
    };
  }

  void validate(const Settings& settings) const override {
    refuse_key(settings, "flow.stop_at", "goes on until the filament breaks");
    refuse_key(settings, "time.end_strain", "ends at filament.end_radius");
    refuse_key(settings, "time.sample_every", "is sampled at output.radii");
    Feedback::validate(settings);
    validate_filament(settings);
  }

  [[nodiscard]] std::string example(FlowKind flow, bool is_chain) const override {
    return R"(
[filament]                    # in SI units
radius = 1e-3                 # when the neck becomes free
surface_tension = 0.06
# density = 1000              # adds inertia, as in dripping onto a substrate
# end_radius = 1e-3           # as a share of the radius
# prestrain = 2               # the plates' Hencky strain,
# prestrain_rate = 50         # and its rate
)" + Feedback::example(flow, is_chain);
  }

  [[nodiscard]] std::string example_for_polymer(FlowKind /*flow*/) const override {
    return R"(
[filament]
radius = "0.6 mm"             # when the neck becomes free
surface_tension = "31 mN/m"
density = "0.98 g/mL"         # adds inertia
)";
  }

  [[nodiscard]] Drive drive_of(const Problem& problem) const override {
    const FilamentSettings& filament = problem.filament;
    const Units& units = problem.units;
    const double radius = filament.radius.value();
    const double prefactor = filament.inertial_prefactor.value_or(kUsualInertialPrefactor);
    return {.solvent = solvent_of(units),
            .load = (2 * filament.shape_factor.value_or(1) - 1) * problem.flow.surface_tension /
                    (radius * units.n_kt),
            .inertia = 9 * filament.density.value_or(0) * std::pow(radius / units.lambda_h, 2) /
                       (16 * std::pow(prefactor, 3) * units.n_kt),
            .prestrain = filament.prestrain.value_or(0),
            .prestrain_rate = filament.prestrain_rate.value_or(0) * units.lambda_h,
            .end_strain = strain_at(end_radius_of(filament, problem.output))};
  }

  void foresee(const Problem& problem, const Mixture& mixture, Outlook& outlook) const override {
    const Drive drive = drive_of(problem);
    outlook.duration = rough_thinning(problem.model, mixture, drive).times.back();
    outlook.strain = drive.end_strain + drive.prestrain;
  }

  double choose_samples(const Problem& problem, const Outlook& outlook,
                        Numerics& method) const override {
    method.end = problem.time.end.value_or(round_up(kTimesAllowed * outlook.duration));
    double first = HUGE_VAL;
    for (const double radius : problem.output.radii) {
      if (radius < 1) first = std::min(first, strain_at(radius) / outlook.first_rate);
    }
    return first;
  }

  [[nodiscard]] std::vector<double> marks(const Problem& problem,
                                          const Numerics& /*method*/) const override {
    std::vector<double> strains = sampled_radii(problem);
    std::ranges::transform(strains, strains.begin(), strain_at);
    return strains;
  }

  [[nodiscard]] SpeciesMiss species_miss(const Problem& problem, double /*end*/) const override {
    const Drive drive = drive_of(problem);
    return
        [=, whole = rough_thinning(problem.model, problem.mixture, drive)](const Mixture& mixture) {
          const auto [times, rates] = rough_thinning(problem.model, mixture, drive);
          double worst = 0;
          for (std::size_t i = 0; i < times.size(); ++i) {
            worst = std::max({worst, std::abs(times[i] / whole.times[i] - 1),
                              std::abs(rates[i] / whole.rates[i] - 1) / kRateOverTimeError});
          }
          return worst;
        };
  }

  [[nodiscard]] SettingError too_long(const Problem& problem,
                                      const std::string& cost) const override {
    const Drive drive = drive_of(problem);
    return {problem.time.step ? "time.step" : "filament.end_radius",
            fmt::format(
                "the filament would not break within the limits: it takes {}; its pressure is "
                "{:.2g} n kT and its solvent's viscosity {:.2g} n kT lambda_H, so check the units",
                cost, drive.load, drive.solvent)};
  }

  [[nodiscard]] std::string place_of(const physics::feedback::Point& last) const override {
    return fmt::format("time {:.4g}, where R / R0 was {:.3g}", last.time,
                       std::exp(-last.strain / 2));
  }

  [[nodiscard]] std::string why_unfinished(physics::feedback::Status status,
                                           const std::string& place) const override {
    return status == physics::feedback::Status::kOutOfTime
               ? "the filament did not break by " + place +
                     "; raise time.end, which is in units of lambda_H, or filament.end_radius"
               : "the filament did not break within the limit on steps, which came at " + place +
                     "; raise filament.end_radius";
  }

  void analyse(Study& study) const override {
    Feedback::analyse(study);
    analyse_thinning(study, drive_of(study.problem), sampled_radii(study.problem));
  }

  [[nodiscard]] double relative_error(const Problem& problem,
                                      const CaseResult& result) const override {
    const Table& summary = result.table(kSummary);
    return std::max(
        {relative_error_in(summary, "breakup_time"), relative_error_in(summary, "thinning_time"),
         problem.output.radii.empty() ? 0 : relative_error_in(result.table(kSeries), "time")});
  }

  [[nodiscard]] bool has_limit(const Problem& problem) const override {
    return problem.is_time_of_polymer;
  }

  [[nodiscard]] Display display(const Problem& /*problem*/) const override {
    return {kSeries,
            {{"thinning_time", "breakup_time"}, {"pressure", "solvent", "inertia"}},
            {kSeries}};
  }
};

}  // namespace

const Protocol& thinning() {
  static const Thinning protocol;
  return protocol;
}

}  // namespace dashpot
