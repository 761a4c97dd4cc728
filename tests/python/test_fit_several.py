"""Fits to several files at once, and to thinning times against the concentration."""

import csv

import numpy as np
import pandas as pd
import pytest

import dashpot
from tools.command import call
from tools.reference import oldroyd

N_KT = 8.314462618 * 298.15 / 1000  # For 1 g/L of 1 MDa.
MAXWELL = {
    "experiment": "thinning",
    "model": {"b": np.inf},
    "filament": {"radius": 1e-3, "surface_tension": 0.05},
    "units": {"relaxation_time": 0.1, "n_kT": 0.3, "solvent_viscosity": 0.04},
}


def moduli(time, modulus, solvent, scatter, seed):
    frequency = np.geomspace(0.1, 10, 15) / time
    x = frequency * time
    noise = np.exp(scatter * np.random.default_rng(seed).normal(size=(2, len(x))))
    return {
        "omega [rad/s]": frequency,
        "G' [Pa]": modulus * x**2 / (1 + x**2) * noise[0],
        "G'' [Pa]": (modulus * x / (1 + x**2) + solvent * frequency) * noise[1],
    }


def fit(settings, data, free, **options):
    return dashpot.fit(settings, data, free, backend="cpu", progress=False, **options)


@pytest.mark.filterwarnings("ignore:.*the polymer is only")
def test_each_file_is_weighed_by_its_own_scatter_and_the_errors_hold():
    scores = []
    for seed in range(150):
        files = [moduli(0.04, 0.5, 0.04, s, 2 * seed + i) for i, s in enumerate((0.005, 0.05))]
        found = fit(MAXWELL, files, ["relaxation_time", "n_kT"])
        scores.append((found.values["relaxation_time"] - 0.04) / found.errors["relaxation_time"])
    # Student's distribution with 28 degrees of freedom, to four standard errors.
    assert np.sqrt(np.mean(np.square(scores))) == pytest.approx(1.04, abs=4 * 0.064)
    assert [part.scatter for part in found.parts] == pytest.approx([0.005, 0.05], rel=0.4)
    alone = fit(MAXWELL, files[0], ["relaxation_time", "n_kT"])
    assert found.errors == pytest.approx(alone.errors, rel=0.05), "the rough file adds little"
    assert found.points.groupby("file").size().tolist() == [30, 30]


def test_moduli_and_a_filament_share_their_keys():
    radii = np.geomspace(0.9, 0.005, 60)
    times = 0.04 * oldroyd.thinning(oldroyd.rouse_modes(), radii, 2, 100)["time"] - 0.3
    noise = 1 + 0.01 * np.random.default_rng(1).normal(size=len(radii))
    files = [moduli(0.04, 0.5, 0.04, 0.02, 2), {"Time [s]": times, "D [mm]": 2 * radii * noise}]
    start = {"filament.surface_tension": 0.07}
    free = ["relaxation_time", "n_kT", "surface_tension"]
    found = fit(MAXWELL, files, free, set=start, exclude="frequency>200")
    for name, value in zip(free, (0.04, 0.5, 0.05), strict=True):
        assert abs(found.values[name] - value) < 4 * found.errors[name] < 0.08 * value
    origin = found.to_dataframe().set_index("parameter").loc["time_origin_2"]
    assert abs(origin["value"] + 0.3) < 4 * origin["error"] < 2e-3
    assert any(note.startswith("file 1: left out 2 points") for note in found.notes)
    assert [panel.get_xscale() for panel in found.plot().axes] == ["log", "log", "linear", "linear"]


def test_the_command_gives_each_file_its_concentration(tmp_path):
    """A free key starts from what the polymer implies."""
    (tmp_path / "run.toml").write_text(
        """experiment = "steady"
        polymer = { name = "PS", molar_mass = "1 MDa", concentration = ["0.5 g/L", "2 g/L"] }
        model = { beads = 2, h_star = 0.01 }
        units = { solvent_viscosity = "1 Pa s" }"""
    )
    paths = [tmp_path / "a.csv", tmp_path / "b.csv"]
    for seed, (path, concentration) in enumerate(zip(paths, (0.5, 2), strict=True)):
        pd.DataFrame(moduli(0.03, concentration * N_KT, 1, 0.003, seed)).to_csv(path, index=False)
    done = call("fit", tmp_path / "run.toml", *paths, "--free", "relaxation_time")
    (row,) = csv.DictReader(done.stdout.splitlines())
    assert abs(float(row["value"]) - 0.03) < 4 * float(row["error"]) < 2e-4


SOLUTION = {
    "experiment": "thinning",
    "polymer": {"name": "polystyrene", "molar_mass": "4 MDa", "concentration": "1 g/L"},
    "model": {"beads": 2, "h_star": 0},
    "filament": {"radius": "1 mm", "surface_tension": "30 mN/m", "density": "0.5 g/mL"},
    "units": {"solvent_viscosity": "50 mPa s", "relaxation_time": "20 ms"},
    "ensemble": {"dumbbells": 512},
}


def test_thinning_times_against_the_concentration_give_the_relaxation_time():
    ppm = np.array([20, 60, 200])
    truth = {
        "polymer.concentration": (ppm / 2000).tolist(),
        "units.relaxation_time": 0.05,
        "ensemble.seed": 2,
        "ensemble.dumbbells": 2048,
    }
    made = dashpot.run(SOLUTION, set=truth, backend="cpu", progress=False)
    times = made.thinning_time_s.values * [1.01, 0.98, 1.01]
    data = {"c (ppm)": ppm, "Extensional relaxation time [ms]": 1e3 * times}
    found = fit(SOLUTION, data, ["relaxation_time"])
    assert abs(found.values["relaxation_time"] - 0.05) < 4 * found.errors["relaxation_time"] < 0.004
    np.testing.assert_allclose(found.points["concentration"], ppm / 2000)
    assert found.plot().axes[0].get_xscale() == "log"
    with pytest.raises(ValueError, match="has no unit"):
        fit(SOLUTION, {"c": ppm, "thinning time [s]": times}, ["relaxation_time"])
    with pytest.raises(ValueError, match="nor n_kT can be free"):
        fit(SOLUTION, data, ["concentration"])


def test_the_inertial_prefactor_can_be_free():
    """With no solvent and no polymer, R = A (tension / density)^(1/3) (time left)^(2/3)."""
    left = np.geomspace(1, 0.05, 30) * (1e-3 / 0.55) ** 1.5 * (1000 / 0.05) ** 0.5
    radius = 0.55 * (0.05 / 1000) ** (1 / 3) * left ** (2 / 3)
    noise = 1 + 0.002 * np.random.default_rng(1).normal(size=len(left))
    keys = {
        "filament.density": 1000,
        "units.solvent_viscosity": 1e-6,
        "units.n_kT": 1e-6,
        "ensemble.dumbbells": 128,
    }
    data = {"Time [s]": -left, "R [m]": radius * noise}
    found = fit(MAXWELL, data, ["inertial_prefactor"], set=keys)
    error = found.errors["inertial_prefactor"]
    assert abs(found.values["inertial_prefactor"] - 0.55) < 4 * error < 0.004
