// Reads measured curves, such as moduli or a flow curve, as freely as flow tables.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "dashpot/settings.hpp"

namespace dashpot {

/// Up to this strain, even the moduli of rods are linear to about 1%.
constexpr double kSmallAmplitude = 0.2;

struct MeasurementRequest {
  /// What the curve may be, the most wanted first: moduli against "frequency", a viscosity against
  /// "rate" or "time", the "decay" of a modulus in time, "thinning", thinning times against
  /// "concentration", "creep", or a stretch against "weissenberg" or "strain".
  std::vector<std::string> kinds;
  ColumnPicks columns{};
  std::optional<Pick> block{};  ///< By its name, or from 1. Without it only one may fit.
  bool prefers_si = false;
  std::map<std::string, std::string> units{};  ///< By quantity, in place of any that are stated.
  std::optional<double> rate{};                ///< Of a start-up, in place of any that is stated.
};

struct Measurements {
  std::string kind;  ///< One of the request's.
  std::string axis;  ///< "frequency", "rate", "time", "concentration", "weissenberg" or "strain".
  /// The axis; G_storage and G_loss with any amplitude, eta, G, radius, radius_ratio,
  /// thinning_time, stretch, stretch_ratio, or compliance and strain with any load and run_time;
  /// any errors, as X_err; and each row's line. NaN marks an empty field.
  std::map<std::string, std::vector<double>> columns;
  std::vector<std::string> flags;  ///< What the instrument said of each row, if it has a status.
  std::string flow;                ///< "shear" or "extension", if the headings tell.
  std::optional<double> rate;      ///< Of a start-up.
  std::optional<double> stress;    ///< Of creep, if the title gives it.
  bool states_units = false;       ///< The values are then in SI units.
  bool is_share_of_mass = false;   ///< Whether a concentration is, as ppm are.
  Source source;                   ///< Its notes and warnings.
};

/// Throws InputError, giving `name` and the lines.
Measurements parse_measurements(std::string_view bytes, const std::string& name,
                                const MeasurementRequest& request);

}  // namespace dashpot
