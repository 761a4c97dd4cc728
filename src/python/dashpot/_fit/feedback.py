"""Fits to thinning and creep. One run gives the whole curve, and every parameter needs its own."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.interpolate import CubicSpline, PchipInterpolator

from dashpot._fit.parameters import Parameter, parameter_named
from dashpot._fit.problem import Problem, Response
from dashpot._fit.response import Keys, Sweep, grid_over, value_and_terms
from dashpot._fit.search import Search, Solution
from dashpot._input import Array
from dashpot._measurements import Curve, Measurements

_CONCENTRATION = "polymer.concentration"
_TIME = "thinning_time"
_SPARE_RADIUS = 0.5  # The run goes on to this share of the least that was measured.


@dataclass(frozen=True)
class Origin(Parameter):
    """The time of the data at which the neck became free."""

    scale: float = 1

    def coordinate(self, value: float) -> float:
        return (value - self.offset) / self.scale

    def value(self, coordinate: float) -> float:
        return self.offset + self.scale * coordinate

    def slope(self, coordinate: float) -> float:
        return self.scale


def _continued(x: Array, y: Array, wanted: Array) -> Array:
    """Monotonic between the points, and straight on beyond the ends."""
    inside = np.clip(wanted, x[0], x[-1])
    slopes = np.where(wanted < inside, *(np.diff(y) / np.diff(x))[[0, -1]])
    return np.asarray(PchipInterpolator(x, y)(inside) + slopes * (wanted - inside))


class _WholeProblem(Problem):
    """The curve is the whole solution's, in the data's own units."""

    def _describe_flow(self) -> None:
        if not self.in_si or "units.solvent_viscosity" not in self.fixed:
            raise ValueError(f"a fit to {self.experiment} needs [units], with solvent_viscosity")
        if self.relative_to != "whole":
            raise ValueError(f"relative_to: {self.experiment} has no polymer's part of its own")

    def reduced(self, at: Array, x: Array) -> Array:
        return x

    def polymer(self, response: Response, at: Array, name: str, x: Array) -> Array:
        return response(at, name, x)

    def run_keys(self, at: Array, x: float = 0) -> dict[str, Any]:
        values = {k: v for k, v in self.values(at).items() if k.startswith(self.sections)}
        if self.measures_time:  # Or each run would measure it, with noise of its own.
            values["model.lambda_1"] = self.longest_time(at)
        return self.common_keys(at) | values | {"experiment": self.experiment}


class ThinningProblem(_WholeProblem):
    """Its response gives the radius at a time or, under the name "time", the reverse."""

    experiment = "thinning"
    sections = (*Problem.sections, "filament.")

    def _describe_flow(self) -> None:
        super()._describe_flow()
        (curve,) = self.curves
        self.flow = "uniaxial"
        self.is_ratio = curve.name == "radius_ratio"
        if "filament.radius" not in self.fixed and not self.is_ratio:
            first = self.fixed["filament.radius"] = self.data.first_radius
            self.data.notes.append(f"took filament.radius to be the first, {first:.4g} m")
        if "filament.radius" not in self.fixed:
            raise ValueError("filament.radius: needs a value, in metres")
        first = 1 if self.is_ratio else self.fixed["filament.radius"]
        if not 2e-6 < curve.y.min() / first < 0.95:
            raise ValueError(
                f"the least measured radius is {curve.y.min() / first:.3g} of filament.radius; "
                "check its unit, or give one with --unit, as in diameter=mm"
            )
        self.fixed["filament.end_radius"] = float(f"{_SPARE_RADIUS * curve.y.min() / first:.2g}")
        span, start = float(np.ptp(curve.x)), float(curve.x.min())
        limits = (start - 100 * span, start + span)
        self.free.append(Origin("time_origin", *limits, start, start, scale=span / 20))

    @property
    def ways(self) -> tuple[bool, ...]:
        return (False, True)

    def residuals(self, response: Response, at: Array, weighted: bool = True) -> Array:
        if weighted:
            return super().residuals(response, at)
        # From a poor start the radii miss by decades, and the times do not.
        (curve,) = self.curves
        return np.asarray((response(at, "time", curve.y) - curve.x) / np.ptp(curve.x))


class TimesProblem(_WholeProblem):
    """Thinning times against the concentration."""

    experiment = "thinning"
    sections = ThinningProblem.sections

    def __init__(
        self, given: Mapping[str, Any], free: Sequence[str], data: Measurements, *rest: Any
    ) -> None:
        if not any(key.startswith("polymer.") for key in given):
            raise ValueError("a fit to thinning times against the concentration needs [polymer]")
        if any(parameter_named(name).key in (_CONCENTRATION, "units.n_kt") for name in free):
            raise ValueError("the data give the concentration, so neither it nor n_kT can be free")
        if data.is_share_of_mass:
            density = given.get("polymer.density", given.get("filament.density"))
            if not isinstance(density, float) or density == 0:
                raise ValueError(
                    "the data's concentration is a share of the mass, so it needs polymer.density"
                )
            data.curves = [replace(curve, x=density * curve.x) for curve in data.curves]
        super().__init__(
            {**given, _CONCENTRATION: float(data.curves[0].x.max())}, free, data, *rest
        )

    def _describe_flow(self) -> None:
        super()._describe_flow()
        self.flow = "uniaxial"

    def run_keys(self, at: Array, x: float = 0) -> dict[str, Any]:
        keys = super().run_keys(at)
        return keys | {"units.n_kt": keys["units.n_kt"] * x / self.fixed[_CONCENTRATION]}


class CreepProblem(_WholeProblem):
    experiment = "creep"
    stress: float
    stop: float | None
    is_recovered = False

    def _describe_flow(self) -> None:
        super()._describe_flow()
        self.flow = "shear"

    def _describe_drive(self) -> None:
        """In SI units, so that they stay as they are while the fit moves the model's."""
        load, given = self.data.load, self.given
        planned_stop = given.get("flow.stop_at", 0) * self.time_unit(self.start)
        self.stop = load.stop or (
            None
            if load.stress and not load.is_recovery_alone
            else planned_stop or given.get("flow.stop_at_si")
        )
        if load.stress:
            self.stress = load.stress
        elif len(given.get("flow.stress", [])) == 1:
            self.stress = abs(given["flow.stress"][0]) * self.values(self.start)["units.n_kt"]
        elif len(given.get("flow.stress_si", [])) == 1:
            self.stress = abs(given["flow.stress_si"][0])
        else:
            raise ValueError("flow.stress: needs one value, since the data do not give it")
        if load.is_recovery_alone:
            self._place_recovery()
        else:
            self._refuse_unknown_recovery()
        until = f" until {self.stop:.4g} s" if self.stop else ""
        self.data.notes.append(f"took the stress to be {self.stress:.4g} Pa{until}")

    def _place_recovery(self) -> None:
        """On the clock of the whole test. A strain that grows is the part which has come back."""
        if not self.stop:
            raise ValueError(
                "the data are of recovery alone, by their stress of 0 or by rec=1, and do not say "
                "how long the stress was on; give that as flow.stop_at, or add the creep's rows"
            )
        (curve,) = self.curves
        self.is_recovered = bool(curve.y[-1] > curve.y[0])
        runs_on = curve.x[0] >= self.stop and curve.x[0] > 3 * (curve.x[1] - curve.x[0])
        self.data.curves = [curve if runs_on else replace(curve, x=curve.x + self.stop)]

    def _refuse_unknown_recovery(self) -> None:
        (curve,) = self.curves
        loaded = curve.y[curve.x <= (self.stop or np.inf)]
        if len(loaded) < 4:
            return
        noise = np.median(abs(np.diff(loaded, 2)))
        fall = np.maximum.accumulate(loaded) - loaded
        if np.sort(fall)[-3] > max(0.03 * loaded.max(), 4 * noise):
            peak = curve.x[loaded[: fall.argmax()].argmax()]
            raise ValueError(
                f"the {curve.name} falls after time {peak:.4g}, which it cannot under a constant "
                "stress; if the stress was taken off, give that time as flow.stop_at"
            )

    def run_keys(self, at: Array, x: float = 0) -> dict[str, Any]:
        unit, end = self.time_unit(at), self.curves[0].x.max()
        keys = {"flow.stress": self.stress / self.values(at)["units.n_kt"], "time.end": end / unit}
        if self.stop and self.stop < end:
            keys["flow.stop_at"] = self.stop / unit
        return super().run_keys(at) | keys


