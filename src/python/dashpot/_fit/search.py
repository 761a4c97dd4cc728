"""Finds the least squares: directly on the exact theory, or in rounds of simulations."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.optimize import least_squares

from dashpot._fit.problem import Problem, Response
from dashpot._fit.response import (
    Keys,
    Model,
    OutOfTime,
    Simulator,
    Sweep,
    grid_over,
    modulus,
    size_1_of,
    species_for,
    theory_summary,
)
from dashpot._input import Array
from dashpot._measurements import Curve
from dashpot._progress import Effort

if TYPE_CHECKING:
    from dashpot._fit.joint import Joint, JointSearch

_MOST_ROUNDS = 12
MOST_GROWTH = 8


def _jacobian(residuals: Callable[[Array], Array], at: Array, bounds: Array) -> Array:
    columns = []
    for step in 1e-3 * np.eye(len(at)):
        low, high = np.clip(at - step, *bounds), np.clip(at + step, *bounds)
        columns.append((residuals(high) - residuals(low)) / (high - low).sum())
    return np.array(columns).T


@dataclass
class Solution:
    at: Array
    response: Any  # A Response; or of several files, one for each.
    residuals: Array
    variance: float  # Of one residual.
    inverse: Array  # Of the Jacobian's square.
    pull: Array  # How each residual moves the parameters.
    error_terms: Array | None = None  # Of the simulation, in the parameters, for each block.
    warnings: list[str] = field(default_factory=list)
    finished: bool = True
    converged: bool = True

    @property
    def covariance(self) -> Array:
        terms = self.error_terms
        return self.variance * self.inverse + (0 if terms is None else terms @ terms.T)


def is_within_errors(variance: float, freedom: float) -> bool:
    return variance < 1 + 4 * math.sqrt(2 / freedom)


def least_squares_of(
    problem: "Problem | Joint", response: Any, at: Array, bounds: Array
) -> Solution:
    converged = True
    for weighted in problem.ways:

        def residuals(point: Array, weighted: bool = weighted) -> Array:
            return problem.residuals(response, point, weighted)

        # scipy's first step is as long as the start is far from zero, so that is put at one.
        origin = at - 1
        found = least_squares(
            lambda x, origin=origin: residuals(x + origin),
            np.clip(at, bounds[0] + 1e-3, bounds[1] - 1e-3) - origin,
            lambda x, origin=origin: _jacobian(residuals, x + origin, problem.bounds),
            bounds=bounds - origin,
            xtol=1e-6,
            ftol=1e-7,
            gtol=1e-12,
        )
        at, converged = found.x + origin, found.success
    _, sizes, axes = np.linalg.svd(found.jac, full_matrices=False)
    inverse = axes.T @ (axes / np.maximum(sizes, 1e-9)[:, None] ** 2)
    variance = float(found.fun @ found.fun) / (problem.points - len(at))
    solution = Solution(at, response, found.fun, variance, inverse, inverse @ found.jac.T)
    if problem.has_errors and is_within_errors(variance, problem.points - len(at)):
        solution.variance = 1
    solution.converged = converged
    return solution


def response_of_theory(problem: Problem, suffix: str = "") -> Response:
    return lambda at, name, x: modulus(problem.model(at), name + suffix, x)


def fit_to_theory(problem: Problem, suffix: str = "") -> Solution:
    response = response_of_theory(problem, suffix)
    return least_squares_of(problem, response, problem.start, problem.bounds)


class Search:
    """Each round simulates one model and its neighbours, and fits what they interpolate.

    The units only stretch the curves, so they need no simulations of their own. But the unit
    of time sets the rate of a start-up.
    """

    # In a parameter's coordinate. In strong flow two models soon lose their common noise, so a
    # slope needs a long step.
    slope_step = 0.3
    precision: str | None = None  # Unless one is asked for.
    runs_measure_time = False  # Whether its own runs give lambda_1.
    has_small_rounds = True

    def __init__(self, problem: Problem, effort: Effort) -> None:
        self.problem = problem
        effort = replace(effort, precision=effort.precision or self.precision)
        self._measured: Model = {}
        self._time_error = 0.0  # Relative, of a measured lambda_1.
        self.simulator = Simulator(
            problem.reduced_axis, [curve.name for curve in problem.curves], effort
        )
        self.molecules = int(problem.given.get("ensemble.dumbbells", 0))
        usual = 2048 if problem.fixed.get("model.beads", 2) == 2 else 256
        self.few = min(usual, self.molecules or usual)
        self.x = np.concatenate([curve.x for curve in problem.curves])
        self.slopes: dict[str, Array] = {}  # [point of the grid, parameter]
        self._prepare()

    def _prepare(self) -> None:
        has_rate = self.problem.rate is not None
        self.is_simulated = np.array(
            [p.is_of_model or (self.problem.is_time(p) and has_rate) for p in self.problem.free]
        )

    def _count_species(self, at: Array, molecules: int) -> None:
        blend, given = self.problem.blend, self.problem.given
        is_distribution = "mixture.dispersity" in given or "mixture.file" in given
        if blend and is_distribution and "mixture.species" not in given:
            blend.species = None
            blend.species = species_for(self.runs(at, self.grid(at)), molecules)

    def start(self) -> Array:
        start: Array = self.problem.start
        return start

    def measure_time(self, at: Array, found: dict[str, Any] | None = None) -> None:
        """If the fit needs it. `found` is a relaxation run of this model, if there is one."""
        problem, model = self.problem, size_1_of(self.problem.model(at))
        if found is None or problem.blend:
            if not problem.measures_time or model == self._measured:
                return
            keys = {k: v for k, v in problem.common_keys(at).items() if k != "mixture"}
            found = self.simulator.measure_time(keys | {"experiment": "relaxation"})
        self._measured, longest = model, found["lambda_1"][0]
        if problem.measures_time and math.isnan(longest):
            raise RuntimeError("lambda_1 is lost in noise; raise ensemble.dumbbells")
        problem.time_over_zimms = longest / theory_summary(model)["lambda_1_zimm"]
        self._time_error = found["errors"]["lambda_1"] / longest

    def _shift_by_time(self, solution: Solution) -> Array:
        """Of the parameters, if a measured lambda_1 is off by its error."""
        problem = self.problem
        is_that_time = np.array([p.key == "units.relaxation_time" for p in problem.free])
        if is_that_time.any():
            return np.asarray(self._time_error * is_that_time)
        measured = problem.time_over_zimms
        problem.time_over_zimms *= 1 + self._time_error
        change = problem.residuals(solution.response, solution.at) - solution.residuals
        problem.time_over_zimms = measured
        return np.asarray(solution.pull @ change)

    def grid(self, at: Array) -> Array:
        # A transient has an overshoot or a knee.
        return self.problem.reduced(at, grid_over(self.x, 10 if self.problem.axis == "time" else 4))

    def runs(self, at: Array, grid: Array) -> list[Keys]:
        return [self.problem.run_keys(at, x) for x in grid]

    def fit_exactly(self) -> Solution:
        return fit_to_theory(self.problem)

    def close(self) -> None:
        self.simulator.close()

    def round(self, title: str, at: Array, molecules: int, few: int, both_ways: bool) -> Solution:
        sweep = self.simulate(title, at, molecules, few, both_ways)
        solution = least_squares_of(self.problem, self.response(at, sweep), at, self.reach(at))
        solution.error_terms = self.error_terms(solution, sweep)
        solution.warnings += sweep.warnings
        return solution

    def simulate(self, title: str, at: Array, molecules: int, few: int, both_ways: bool) -> Sweep:
        sweeps = 1 + (1 + both_ways) * self.is_simulated.sum()
        self.simulator.begin_round(title, sweeps * len(self.runs(at, self.grid(at))))
        self._count_species(at, molecules)
        if not self.runs_measure_time:
            self.measure_time(at)
        sweep = self.sweep(at, self.grid(at), molecules)
        self.find_slopes(at, sweep, few, both_ways)
        return sweep

    def sweep(self, at: Array, grid: Array, molecules: int, like: Sweep | None = None) -> Sweep:
        return self.simulator.sweep(self.runs(at, grid), grid, molecules, like)

    def find_slopes(self, at: Array, centre: Sweep, molecules: int, both_ways: bool) -> None:
        """One way is enough to find the way, but errs by a sixth, and the errors would with it."""
        self.slopes = {k: np.zeros((len(one), len(at))) for k, one in centre.logarithms.items()}

        def beside(point: Array) -> Sweep:
            return self.sweep(point, centre.grid, molecules, centre)

        for index in np.flatnonzero(self.is_simulated):
            step = self.slope_step * np.eye(len(at))[index]
            low, high = (np.clip(at + way * step, *self.problem.bounds) for way in (-1, 1))
            if both_ways or high[index] < at[index] + self.slope_step / 2:
                below = beside(low)
            else:
                low, below = at, centre
            above = beside(high)
            for name, slopes in self.slopes.items():
                change = above.logarithms[name] - below.logarithms[name]
                slopes[:, index] = change / (high - low)[index]

    def response(self, start: Array, sweep: Sweep) -> Response:
        slopes = self.slopes

        def response(at: Array, name: str, x: Array) -> Array:
            return np.exp(
                sweep.interpolate(sweep.logarithms[name] + slopes[name] @ (at - start), x)
            )

        return response

    def reach(self, start: Array) -> Array:
        """The bounds within which a round's simulations can be trusted."""
        stretches = [self.problem.is_time(parameter) for parameter in self.problem.free]
        reach = np.where(self.is_simulated, 0.8, np.where(stretches, 1.5, np.inf))
        return np.asarray(np.clip([start - reach, start + reach], *self.problem.bounds))

    def error_terms(self, solution: Solution, sweep: Sweep) -> Array:
        terms: Array = solution.pull @ self._noise(solution, sweep)
        if not self.problem.measures_time:
            return terms
        return np.column_stack([terms, self._shift_by_time(solution)])

    def relative_noise(self, solution: Solution, sweep: Sweep, curve: Curve) -> Array:
        x = self.problem.reduced(solution.at, curve.x)
        return sweep.interpolate(sweep.error_terms[curve.name], x)

    def _noise(self, solution: Solution, sweep: Sweep) -> Array:
        """The simulation's error in each residual, for each block of molecules."""
        problem, at, parts = self.problem, solution.at, []
        for curve in problem.curves:
            terms = self.relative_noise(solution, sweep, curve)
            polymer = problem.polymer(solution.response, at, curve.name, curve.x)
            unit = (
                problem.compared(solution.response, at, curve)[0]
                if curve.error is None
                else curve.error
            )
            parts.append(terms * (polymer / unit)[:, None])
        return np.concatenate(parts)

    def has_settled(self, start: Array, solution: Solution) -> bool:
        """Within what the round interpolates, or else within the errors."""
        problem = self.problem
        moves = abs(solution.at - start)[self.is_simulated]
        errors = np.sqrt(np.diag(solution.covariance))[self.is_simulated]
        stretch = abs(math.log(problem.time_unit(solution.at) / problem.time_unit(start)))
        return bool(stretch < 0.3 and (moves < np.clip(errors, self.slope_step, 0.7)).all())


