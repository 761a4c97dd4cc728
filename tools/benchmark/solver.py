"""What an ensemble costs a solver in Python beyond its steps, and what many tracks cost."""

import timeit
from pathlib import Path

import numpy as np

import dashpot
from tools.command import simulate

MODEL = {"b": 100, "epsilon": 1, "h_star": 0.3}


def _peak_bytes() -> int:
    return 1024 * int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])


def calls() -> None:
    kappa = np.zeros((1, 3, 3))
    cell = dashpot.Ensemble(MODEL, 1, 1, backend="cpu")
    seconds = np.median(timeit.repeat(lambda: cell.advance(kappa, 0.02), number=5000, repeat=9))
    print(f"A whole call for one dumbbell: {seconds / 5000 * 1e6:.1f} microseconds")

    before = _peak_bytes()
    dashpot.Ensemble(MODEL, 10_000, 1000, backend="cpu").advance(np.zeros((10_000, 3, 3)), 0.02)
    print(f"Memory for each of 1e7 dumbbells: {(_peak_bytes() - before) / 1e7:.1f} bytes")


def tracks(directory: Path, count: int = 1000, rows: int = 200) -> None:
    """Of random gradients, which change within about lambda_H."""
    random = np.random.default_rng(1)
    kappa = 0.5 * random.normal(size=(count, rows, 3, 3))
    for row in range(1, rows):
        kappa[:, row] = 0.95 * kappa[:, row - 1] + 0.32 * kappa[:, row]
    kappa -= np.einsum("...ii", kappa)[..., None, None] * np.eye(3) / 3
    track, time = np.indices((count, rows)).reshape(2, -1)
    heading = "id,time," + ",".join(f"kappa_{i}{j}" for i in "xyz" for j in "xyz")
    table = np.column_stack([track, 0.05 * time, kappa.reshape(-1, 9)])
    np.savetxt(directory / "tracks.csv", table, "%.7g", ",", header=heading, comments="")
    settings = {
        "experiment": "startup",
        **{f"model.{key}": value for key, value in MODEL.items()},
        "flow.file": "tracks.csv",
        "flow.track": "all",
        "ensemble.dumbbells": 64,
    }
    run = simulate(directory, settings, ["--backend", "cpu"])
    megabytes = run.result.stat().st_size / 1e6
    print(f"{count} tracks of {rows} rows: {run.seconds:.1f} s, and {megabytes:.0f} MB on disk")
