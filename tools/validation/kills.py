"""Kills a run at random moments, again and again, and checks that nothing saved is ever lost."""

import random
import signal
import subprocess
import time
from pathlib import Path

from tools.command import DASHPOT, call, export, write_run_file

SETTINGS = {
    "experiment": "startup",
    "model.b": 50,
    "model.epsilon": 1,
    "model.h_star": 0.3,
    "flow.rate": [1, 3],
    "ensemble.dumbbells": 300_000,
    "time.end": 1,
    "time.sample_every": 0.25,
}


def _dumbbells_saved(result: Path) -> int:
    """Raises if the file is not a valid result."""
    done = subprocess.run([DASHPOT, "export", result], capture_output=True, text=True, check=False)
    if "no batch was finished" in done.stderr:
        return 0
    return sum(int(row["dumbbells"]) for row in export(result))


def survive_kills(directory: Path, kills: int) -> str:
    """Raises AssertionError if work is lost, or if the end differs from an unbroken run's."""
    chance = random.Random(1)
    run_file = write_run_file(directory / "kills.toml", SETTINGS)
    command: list[str | Path] = ["run", run_file, "--backend", "cpu", "--quiet", "-o"]
    unbroken, broken = directory / "unbroken.h5", directory / "broken.h5"
    start = time.perf_counter()
    call(*command, unbroken)
    duration = time.perf_counter() - start

    killed = finished = saved = 0
    while killed < kills or broken.exists():
        # Saving all the time puts many of the kills inside a save.
        options = ["--checkpoint-every", "0.001", "--threads", str(chance.randint(1, 3))]
        with subprocess.Popen(
            [DASHPOT, *command, broken, *options], stdout=subprocess.DEVNULL
        ) as process:
            if killed < kills:
                time.sleep(chance.uniform(0, duration / 2))
                process.kill()
        now = _dumbbells_saved(broken) if broken.exists() else 0
        assert now >= saved, f"the file went back from {saved} dumbbells to {now}"
        saved = now
        if process.returncode == -signal.SIGKILL:
            killed += 1
            continue
        assert process.returncode == 0, f"the run ended with status {process.returncode}"
        assert export(broken, "series") == export(unbroken, "series"), (
            "it differs from the unbroken run"
        )
        broken.unlink()
        finished, saved = finished + 1, 0
    return (
        f"{killed} kills over {finished} runs: no file lost, and each run equals the unbroken one"
    )