def _place(problem: "Problem | Joint", at: Array) -> str:
    return ", ".join(f"{p.key} = {p.value(u):.4g}" for p, u in zip(problem.free, at, strict=True))


def _converged(problem: "Problem | Joint", solution: Solution) -> Solution:
    if not solution.converged:
        raise RuntimeError(
            f"the search did not converge, and ended at {_place(problem, solution.at)}; free fewer "
            "keys, or start from other values"
        )
    return solution


def _rounds(search: "Search | JointSearch") -> Iterator[Solution]:
    """A small ensemble finds the way. The last one is as given, or large enough for the data."""
    problem, few, molecules = search.problem, search.few, search.molecules
    at, settled = search.start(), not search.has_small_rounds
    for number in range(1, 1 if settled else _MOST_ROUNDS + 1):
        title = f"round {number}: {_place(problem, at)}"
        solution = search.round(title, at, few, few, both_ways=False)
        yield solution
        settled, at = search.has_settled(at, solution), solution.at
        if settled:
            break
    if not settled:
        raise RuntimeError(
            f"the search did not settle in {_MOST_ROUNDS} rounds; free fewer keys, or start again "
            f"from {_place(problem, at)}"
        )
    if not molecules:
        # Enough that the simulation adds about 5% to the errors.
        own = solution.variance * np.diag(solution.inverse)
        share = ((np.diag(solution.covariance) - own) / np.maximum(own, 1e-300)).max()
        molecules = few * math.ceil(np.clip(10 * share, 1, MOST_GROWTH))
    title = f"last round: {molecules} molecules"
    yield _converged(problem, search.round(title, at, molecules, few, both_ways=True))


