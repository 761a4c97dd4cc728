"""What any result must satisfy, without a table of reference values."""

import itertools
import math
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.constants
import xarray as xr

import dashpot
from tools.reference.boltzmann import stretched
from tools.reference.model import Array, Model
from tools.validation.random_runs import Settings, with_shorter_step, with_units

COMPONENTS = {"xx": (0, 0), "yy": (1, 1), "zz": (2, 2), "xy": (0, 1), "xz": (0, 2), "yz": (1, 2)}
UNIT_FLOWS = {
    "shear": np.array([[0, 1, 0], [0, 0, 0], [0, 0, 0]]),
    "uniaxial": np.diag([1, -0.5, -0.5]),
    "planar": np.diag([1, -1, 0]),
}
AXES = {
    "summary": None,
    "sweep": None,
    "series": "time",
    "spectrum": "frequency",
    "species": "size",
}
MODEL_KEYS = ("beads", "b", "h_star", "z_star", "d_star", "bending")
ROWS_COMPARED = 12
Estimate = tuple[float, float]
Row = dict[Any, Any]
Pairs = Iterator[tuple[str, Estimate, Estimate]]


@dataclass
class Check:
    judge: str
    what: str
    found: Estimate
    expected: Estimate

    @property
    def score(self) -> float:
        difference = self.found[0] - self.expected[0]
        if self.what.split()[0] == "chi":  # An axis is the same after half a turn.
            difference = math.remainder(difference, math.pi)
        rounding = 1e-9 * abs(self.expected[0])
        return difference / math.hypot(self.found[1], self.expected[1], rounding, 1e-300)


def _estimate(row: Row, name: str) -> Estimate:
    return float(row[name]), float(row.get(name + "_err", 0))


def _tensor(data: Row, prefix: str) -> tuple[Array, Array]:
    values, errors = np.zeros((2, 3, 3))
    for name, (i, j) in COMPONENTS.items():
        values[i, j], errors[i, j] = values[j, i], errors[j, i] = _estimate(data, prefix + name)
    return values, errors


def _rows(result: xr.Dataset, table: str) -> list[Row]:
    if table not in result.attrs["tables"].split() and f"{table}_complete" not in result:
        return []
    return list(dashpot.dataframe(result, table).to_dict("records"))


