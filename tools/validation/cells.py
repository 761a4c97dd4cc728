"""Cells that choose their own steps, against runs that extrapolate, over the range of the keys."""

import itertools
import warnings

import numpy as np

import dashpot
from dashpot import _core
from dashpot._input import input_from
from tools.command import markdown_table
from tools.reference.model import Array
from tools.validation.random_runs import Settings, log_uniform, random_gradient, random_model

CELLS = 16
SPRINGS = 2500
"""In a cell: the most that take the longest step."""
SAMPLES = 8

Comparison = tuple[Settings, Array, Array]


def _draw(random: np.random.Generator) -> tuple[Settings, list[Array], float]:
    """A model, the kappa of each of its samples, and their spacing. The flow jumps halfway."""
    model = random_model(random)
    one_spring = float(dashpot.theory(**{**model, "beads": 2}).q2) / 3
    rate = log_uniform(random, 0.3, 1000) / (one_spring * max(1, model["beads"] ** 2 / 5))
    shear = np.eye(3, k=1) * [0, 1, 0]
    first = shear if random.random() < 0.3 else random_gradient(random)
    second = random_gradient(random) * random.integers(2)
    kappas = [rate * kappa for kappa in (first, second) for _ in range(SAMPLES // 2)]
    return model, kappas, float(f"{log_uniform(random, 4, 60) / rate / SAMPLES:.2g}")


def _compare(number: int, attempt: int, budget: float, backend: str) -> Comparison | None:
    """How far the cells' mean is from a run, and its error, in the error bars of one cell."""
    random = np.random.default_rng([number, attempt])
    model, kappas, spacing = _draw(random)
    molecules = max(8, SPRINGS // (model["beads"] - 1))
    half = spacing * SAMPLES / 2
    settings = {
        "experiment": "startup",
        "model": model,
        "flow": {"table": ([0, half, half, 2 * half], [kappas[i] for i in (0, 0, -1, -1)])},
        "time": {"sample_every": spacing},
        "ensemble": {"dumbbells": CELLS * molecules, "variance_reduction": "none", "seed": number},
    }
    is_dense = model["h_star"] > 0 or model["z_star"] > 0
    with warnings.catch_warnings():
        warnings.simplefilter("error", dashpot.ResultWarning)
        try:
            steps = _core.first_plan(_core.read_settings(*input_from(settings, None)))["steps_each"]
            if steps * CELLS * SPRINGS * (model["beads"] if is_dense else 1) > budget:
                return None
            series = dashpot.view(dashpot.run(settings, backend=backend, progress=False), "series")
        except (ValueError, dashpot.ResultWarning):
            return None
    cells = dashpot.Ensemble(model, CELLS, molecules, number, backend=backend)
    calls = int(random.choice([1, 5, 50]))
    offsets, errors = [], []
    for sample, kappa in enumerate(kappas, 1):
        for _ in range(calls):
            cells.advance(np.tile(kappa, (CELLS, 1, 1)), spacing / calls)
        now = np.tile(
            kappas[min(sample, SAMPLES - 1)], (CELLS, 1, 1)
        )  # A run samples after a jump.
        tau, bar = cells.stress(now).mean(0), np.sqrt((cells.error(now) ** 2).mean(0))
        for i, j in itertools.combinations_with_replacement(range(3), 2):
            name = f"tau_{'xyz'[i]}{'xyz'[j]}"
            offsets.append((tau[i, j] - series[name].values[sample]) / bar[i, j])
            errors.append(np.hypot(CELLS**-0.5, series[name + "_err"].values[sample] / bar[i, j]))
    return model, np.array(offsets), np.array(errors)


def _first_usable(number: int, budget: float, backend: str) -> tuple[int, Comparison]:
    """A draw that is too costly, is refused or makes the run warn is replaced."""
    attempt = 0
    while not (found := _compare(number, attempt, budget, backend)):
        attempt += 1
    return attempt, found


def check_cells(numbers: range, budget: float, backend: str) -> bool:
    deviations, rows = [], []
    for number in numbers:
        attempt, (model, offsets, errors) = _first_usable(number, budget, backend)
        deviations.append(offsets / errors)
        worst = np.argmax(abs(offsets) - 4 * errors)
        if abs(offsets[worst]) - 4 * errors[worst] > 0.5:
            rows.append([number, attempt, model, f"{offsets[worst]:.2g} +- {errors[worst]:.2g}"])
    every = abs(np.concatenate(deviations))
    print(f"{len(every)} deviations of {len(numbers)} draws: {np.mean(every < 2):.1%} within two")
    if rows:
        print(markdown_table(["draw", "attempt", "model", "offset, in one cell's errors"], rows))
    return not rows
