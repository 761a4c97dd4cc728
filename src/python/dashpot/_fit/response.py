"""The polymer's part of a measured curve, in the model's units: exact, or simulated."""

import functools
import math
import os
import re
import threading
import time
from collections.abc import Mapping, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy.interpolate import CubicSpline

from dashpot import _core, _toml
from dashpot._input import Array
from dashpot._progress import Display, Effort

Model = Mapping[str, Any]  # By the keys of [model], and any "mixture".
Keys = Mapping[str, Any]  # Of a run file.


@dataclass
class Blend:
    """The run file's [mixture], whose table is read only when a key changes."""

    run_file: bytes | os.PathLike[str]
    overrides: Sequence[bytes]
    species: int | None = None  # Fixed for simulations, whose slopes would jump with it.
    _known: dict[Any, _core.Settings] = field(default_factory=dict)

    def settings(self, dispersity: float | None) -> _core.Settings:
        given = {"dispersity": dispersity, "species": self.species}
        changes = tuple(f"mixture.{k}={v!r}".encode() for k, v in given.items() if v is not None)
        if changes not in self._known:
            self._known[changes] = _core.read_mixture(self.run_file, [*self.overrides, *changes])[0]
        return self._known[changes]


@functools.lru_cache(maxsize=64)
def _theory(
    model: tuple[tuple[str, Any], ...], table: str, at: tuple[float, ...]
) -> dict[str, Any]:
    keys = dict(model)
    mixture = keys.pop("mixture", None)
    return _core.theory(keys, table, at, mixture)


def size_1_of(model: Model) -> Model:
    return {key: value for key, value in model.items() if key != "mixture"}


def theory_summary(model: Model) -> dict[str, float]:
    """Of size 1. What is not known exactly is NaN."""
    columns = _theory(tuple(size_1_of(model).items()), "summary", ())
    return {name: values[0] for name, values in columns.items()}


def modulus(model: Model, name: str, x: Array) -> Array:
    """A column of the theory's G(t), or of its spectrum."""
    table = "modulus" if name in ("G", "G_zimm") else "spectrum"
    values = _theory(tuple(model.items()), table, tuple(x))[name]
    return np.asarray(np.maximum(values, 1e-300))  # From a poor start, G(t) may underflow.


def value_and_terms(column: Sequence[Sequence[float]]) -> Array:
    """For each row: its value, each block's error term, and what of its error is no noise."""
    values, errors, terms = (np.array(part) for part in column)
    terms = terms.reshape(len(values), -1)
    return np.column_stack([values, terms, np.sqrt(np.maximum(errors**2 - (terms**2).sum(1), 0))])


def grid_over(x: Array, per_decade: int) -> Array:
    """The points themselves if they are few, or else enough for a spline to be good to 1e-3."""
    points = np.unique(x)
    count = max(3, math.ceil(per_decade * math.log10(points[-1] / points[0])) + 1)
    if 3 <= len(points) <= count + 2 and np.diff(np.log(points)).min() > 1.2 / per_decade:
        return points
    return np.geomspace(points[0], max(points[-1], 2 * points[0]), count)