class _WholeSearch(Search):
    slope_step = 0.1  # Such runs keep their common noise.

    def _prepare(self) -> None:
        self.is_simulated = np.array([not isinstance(p, Origin) for p in self.problem.free])
        self.few = min(4096, self.molecules or 4096)  # As many subensembles as there are blocks.

    def runs(self, at: Array, grid: Array) -> list[Keys]:
        return [self.problem.run_keys(at, 0)]

    def grid(self, at: Array) -> Array:
        return np.zeros(1)

    def _series(self, at: Array, molecules: int, name: str) -> tuple[Sweep, Array]:
        """Along that table's first column."""
        found = self.simulator.run(self.problem.run_keys(at, 0), molecules)
        axis = np.array(next(iter(found["series"].values()))[0])
        return Sweep(axis, warnings=found["warnings"]), value_and_terms(found["series"][name])

    def has_settled(self, start: Array, solution: Solution) -> bool:
        moves = abs(solution.at - start)[self.is_simulated]
        errors = np.sqrt(np.diag(solution.covariance))[self.is_simulated]
        return bool((moves < np.clip(errors, self.slope_step / 3, 0.7)).all())


class ThinningSearch(_WholeSearch):
    """The times at fixed radii are smooth in the parameters, and the reverse is not."""

    problem: ThinningProblem

    def sweep(self, at: Array, grid: Array, molecules: int, like: Sweep | None = None) -> Sweep:
        sweep, columns = self._series(at, molecules, "time")
        sweep.fill("time", columns[1:] * self.problem.time_unit(at))
        return sweep

    def _course(self, at: Array, logarithms: Array, sweep: Sweep) -> tuple[Array, Array]:
        """The times of the data's clock, and the logarithms of the radii."""
        values = self.problem.values(at)
        times = np.append(0, np.exp(logarithms))
        # Far from where it was simulated, a time may overtake the next.
        times = np.append(0, np.cumsum(np.maximum(np.diff(times), 1e-7 * times[1:])))
        first = 1 if self.problem.is_ratio else values["filament.radius"]
        return times + values["time_origin"], np.log(first * sweep.grid)

    def response(self, start: Array, sweep: Sweep) -> Response:
        slopes = self.slopes["time"]

        def response(at: Array, name: str, x: Array) -> Array:
            times, radii = self._course(at, sweep.logarithms["time"] + slopes @ (at - start), sweep)
            if name == "time":
                return _continued(-radii, times, -np.log(x))
            return np.exp(np.clip(_continued(times, radii, x), -200, 200))

        return response

    def relative_noise(self, solution: Solution, sweep: Sweep, curve: Curve) -> Array:
        def radii_with(shift: Array) -> Array:
            return _continued(*self._course(solution.at, logarithms + shift, sweep), curve.x)

        radii = 1 if self.problem.is_ratio else self.problem.values(solution.at)["filament.radius"]
        times = solution.response(solution.at, "time", radii * sweep.grid)
        logarithms, small = np.log(times[1:] - times[0]), 0.01
        changes = [radii_with(small * terms) for terms in sweep.error_terms["time"].T]
        return np.asarray((np.array(changes) - radii_with(0 * logarithms)).T / small)


