"""A measured curve, from a file or from arrays."""

import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dashpot._creep import Load, with_load
from dashpot._frames import moving_frames
from dashpot._input import Array, is_path, table_text

_CURVES = (
    "G_storage",
    "G_loss",
    "eta",
    "G",
    "radius",
    "radius_ratio",
    "strain",
    "compliance",
    "thinning_time",
)
STRETCHES = ("stretch_ratio", "stretch")


@dataclass(frozen=True)
class DataOptions:
    """Where to find a curve in a file, and what the file does not say."""

    columns: Mapping[str, int | str] | None = None
    block: int | str | None = None
    units: Mapping[str, str] | None = None
    rate: float | None = None


@dataclass
class Curve:
    name: str
    x: Array
    y: Array
    error: Array | None
    flags: NDArray[np.str_]  # What the instrument said of each point.

    def solvent_share(self, flow: str) -> Array:
        """What the solvent adds to each point, for each unit of its viscosity."""
        from dashpot._core import solvent_share

        return np.array([solvent_share(self.name, flow, x) for x in self.x])

    @property
    def is_of_filament(self) -> bool:
        return self.name in ("radius", "radius_ratio")

    @property
    def finer(self) -> Array:
        """Points at which to draw a model."""
        if self.is_of_filament:
            return np.linspace(self.x.min(), self.x.max(), 1000)
        return np.geomspace(self.x.min(), self.x.max(), 100)

    def scaled(self, name: str, factor: float) -> "Curve":
        error = None if self.error is None else factor * self.error
        return replace(self, name=name, y=factor * self.y, error=error)

    def only(self, kept: NDArray[np.bool_]) -> "Curve":
        error = None if self.error is None else self.error[kept]
        return Curve(self.name, self.x[kept], self.y[kept], error, self.flags[kept])


@dataclass
class Measurements:
    kind: str
    axis: str
    curves: list[Curve]
    notes: list[str]
    warnings: list[str]
    flow: str  # "shear" or "extension", if the headings tell.
    rate: float | None  # Of a start-up.
    load: Load = field(default_factory=Load)  # Of creep.
    amplitudes: Curve | None = None  # Of the strain, at which moduli were measured.
    first_radius: float | None = None  # Of a filament, also if it stood still there.
    is_share_of_mass: bool = False  # Whether a concentration is.

    def contradicts(self, flow: str) -> bool:
        return self.flow not in ("", "extension" if flow in ("uniaxial", "planar") else flow)


def read_measurements(
    data: Any, kinds: Sequence[str], in_si: bool, options: DataOptions, in_metres: bool = False
) -> Measurements:
    """`kinds` are the curves that it may hold, the most wanted first: "frequency", "rate", "time",
    "decay", "thinning", "concentration", "creep", "weissenberg" or "strain". `in_metres` is `in_si`
    for a stretch. Empty cells are left out."""
    import dashpot._core as core

    source = Path(data) if is_path(data) else table_text(data).encode()
    name = os.fsencode(data) if is_path(data) else b"the data"
    if options.rate is not None and not 0 < options.rate < math.inf:
        raise ValueError(f"the rate of a start-up must be above 0, but is {options.rate}")
    columns, units = dict(options.columns or {}), dict(options.units or {})
    found = core.read_measurements(
        source, name, kinds, columns, options.block or None, in_si or in_metres, units, options.rate
    )
    is_stretch = found["axis"] in ("weissenberg", "strain")
    if found["states_units"] and is_stretch and not in_metres:
        raise ValueError("the data's stretch has a unit, so the run file needs [polymer]")
    if found["states_units"] and not is_stretch and not in_si:
        raise ValueError(
            "the data state their units, so the run file needs [units], with lambda_H or "
            "relaxation_time, and n_kT"
        )
    return _interpreted(found, STRETCHES if is_stretch else _CURVES)


def _interpreted(found: Mapping[str, Any], names: Sequence[str]) -> Measurements:
    """From the columns as they were read, to the curves that they stand for."""
    facts = (found[key] for key in ("notes", "warnings", "flow", "rate"))
    data = Measurements(found["kind"], found["axis"], [], *facts)
    data.is_share_of_mass = found["is_share_of_mass"]
    values = {name: np.array(column) for name, column in found["columns"].items()}
    values["row"] = np.arange(len(values["line"]))
    if data.kind == "creep":
        values, load = with_load(values, data.notes)
        data.load = replace(load, stress=load.stress or abs(found["stress"] or 0) or None)
    flags = np.array(found["flags"] or [""] * len(found["columns"]["line"]))[values["row"]]

    def curve_of(name: str) -> Curve:
        curve = Curve(name, values[data.axis], values[name], values.get(name + "_err"), flags)
        return curve.only(np.isfinite(curve.y))

    data.curves = [one for name in names if name in values and (one := curve_of(name)).x.size]
    if "amplitude" in values and (amplitudes := curve_of("amplitude")).x.size:
        data.amplitudes = amplitudes
    if data.kind == "thinning":
        (curve,) = data.curves
        data.first_radius = float(curve.y[curve.x.argmin()])
        data.curves = [curve.only(moving_frames(curve.x, curve.y, data.notes))]
    return data
