"""What large runs cost: memory, more ranks, and checkpoints."""

import os
import statistics
import subprocess
import time
from pathlib import Path

from tools.command import DASHPOT, ROOT, call, write_run_file

STARTUP = ROOT / "runs/startup.toml"
CPU = ["--backend", "cpu", "--force", "--quiet"]


def memory(directory: Path) -> None:
    run_file = write_run_file(
        directory / "run.toml",
        {
            "experiment": "startup",
            "model.b": 100,
            "model.epsilon": 1,
            "model.h_star": 0.3,
            "flow.rate": 10,
            "time.end": 0.04,
            "time.sample_every": 0.02,
        },
    )
    for file, dumbbells in ((STARTUP, "1e6"), (run_file, "1e7"), (run_file, "1e8")):
        command = [DASHPOT, "run", str(file), "-o", str(directory / "run.h5"), *CPU]
        with subprocess.Popen(
            [*command, "--set", f"ensemble.dumbbells={dumbbells}"], stdout=subprocess.DEVNULL
        ) as process:
            _, status, usage = os.wait4(process.pid, 0)
        assert status == 0
        samples = "201 samples" if file == STARTUP else "3 samples"
        print(f"- {dumbbells} dumbbells, {samples}: {usage.ru_maxrss / 1e3:.0f} MB", flush=True)


def _seconds(command: list[str]) -> float:
    start = time.perf_counter()
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - start


def ranks(directory: Path) -> None:
    run = [
        DASHPOT,
        "run",
        str(STARTUP),
        "-o",
        str(directory / "run.h5"),
        *CPU,
        "--threads",
        "1",
        "--set",
        "ensemble.dumbbells=2e5",
        "--set",
        "flow.rate=[1,3,30]",
    ]
    launcher = ["mpirun", "--allow-run-as-root", "-n"]
    ratios = [_seconds([*launcher, "1", *run]) / _seconds([*launcher, "2", *run]) for _ in range(3)]
    print(
        f"- two ranks against one, start-up included: {statistics.median(ratios):.2f} times "
        f"({min(ratios):.2f} to {max(ratios):.2f})"
    )


def checkpoints(directory: Path) -> None:
    """Times a change of units, which reads, analyses and saves: more than a checkpoint does."""
    for name, rates in (("one case", "1"), ("ten cases", str(list(range(1, 11))))):
        run = [
            "run",
            str(STARTUP),
            "-o",
            str(directory / "run.h5"),
            "--quiet",
            "--set",
            "ensemble.dumbbells=1000",
            "--set",
            f"flow.rate={rates}",
        ]
        call(*run, "--force")
        seconds = statistics.median(
            _seconds([DASHPOT, *run, "--set", f"units.lambda_h={i}", "--set", "units.n_kt=1"])
            for i in range(1, 6)
        )
        size = (directory / "run.h5").stat().st_size / 1e6
        print(
            f"- {name}, {size:.0f} MB: at most {seconds:.2f} s, "
            f"or {seconds / 60:.2%} of the default interval"
        )
