"""What an ensemble costs a solver in Python, beyond its steps."""

import resource
import timeit

import numpy as np

import dashpot

MODEL = {"b": 100, "epsilon": 1, "h_star": 0.3}


def _peak_bytes() -> int:
    return 1024 * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def calls() -> None:
    kappa = np.zeros((1, 3, 3))
    cell = dashpot.Ensemble(MODEL, 1, 1, backend="cpu")
    seconds = np.median(timeit.repeat(lambda: cell.advance(kappa, 0.02), number=5000, repeat=9))
    print(f"A whole call for one dumbbell: {seconds / 5000 * 1e6:.1f} microseconds")

    before = _peak_bytes()
    dashpot.Ensemble(MODEL, 10_000, 1000, backend="cpu").advance(np.zeros((10_000, 3, 3)), 0.02)
    print(f"Memory for each of 1e7 dumbbells: {(_peak_bytes() - before) / 1e7:.1f} bytes")
