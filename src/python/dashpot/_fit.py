"""Fits a model to measured moduli, or to a flow curve."""

import math
import os
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from dashpot._fit_points import choose_points
from dashpot._input import SettingsLike, input_from
from dashpot._measurements import Array, DataOptions, read_measurements
from dashpot._progress import Display
from dashpot._simulate import ResultWarning

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from dashpot._fit_problem import Problem
    from dashpot._fit_search import Solution


@dataclass
class Fit:
    """`values` and `errors` are by the names that were given; `values` suits `run(set=...)`."""

    values: dict[str, float]
    errors: dict[str, float]  # One standard error, which includes the simulation's.
    covariance: Array
    method: str  # "exact" or "simulated"
    scatter: float  # Of the residuals: in the data's errors, or else relative.
    notes: list[str]
    warnings: list[str]
    points: pd.DataFrame = field(repr=False)  # The polymer's part of the data, and the model's.
    curves: pd.DataFrame = field(repr=False)  # The model, on a fine grid.

    def to_dataframe(self) -> pd.DataFrame:
        rows = [(name, value, self.errors[name]) for name, value in self.values.items()]
        return pd.DataFrame(rows, columns=["parameter", "value", "error"])

    def plot(self, output: str | os.PathLike[str] | None = None) -> "Figure":
        """Draw the data, the fit and the residuals."""
        from dashpot._plot_fit import draw_fit

        return draw_fit(self, output)


def _doubts(problem: "Problem", solution: "Solution", names: Sequence[str]) -> list[str]:
    found = []
    errors = np.sqrt(np.diag(solution.covariance))
    for name, parameter, at, error in zip(names, problem.free, solution.at, errors, strict=True):
        value = parameter.value(at)
        if (
            min(at - parameter.coordinate(parameter.low), parameter.coordinate(parameter.high) - at)
            < 2e-3
        ):
            found.append(
                f"the data do not fix {name}: it ends at a limit of the search, {value:.3g}"
            )
        elif error * math.exp(at) > 0.5 * value:
            found.append(f"the data do not fix {name}: its error is over half of its value")
    correlation = solution.covariance / np.outer(errors, errors).clip(1e-300)
    for i, j in zip(*np.nonzero(np.triu(abs(correlation), 1) > 0.995), strict=True):
        found.append(
            f"the data hardly tell {names[i]} from {names[j]}: "
            f"their correlation is {correlation[i, j]:.4f}"
        )
    if problem.has_errors and solution.variance > 1:
        found.append(
            f"the model misses the data by {math.sqrt(solution.variance):.2g} times their errors, "
            "and the parameters' errors were enlarged by as much"
        )
    if not problem.has_errors and solution.variance > 0.1**2:
        found.append(f"the model misses the data by about {math.sqrt(solution.variance):.0%}")
    return found


def _tables(problem: "Problem", solution: "Solution") -> tuple[pd.DataFrame, pd.DataFrame]:
    points, curves, at = [], [], solution.at
    for curve in problem.curves:
        name, x = curve.name, curve.x
        fine = np.geomspace(x.min(), x.max(), 100)
        rows = {
            "quantity": name,
            problem.axis: x,
            "data": curve.y - problem.solvent(at, curve),
            "error": np.nan if curve.error is None else curve.error,
            "model": problem.polymer(solution.response, at, name, x),
        }
        points.append(pd.DataFrame(rows))
        model = problem.polymer(solution.response, at, name, fine)
        curves.append(pd.DataFrame({"quantity": name, problem.axis: fine, "model": model}))
    table = pd.concat(points, ignore_index=True).assign(residual=-solution.residuals)
    table.attrs.update(in_si=problem.in_si, flow=problem.flow)
    return table, pd.concat(curves, ignore_index=True)


