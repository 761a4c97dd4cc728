"""Fits a model to measured moduli, a flow curve, a start-up, G(t), thinning or creep."""

import contextlib
import math
import os
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from dashpot._fit.points import choose_points
from dashpot._input import Array, SettingsLike, input_from, is_path
from dashpot._measurements import DataOptions, Measurements, read_measurements
from dashpot._progress import Effort
from dashpot._simulate import ResultWarning

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from dashpot._fit.problem import Problem
    from dashpot._fit.search import Search, Solution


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
    finished: bool = True  # False if `max_time` stopped the search.
    # Of thinning: when the neck became free by the data's clock, and the error of that.
    time_origin: tuple[float, float] | None = None
    # Of several files: the same fit as each sees it. `scatter` is then the largest of theirs.
    parts: list["Fit"] = field(default_factory=list, repr=False)

    def to_dataframe(self) -> pd.DataFrame:
        rows = [(name, value, self.errors[name]) for name, value in self.values.items()]
        if self.time_origin:
            rows.append(("time_origin", *self.time_origin))
        for number, part in enumerate(self.parts, 1):
            rows += [(f"time_origin_{number}", *part.time_origin)] if part.time_origin else []
        return pd.DataFrame(rows, columns=["parameter", "value", "error"])

    def plot(self, output: str | os.PathLike[str] | None = None, force: bool = False) -> "Figure":
        """Draw the data, the fit and the residuals. `force` replaces a figure of any origin."""
        from dashpot._plot.fit import draw_fit

        return draw_fit(self, output, force)


def _warnings_of_fit(problem: "Problem", solution: "Solution", names: Sequence[str]) -> list[str]:
    found = []
    covariance = solution.covariance[: len(names), : len(names)]
    errors = np.sqrt(np.diag(covariance))
    for name, parameter, at, error in zip(names, problem.free, solution.at, errors, strict=False):
        value = parameter.value(at)
        if (
            min(at - parameter.coordinate(parameter.low), parameter.coordinate(parameter.high) - at)
            < 2e-3
        ):
            found.append(
                f"the data do not fix {name}: it ends at a limit of the search, {value:.3g}"
            )
        elif error * parameter.slope(at) > 0.5 * value:
            found.append(f"the data do not fix {name}: its error is over half of its value")
    correlation = covariance / np.outer(errors, errors).clip(1e-300)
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


def _hidden_misses(problem: "Problem", points: pd.DataFrame) -> list[str]:
    """Where the solvent dominates, a fit to the whole says little of the polymer's part."""
    if problem.has_errors or problem.relative_to != "whole":
        return []
    found = []
    for name, rows in points.groupby("quantity", sort=False):
        share = (rows["model"] / (rows["model"] + rows["solvent"])).median()
        misses = (rows["data"] / rows["model"] - 1).abs()
        if share < 0.5 and misses.median() > 0.2:
            found.append(
                f"the polymer is only {share:.1%} of {name}, so that has little weight, and the "
                f"model misses the polymer's part by {misses.median():.0%}; if the data are that "
                "precise, use --relative-to polymer"
            )
    return found


def _tables(problem: "Problem", solution: "Solution") -> tuple[pd.DataFrame, pd.DataFrame]:
    points, curves, at = [], [], solution.at
    for curve in problem.curves:
        name, x = curve.name, curve.x
        fine = curve.finer
        rows = {
            "quantity": name,
            problem.axis: x,
            "data": curve.y - problem.solvent(at, curve),
            "error": np.nan if curve.error is None else curve.error,
            "model": problem.polymer(solution.response, at, name, x),
        }
        points.append(pd.DataFrame(rows))
        model = problem.polymer(solution.response, at, name, fine)
        solvent = problem.solvent(at, replace(curve, x=fine))
        curves.append(
            pd.DataFrame({"quantity": name, problem.axis: fine, "model": model, "solvent": solvent})
        )
    table = pd.concat(points, ignore_index=True).assign(residual=-solution.residuals)
    table["solvent"] = np.concatenate([problem.solvent(at, curve) for curve in problem.curves])
    table.attrs.update(in_si=problem.in_si, flow=problem.flow, relative_to=problem.relative_to)
    return table, pd.concat(curves, ignore_index=True)


@dataclass(frozen=True)
class FitOptions:
    """How the data are read and weighed."""

    where: DataOptions
    exclude: Sequence[str] = ()
    relative_to: str = "whole"


_WHOLE = ("thinning", "creep")


