"""A periodic four-roll mill in creeping flow, beside the Oldroyd-B fluid in the same mill.

Each point of the grid is a cell. With common noise, molecule m of all cells is one smooth field,
which `mix` carries along with the fluid.
"""

import matplotlib.pyplot as plt
import numpy as np
from scipy import sparse

import dashpot

N, DT, STEPS = 32, 0.025, 160
SOLVENT, DRIVE = 1.0, 1.2
POINTS = np.array(np.meshgrid(*2 * [2 * np.pi * np.arange(N) / N], indexing="ij"))  # [i, x, y]
WAVES = np.array(np.meshgrid(*2 * [np.fft.fftfreq(N, 1 / N)], indexing="ij"))
FORCE = DRIVE * np.sin(POINTS) * np.cos(POINTS[::-1]) * [[[1]], [[-1]]]


def gradient(field):
    """Adds an axis for the direction, before those of the grid."""
    return np.fft.ifft2(1j * WAVES * np.fft.fft2(field)[..., None, :, :]).real


def velocity(tau):
    """Solves the Stokes equations, with the polymer's stress tau[i, j, x, y]."""
    force = np.fft.fft2(FORCE - np.einsum("ijj...->i...", gradient(tau)))
    square = np.maximum((WAVES**2).sum(0), 1)
    force -= WAVES * (WAVES * force).sum(0) / square  # The pressure's part
    return np.fft.ifft2(force / (SOLVENT * square) * (abs(WAVES) < N / 2).all(0)).real


def convection(u):
    """Weights that take each point's springs from where its fluid was, by cubic interpolation."""
    shift = (-u * DT * N / (2 * np.pi)).reshape(2, -1)  # In cells, and less than one.
    nodes = np.arange(-1, 3)
    lagrange = np.linalg.inv(np.vander(nodes, increasing=True))
    wx, wy = (shift % 1)[..., None] ** np.arange(4) @ lagrange
    x, y = (
        np.indices((N, N)).reshape(2, -1, 1) + np.floor(shift)[..., None].astype(int) + nodes
    ) % N
    sources = (N * x[:, :, None] + y[:, None, :]).ravel()
    shares = (wx[:, :, None] * wy[:, None, :]).ravel()
    return sparse.csr_array((shares, sources, 16 * np.arange(N * N + 1)))


def simulate(model, molecules=1000, seed=1):
    """The stress and its error, as [i, j, x, y]."""
    cells = dashpot.Ensemble(model, N * N, molecules, seed, common_noise=True)
    kappa = np.zeros((N * N, 3, 3))
    tau = np.zeros((2, 2, N, N))
    for _ in range(STEPS):
        u = velocity(tau)
        kappa[:, :2, :2] = gradient(u).reshape(2, 2, -1).transpose(2, 0, 1)
        cells.mix(convection(u))
        tau = cells.advance(kappa, DT).T[:2, :2].reshape(tau.shape)
    return tau, cells.error(kappa).T[:2, :2].reshape(tau.shape)


def oldroyd_b():
    """The stress of Hookean dumbbells, from their closed equation, by the midpoint rule."""
    one = np.eye(2)[..., None, None]

    def change(tau):
        u = velocity(tau)
        stretching = np.einsum("ik...,kj...->ij...", gradient(u), tau - one)
        return stretching + stretching.swapaxes(0, 1) - tau - (u * gradient(tau)).sum(2)

    tau = np.zeros((2, 2, N, N))
    for _ in range(STEPS):
        tau = tau + DT * change(tau + DT / 2 * change(tau))
    return tau


if __name__ == "__main__":
    (found, error), expected = simulate({}), oldroyd_b()
    print(f"The stress is within {abs((found - expected) / error).max():.1f} error bars everywhere")
    figure, axes = plt.subplots(1, 2, figsize=(8, 3.6), layout="constrained")
    levels = np.linspace(-1, 2.5, 15)
    for panel, name, tau in zip(axes, ["dumbbells", "Oldroyd-B"], [found, expected], strict=True):
        shades = panel.contourf(*POINTS, -tau[0, 0], levels, extend="both")
        panel.set(title=name, aspect=1)
    figure.colorbar(shades, ax=axes, label=r"$-\tau_{xx} / n k T$")
    figure.savefig("four_roll_mill.png", dpi=120)
