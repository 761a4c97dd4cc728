"""The spectrum that stands for a polymer, against a long chain with the same size and viscosity."""

from typing import Any

import numpy as np
import xarray as xr

import dashpot
from tools.command import markdown_table

POLYMERS = [("polystyrene", "0.2 MDa"), ("polystyrene", "5 MDa"), ("PEO", "2 MDa")]
BEADS = 32
TURNS = np.array([0.1, 1, 10])  # The frequency, times the chain's lambda_1.
WEISSENBERG = 10
LARGEST_MISS = 0.2


def _run(settings: dict[str, Any], backend: str) -> xr.Dataset:
    return dashpot.run(settings, backend=backend, progress=False)


def _linear_ratios(settings: dict[str, Any], chain: xr.Dataset) -> list[float]:
    """Of the spectrum's lambda_1 and moduli to the chain's, at the same viscosity."""
    theory = dashpot.theory(settings)
    scale = chain["eta0"].item() / theory["eta0"].item()
    frequencies = TURNS / chain["lambda_1"].item()
    ours = dashpot.theory(settings, table="spectrum", at=scale * frequencies).squeeze()
    theirs = dashpot.view(chain, "spectrum").squeeze()
    ratios = [scale * theory["lambda_1"].item() / chain["lambda_1"].item()]
    for name in ("G_storage", "G_loss"):
        logarithms = np.log(frequencies), np.log(theirs["frequency"]), np.log(theirs[name])
        ratios += list(ours[name].values / np.exp(np.interp(*logarithms)))
    return ratios


def check_polymers(backend: str) -> bool:
    rows, misses = [], []
    for name, mass in POLYMERS:
        settings: dict[str, Any] = {
            "experiment": "relaxation",
            "polymer": {"name": name, "molar_mass": mass},
        }
        of_chain = {"model": {"beads": BEADS}, "ensemble": {"chains": 2048}}
        chain = _run(settings | of_chain, backend)
        ratios = _linear_ratios(settings, chain)
        misses += [abs(ratio - 1) for ratio in ratios]

        shear = settings | {"experiment": "steady", "flow": {"weissenberg": WEISSENBERG}}
        known = {"model": {"beads": BEADS, "lambda_1": chain["lambda_1"].item()}}
        thinned = [
            _run(shear, backend)["eta"].item() / dashpot.theory(settings)["eta0"].item(),
            _run(shear | known | {"ensemble": {"chains": 128}}, backend)["eta"].item()
            / chain["eta0"].item(),
        ]
        radius = chain["rg2_m2"].item() ** 0.5 / chain["gyration_radius_m"].item()
        rows.append([f"{name}, {mass}", *(f"{x:.2f}" for x in (*ratios, *thinned, radius))])
    moduli = [f"{name} at {turn:g}" for name in ("G'", "G''") for turn in TURNS]
    in_shear = [f"{whose} eta/eta0 at Wi = {WEISSENBERG}" for whose in ("its", "the chain's")]
    print(
        markdown_table(["", "lambda_1", *moduli, *in_shear, "the chain's Rg, over the law's"], rows)
    )
    return max(misses) < LARGEST_MISS
