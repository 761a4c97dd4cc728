"""The dumbbell as functions of its length, and its linear response."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import eigh_tridiagonal

Array = NDArray[Any]


@dataclass(frozen=True)
class Model:
    b: float
    epsilon: float = 0
    h_star: float = 0
    tensor: str = "rpy"

    def mobility(self, r: Array) -> tuple[Array, Array]:
        """Across and along Q, without the dashpot. The tensor is (3a/4r)(A I + B uu)."""
        a = np.sqrt(np.pi) * self.h_star
        if a == 0:
            return np.ones_like(r), np.ones_like(r)
        if self.tensor == "rob":
            p2 = 4 * a * a / 3
            isotropic = (r**6 + 3.5 * p2 * r**4 + 4.5 * p2**2 * r**2) / (r * r + p2) ** 3
            axial = (r**6 + 1.5 * p2 * r**4 - 1.5 * p2**2 * r**2) / (r * r + p2) ** 3
        else:
            far = r.real >= 2 * a
            isotropic = np.where(
                far, 1 + 2 * a * a / (3 * r * r), 4 * r / (3 * a) - 3 * r * r / (8 * a * a)
            )
            axial = np.where(far, 1 - 2 * a * a / (r * r), r * r / (8 * a * a))
        return 1 - 0.75 * a * isotropic / r, 1 - 0.75 * a * (isotropic + axial) / r

    def compliance(self, r: Array) -> Array:
        """The paper's g3."""
        return 1 / (1 + self.epsilon * self.mobility(r)[1])

    def radial_mobility(self, r: Array) -> Array:
        return np.asarray(self.mobility(r)[1] * self.compliance(r))

    def weight(self, r: Array) -> Array:
        """The density at rest, not normalised."""
        if np.isinf(self.b):
            return np.asarray(np.exp(-r * r / 2))
        return np.asarray((1 - r * r / self.b) ** (self.b / 2))

    def elastic_stress(self, r: Array) -> Array:
        """The coefficient of uu. The derivative is taken by a complex step."""
        slope = self.radial_mobility(r + 1e-20j).imag / 1e-20
        spring = self.compliance(r) * r * r / (1 - r * r / self.b)
        return np.asarray(spring + self.epsilon * (3 * self.radial_mobility(r) + r * slope))


def linear_response(model: Model, times: list[str], cells: int = 4000) -> dict[str, float]:
    """From the modes of the l = 2 radial operator."""
    face = np.linspace(0, min(np.sqrt(model.b), 9.0), cells + 1)
    r, inner = (face[1:] + face[:-1]) / 2, face[1:-1]
    mass = model.weight(r) * np.diff(face**3) / 3
    link = model.weight(inner) * inner**2 * model.radial_mobility(inner) / 2 / np.diff(r)
    diagonal = 3 * model.mobility(r)[0] / r**2 + (np.r_[link, 0] + np.r_[0, link]) / mass
    rates, modes = eigh_tridiagonal(diagonal, -link / np.sqrt(mass[1:]) / np.sqrt(mass[:-1]))
    share = mass / mass.sum()
    amplitudes = (modes.T @ (np.sqrt(share) * model.elastic_stress(r))) ** 2 / 15
    jump = 2 * model.epsilon * (share * model.compliance(r) * r * r).sum() / 15
    elastic = (amplitudes / rates).sum()
    return {
        "eta_jump": jump,
        "eta_elastic": elastic,
        "eta0": jump + elastic,
        "psi1_0": 2 * (amplitudes / rates**2).sum(),
        **{f"G_{time}": (amplitudes * np.exp(-rates * float(time))).sum() for time in times},
    }
