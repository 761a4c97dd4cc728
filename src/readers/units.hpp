// The units that tables and run files may state.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace dashpot {

/// Only the ratios of sizes count, so any unit will do for them.
enum class Dimension {
  kLabel,
  kTime,
  kRate,
  kStrain,
  kFrequency,
  kStress,
  kViscosity,
  kKinematicViscosity,
  kAngle,
  kSize,
  kLength,
  kCompliance,
  kTension,
  kDensity,
  kConcentration,
  kMolarMass,
  kTemperature,
  kSpecificVolume,
};

/// What a number is measured in, once its unit's factor is applied.
enum class Basis {
  kNone,  ///< It is dimensionless, or its unit is not stated.
  kSi,
  kModel,      ///< lambda_H, n kT and sqrt(kT/H).
  kLambda1,    ///< The longest relaxation time.
  kBasePairs,  ///< SI units too, but only if the polymer is DNA.
};

struct Unit {
  double factor = 1;
  Basis basis = Basis::kNone;
  double offset = 0;       ///< Added after the factor.
  bool has_angle = false;  ///< As Hz and rad/s have, while 1/s could stand for either.

  [[nodiscard]] bool is_si() const { return basis == Basis::kSi; }
};

/// Nothing if `text` is no unit of that dimension. A unit is a product of powers of symbols, such
/// as "g mol-1" or "mN/m". A frequency becomes an angular one. A concentration may be a share of
/// the mass, which is dimensionless.
std::optional<Unit> unit_of(std::string_view text, Dimension dimension);

/// The unit may have any dimension that a table's column can.
bool is_unit(std::string_view text);

/// What to write instead, if `text` is refused because an M in it could mean milli or mega.
std::optional<std::string> advice_on_case(std::string_view text);

}  // namespace dashpot
