"""Saves small results with a released command, for every later build to be held to.

usage: DASHPOT=old/dashpot DASHPOT_SIMD=avx2 PYTHONPATH=old/python \\
    python -m tests.compatibility.save_results FORMAT ARCHIVE.tar.xz

The archive has a folder for each run: its run file, its results in each state, and what the
released command exported from them, before and after it went on with them. The folder `ensembles`
has saved ensembles, and what the released package read from them.
"""

import math
import os
import shutil
import signal
import subprocess
import sys
import tarfile
import tempfile
import time
from pathlib import Path

import h5py
import numpy as np

import dashpot
from tools.command import DASHPOT, DATA, ROOT, write_run_file

TABLES = ("summary", "levels", "series", "histogram", "spectrum", "cycle", "sweep")
TABLES += ("distribution", "trajectory", "branches", "species", "shares", "tracks", "limit")
MORE_DUMBBELLS = ["--set", "ensemble.dumbbells=400"]
ENDLESS = ["--set", "ensemble.dumbbells=1e8", "--threads", "1"]
MORE_CASES = ["--set", "model.epsilon=[2,1]"]

MODEL = {"model.b": 50, "model.epsilon": 1, "model.h_star": 0.3, "ensemble.dumbbells": 256}
STARTUP = {"experiment": "startup", "time.end": 1, "time.sample_every": 1, "time.levels": 2}
STEADY = {"experiment": "steady", "time.end": 2, "time.sample_every": 2, "time.levels": 1}
KAPPA = [[0.1, 1, 0], [0.3, -0.1, 0], [0, 0.2, 0]]
OSCILLATION = {"flow.kind": "oscillatory", "flow.amplitude": 0.2, "flow.frequency": 15}
FORMAT_1 = {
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
CHAIN = {"model.beads": 4}
REST = {"time.end": 1, "time.sample_every": 0.5, "time.levels": 1}
SHEAR = {**STARTUP, "flow.rate": 1, "time.levels": 1, "time.sample_every": 0.5}
BINS = {"output.distributions": True, "output.bins": 6}
FORMAT_2 = {
    "chain-steady": {**STEADY, **CHAIN, "flow.rate": 1},
    "chain-twins": {**STEADY, "model.beads": 3, "model.h_star": 0, "flow.rate": 0.01},
    "chain-startup": {**SHEAR, **CHAIN, "time.levels": 3, "output.trajectories": 2},
    "chain-dna": {
        **SHEAR,
        **CHAIN,
        "model.spring": "wormlike",
        "model.z_star": 0.5,
        "flow.kind": "planar",
        "flow.rate": 0.2,
    },
    "chain-long": {**SHEAR, "model.beads": 130, "model.h_star": 0, "flow.rate": 0.1},
    "chain-relaxation": {"experiment": "relaxation", **REST, **CHAIN, "time.sample_every": 0.125},
    "chain-equilibrium": {"experiment": "equilibrium", **REST, **CHAIN, "model.z_star": 1},
    "chain-common-noise": {**SHEAR, **CHAIN, "model.z_star": 1, "ensemble.common_noise": True},
    "wormlike": {**STEADY, "model.spring": "wormlike", "flow.weissenberg": 2},
    "langevin": {**SHEAR, "model.spring": "langevin", "model.tensor": "rob"},
    "fraenkel": {**SHEAR, "model.b": math.inf, "model.rest_length": 2, "model.z_star": 1},
    "fene-fraenkel": {"experiment": "equilibrium", **REST, "model.b": 4, "model.rest_length": 3},
    "transient-controls": {**SHEAR, "time.levels": 2, "flow.stop_at": 0.6},
    "modulus-controls": {"experiment": "relaxation", "time.end": 2, "time.sample_every": 0.25},
    "paced-table": {**STARTUP, "flow.file": "pulse.csv", "flow.speed": 2, "time.levels": 1},
    "paced-table-cut-short": {**STARTUP, "flow.file": "late.csv", "time.levels": 1},
    "step": {**STARTUP, "flow.strain": 2, "time.levels": 1},
    "histograms-steady": {**STEADY, **BINS, "flow.rate": 3},
    "histograms-startup": {**SHEAR, **CHAIN, **BINS, "output.distribution_times": [0.5, 1]},
    "histograms-oscillatory": {**STEADY, **BINS, **OSCILLATION, "ensemble.dumbbells": 16},
}
FORMAT_3 = {
    "shared-tension": {**SHEAR, **CHAIN, "flow.rate": 20, "time.share_tension": True},
    "unfolded": {**STEADY, **CHAIN, "model.h_star": 0, "flow.kind": "uniaxial", "flow.rate": 1},
    "swollen": {**SHEAR, **CHAIN, "model.z_star": 1, "ensemble.common_noise": True},
    "taut-stop": {**SHEAR, "flow.kind": "planar", "flow.rate": 9, "flow.stop_at": 0.6},
}
UNITS = {"units.lambda_h": 1, "units.n_kt": 1, "units.solvent_viscosity": 1}
THINNING = {
    "experiment": "thinning",
    **UNITS,
    "filament.radius": 1,
    "filament.surface_tension": 10,
    "filament.end_radius": 0.3,
}
CREEP = {"experiment": "creep", **UNITS, **REST, "time.levels": 2, "flow.stress": 2}
BLEND = {"mixture.size": [1, 3], "mixture.fraction": [0.7, 0.3]}
FORMAT_4 = {
    "thinning": THINNING,
    "thinning-blend": {**THINNING, **BLEND, "filament.density": 1, "time.levels": 2},
    "creep": {**CREEP, "flow.stop_at": 0.5},
    "creep-chain": {**CREEP, "model.beads": 3, "model.h_star": 0},
    "mixture": {**SHEAR, "mixture.dispersity": 1.3, "mixture.species": 3},
    "mixture-gpc": {**STEADY, "flow.rate": 1, "mixture.file": "gpc.csv", "mixture.species": 2},
    "polymer-limit": {
        **STEADY,
        "model.b": None,
        "model.h_star": None,
        "model.beads": [2, 3, 4],
        "polymer.name": "polystyrene",
        "polymer.molar_mass": "2 MDa",
        "polymer.concentration": "0.2 g/L",
        "units.solvent_viscosity": "50 mPa s",
        "flow.rate": "100 1/s",
    },
    "many-tracks": {**STARTUP, "time.levels": 1, "flow.file": "tracks.csv", "flow.track": "all"},
    "measured-lambda-1": {**STEADY, "model.beads": 3, "flow.weissenberg": 1},
    "bending": {**SHEAR, **CHAIN, "model.bending": 2},
}
PEO = {
    "model.b": None,
    "model.h_star": None,
    "polymer.name": "PEO",
    "polymer.molar_mass": "1 MDa",
    "polymer.concentration": "0.1 g/L",
    "units.solvent_viscosity": "1 Pa s",
    "experiment": "startup",
    "time.levels": 1,
    "time.end": "0.2 s",
    "time.sample_every": "0.1 s",
}
FORMAT_5 = {
    "polymer-stop": {**PEO, "flow.rate": "20 1/s", "flow.stop_at": "0.15 s"},
    "polymer-blend": {**PEO, **BLEND, "polymer.solvent_quality": 2, "flow.rate": "20 1/s"},
    "blend": {**SHEAR, **BLEND},
}
RUNS = {1: FORMAT_1, 2: FORMAT_2, 3: FORMAT_3, 4: FORMAT_4, 5: FORMAT_5}
UNDER_WAY = ("thinning", "mixture")
"""Those that are also saved in the middle of a batch, which makes a large file."""

PLAIN = {"model.epsilon": 0, "model.h_star": 0, "time.levels": 1}
EXTENSION = {"experiment": "steady", **PLAIN, "flow.kind": "uniaxial"}
WRONG_IN_FORMAT_2 = {
    "stretched": {**EXTENSION, "model.beads": 10, "flow.rate": 0.4, "time.sample_every": 20},
    "folded": {
        **EXTENSION,
        "model.beads": 3,
        "flow.rate": 2,
        "time.step": 2e-4,
        "time.end": 12,
        "time.sample_every": 12,
    },
    "crowded": {
        "experiment": "equilibrium",
        **REST,
        **PLAIN,
        "model.beads": 16,
        "model.b": math.inf,
        "model.z_star": 1e4,
        "model.d_star": 5,
    },
    "one-phase": {
        **STEADY,
        **BINS,
        **PLAIN,
        **OSCILLATION,
        "flow.amplitude": 1,
        "flow.frequency": 2 * math.pi,
        "time.average_from": 2,
        "time.end": 64,
        "time.sample_every": 64,
        "ensemble.dumbbells": 16,
    },
    "weissenberg-given": {
        **STARTUP,
        "flow.kappa": [[0, 4, 0], [0] * 3, [0] * 3],
        "flow.weissenberg": 2,
    },
}
"""What that release got wrong, in results that must now say so."""

ENSEMBLES = {
    "dumbbells": ({"b": 50, "epsilon": 1, "h_star": 0.3}, {"first_cell": 5}),
    "common-noise": (
        {"b": 20, "spring": "wormlike"},
        {"common_noise": True, "precision": "double"},
    ),
    "chains": ({"b": 30, "beads": 4, "h_star": 0.2, "z_star": 0.5, "bending": 1}, {"seed": 7}),
}
CELL_FLOWS = np.array([KAPPA, np.transpose(KAPPA)])

INPUT_TABLES = {
    "pulse.csv": "time,rate\n0,0\n0.2,0\n0.22,60\n0.24,0\n2,0\n",
    "late.csv": "time,rate\n0,0.5\n0.6,0.5\n0.7,8\n1.5,8\n2,50\n",
    "jump.csv": "time,xx,zz,yx\n0,0,0,3\n0.33,2,-2,0\n0.33,-1,1,0\n1,0,0,-3\n",
    "fine.csv": "time,rate\n" + "".join(f"{i / 200},{2 + math.sin(i / 40)}\n" for i in range(201)),
    "tracks.csv": "id,time,rate\n" + "".join(f"{i},0,{i / 8}\n{i},1,1\n" for i in range(1, 23)),
    "gpc.csv": (DATA / "curves/gpc.txt").read_text(),
}


def save_sums_alone(folder):
    """Stops a run, and kills it between the save of its sums and that of its tables."""
    words = [DASHPOT, "run", "run.toml", "--backend", "cpu", "-o", "sums.h5", *ENDLESS]
    killing = {**os.environ, "LD_PRELOAD": str(ROOT / "build/tests/libkill_after_save.so")}
    shutil.copy(folder / "finished.h5", folder / "sums.h5")
    with subprocess.Popen(words, cwd=folder, env=killing) as process:
        time.sleep(1.5)
        process.terminate()
    assert process.returncode == -signal.SIGKILL
    for copy in folder.glob("sums.h5.*.h5"):
        copy.unlink()
    with h5py.File(folder / "sums.h5") as file:
        assert not file.attrs["analysed"]


def save_run(folder, settings, goes_on):
    def command(*words, statuses=(0,)):
        done = subprocess.run([DASHPOT, *words], cwd=folder, capture_output=True, text=True)
        assert done.returncode in statuses, done.stderr
        return done.stdout

    def run(name, *options, start=None, status=0):
        if start:
            shutil.copy(folder / start, folder / name)
        command("run", "run.toml", "--backend", "cpu", "-o", name, *options, statuses=[status])

    folder.mkdir()
    given = {key: value for key, value in {**MODEL, **settings}.items() if value is not None}
    write_run_file(folder / "run.toml", given)
    if table := settings.get("flow.file", settings.get("mixture.file")):
        (folder / table).write_text(INPUT_TABLES[table])
    run("finished.h5")
    run("shard-0.h5", "--shard", "0/2")
    run("shard-1.h5", "--shard", "1/2")
    if goes_on:
        # Stopped at once: one case is part of the way, and one has not begun.
        more = [*MORE_DUMBBELLS, *MORE_CASES]
        run("unfinished.h5", *more, "--max-time", "1e-9", start="finished.h5", status=75)
        run("continued.h5", *more, start="finished.h5")
        command("merge", "shard-0.h5", "shard-1.h5", "-o", "merged.h5")
        saving = ["--checkpoint-every", "0.001", "--max-time", "0.3"]
        if folder.name in UNDER_WAY:
            run("under-way.h5", *ENDLESS, *saving, start="finished.h5", status=75)
        if "flow.track" not in settings:  # Many tracks are always saved with their tables.
            save_sums_alone(folder)
    for result in folder.glob("*.h5"):
        for table in TABLES:
            if text := command("export", result.name, "--table", table, statuses=(0, 2)):
                (folder / f"{result.stem}.{table}.csv").write_text(text)
    for name in ("continued.h5", "merged.h5", "sums.h5.lock"):
        (folder / name).unlink(missing_ok=True)


def readings_of(cells):
    """All that an ensemble tells, and then its stress after one more call."""
    return {
        "time": cells.time,
        "springs": cells.springs,
        "stress": cells.stress(CELL_FLOWS),
        "next_stress": cells.advance(CELL_FLOWS, 0.1, 10),
    }


def save_ensembles(folder):
    folder.mkdir()
    for name, (model, options) in ENSEMBLES.items():
        cells = dashpot.Ensemble(model, len(CELL_FLOWS), 20, backend="cpu", **options)
        cells.advance(CELL_FLOWS, 0.3)
        cells.save(folder / f"{name}.h5")
        np.savez(folder / f"{name}.npz", **readings_of(cells))


def main(version, archive):
    wrong = WRONG_IN_FORMAT_2 if version == 2 else {}
    with tempfile.TemporaryDirectory() as directory, tarfile.open(archive, "w:xz", preset=9) as tar:
        for name, settings in {**RUNS[version], **wrong}.items():
            save_run(Path(directory) / name, settings, goes_on=name not in wrong)
            tar.add(Path(directory) / name, name)
        save_ensembles(Path(directory) / "ensembles")
        tar.add(Path(directory) / "ensembles", "ensembles")


if __name__ == "__main__":
    main(int(sys.argv[1]), sys.argv[2])