def _search(
    problem: "Problem", given: Mapping[str, Any], backend: str, threads: int, display: Display
) -> "Solution":
    from dashpot import _fit_search
    from dashpot._response import Simulator, longest_time

    # Some chains are exact only with these at zero, where a free parameter does not stay.
    probe = np.clip(problem.start + 0.01, *problem.bounds)
    if problem.axis == "frequency" and not math.isnan(longest_time(problem.model(probe))):
        return _fit_search.search_exactly(problem)
    kept = ("ensemble.seed", "time.step", "time.levels")
    keys = {key: given[key] for key in kept if key in given} | {"flow.kind": problem.flow}
    if problem.axis == "frequency":
        keys["flow.amplitude"] = 0.05
    names = [curve.name for curve in problem.curves]
    simulator = Simulator(problem.axis, names, keys, backend, threads, display)
    molecules = int(given["ensemble.dumbbells"]) if "ensemble.dumbbells" in given else None
    return _fit_search.search_by_simulation(problem, simulator, molecules)


def fit(
    settings: SettingsLike,
    data: Any,
    free: Sequence[str],
    *,
    set: Mapping[str, object] | None = None,
    columns: Mapping[str, int | str] | None = None,
    block: int | str | None = None,
    units: Mapping[str, str] | None = None,
    exclude: str | Sequence[str] = (),
    backend: str = "auto",
    threads: int | None = None,
    progress: bool = True,
) -> Fit:
    """Adjust the `free` keys, such as "model.epsilon" and "units.lambda_H", to measured data.

    `settings` is a run file or a dict, and gives the model and the values to start from. `data` is
    a file, a DataFrame or a dict of arrays: frequency, G_storage and G_loss, or rate and eta, with
    optional `_err` columns. It is in SI units if the settings have [units]. `columns` and `block`
    say where to find it in a file, as in {"frequency": 1, "G_storage": "Gp"}, and `units` what the
    file does not, as in {"frequency": "Hz"}. `exclude` leaves points out, as in "frequency>50".
    """
    run_file, overrides, _ = input_from(settings, set)
    names, exclusions = ([one] if isinstance(one, str) else list(one) for one in (free, exclude))
    where = DataOptions(columns, block, units)
    found = fit_input(
        run_file, overrides, data, names, where, exclusions, backend, threads, progress
    )
    for warning in found.warnings:
        warnings.warn(warning, ResultWarning, stacklevel=2)
    return found


def fit_input(
    run_file: bytes | os.PathLike[str],
    overrides: Sequence[bytes],
    source: Any,
    names: Sequence[str],
    where: DataOptions,
    exclusions: Sequence[str],
    backend: str,
    threads: int | None,
    progress: bool,
) -> Fit:
    import dashpot._core as core
    from dashpot._fit_problem import Problem

    given = core.given_keys(run_file, overrides)
    oscillates = given.get("flow.kind") == "oscillatory"
    prefers_rates = given.get("experiment") == "steady" and not oscillates
    axes = ["rate", "frequency"] if prefers_rates else ["frequency", "rate"]
    in_si = any(key.startswith("units.") for key in given)
    data = read_measurements(source, axes, in_si, where)
    choose_points(data, exclusions)
    if data.axis == "frequency" and max(given.get("flow.amplitude", [0])) > 0.5:
        data.warnings.append("the moduli were fitted as those of a small amplitude")
    if oscillates:
        del given["flow.kind"]
    problem = Problem(given, names, data)
    solution = _search(problem, given, backend, threads or 0, Display(quiet=not progress))

    covariance = solution.covariance * np.exp(np.add.outer(solution.at, solution.at))
    points, curves = _tables(problem, solution)
    return Fit(
        values={n: p.value(u) for n, p, u in zip(names, problem.free, solution.at, strict=True)},
        errors=dict(zip(names, np.sqrt(np.diag(covariance)).tolist(), strict=True)),
        covariance=covariance,
        method="exact" if solution.error_terms is None else "simulated",
        scatter=float(
            np.sqrt(solution.residuals @ solution.residuals / (problem.points - len(names)))
        ),
        notes=data.notes,
        warnings=data.warnings + _doubts(problem, solution, names) + solution.warnings,
        points=points,
        curves=curves,
    )