class TimesSearch(_WholeSearch):
    def grid(self, at: Array) -> Array:
        return grid_over(self.x, 4)

    def runs(self, at: Array, grid: Array) -> list[Keys]:
        return [self.problem.run_keys(at, x) for x in grid]

    def sweep(self, at: Array, grid: Array, molecules: int, like: Sweep | None = None) -> Sweep:
        rows = self.simulator.run_together(self.runs(at, grid), molecules)
        columns = np.array([[row[_TIME][0], *row[_TIME][1]] for row in rows])
        if np.isnan(columns[:, 0]).any():
            raise RuntimeError(
                f"at {grid[np.isnan(columns[:, 0])].max():.3g} g/L the model has no elastic "
                "regime, and so no thinning time; exclude that point, or take a longer molecule"
            )
        sweep = Sweep(
            grid, warnings=[*dict.fromkeys(text for row in rows for text in row["warnings"])]
        )
        sweep.fill(_TIME, columns * self.problem.time_unit(at))
        return sweep


class CreepSearch(_WholeSearch):
    problem: CreepProblem

    def sweep(self, at: Array, grid: Array, molecules: int, like: Sweep | None = None) -> Sweep:
        (curve,) = self.problem.curves
        sweep, columns = self._series(at, molecules, "strain")
        columns /= self.problem.stress if curve.name == "compliance" else 1
        times, wanted = sweep.grid * self.problem.time_unit(at), np.union1d(curve.x, curve.finer)
        stop = min(self.problem.stop or np.inf, times[-1])
        at_stop = abs(times - stop).argmin()
        if self.problem.is_recovered:
            columns = columns[at_stop] - columns
        parts = [
            CubicSpline(times[: at_stop + 1], columns[: at_stop + 1])(
                wanted[wanted <= stop * (1 + 1e-9)]
            )
        ]
        if at_stop + 1 < len(times):  # The strain has a corner there.
            parts.append(CubicSpline(times[at_stop:], columns[at_stop:])(wanted[len(parts[0]) :]))
        sweep.grid = wanted
        sweep.fill(curve.name, np.concatenate(parts))
        return sweep
