"""Fits to made curves, with noise added, against the values that made them."""

import time
from collections.abc import Callable, Mapping
from pathlib import Path

import numpy as np

import dashpot
from tools.command import call, markdown_table, read_csv, reference, write_run_file
from tools.reference.model import Array, Model, complex_modulus
from tools.validation import feedback

TRUTH = {"model.epsilon": 1.0, "units.lambda_H": 0.25}
LAMBDA_H = 0.25
N_KT = 0.8
SOLVENT = 0.02
START = {
    "experiment": "steady",
    "model.b": 50,
    "model.epsilon": 0.3,
    "model.h_star": 0.2,
    "units.lambda_H": 0.5,
    "units.n_kT": N_KT,
    "units.solvent_viscosity": SOLVENT,
}

Columns = dict[str, Array]
Study = tuple[Callable[[], Columns], Mapping[str, object], Mapping[str, float]]


def moduli() -> Columns:
    """Of the whole solution, in SI units."""
    frequency = np.geomspace(0.4, 400, 16)
    model = Model(b=50, epsilon=TRUTH["model.epsilon"], h_star=0.2, tensor="rpy")
    storage, loss = complex_modulus(model, frequency * TRUTH["units.lambda_H"])
    return {
        "frequency": frequency,
        "G_storage": N_KT * storage,
        "G_loss": N_KT * loss + SOLVENT * frequency,
    }


def chain_moduli() -> Columns:
    """Of 10 Hookean beads with h* = 0.2, from a large run on other noise."""
    settings = {
        "experiment": "relaxation",
        "model": {"b": np.inf, "beads": 10, "h_star": 0.2},
        "ensemble": {"chains": 2e5, "seed": 999},
    }
    spectrum = dashpot.view(dashpot.run(settings, backend="cpu", progress=False), "spectrum")
    rows = spectrum.sel(frequency=np.geomspace(0.01, 3, 16), method="nearest")
    return {
        "frequency": rows.frequency.values / LAMBDA_H,
        "G_storage": N_KT * rows.G_storage.values,
        "G_loss": N_KT * rows.G_loss.values,
    }


def flow_curve() -> Columns:
    rate, eta = np.array([[row["rate"], row["eta"]] for row in reference("flow_curve")], float).T
    lambda_h = TRUTH["units.lambda_H"]
    return {"rate": rate / lambda_h, "eta": N_KT * lambda_h * eta + SOLVENT}


def thinning() -> Columns:
    """From a large run on other noise, by a clock that was started 0.2 s early."""
    radii = np.geomspace(0.95, 0.005, 80)
    settings = feedback.thinning_settings({"b": 1000}, 1, 30)
    settings |= {"output": {"radii": radii}, "ensemble": {"dumbbells": 4e5, "seed": 999}}
    series = dashpot.view(dashpot.run(settings, backend="cpu", progress=False))
    return {"time": 0.2 + LAMBDA_H * series.time.values, "diameter": 2e-3 * radii}


def creep() -> Columns:
    settings = feedback.creep_settings({"b": 30}, 0.3, 8, stop_at=4)
    settings |= {"time": {"end": 8}, "ensemble": {"dumbbells": 2e6, "seed": 999}}
    series = dashpot.view(dashpot.run(settings, backend="cpu", progress=False)).isel(
        time=slice(1, None)
    )
    return {"time": LAMBDA_H * series.time.values, "strain": series.strain.values}


def with_noise(columns: Columns, seed: int) -> Columns:
    """1% on all but the first column, with its error beside each."""
    (axis, x), *curves = columns.items()
    random = np.random.default_rng(seed)
    noisy = {axis: x}
    for name, values in curves:
        noisy[name] = values * (1 + 0.01 * random.standard_normal(len(x)))
        noisy[name + "_err"] = 0.01 * values
    return noisy


def write_columns(path: Path, columns: Columns) -> Path:
    values = np.transpose(list(columns.values()))
    np.savetxt(path, values, delimiter=",", header=",".join(columns), comments="")
    return path


def _studies() -> dict[str, Study]:
    """The data, the run file to start from, and what made the data."""
    longest = [float(dashpot.theory(b).lambda_1) * LAMBDA_H for b in (1000, 30)]
    solution = {"model.b": 200, "units.relaxation_time": 0.5, "units.n_kT": N_KT}
    filament = {
        "experiment": "thinning",
        "filament.radius": 1e-3,
        "filament.surface_tension": 30e-3 * N_KT,
        "units.solvent_viscosity": N_KT * LAMBDA_H,
    }
    loaded = {
        "experiment": "creep",
        "model.b": 60,
        "flow.stress": 8,
        "flow.stop_at": 4 * LAMBDA_H * float(dashpot.theory(60).lambda_1) / 0.5,
        "units.solvent_viscosity": 0.3 * N_KT * LAMBDA_H,
    }
    chain = {"model.b": np.inf, "model.beads": 10, "model.h_star": 0.1}
    return {
        "moduli": (moduli, START, TRUTH),
        "moduli of a chain": (
            chain_moduli,
            chain | {"units.lambda_H": 0.5, "units.n_kT": 1},
            {"units.lambda_H": LAMBDA_H, "units.n_kT": N_KT, "model.h_star": 0.2},
        ),
        "flow curve": (flow_curve, START, TRUTH),
        "thinning": (
            thinning,
            solution | filament,
            {"units.relaxation_time": longest[0], "model.b": 1000},
        ),
        "creep": (creep, solution | loaded, {"units.relaxation_time": longest[1], "model.b": 30}),
    }


def check_fits(directory: Path, backend: str, seeds: int, match: str = "") -> bool:
    """Passes if the deviations scatter as the errors say, and none is beyond five."""
    table, passed = [], True
    for name, (make, keys, truths) in _studies().items():
        if match not in name:
            continue
        columns, found, seconds = make(), [], []
        for seed in range(1, seeds + 1):
            run_file = write_run_file(directory / "fit.toml", {**keys, "ensemble.seed": seed})
            data = write_columns(directory / "data.csv", with_noise(columns, seed))
            start = time.perf_counter()
            done = call("fit", run_file, data, "--free", ",".join(truths), "--backend", backend)
            seconds.append(time.perf_counter() - start)
            found.append(
                [[row["value"], row["error"]] for row in read_csv(done.stdout)][: len(truths)]
            )
        for (key, truth), (values, errors) in zip(
            truths.items(), np.array(found, float).transpose(1, 2, 0), strict=True
        ):
            scores = (values - truth) / errors
            rms, largest = np.sqrt(np.mean(scores**2)), abs(scores).max()
            passed &= bool(abs(rms - 1) < 3 / np.sqrt(2 * seeds) and largest < 5)
            figures = (
                100 * np.median(errors) / truth,
                scores.mean(),
                rms,
                largest,
                np.median(seconds),
            )
            table.append([name, key, *(f"{figure:.2g}" for figure in figures)])
    heading = ["data", "parameter", "error, %", "mean deviation", "r.m.s.", "largest", "seconds"]
    print(markdown_table(heading, table))
    return passed
