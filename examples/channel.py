"""Start-up of plane Couette and Poiseuille flow, with inertia, beside the exact solutions.

The walls are at y = 0 and y = 1. Velocities lie on nodes, with a cell between each two.
"""

import matplotlib.pyplot as plt
import numpy as np

import dashpot

DENSITY, SOLVENT = 1.0, 0.1
CELLS, DT = 32, 0.02
TIMES = DT * np.arange(1, 201)


def simulate(model, wall_speed, force, molecules=16000, seed=1):
    """The velocity in the middle, from DENSITY du/dt = force + d/dy (SOLVENT du/dy - tau_xy)."""
    cells = dashpot.Ensemble(model, CELLS, molecules, seed, common_noise=True)
    kappa = np.zeros((CELLS, 3, 3))
    u = np.zeros(CELLS + 1)
    u[-1] = wall_speed
    # About how the imbalance below changes with u. Dashpots answer at once, as the solvent does.
    viscosity = SOLVENT + float(dashpot.theory(**model).eta_jump) + DT / 2
    curvature = np.diff(np.eye(CELLS + 1), 2, axis=0)[:, 1:-1] * CELLS**2
    slope = 2 * DENSITY / DT * np.eye(CELLS - 1) - viscosity * curvature
    middle = []
    for _ in TIMES:
        halfway = u.copy()
        for _ in range(2):  # Newton's method on the midpoint rule
            kappa[:, 0, 1] = np.diff(halfway) * CELLS
            tau = (cells.stress(kappa) + cells.trial(kappa, DT)) / 2
            pull = force + np.diff(SOLVENT * kappa[:, 0, 1] - tau[:, 0, 1]) * CELLS
            halfway[1:-1] += np.linalg.solve(slope, pull - 2 * DENSITY / DT * (halfway - u)[1:-1])
        kappa[:, 0, 1] = np.diff(halfway) * CELLS
        cells.advance(kappa, DT)
        u = 2 * halfway - u
        middle.append(u[CELLS // 2])
    return np.array(middle)


def exact(model, wall_speed, force):
    """From the complex viscosity. It holds in weak flow, and for Hookean springs in any."""
    frequency = 0.05 * np.arange(0.5, 4000)
    spectrum = dashpot.theory(**model, table="spectrum", at=frequency)
    viscosity = SOLVENT + spectrum.eta_prime.values - 1j * spectrum.eta_double_prime.values
    inertia = 1j * frequency * DENSITY
    reach = 1 / np.cosh(np.sqrt(inertia / viscosity) / 2)
    response = wall_speed * reach / 2 + force * (1 - reach) / inertia
    return 2 / np.pi * 0.05 * np.sin(np.outer(TIMES, frequency)) @ (response.real / frequency)


if __name__ == "__main__":
    models = {
        "Hookean": {},
        "with dashpot and interaction": {"b": 100, "epsilon": 1, "h_star": 0.3},
    }
    flows = {"Couette": (0.1, 0), "Poiseuille": (0, 0.4)}
    figure, axes = plt.subplots(1, 2, figsize=(8, 3.2), sharey=True, layout="constrained")
    for panel, (flow, drive) in zip(axes, flows.items(), strict=True):
        for name, model in models.items():
            found, expected = simulate(model, *drive), exact(model, *drive)
            (line,) = panel.plot(TIMES, expected, label=name)
            panel.plot(TIMES[::4], found[::4], "o", color=line.get_color(), markersize=3)
            print(f"{flow}, {name}: within {abs(found - expected).max() / expected.max():.1%}")
        panel.set(title=flow, xlabel=r"$t / \lambda_H$")
    axes[0].set_ylabel("velocity in the middle")
    axes[0].legend()
    figure.savefig("channel.png", dpi=120)
