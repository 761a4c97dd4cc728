"""Saves small results with a released command, for every later build to be held to.

usage: DASHPOT=released/dashpot python -m tests.compatibility.save_results ARCHIVE.tar.xz

The archive has a folder for each run: its run file, its results in each state, and what the
released command exported from them, before and after it went on with them.
"""

import math
import shutil
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

from tools.command import DASHPOT, write_run_file

TABLES = ("summary", "levels", "series", "histogram", "spectrum", "cycle", "sweep")
MORE_DUMBBELLS = ["--set", "ensemble.dumbbells=400"]
MORE_CASES = ["--set", "model.epsilon=[2,1]"]

MODEL = {"model.b": 50, "model.epsilon": 1, "model.h_star": 0.3, "ensemble.dumbbells": 256}
STARTUP = {"experiment": "startup", "time.end": 1, "time.sample_every": 1, "time.levels": 2}
STEADY = {"experiment": "steady", "time.end": 2, "time.sample_every": 2, "time.levels": 1}
KAPPA = [[0.1, 1, 0], [0.3, -0.1, 0], [0, 0.2, 0]]
OSCILLATION = {"flow.kind": "oscillatory", "flow.amplitude": 0.2, "flow.frequency": 15}
RUNS = {
    "startup-shear": {**STARTUP, "flow.rate": 3, "time.levels": 3, "time.sample_every": 0.5},
    "startup-uniaxial": {**STARTUP, "flow.kind": "uniaxial", "flow.rate": 0.1, "model.b": math.inf},
    "startup-planar": {**STARTUP, "flow.kind": "planar", "flow.rate": 2, "model.tensor": "rob"},
    "startup-constant": {**STARTUP, "flow.kappa": KAPPA, "units.lambda_h": 2, "units.n_kt": 3},
    "startup-oscillatory": {**STARTUP, **OSCILLATION},
    "startup-cessation": {**STARTUP, "flow.rate": 3, "flow.stop_at": 0.37},
    "startup-table": {**STARTUP, "flow.file": "jump.csv"},
    "startup-fine-table": {**STARTUP, "flow.file": "fine.csv"},
    "steady-shear": {**STEADY, "flow.rate": [0.05, 2]},
    "steady-uniaxial": {**STEADY, "flow.kind": "uniaxial", "flow.rate": 1, "time.levels": 2},
    "steady-planar": {**STEADY, "flow.kind": "planar", "flow.rate": 1, "model.h_star": 0},
    "steady-constant": {**STEADY, "flow.kappa": KAPPA, "ensemble.variance_reduction": "none"},
    "steady-oscillatory": {**STEADY, **OSCILLATION},
    "relaxation": {"experiment": "relaxation", "time.end": 2, "time.sample_every": 0.25},
    "equilibrium": {"experiment": "equilibrium", "time.end": 1, "time.sample_every": 1},
}
FLOW_TABLES = {
    "jump.csv": "time,xx,zz,yx\n0,0,0,3\n0.33,2,-2,0\n0.33,-1,1,0\n1,0,0,-3\n",
    "fine.csv": "time,rate\n" + "".join(f"{i / 200},{2 + math.sin(i / 40)}\n" for i in range(201)),
}


def save_run(folder, settings):
    def dashpot(*words, statuses=(0,)):
        done = subprocess.run([DASHPOT, *words], cwd=folder, capture_output=True, text=True)
        assert done.returncode in statuses, done.stderr
        return done.stdout

    def run(name, *options, start=None, status=0):
        if start:
            shutil.copy(folder / start, folder / name)
        dashpot("run", "run.toml", "--backend", "cpu", "-o", name, *options, statuses=[status])

    folder.mkdir()
    write_run_file(folder / "run.toml", {**MODEL, **settings})
    if table := settings.get("flow.file"):
        (folder / table).write_text(FLOW_TABLES[table])
    run("finished.h5")
    # Stopped at once: one case is part of the way, and one has not begun.
    more = [*MORE_DUMBBELLS, *MORE_CASES]
    run("unfinished.h5", *more, "--max-time", "1e-9", start="finished.h5", status=75)
    run("shard-0.h5", "--shard", "0/2")
    run("shard-1.h5", "--shard", "1/2")
    run("continued.h5", *more, start="unfinished.h5")
    dashpot("merge", "shard-0.h5", "shard-1.h5", "-o", "merged.h5")
    for result in folder.glob("*.h5"):
        for table in TABLES:
            if text := dashpot("export", result.name, "--table", table, statuses=(0, 2)):
                (folder / f"{result.stem}.{table}.csv").write_text(text)
    (folder / "continued.h5").unlink()
    (folder / "merged.h5").unlink()


def main(archive):
    with tempfile.TemporaryDirectory() as directory, tarfile.open(archive, "w:xz", preset=9) as tar:
        for name, settings in RUNS.items():
            save_run(Path(directory) / name, settings)
            tar.add(Path(directory) / name, name)


if __name__ == "__main__":
    main(sys.argv[1])
