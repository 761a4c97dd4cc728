"""The keys that a fit may adjust, and their ranges."""

import math
from dataclasses import dataclass

from dashpot._toml import WithUnit


@dataclass(frozen=True)
class Parameter:
    """A fit moves log(value + offset), in which a step means about as much for any parameter."""

    key: str
    low: float
    high: float
    offset: float = 0
    default: float | None = None
    unit: str = ""  # If a run file may need one.

    def coordinate(self, value: float) -> float:
        return math.log(value + self.offset)

    def value(self, coordinate: float) -> float:
        return min(max(math.exp(coordinate) - self.offset, self.low), self.high)

    def reported(self, coordinate: float) -> float:
        return WithUnit(self.value(coordinate), self.unit) if self.unit else self.value(coordinate)

    def slope(self, coordinate: float) -> float:
        """Of the value."""
        return math.exp(coordinate)

    @property
    def is_of_model(self) -> bool:
        sections = ("model.", "polymer.", "mixture.")
        return self.key.startswith(sections) and self.key != "polymer.concentration"


SOLVENT = "units.solvent_viscosity"
_PARAMETERS = [
    Parameter("model.b", 0.1, 1e7),
    Parameter("model.epsilon", 0, 100, 0.5, 0),
    Parameter("model.h_star", 1e-6, 1, 0.1, 0),
    Parameter("model.z_star", 0, 100, 0.5, 0),
    Parameter("model.rest_length", 0, 100, 1, 0),
    Parameter("model.bending", 0, 100, 0.5, 0),
    Parameter("polymer.molar_mass", 0.01, 1e9, unit="kg/mol"),
    Parameter("polymer.contour_length", 1e-10, 1),
    Parameter("polymer.kuhn_length", 1e-11, 1e-2),
    Parameter("polymer.concentration", 1e-12, 2e3),
    Parameter("polymer.solvent_quality", 0, 100, 0.5, 0),
    Parameter("polymer.intrinsic_viscosity", 1e-4, 1e5, unit="m3/kg"),
    Parameter("polymer.gyration_radius", 1e-10, 1e-2),
    Parameter("units.lambda_h", 1e-12, 1e12),
    Parameter("units.relaxation_time", 1e-12, 1e12),
    Parameter("units.n_kt", 1e-12, 1e12),
    Parameter(SOLVENT, 1e-12, 1e12),
    Parameter("mixture.dispersity", 1.001, 10, -0.9),
    Parameter("filament.radius", 1e-9, 1e3, unit="m"),
    Parameter("filament.surface_tension", 1e-9, 1e9, unit="N/m"),
    Parameter("filament.inertial_prefactor", 0.01, 100, default=0.7),
    Parameter("filament.prestrain", 0, 20, 2, 0),
]


def parameter_named(name: str) -> Parameter:
    for parameter in _PARAMETERS:
        if name.strip().lower() in (parameter.key, parameter.key.partition(".")[2]):
            return parameter
    choices = ", ".join(parameter.key for parameter in _PARAMETERS)
    raise ValueError(f"{name!r} cannot be fitted; the choices are {choices}")
