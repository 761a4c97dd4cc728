"""The direction u, in real spherical harmonics about the x axis."""

import numpy as np
from scipy.special import gammaln, lpmv

from tools.reference.model import Array

FLOWS: dict[str, Array] = {
    "shear": np.array([[0, 1, 0], [0, 0, 0], [0, 0, 0.0]]),
    "uniaxial": np.diag([1.0, -0.5, -0.5]),
    "planar": np.diag([1.0, -1.0, 0.0]),
}


def _legendre(degree: int, order: int, z: Array) -> tuple[Array, Array]:
    """Normalised, with its derivative in the polar angle."""
    norm = np.sqrt((2 * degree + 1) / (2 * np.pi) / (2 if order == 0 else 1))
    norm *= np.exp((gammaln(degree - order + 1) - gammaln(degree + order + 1)) / 2)
    value = norm * lpmv(order, degree, z)
    below = norm * lpmv(order, degree - 1, z) if degree > order else 0
    return value, (degree * z * value - (degree + order) * below) / np.sqrt(1 - z * z)


class Sphere:
    """The harmonics that are even under u -> -u and z -> -z, and a flow's matrices in them."""

    def __init__(self, kappa: Array, max_degree: int, max_order: int) -> None:
        nodes, node_weights = np.polynomial.legendre.leggauss(max_degree + 4)
        turns = 2 * max_order + 8
        z, phi = (
            grid.ravel()
            for grid in np.meshgrid(nodes, np.arange(turns) * 2 * np.pi / turns, indexing="ij")
        )
        weights = np.repeat(node_weights, turns) * 2 * np.pi / turns
        sine = np.sqrt(1 - z * z)
        u = np.array([z, sine * np.cos(phi), sine * np.sin(phi)])
        velocity = kappa @ u
        polar_speed = (np.array([-sine, z * np.cos(phi), z * np.sin(phi)]) * velocity).sum(0)
        azimuthal_speed = (np.array([0 * z, -np.sin(phi), np.cos(phi)]) * velocity).sum(0) / sine

        indices = [
            (degree, order)
            for degree in range(0, max_degree + 1, 2)
            for order in range(min(degree, max_order) + 1)
        ]
        harmonics, carried = np.empty((2, len(indices), len(z)))
        for row, (degree, order) in enumerate(indices):
            value, slope = (np.repeat(part, turns) for part in _legendre(degree, order, nodes))
            harmonics[row] = value * np.cos(order * phi)
            carried[row] = (
                slope * np.cos(order * phi) * polar_speed
                - order * value * np.sin(order * phi) * azimuthal_speed
            )

        weighted = harmonics * weights
        stretching = (u * velocity).sum(0)
        self.laplacian = np.array([degree * (degree + 1.0) for degree, _ in indices])
        self.stretch = (weighted * stretching) @ harmonics.T
        self.rotate = (carried * weights) @ harmonics.T
        self.one = harmonics @ weights
        self.uu = np.einsum("nq,iq,jq->nij", weighted, u, u)
        self.uu_stretch = np.einsum("nq,iq,jq->nij", weighted * stretching, u, u)


def rigid_dumbbell(reduced_rate: float, max_degree: int) -> dict[str, float]:
    """Rods in steady shear, with time in units of lambda_R and the Giesekus stress."""
    sphere = Sphere(reduced_rate * FLOWS["shear"], max_degree, max_degree)
    operator = sphere.rotate - np.diag(sphere.laplacian / 6)
    operator[0] = sphere.one  # The first equation is empty, and makes room for normalisation.
    uu = np.tensordot(np.linalg.solve(operator, np.eye(len(operator))[0]), sphere.uu, 1)
    return {"eta": 3 * uu[1, 1], "psi1": 6 * uu[0, 1] / reduced_rate}
