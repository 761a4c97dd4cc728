"""The exact steady state of a stretched, free-draining chain in extension, by Metropolis sampling.

For a symmetric kappa, and any dashpot, the density is that at rest times exp(2 sum of x.kappa.x)
over the beads, with x from the centre of mass. The walkers start stretched, and so suit flows well
beyond the coil-stretch transition. No time step enters.
"""

from dataclasses import replace

import numpy as np
from scipy.special import expit

from tools.reference.model import Array, Model

WALKERS = 256


class _Walkers:
    """Each spring is a direction and a `place`: the logit of its share of the range of lengths."""

    def __init__(self, model: Model, beads: int, kappa: Array) -> None:
        self.model, self.kappa = model, kappa
        self.spring = replace(model, z_star=0)
        self.random = np.random.default_rng(beads)
        self.longest = model.rest_length + np.sqrt(model.b)
        self.shortest = max(0, model.rest_length - np.sqrt(model.b))
        rates, axes = np.linalg.eigh(kappa)
        self.finest_move = 0.3 / np.sqrt(1 + rates[-1] * (self.longest * beads) ** 2)
        k = np.arange(1, beads)
        self.kramers = np.minimum.outer(k, k) * (beads - np.maximum.outer(k, k)) / beads
        self.place = np.full((beads - 1, WALKERS), 2.0)
        self.q = self.length(self.place)[..., None] * axes[:, -1]

    def length(self, place: Array) -> Array:
        return np.asarray(self.shortest + (self.longest - self.shortest) * expit(place))

    def own_energy(self, place: Array) -> Array:
        r = self.length(place)
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.asarray(
                self.spring.potential(r) - np.log(r * r * expit(place) * expit(-place))
            )

    def repulsion_change(self, k: int, shift: Array) -> Array | float:
        if self.model.z_star == 0:
            return 0
        beads = np.concatenate([np.zeros_like(self.q[:1]), np.cumsum(self.q, 0)])
        apart = beads[None, k + 1 :] - beads[: k + 1, None]
        d = self.model.d_star
        after, before = (np.exp(-(x * x).sum(-1) / (2 * d * d)) for x in (apart + shift, apart))
        return np.asarray(self.model.z_star / d**3 * (after - before).sum((0, 1)))

    def move(self, k: int, turns: bool) -> None:
        random, q, place = self.random, self.q[k], self.place[k]
        finest = self.finest_move if turns else 0.3 / np.sqrt(1 + self.model.b)
        size = 2 * finest ** random.random(WALKERS)
        direction = q / np.linalg.norm(q, axis=1, keepdims=True)
        if turns:
            direction = direction + size[:, None] * random.normal(size=(WALKERS, 3))
            direction /= np.linalg.norm(direction, axis=1, keepdims=True)
        new_place = place if turns else place + size * random.normal(size=WALKERS)
        shift = self.length(new_place)[:, None] * direction - q
        lever = 2 * np.tensordot(self.kramers[k], self.q, 1) + self.kramers[k, k] * shift
        gain = 2 * (lever @ self.kappa * shift).sum(1) - self.repulsion_change(k, shift)
        gain += self.own_energy(place) - self.own_energy(new_place)
        accepted = np.log(random.random(WALKERS)) < gain
        self.q[k] += shift * accepted[:, None]
        self.place[k] = np.where(accepted, new_place, place)

    def observe(self) -> list[Array]:
        q = self.q
        work = (np.tensordot(self.kramers, q, 1) @ self.kappa * q).sum((0, 2))
        return [-4 * work, (q * q).sum(2).mean(0), (q.sum(0) ** 2).sum(1)]


def stretched(
    model: Model, beads: int, kappa: Array, sweeps: int = 600
) -> dict[str, tuple[float, float]]:
    """The trace of tau, q2 and r2, each with a standard error that includes any drift."""
    walkers = _Walkers(model, beads, kappa)
    rows = []
    for sweep in range(sweeps):
        for k in range(beads - 1):
            walkers.move(k, turns=sweep % 2 == 1)
        rows.append(walkers.observe())
    thirds: list[Array] = np.array_split(np.array(rows), 3)
    early, late = thirds[1].mean(0), thirds[2].mean(0)
    means = (early + late) / 2
    errors = np.hypot(means.std(1) / np.sqrt(WALKERS), (late - early).mean(1) / 2)
    return dict(zip(("trace", "q2", "r2"), zip(means.mean(1), errors, strict=True), strict=True))