def search(rounds: "Search | JointSearch") -> Solution:
    if rounds.problem.is_exact:
        return _converged(rounds.problem, rounds.fit_exactly())
    solutions: list[Solution] = []
    try:
        solutions.extend(_rounds(rounds))
    except OutOfTime:
        if not solutions:
            raise RuntimeError(
                "the time ran out within the first round; allow more, as --dry-run shows"
            ) from None
        solutions[-1].finished = False
        solutions[-1].warnings.append(
            f"the time ran out after round {len(solutions)}, so the values and errors are rough; "
            "start again from them"
        )
    finally:
        rounds.close()
    return solutions[-1]


def forecast(rounds: Search) -> str:
    """What `search` would do."""
    problem = rounds.problem
    if problem.is_exact:
        return "method: exact, with no simulation"
    grid, slopes = rounds.grid(problem.start), int(rounds.is_simulated.sum())
    runs = rounds.runs(problem.start, grid)
    sweep = rounds.simulator.seconds_for(runs, rounds.few)
    growth = rounds.molecules / rounds.few or MOST_GROWTH
    if not rounds.has_small_rounds:
        return (
            f"method: one run of {rounds.molecules} molecules, at most {growth * sweep:.2g} s here"
        )
    return (
        f"method: simulated, in 2 to {_MOST_ROUNDS + 1} rounds, and usually about 4\n"
        f"round:  {(1 + slopes) * len(runs)} runs of {rounds.few} molecules, "
        f"about {(1 + slopes) * sweep:.2g} s here\n"
        f"last:   up to {growth * rounds.few:.0f} molecules, "
        f"about {(growth + 2 * slopes) * sweep:.2g} s"
    )