@dataclass
class Sweep:
    """Simulated curves. Each has a row for each point of the grid."""

    grid: Array
    logarithms: dict[str, Array] = field(default_factory=dict)
    error_terms: dict[str, Array] = field(default_factory=dict)  # Relative, for each block.
    times: list[dict[str, float]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def fill(self, name: str, columns: Array) -> None:
        """From those of `value_and_terms`."""
        values = columns[:, :1]
        if not (values > 0).all():
            raise RuntimeError(f"the simulated {name} is lost in noise; raise ensemble.dumbbells")
        self.logarithms[name], self.error_terms[name] = (
            np.log(values[:, 0]),
            columns[:, 1:] / values,
        )

    def interpolate(self, values: Array, x: Array) -> Array:
        """In the logarithm of x, and straight on beyond the ends."""
        knots, wanted = np.log(self.grid), np.log(x)
        spline = CubicSpline(knots, values)
        inside = np.clip(wanted, knots[0], knots[-1])
        return np.asarray(spline(inside) + (spline(inside, 1).T * (wanted - inside)).T)


def _times_like(times: Mapping[str, float], keys: Keys) -> dict[str, float]:
    if "mixture" in keys:  # Each species needs its own.
        return {}
    if keys["experiment"] == "steady":
        return {
            f"time.{name}": times[name] for name in ("step", "end", "sample_every", "average_from")
        }
    # After a step of strain the key is the longest step. A start-up's end follows its rate.
    step = times["longest_step" if "flow.strain" in keys else "step"]
    return {"time.step": step * keys["time.end"] / times["end"]}


_MOST_RUNS_AT_ONCE = 16


class OutOfTime(Exception):
    pass


def _settings(keys: Keys, molecules: int, common_noise: bool = True) -> _core.Settings:
    return _read({**keys, "ensemble.dumbbells": molecules, "ensemble.common_noise": common_noise})


def plan_of(keys: Keys) -> dict[str, float]:
    return _core.first_plan(_read(keys))


def _read(keys: Keys) -> _core.Settings:
    keys = dict(keys)
    mixture = keys.pop("mixture", None)
    text = "".join(f"{key} = {_toml.value_text(key, keys[key])}\n" for key in keys)
    settings = _core.settings_of_fit(text)
    return _core.with_mixture_of(settings, mixture) if mixture else settings


def species_for(runs: Sequence[Keys], molecules: int) -> int:
    return int(max(_core.first_plan(_settings(keys, molecules))["species"] for keys in runs))


def _once_each(warnings: Mapping[float, list[str]], axis: str) -> list[str]:
    """Warnings that differ only in their numbers are one."""
    alike: dict[str, list[tuple[float, str]]] = {}
    for x, lines in warnings.items():
        for line in lines:
            alike.setdefault(re.sub(r"[-+]?\d[-+\d.e]*", "", line), []).append((x, line))
    return [
        f"{line} (at {axis} {x:.3g}"
        + (f", and likewise at {len(others)} more points)" if others else ")")
        for (x, line), *others in alike.values()
    ]


class Simulator:
    """Runs flows on common noise, so that two models differ by little noise."""

    def __init__(self, axis: str, names: list[str], effort: Effort) -> None:
        self.axis, self.names, self.effort = axis, names, effort
        self._deadline = time.monotonic() + (effort.max_time or math.inf)
        self._warnings = Display(quiet=True)
        self._display = Display(effort.quiet)
        self._began, self._done, self._runs = 0.0, 0, 1
        self._under_way: dict[int, float] = {}  # The share that is done, by thread.
        self._is_abandoned = False
        self._turn = threading.RLock()

    def begin_round(self, title: str, runs: int) -> None:
        self.close()
        self._display = Display(self.effort.quiet, counts_steps=False)
        self._display.message(title)
        self._began, self._done, self._runs = time.monotonic(), 0, runs

    def close(self) -> None:
        self._display.close()

    # Each run reports to these three.
    def message(self, text: str) -> None:
        pass

    def warning(self, text: str) -> None:
        with self._turn:
            self.close()
            self._warnings.warning(text)

    def update(self, done: float, total: float, resumed: float, seconds: float, stage: str) -> None:
        if self._is_abandoned:
            raise CancelledError
        with self._turn:
            self._under_way[threading.get_ident()] = done / total
            # The next round's title shows that this one has ended.
            share = min(self._done + sum(self._under_way.values()), 0.999 * self._runs)
            self._display.update(share, self._runs, 0, time.monotonic() - self._began, "")

    def seconds_for(self, runs: Sequence[Keys], molecules: int) -> float:
        """The longest run is timed, and the others follow from their steps."""
        settings = [_settings(keys, molecules) for keys in runs]
        steps = [_core.first_plan(one)["steps_each"] for one in settings]
        effort = self.effort
        longest = _core.forecast(
            settings[np.argmax(steps)], effort.backend, effort.precision, effort.threads
        )
        return longest * sum(steps) / max(steps)

    def run(self, keys: Keys, molecules: int, common_noise: bool = True) -> dict[str, Any]:
        found = self._summarise(_settings(keys, molecules, common_noise))
        with self._turn:
            self._under_way.pop(threading.get_ident(), None)
            self._done += 1
        return found

    def run_together(self, runs: Sequence[Keys], molecules: int) -> list[dict[str, Any]]:
        """One run is too small to fill a GPU."""
        with ThreadPoolExecutor(1 if self.effort.threads else _MOST_RUNS_AT_ONCE) as pool:
            try:
                return list(pool.map(lambda keys: self.run(keys, molecules), runs))
            except BaseException:  # Ctrl-C too, which only this thread hears of.
                self._is_abandoned = True
                pool.shutdown(cancel_futures=True)
                self._is_abandoned = False
                raise

    def measure_time(self, keys: Keys) -> dict[str, Any]:
        """The relaxation run that a run with these keys would begin with."""
        found = self._summarise(_core.settings_to_measure(_read(keys)))
        self._under_way.clear()
        return found

    def _summarise(self, settings: _core.Settings) -> dict[str, Any]:
        effort, left = self.effort, self._deadline - time.monotonic()
        found = left > 0 and _core.summarise(
            settings, effort.backend, effort.precision, effort.threads, left, self
        )
        if not found:
            raise OutOfTime
        return found

    def sweep(
        self, runs: Sequence[Keys], grid: Array, molecules: int, like: Sweep | None = None
    ) -> Sweep:
        """A run for each point of the grid. With the steps and windows of `like`, without which the
        noise would not be common."""
        if like:
            runs = [
                {**keys, **_times_like(times, keys)}
                for keys, times in zip(runs, like.times, strict=True)
            ]
        rows = self.run_together(runs, molecules)
        sweep = Sweep(grid, times=[row["time"] for row in rows])
        sweep.warnings = _once_each(
            {x: row["warnings"] for x, row in zip(grid, rows, strict=True)}, self.axis
        )
        for name in self.names:
            values = np.array([row[name][0] for row in rows])
            if not (values > 0).all():
                raise RuntimeError(
                    f"the simulated {name} is lost in noise at {self.axis} "
                    f"{grid[values.argmin()]:.3g}; drop such points, or raise ensemble.dumbbells"
                )
            sweep.logarithms[name] = np.log(values)
            sweep.error_terms[name] = np.array([row[name][1] for row in rows]) / values[:, None]
        return sweep
