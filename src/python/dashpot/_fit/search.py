"""Finds the least squares: directly on the exact theory, or in rounds of simulations."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np
from scipy.optimize import least_squares

from dashpot._fit.problem import Problem, Response
from dashpot._fit.response import (
    Keys,
    OutOfTime,
    Simulator,
    Sweep,
    exact_modulus,
    grid_over,
    longest_time,
)
from dashpot._measurements import Array
from dashpot._progress import Effort

# In a parameter's coordinate. In strong flow two models soon lose their common noise, so a slope
# needs a long step.
_SLOPE_STEP = 0.3
_MOST_ROUNDS = 12
_MOST_GROWTH = 8


def _jacobian(residuals: Callable[[Array], Array], at: Array, bounds: Array) -> Array:
    columns = []
    for step in 1e-3 * np.eye(len(at)):
        low, high = np.clip(at - step, *bounds), np.clip(at + step, *bounds)
        columns.append((residuals(high) - residuals(low)) / (high - low).sum())
    return np.array(columns).T


@dataclass
class Solution:
    at: Array
    response: Response
    residuals: Array
    variance: float  # Of one residual.
    inverse: Array  # Of the Jacobian's square.
    pull: Array  # How each residual moves the parameters.
    error_terms: Array | None = None  # Of the simulation, in the parameters, for each block.
    warnings: list[str] = field(default_factory=list)
    finished: bool = True

    @property
    def covariance(self) -> Array:
        terms = self.error_terms
        return self.variance * self.inverse + (0 if terms is None else terms @ terms.T)


def _solve(problem: Problem, response: Response, at: Array, bounds: Array) -> Solution:
    converged = True
    # Logarithms find the way from a poor start. The data's own errors then have the last word.
    for weighted in (False, True)[: 1 + problem.has_errors]:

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
    if problem.has_errors and variance < 1 + 4 * math.sqrt(2 / (problem.points - len(at))):
        solution.variance = 1
    if not converged:
        solution.warnings.append("the search did not converge; start from other values")
    return solution


def _search_exactly(problem: Problem) -> Solution:
    def response(at: Array, name: str, x: Array) -> Array:
        return exact_modulus(problem.model(at), name, x)

    return _solve(problem, response, problem.start, problem.bounds)


class _Search:
    """Each round simulates one model and its neighbours, and fits what they interpolate.

    The units only stretch the curves, so they need no simulations of their own. But the unit
    of time sets the rate of a start-up.
    """

    def __init__(self, problem: Problem, effort: Effort) -> None:
        self.problem = problem
        self.simulator = Simulator(
            problem.reduced_axis, [curve.name for curve in problem.curves], effort
        )
        self.molecules = int(problem.given.get("ensemble.dumbbells", 0))
        usual = 2048 if problem.fixed.get("model.beads", 2) == 2 else 256
        self.few = min(usual, self.molecules or usual)
        self.x = np.concatenate([curve.x for curve in problem.curves])
        self.is_simulated = np.array(
            [p.is_of_model or (p.is_time and problem.rate is not None) for p in problem.free]
        )
        self.slopes: dict[str, Array] = {}  # [point of the grid, parameter]

    def grid(self, at: Array) -> Array:
        # A transient has an overshoot or a knee.
        return self.problem.reduced(at, grid_over(self.x, 10 if self.problem.axis == "time" else 4))

    def runs(self, at: Array, grid: Array) -> list[Keys]:
        return [self.problem.run_keys(at, x) for x in grid]

    def round(self, title: str, at: Array, molecules: int, few: int, both_ways: bool) -> Solution:
        sweeps = 1 + (1 + both_ways) * self.is_simulated.sum()
        self.simulator.begin_round(title, sweeps * len(self.grid(at)))
        sweep = self.simulate(at, molecules)
        self.find_slopes(at, sweep, few, both_ways)
        solution = self.solve(at, sweep)
        solution.warnings += sweep.warnings
        return solution

    def simulate(self, at: Array, molecules: int) -> Sweep:
        grid = self.grid(at)
        return self.simulator.sweep(self.runs(at, grid), grid, molecules)

    def find_slopes(self, at: Array, centre: Sweep, molecules: int, both_ways: bool) -> None:
        """One way is enough to find the way, but errs by a sixth, and the errors would with it."""
        self.slopes = {name: np.zeros((len(centre.grid), len(at))) for name in centre.logarithms}

        def beside(point: Array) -> Sweep:
            return self.simulator.sweep(
                self.runs(point, centre.grid), centre.grid, molecules, centre
            )

        for index in np.flatnonzero(self.is_simulated):
            step = _SLOPE_STEP * np.eye(len(at))[index]
            low, high = (np.clip(at + way * step, *self.problem.bounds) for way in (-1, 1))
            if both_ways or high[index] < at[index] + _SLOPE_STEP / 2:
                below = beside(low)
            else:
                low, below = at, centre
            above = beside(high)
            for name, slopes in self.slopes.items():
                change = above.logarithms[name] - below.logarithms[name]
                slopes[:, index] = change / (high - low)[index]

    def solve(self, start: Array, sweep: Sweep) -> Solution:
        problem, slopes = self.problem, self.slopes

        def response(at: Array, name: str, x: Array) -> Array:
            return np.exp(
                sweep.interpolate(sweep.logarithms[name] + slopes[name] @ (at - start), x)
            )

        stretches = [parameter.is_time for parameter in problem.free]
        reach = np.where(self.is_simulated, 0.8, np.where(stretches, 1.5, np.inf))
        bounds = np.clip([start - reach, start + reach], *problem.bounds)
        solution = _solve(problem, response, start, bounds)
        solution.error_terms = solution.pull @ self._noise(solution, sweep)
        return solution

    def _noise(self, solution: Solution, sweep: Sweep) -> Array:
        """The simulation's error in each residual, for each block of molecules."""
        problem, at, parts = self.problem, solution.at, []
        for curve in problem.curves:
            terms = sweep.interpolate(sweep.error_terms[curve.name], problem.reduced(at, curve.x))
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
        return bool(stretch < 0.3 and (moves < np.clip(errors, _SLOPE_STEP, 0.7)).all())


