"""The bare step against peers, and whole runs against their bare steps."""

import os
import subprocess
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from tools.benchmark.timing import summary, timed
from tools.command import DASHPOT, ROOT, export, markdown_table, write_run_file

ROUNDS = 5
PEERS = ROOT / "build/peers"
STARTUP = {
    "experiment": "startup",
    "model.b": 100,
    "model.epsilon": 1,
    "model.h_star": 0.3,
    "flow.rate": 1,
    "ensemble.dumbbells": 500_000,
    "time.end": 10,
}
BARE = {"ensemble.variance_reduction": "none", "time.sample_every": 10}


def _seconds(directory: Path, settings: dict[str, Any], threads: int = 1) -> float:
    run_file = write_run_file(directory / "run.toml", settings)
    words = ["-o", str(directory / "run.h5"), "--force", "--backend", "cpu"]
    return timed([DASHPOT, "run", run_file, *words, "--threads", str(threads)])[0]


def _ratio(first: Callable[[], float], second: Callable[[], float]) -> str:
    return summary([first() / second() for _ in range(ROUNDS)], ".2f")


def sampling(directory: Path) -> None:
    """The README's run, over the same steps without samples or controls."""
    whole = STARTUP | {"time.sample_every": 0.05}
    _seconds(directory, whole)
    bare = STARTUP | BARE | {"time.step": float(export(directory / "run.h5")[0]["step"])}
    ratio = _ratio(partial(_seconds, directory, whole), partial(_seconds, directory, bare))
    print(f"The README's run takes {ratio} times as long as its bare steps.")


def cores(directory: Path) -> None:
    """One row of chains, which the threads must share."""
    threads, rows = len(os.sched_getaffinity(0)), []
    for beads, end in ((10, 2000), (29, 400), (100, 40)):
        settings = STARTUP | {"model.beads": beads, "model.epsilon": 0, "ensemble.dumbbells": 64}
        settings |= {"flow.rate": 0.01, "time.step": 0.025, "time.end": end}
        run = partial(_seconds, directory, settings | {"time.sample_every": 20})
        rows.append([beads, _ratio(run, partial(run, threads))])
    print(markdown_table(["beads", f"64 chains gain from {threads} threads"], rows), end="")


def peers(directory: Path) -> None:
    """One core's steps a second, over those of JAX and of Diffrax."""
    if not PEERS.exists():
        install = ["-m", "pip", "install", "--quiet", "--target", str(PEERS), "jax", "diffrax"]
        subprocess.run([sys.executable, *install], check=True)
    steps = 2000
    settings = STARTUP | BARE | {"time.levels": 1, "time.step": 10 / steps}

    def ours() -> float:
        return 500_000 * steps / _seconds(directory, settings)

    def theirs(library: str) -> float:
        core = str(min(os.sched_getaffinity(0)))
        words = [
            "taskset",
            "-c",
            core,
            sys.executable,
            "-m",
            "tools.benchmark.peers",
            library,
            "cpu",
        ]
        return float(
            subprocess.check_output(words, env=os.environ | {"PYTHONPATH": f"{PEERS}:{ROOT}"})
        )

    rows = [[name, _ratio(ours, partial(theirs, name))] for name in ("jax", "diffrax")]
    print(markdown_table(["peer", "times as fast"], rows), end="")
