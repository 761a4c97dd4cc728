"""What large runs cost: memory, more ranks, and checkpoints."""

import statistics
import subprocess
import time
from pathlib import Path

from tools.benchmark.timing import timed
from tools.command import DASHPOT, ROOT, call, peak_megabytes, write_run_file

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
        peak = peak_megabytes([*command, "--set", f"ensemble.dumbbells={dumbbells}"])
        samples = "201 samples" if file == STARTUP else "3 samples"
        print(f"- {dumbbells} dumbbells, {samples}: {peak:.0f} MB", flush=True)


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
    ratios = [timed([*launcher, "1", *run])[0] / timed([*launcher, "2", *run])[0] for _ in range(3)]
    print(
        f"- two ranks against one, start-up included: {statistics.median(ratios):.2f} times "
        f"({min(ratios):.2f} to {max(ratios):.2f})"
    )


def _seconds_between_saves(command: list[str], result: Path, saves: int = 6) -> float:
    stamps = [result.stat().st_mtime]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        while len(stamps) <= saves and process.poll() is None:
            time.sleep(0.01)
            if (stamp := result.stat().st_mtime) != stamps[-1]:
                stamps.append(stamp)
        process.terminate()
    return (stamps[-1] - stamps[1]) / (saves - 1)


def checkpoints(directory: Path) -> None:
    """Saves without a pause. The workers go on meanwhile, so this bounds the time that is lost."""
    result = directory / "run.h5"
    for name, rates in (("one case", "1"), ("ten cases", str(list(range(1, 11))))):
        run = [
            "run",
            str(STARTUP),
            "-o",
            str(result),
            "--backend",
            "cpu",
            "--threads",
            "1",
            "--set",
            f"flow.rate={rates}",
        ]
        call(*run, "--force", "--set", "ensemble.dumbbells=1000")
        endless = [DASHPOT, *run, "--set", "ensemble.dumbbells=1e12", "--checkpoint-every", "0.001"]
        seconds = _seconds_between_saves(endless, result)
        print(
            f"- {name}, {result.stat().st_size / 1e6:.0f} MB: {seconds:.2f} s for a save, "
            f"or {seconds / 60:.2%} of the default interval"
        )
