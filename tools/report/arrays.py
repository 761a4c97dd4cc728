"""An Ensemble with arrays of CuPy, PyTorch and JAX: their values, their order, and their speed."""

import importlib
import importlib.util
import os
import statistics
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from typing import Any

import numpy as np

import dashpot
from tools.report.part import Context, Outcome, print_heading, print_row

MODEL = {"b": 100.0, "epsilon": 1.0, "h_star": 0.3}
DT = 0.01


@dataclass
class Library:
    to_device: Callable[[Any], Any]
    to_host: Callable[[Any], Any]
    other_stream: Callable[[], AbstractContextManager[Any]] = nullcontext


def _library(name: str) -> Library:
    module = importlib.import_module(name)
    if name == "cupy":
        return Library(
            module.asarray, module.asnumpy, lambda: module.cuda.Stream(non_blocking=True)
        )
    if name == "torch":
        return Library(
            lambda array: module.from_numpy(array).cuda(),
            lambda array: array.cpu().numpy(),
            lambda: module.cuda.stream(module.cuda.Stream()),
        )
    module.config.update("jax_enable_x64", True)
    return Library(module.device_put, np.asarray)


def _flow(cells: int) -> Any:
    kappa = np.random.default_rng(1).normal(size=(cells, 3, 3))
    kappa[:, 2, 2] = kappa[:, 1, 1] = kappa[:, 0, 0] = 0
    return kappa


def _agrees(library: Library, dtype: type) -> bool:
    """Kappa is a transposed view, and its stream is still busy with it when the call is made."""
    kappa = _flow(5000).astype(dtype)
    ours, theirs = (dashpot.Ensemble(MODEL, len(kappa), 40, backend="cuda") for _ in range(2))
    expected = [ours.advance(share * kappa, DT) for share in (1, 2, 4)]
    expected += [ours.viscous_stress(4 * kappa), ours.conformation()]
    with library.other_stream():
        transposed = library.to_device(kappa.swapaxes(1, 2).copy())
        ones = library.to_device(np.ones((4096, 4096), dtype))
        found = []
        for share in (1, 2, 4):
            late = (transposed * (ones @ ones @ ones)[0, 0] * (share / 4096**2)).swapaxes(1, 2)
            found.append(theirs.advance(late, DT))
        found += [theirs.viscous_stress(late), theirs.conformation(like=late)]
        del theirs  # The results outlive it.
        return all(
            type(one) is type(late) and np.array_equal(library.to_host(one), other.astype(dtype))
            for one, other in zip(found, expected, strict=True)
        )


def _milliseconds(cells: dashpot.Ensemble, kappa: Any) -> str:
    times = []
    for _ in range(9):
        began = time.perf_counter()
        cells.advance(kappa, DT)
        times.append(time.perf_counter() - began)
    return f"{1e3 * statistics.median(times):.3g}"


def check_arrays(context: Context) -> Outcome:
    names = [name for name in ("cupy", "torch", "jax") if importlib.util.find_spec(name)]
    if context.backend != "cuda" or not names:
        print("This needs a GPU, and CuPy, PyTorch or JAX.")
        return Outcome.ABSENT
    os.environ.setdefault("XLA_PYTHON_CLIENT_PREALLOCATE", "false")
    sizes = [(1000, 1000), (1_000_000, 1), (1_000_000, 32)]
    timed = [(dashpot.Ensemble(MODEL, *size, backend="cuda"), _flow(size[0])) for size in sizes]
    print("The times are those of one call, in milliseconds.\n")
    print_heading("kappa of", "gives what NumPy's gives", *(f"{c} cells of {m}" for c, m in sizes))
    print_row("numpy", "", *(_milliseconds(*one) for one in timed))
    all_agree = True
    for name in names:
        library = _library(name)
        agrees = all(_agrees(library, dtype) for dtype in (np.float32, np.float64))
        times = [_milliseconds(cells, library.to_device(kappa)) for cells, kappa in timed]
        print_row(name, "yes" if agrees else "NO", *times)
        all_agree &= agrees
    return Outcome.of(all_agree)