def _rounds(search: _Search) -> Iterator[Solution]:
    """A small ensemble finds the way. The last one is as given, or large enough for the data."""
    problem, few, molecules = search.problem, search.few, search.molecules
    at, settled = problem.start, False
    for number in range(1, _MOST_ROUNDS + 1):
        where = ", ".join(
            f"{p.key} = {p.value(u):.4g}" for p, u in zip(problem.free, at, strict=True)
        )
        solution = search.round(f"round {number}: {where}", at, few, few, both_ways=False)
        yield solution
        settled, at = search.has_settled(at, solution), solution.at
        if settled:
            break
    if not molecules:
        # Enough that the simulation adds about 5% to the errors.
        own = solution.variance * np.diag(solution.inverse)
        share = ((np.diag(solution.covariance) - own) / np.maximum(own, 1e-300)).max()
        molecules = few * math.ceil(np.clip(10 * share, 1, _MOST_GROWTH))
    solution = search.round(
        f"last round: {molecules} molecules", at, molecules, few, both_ways=True
    )
    if not settled:
        solution.warnings.append(
            f"the search did not settle in {_MOST_ROUNDS} rounds; start from these values"
        )
    yield solution


def _is_exact(problem: Problem) -> bool:
    # Some chains are exact only with these at zero, where a free parameter does not stay.
    probe = np.clip(problem.start + 0.01, *problem.bounds)
    return problem.is_linear and not math.isnan(longest_time(problem.model(probe)))


def search(problem: Problem, effort: Effort) -> Solution:
    if _is_exact(problem):
        return _search_exactly(problem)
    rounds = _Search(problem, effort)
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
        rounds.simulator.close()
    return solutions[-1]


def forecast(problem: Problem, effort: Effort) -> str:
    """What `search` would do."""
    if _is_exact(problem):
        return "method: exact, with no simulation"
    rounds = _Search(problem, effort)
    grid, slopes = rounds.grid(problem.start), int(rounds.is_simulated.sum())
    sweep = rounds.simulator.seconds_for(rounds.runs(problem.start, grid), rounds.few)
    growth = rounds.molecules / rounds.few or _MOST_GROWTH
    return (
        f"method: simulated, in 2 to {_MOST_ROUNDS + 1} rounds, and usually about 4\n"
        f"round:  {(1 + slopes) * len(grid)} runs of {rounds.few} molecules, "
        f"about {(1 + slopes) * sweep:.2g} s here\n"
        f"last:   up to {growth * rounds.few:.0f} molecules, "
        f"about {(growth + 2 * slopes) * sweep:.2g} s"
    )