def _kinds_of_curve(given: Mapping[str, Any]) -> list[str]:
    """One run file may serve a fit and another prediction, so it only says what is likeliest."""
    if given.get("experiment") in _WHOLE:
        times = ["concentration"] if given["experiment"] == "thinning" else []
        return ["frequency", given["experiment"], "rate", "decay", *times]
    if given.get("experiment") == "steady" and given.get("flow.kind") != "oscillatory":
        return ["rate", "frequency"]
    if given.get("experiment") == "relaxation" or "flow.strain" in given:
        return ["frequency", "decay", "rate"]
    return ["frequency", "rate", "time", "decay"]


def _read(source: Any, given: Mapping[str, Any], where: DataOptions) -> Measurements:
    in_si = any(key.startswith(("units.", "polymer.")) for key in given)
    kinds = _kinds_of_curve(given)
    try:
        return read_measurements(source, kinds, in_si, where)
    except ValueError as refusal:
        for kind in (kind for kind in (*_WHOLE, "concentration") if kind not in kinds):
            with contextlib.suppress(ValueError):
                read_measurements(source, [kind], True, where)
                other = kind if kind in _WHOLE else "thinning"
                refusal.args = (
                    f'{refusal}\n  to fit the data as {other}, set experiment = "{other}"',
                )
        raise


def _given_for(index: int, count: int, given: Mapping[str, Any]) -> dict[str, Any]:
    """Among several files, a list with a value for each gives each its own."""
    sections = ("model.", "polymer.", "units.", "filament.", "flow.stress")
    return {
        key: [value[index]]
        if key.startswith(sections) and isinstance(value, list) and len(value) == count
        else value
        for key, value in given.items()
    }


def pose(
    run_file: bytes | os.PathLike[str],
    overrides: Sequence[bytes],
    sources: Sequence[Any],
    names: Sequence[str],
    options: FitOptions,
) -> list["Problem"]:
    """A problem for each source of data."""
    import dashpot._core as core
    from dashpot._fit.feedback import CreepProblem, ThinningProblem, TimesProblem
    from dashpot._fit.parameters import parameter_named
    from dashpot._fit.problem import Problem
    from dashpot._fit.response import Blend

    given = core.given_keys(run_file, overrides)
    for key in (parameter_named(name).key for name in names):
        if np.size(given.get(key, 0)) > 1:
            raise ValueError(f"{key}: a fit starts from one value, but a list is given")
    files = [_read(source, given, options.where) for source in sources]
    choose_points(files, options.exclude)
    has_filament = any(data.kind in ("thinning", "concentration") for data in files)
    if not has_filament and any("filament." in parameter_named(name).key for name in names):
        raise ValueError('the keys of [filament] can be fitted only with experiment = "thinning"')
    is_blend = any(key.startswith("mixture.") for key in given)
    if is_blend:
        _, notes, cautions, molar_mass = core.read_mixture(run_file, overrides)
        given |= {"polymer.molar_mass": molar_mass} if molar_mass else {}
        files[0].notes += notes
        files[0].warnings += cautions
    kinds = {"thinning": ThinningProblem, "creep": CreepProblem, "concentration": TimesProblem}
    return [
        kinds.get(data.kind, Problem)(
            _given_for(index, len(files), given),
            names,
            data,
            options.relative_to,
            Blend(run_file, overrides) if is_blend else None,
        )
        for index, data in enumerate(files)
    ]


def search_for(problem: "Problem", effort: Effort) -> "Search":
    from dashpot._fit.chains import ChainSearch
    from dashpot._fit.feedback import CreepSearch, ThinningSearch, TimesSearch
    from dashpot._fit.search import Search

    kinds: dict[str, type[Search]] = {
        "thinning": ThinningSearch,
        "creep": CreepSearch,
        "concentration": TimesSearch,
    }
    usual = ChainSearch if problem.is_linear and not problem.is_exact else Search
    return kinds.get(problem.data.kind, usual)(problem, effort)


def by_file(remarks: Sequence[Sequence[str]]) -> list[str]:
    """What is not said of every file names those of which it is."""
    found = []
    for text in dict.fromkeys(text for own in remarks for text in own):
        files = [str(number) for number, own in enumerate(remarks, 1) if text in own]
        found.append(text if len(files) == len(remarks) else f"file {', '.join(files)}: {text}")
    return found