def _some(rows: list[Row]) -> list[Row]:
    return rows[:2] + rows[2 :: max(1, len(rows) // ROWS_COMPARED)]


def _run(settings: Settings, backend: str) -> xr.Dataset:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", dashpot.ResultWarning)
        return dashpot.run(with_units(settings), backend=backend, progress=False)


class Trial:
    """A run, and the judges of it. Each judge yields what was found and what was expected."""

    def __init__(self, settings: Settings, backend: str) -> None:
        self.settings, self.backend = settings, backend
        self.experiment: str = settings["experiment"]
        self.flow: Settings = settings.get("flow", {})
        self.result = _run(settings, backend)
        self.summaries = _rows(self.result, "summary")
        self.summary = self.summaries[0]
        self.is_imposed = self.experiment in ("startup", "steady")

    def unit_kappa(self) -> Array | None:
        """Of an imposed flow that keeps its shape."""
        if not self.is_imposed or "table" in self.flow:
            return None
        kind = self.flow.get("kind", "shear").replace("oscillatory", "shear")
        return np.array(self.flow.get("kappa") or UNIT_FLOWS[kind])

    def steady_kappa(self) -> Array | None:
        """Of a steady, constant flow of one species whose mobility is constant."""
        kappa = self.unit_kappa()
        is_plain = not (
            "mixture" in self.settings or self.summary["h_star"] or "drag" in self.summary
        )
        if kappa is None or self.experiment != "steady" or not is_plain or "rate" not in self.flow:
            return None
        return np.asarray(self.summary["rate"] * kappa)

    def rest(self) -> Pairs:
        if self.experiment != "equilibrium":
            return
        first = (_rows(self.result, "series") or self.summaries)[0]
        for when, row in (("at first", first), ("on average", self.summary)):
            for name in ("tau_xx", "tau_yy", "tau_zz", "tau_xy"):
                yield f"{name} {when}", _estimate(row, name), (0, 0)
        for name in ("q2", "r2"):
            yield f"{name} since first", _estimate(self.summary, name), _estimate(first, name)

    def size(self) -> Pairs:
        """Giesekus's: tau = -2N (kappa.S + its transpose). Controls would force it to hold."""
        kappa = self.steady_kappa()
        if kappa is None or "controls" in self.result["estimator"].values[0]:
            return
        gyration, errors = _tensor(self.summary, "gyration_")
        half, half_errors = (
            2 * self.settings["model"]["beads"] * x
            for x in (-kappa @ gyration, abs(kappa) @ errors)
        )
        for name, place in COMPONENTS.items():
            expected = (half + half.T)[place], (half_errors + half_errors.T)[place]
            yield f"tau_{name}", _estimate(self.summary, f"tau_{name}"), expected

    def boltzmann(self) -> Pairs:
        kappa = self.steady_kappa()
        model = dict(self.settings["model"])
        beads, bending = model.pop("beads"), model.pop("bending", 0)
        if kappa is None or not np.allclose(kappa, kappa.T) or model["b"] == math.inf or bending:
            return
        # The rate times the slowest Rouse time. The sampler needs a chain that is well stretched.
        if np.linalg.eigvalsh(kappa)[-1] / (2 * math.sin(math.pi / 2 / beads) ** 2) < 1.5:
            return
        exact = stretched(Model(**model), beads, kappa)
        stress, errors = _tensor(self.summary, "tau_")
        yield "trace", (np.trace(stress), np.trace(errors)), exact["trace"]
        for name in ("q2", "r2"):
            yield name, _estimate(self.summary, name), exact[name]

    def symmetry(self) -> Pairs:
        """A mirror or a quarter turn that leaves the flow as it is leaves every tensor so."""
        kappa = self.unit_kappa()
        if kappa is None:
            return
        turns = (
            np.diag(signs)[list(order)]
            for order in itertools.permutations(range(3))
            for signs in itertools.product((1, -1), repeat=3)
        )
        kept = [turn for turn in turns if np.allclose(turn @ kappa @ turn.T, kappa)]
        for prefix in ("tau_", "gyration_"):
            if prefix + "xz" not in self.summary:
                continue
            tensor, errors = _tensor(self.summary, prefix)
            mean = np.mean([turn @ tensor @ turn.T for turn in kept], axis=0)
            mean_errors = np.mean([abs(turn) @ errors @ abs(turn).T for turn in kept], axis=0)
            for name, place in COMPONENTS.items():
                if mean[place] != tensor[place]:
                    error = max(errors[place], mean_errors[place])
                    yield prefix + name, (tensor[place], error), (mean[place], 0)

    def theory(self) -> Pairs:
        """Two columns that must agree: one is exact, or they are measured in different ways."""
        same = {"eta_jump_extrapolated": "eta_jump"}
        if self.settings["model"]["beads"] == 2 and "mixture" not in self.settings:
            same["relaxation_time"] = "lambda_1"
        tables = ("summary", "series", "spectrum") if not self.is_imposed else ("summary",)
        for table in tables:
            for row in _some(_rows(self.result, table)):
                exact = {name: name + "_theory" for name in row if not self.is_imposed}
                for name, other in (exact | same | {"eta_jump": "eta_jump_theory"}).items():
                    if name + "_err" in row and other in row:
                        yield f"{name} of {table}", _estimate(row, name), _estimate(row, other)

    def zero_shear(self) -> Pairs:
        model = dict(self.settings["model"])
        if model.pop("beads") > 2 or not model:
            return
        for row in _rows(self.result, "sweep"):
            exact = dashpot.theory(**model, mixture=self.settings.get("mixture"))
            for name, ending in itertools.product(("eta0", "psi1_0"), ("", "_extrapolated")):
                yield name + ending, _estimate(row, name + ending), (exact[name].item(), 0)

    def balance(self) -> Pairs:
        if self.experiment != "thinning":
            return
        groups = self.summary
        for row in _some(_rows(self.result, "series")):
            radius, (rate, error) = row["radius_ratio"], _estimate(row, "strain_rate")
            drag = groups["inertia"] * abs(rate) * radius**2
            left = groups["pressure"] / radius - (3 * groups["solvent"] + drag) * rate
            expected = left, (3 * groups["solvent"] + 2 * drag) * error
            yield f"n1 at {radius:.3g}", _estimate(row, "n1"), expected

    def step(self) -> Pairs:
        """Every column of every table, against a run with a shorter step."""
        has_many_steps = len(self.summaries) > 1 or (
            "mixture" in self.settings and self.experiment not in ("thinning", "creep")
        )
        if has_many_steps:
            return
        finer = _run(with_shorter_step(self.settings), self.backend)
        axes = AXES | ({"series": "radius_ratio"} if self.experiment == "thinning" else {})
        for table, axis in axes.items():
            if self.experiment == "steady" and table == "series":
                continue
            theirs = {f"{row.get(axis, 0):.9g}": row for row in _rows(finer, table)}
            for row in _some(_rows(self.result, table)):
                other = theirs.get(place := f"{row.get(axis, 0):.9g}", {})
                for name in (name for name in row if name + "_err" in other):
                    yield f"{name} of {table} {place}", _estimate(row, name), _estimate(other, name)

    def species(self) -> Pairs:
        """A mixture's stress is the sum of its species', each run alone with a shorter step."""
        if "mixture" not in self.settings or not self.is_imposed or len(self.summaries) > 1:
            return
        total: dict[str, Estimate] = {}
        for row in _rows(self.result, "species"):
            alone = with_shorter_step(self._alone(row["size"]))
            own = _rows(_run(alone, self.backend), "summary")[0]
            share = row["fraction"] / row["size"]
            for name in (*(f"tau_{name}" for name in COMPONENTS), "G_storage", "G_loss"):
                if name in own and name in self.summary:
                    (value, error), (before, doubt) = _estimate(own, name), total.get(name, (0, 0))
                    total[name] = before + share * value, doubt + share * error
        for name, expected in total.items():
            yield name, _estimate(self.summary, name), expected

    def _alone(self, size: float) -> Settings:
        speed, model = size**-1.5, self.settings["model"]
        powers = {"rate": -1, "frequency": -1, "stop_at": 1}
        flow = self.flow | {k: self.flow[k] * speed**n for k, n in powers.items() if k in self.flow}
        if "table" in flow:
            times, gradients = (np.array(column) for column in flow["table"])
            flow["table"] = (times * speed).tolist(), (gradients / speed).tolist()
        time = {"end": self.summary["end"] * speed} if self.experiment == "startup" else {}
        alone = {key: value for key, value in self.settings.items() if key != "mixture"}
        return alone | {"model": model | {"b": model["b"] * size}, "flow": flow, "time": time}

    def units(self) -> Pairs:
        """Columns in SI units, against a run in the model's units that is converted here."""
        if "units" not in self.settings or not self.is_imposed or len(self.summaries) > 1:
            return
        plain = {k: v for k, v in self.settings.items() if k not in ("units", "polymer")}
        if polymer := self.settings.get("polymer"):
            time, stress = self._units_of(polymer)
            model = {key: self.summary[key] for key in MODEL_KEYS if key in self.summary}
            plain["model"] = model | {"spring": "wormlike" if polymer["name"] == "DNA" else "fene"}
        else:
            time, stress = (self.settings["units"][name] for name in ("lambda_H", "n_kT"))
        if isinstance(rate := self.flow.get("rate"), str):
            plain["flow"] = self.flow | {"rate": float(rate.split()[0]) * time}
        plain["ensemble"] = plain["ensemble"] | {"seed": 3}
        other = _rows(_run(plain, self.backend), "summary")[0]
        for ending, unit in (("_Pa", stress), ("_Pa_s", stress * time), ("_s", time)):
            for name in (name for name in other if name + ending + "_err" in self.summary):
                value, error = _estimate(other, name)
                yield name, _estimate(self.summary, name + ending), (unit * value, unit * error)

    def _units_of(self, polymer: Settings) -> tuple[float, float]:
        """The run's own lambda_H, and n kT from the mass in a volume."""
        energy = scipy.constants.k * 298.15
        grams, megadaltons = (float(polymer[k].split()[0]) for k in ("concentration", "molar_mass"))
        number = scipy.constants.N_A * grams / (1e3 * megadaltons)
        return self.summary["lambda_h_s"], number * energy


JUDGES = (
    Trial.rest,
    Trial.size,
    Trial.boltzmann,
    Trial.symmetry,
    Trial.theory,
    Trial.zero_shear,
    Trial.balance,
    Trial.step,
    Trial.species,
    Trial.units,
)


def judge(settings: Settings, backend: str = "auto") -> tuple[list[Check], list[str]]:
    """Every check that applies to values that are not empty, and the warnings of the run."""
    trial = Trial(settings, backend)
    checks = [
        Check(each.__name__, what, found, expected)
        for each in JUDGES
        for what, found, expected in each(trial)
        if not math.isnan(found[0]) and not math.isnan(expected[0])
    ]
    return checks, "\n".join(trial.result["warnings"].values).strip().splitlines()
