"""Fits several files at once. They share the free keys, and each has a scatter of its own."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dashpot._fit.problem import Problem, Response
from dashpot._fit.search import (
    Search,
    Solution,
    is_within_errors,
    least_squares_of,
    response_of_theory,
)
from dashpot._input import Array

_REWEIGHINGS = 4
_LEAST_SCATTER = 1e-4  # Exact data would otherwise have all the weight, and no error.


class Joint:
    """Its parameters are the shared ones, and then each file's own, such as a clock's origin."""

    ways = (False, True)
    has_errors = False

    def __init__(self, parts: Sequence[Problem]) -> None:
        self.parts = parts
        shared = len(parts[0].names)
        self.free = parts[0].free[:shared]
        self.places = []
        for part in parts:
            own = part.free[shared:]
            self.places.append(np.r_[:shared, len(self.free) : len(self.free) + len(own)])
            self.free += own
        self.bounds = np.array([[p.coordinate(p.low), p.coordinate(p.high)] for p in self.free]).T
        ends = np.cumsum([part.points for part in parts])
        self.rows = [slice(end - part.points, end) for part, end in zip(parts, ends, strict=True)]
        self.points = int(ends[-1])
        self.scatters = np.ones(len(parts))  # In the data's errors, or else relative.
        self.is_exact = all(part.is_exact for part in parts)

    def residuals(self, responses: Sequence[Response], at: Array, weighted: bool = True) -> Array:
        return np.concatenate(
            [
                part.residuals(response, at[places], weighted) / (scatter if weighted else 1)
                for part, response, places, scatter in zip(
                    self.parts, responses, self.places, self.scatters, strict=True
                )
            ]
        )

    def solve(self, responses: Sequence[Response], start: Array, bounds: Array) -> Solution:
        """Each file is weighed by its own scatter about the fit before."""
        self.scatters = np.array([1 if part.has_errors else 0.05 for part in self.parts])
        solution = least_squares_of(self, responses, start, bounds)
        for _ in range(_REWEIGHINGS):
            self.scatters = np.array([self._scatter(solution, i) for i in range(len(self.parts))])
            solution = least_squares_of(self, responses, solution.at, bounds)
        return replace(solution, variance=1)

    def _scatter(self, solution: Solution, index: int) -> float:
        rows, part = self.rows[index], self.parts[index]
        # The parameters that this file fixes, in whole or in part, take up some of its freedom.
        jacobian = np.linalg.pinv(solution.pull)[rows]
        freedom = part.points - np.trace(jacobian @ solution.pull[:, rows])
        misses = self.scatters[index] * solution.residuals[rows]
        variance = misses @ misses / freedom
        if part.has_errors and is_within_errors(variance, freedom):
            return 1
        return max(math.sqrt(variance), _LEAST_SCATTER)

    def solution_of(self, index: int, whole: Solution) -> Solution:
        """As that file sees it, with the errors of the whole fit."""
        places, rows, scatter = self.places[index], self.rows[index], self.scatters[index]
        return replace(
            whole,
            at=whole.at[places],
            response=whole.response[index],
            residuals=scatter * whole.residuals[rows],
            variance=scatter**2,
            inverse=whole.inverse[np.ix_(places, places)] / scatter**2,
            pull=whole.pull[places, rows] / scatter,
            error_terms=None if whole.error_terms is None else whole.error_terms[places],
        )


class JointSearch:
    """A round simulates what each file needs, and then fits them all."""

    has_small_rounds = True

    def __init__(self, problem: Joint, searches: Sequence[Search]) -> None:
        self.problem, self._searches = problem, searches
        self._simulated = {i: one for i, one in enumerate(searches) if not one.problem.is_exact}
        self.few = max((one.few for one in self._simulated.values()), default=0)
        given = [one.molecules for one in self._simulated.values()]
        self.molecules = max(given) if given and all(given) else 0

    def start(self) -> Array:
        at = np.zeros(len(self.problem.free))
        for part, places in reversed([*zip(self.problem.parts, self.problem.places, strict=True)]):
            at[places] = part.start
        return at

    def fit_exactly(self) -> Solution:
        responses = [response_of_theory(part) for part in self.problem.parts]
        return self.problem.solve(responses, self.start(), self.problem.bounds)

    def close(self) -> None:
        for one in self._searches:
            one.close()

    def round(self, title: str, at: Array, molecules: int, few: int, both_ways: bool) -> Solution:
        joint, bounds, sweeps = self.problem, self.problem.bounds.copy(), {}
        responses = [response_of_theory(part) for part in joint.parts]
        for i, one in self._simulated.items():
            places = joint.places[i]
            count = one.molecules if both_ways and one.molecules else one.few * molecules // few
            sweeps[i] = one.simulate(
                f"{title}; file {i + 1}", at[places], count, one.few, both_ways
            )
            one.close()
            responses[i] = one.response(at[places], sweeps[i])
            bounds[:, places] = np.clip(one.reach(at[places]), *bounds[:, places])
        solution = joint.solve(responses, at, bounds)
        parts = {
            i: one.error_terms(joint.solution_of(i, solution), sweeps[i])
            for i, one in self._simulated.items()
        }
        # All runs draw the same noise, so their terms add block by block.
        solution.error_terms = np.zeros((len(at), max(one.shape[1] for one in parts.values())))
        for i, terms in parts.items():
            solution.error_terms[joint.places[i], : terms.shape[1]] += terms
            solution.warnings += sweeps[i].warnings
        return solution

    def has_settled(self, start: Array, solution: Solution) -> bool:
        return all(
            one.has_settled(start[self.problem.places[i]], self.problem.solution_of(i, solution))
            for i, one in self._simulated.items()
        )