def solve(problems: Sequence["Problem"], effort: Effort) -> Fit:
    from dashpot._fit.joint import Joint, JointSearch
    from dashpot._fit.search import search

    searches = [search_for(problem, effort) for problem in problems]
    if len(problems) == 1:
        return _fit_of(problems[0], search(searches[0]))
    joint = Joint(problems)
    solution = search(JointSearch(joint, searches))
    parts = [_fit_of(one, joint.solution_of(i, solution)) for i, one in enumerate(problems)]

    def joined(tables: list[pd.DataFrame]) -> pd.DataFrame:
        numbered = [table.assign(file=number) for number, table in enumerate(tables, 1)]
        return pd.concat(numbered, ignore_index=True)

    return replace(
        parts[0],
        scatter=max(part.scatter for part in parts),
        notes=by_file([part.notes for part in parts]),
        warnings=by_file([part.warnings for part in parts]),
        points=joined([part.points for part in parts]),
        curves=joined([part.curves for part in parts]),
        time_origin=None,
        parts=parts,
    )


def _fit_of(problem: "Problem", solution: "Solution") -> Fit:
    from dashpot._fit.polymer import warnings_of_polymer

    names = problem.names
    values = [p.reported(u) for p, u in zip(problem.free, solution.at, strict=True)]
    slopes = [p.slope(u) for p, u in zip(problem.free, solution.at, strict=True)]
    covariance = solution.covariance * np.outer(slopes, slopes)
    errors = np.sqrt(np.diag(covariance)).tolist()
    points, curves = _tables(problem, solution)
    return Fit(
        values=dict(zip(names, values, strict=False)),
        errors=dict(zip(names, errors, strict=False)),
        covariance=covariance[: len(names), : len(names)],
        method="exact" if solution.error_terms is None else "simulated",
        scatter=float(
            np.sqrt(solution.residuals @ solution.residuals / (problem.points - len(values)))
        ),
        notes=problem.data.notes,
        warnings=problem.data.warnings
        + warnings_of_polymer(problem.keys(solution.at))
        + _warnings_of_fit(problem, solution, names)
        + _hidden_misses(problem, points)
        + solution.warnings,
        points=points,
        curves=curves,
        finished=solution.finished,
        time_origin=(values[-1], errors[-1]) if len(values) > len(names) else None,
    )


def fit(
    settings: SettingsLike,
    data: Any,
    free: Sequence[str],
    *,
    set: Mapping[str, object] | None = None,
    columns: Mapping[str, int | str] | None = None,
    block: int | str | None = None,
    units: Mapping[str, str] | None = None,
    rate: float | None = None,
    exclude: str | Sequence[str] = (),
    relative_to: str = "whole",
    backend: str = "auto",
    precision: str | None = None,
    threads: int | None = None,
    max_time: float | None = None,
    progress: bool = True,
) -> Fit:
    """Adjust the `free` keys, such as "model.epsilon" and "units.lambda_H", to measured data.

    `settings` is a run file or a dict, and gives the model and the values to start from. `data` is
    a file, a DataFrame or a dict of arrays: frequency, G_storage and G_loss; rate and eta; time and
    G; time and eta in a start-up at `rate`; with experiment = "thinning", time and diameter or
    radius, or concentration and thinning_time; with "creep", time and strain or compliance. Each
    may have `_err` columns. A list of such data is fitted at once.
    It is in SI units if the settings have [units] or [polymer]. `columns` and `block`
    say where to find it in a file, as in {"frequency": 1, "G_storage": "Gp"}, and `units` what the
    file does not, as in {"frequency": "Hz"}. `exclude` leaves points out, as in "frequency>50".

    Without errors in the data, each point has the same error relative to the "whole" solution's
    value, or to the "polymer"'s part of it. After `max_time` seconds the last round's values are
    returned, with a warning. A search that does not converge raises RuntimeError.
    """
    run_file, overrides, _ = input_from(settings, set)
    names, exclusions = ([one] if isinstance(one, str) else list(one) for one in (free, exclude))
    effort = Effort(backend, threads or 0, precision, max_time, not progress)
    options = FitOptions(DataOptions(columns, block, units, rate), exclusions, relative_to)
    is_several = isinstance(data, list) and all(
        is_path(one) or isinstance(one, Mapping | pd.DataFrame) for one in data
    )
    if is_several and not data:
        raise ValueError("data: the list of files is empty")
    found = solve(pose(run_file, overrides, data if is_several else [data], names, options), effort)
    for warning in found.warnings:
        warnings.warn(warning, ResultWarning, stacklevel=2)
    return found
