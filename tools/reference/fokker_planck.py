"""One model in one constant flow: finite volumes in the length, harmonics in the direction."""

import numpy as np
from scipy.linalg import lu_factor, lu_solve
from scipy.special import exprel

from tools.reference.model import Array, Model
from tools.reference.sphere import Sphere


class Solver:
    """A density is an array [cell][harmonic]."""

    def __init__(self, model: Model, sphere: Sphere, cells: int) -> None:
        def graded(x: Array) -> Array:
            return model.length_at(x if model.b <= 2 else x - 0.12 * np.sin(2 * np.pi * x), 14)

        self.model, self.sphere = model, sphere
        faces = graded(np.linspace(0, 1, cells + 1))
        self.r = graded((np.arange(cells) + 0.5) / cells)
        self.elastic_stress = model.elastic_stress(self.r, faces)
        self.volume = np.diff(faces**3) / 3
        inner = faces[1:-1]
        self.advection = inner**3 * model.compliance(inner) / 2
        # Scharfetter-Gummel fluxes, which keep the density at rest exactly.
        diffusion = inner * inner * model.radial_mobility(inner) / 2 / np.diff(self.r)
        drop = -np.diff(model.potential(self.r))
        self.outward = diffusion / exprel(-drop)
        self.inward = diffusion / exprel(drop)
        self.spin = model.mobility(self.r)[0] / (2 * self.r**2)

    def _factor(self, shift: float) -> list[tuple[Array, Array]]:
        """Block LU of volume x (shift - L)."""
        stretch, identity = self.sphere.stretch, np.eye(len(self.sphere.one))
        factors: list[tuple[Array, Array]] = []
        for i, volume in enumerate(self.volume):
            block = volume * (
                np.diag(shift + self.spin[i] * self.sphere.laplacian) - self.sphere.rotate
            )
            if i < len(self.advection):
                block += self.advection[i] * stretch + self.outward[i] * identity
            if i > 0:
                upper = self.advection[i - 1] * stretch - self.inward[i - 1] * identity
                solved = lu_solve(factors[-1], upper)
                block += (
                    -upper
                    + self.advection[i - 1] * (stretch @ solved)
                    + self.outward[i - 1] * solved
                )
            factors.append(lu_factor(block))
        return factors

    def _solve(self, factors: list[tuple[Array, Array]], density: Array) -> Array:
        stretch, y = self.sphere.stretch, density * self.volume[:, None]
        for i, factor in enumerate(factors):
            if i > 0:
                y[i] += (
                    self.advection[i - 1] * (stretch @ y[i - 1]) + self.outward[i - 1] * y[i - 1]
                )
            y[i] = lu_solve(factor, y[i], check_finite=False)
        for i in reversed(range(len(factors) - 1)):
            inflow = self.advection[i] * (stretch @ y[i + 1]) - self.inward[i] * y[i + 1]
            y[i] -= lu_solve(factors[i], inflow, check_finite=False)
        return np.asarray(y)

    def _normalised(self, density: Array) -> Array:
        return np.asarray(density / (self.volume @ density @ self.sphere.one))

    def _at_rest(self) -> Array:
        return self._normalised(np.outer(self.model.weight(self.r), self.sphere.one))

    def _observe(self, density: Array) -> Array:
        """tau_xx, tau_yy, tau_zz, tau_xy, the viscous tau_xy, and <Q^2>."""
        model, r = self.model, self.r
        dashpot = self.volume * 2 * model.epsilon * model.compliance(r) * r * r
        viscous = -np.tensordot(dashpot @ density, self.sphere.uu_stretch, 1)
        tau = (
            np.eye(3)
            - np.tensordot((self.volume * self.elastic_stress) @ density, self.sphere.uu, 1)
            + viscous
        )
        return np.array(
            [
                *np.diag(tau),
                tau[0, 1],
                viscous[0, 1],
                (self.volume * r * r) @ density @ self.sphere.one,
            ]
        )

    def steady(self) -> Array:
        """By inverse iteration."""
        factors, density = self._factor(1e-6), self._at_rest()
        for _ in range(4):
            density = self._normalised(self._solve(factors, density))
        return self._observe(density)

    def startup(self, times: list[float], dt: float) -> Array:
        """By second-order L-stable steps (SDIRK2). Every time must be a multiple of dt."""
        gamma = 1 - np.sqrt(0.5)
        factors, density = self._factor(1 / (gamma * dt)), self._at_rest()
        observed = []
        for steps in np.diff([0, *(round(time / dt) for time in times)]):
            for _ in range(steps):
                first = self._solve(factors, density / (gamma * dt))
                density = self._solve(
                    factors, (density + (1 - gamma) / gamma * (first - density)) / (gamma * dt)
                )
            observed.append(self._observe(density))
        return np.array(observed)
