"""Runs the studies of runs/paper when a figure first needs them, and keeps their results."""

import subprocess
import sys
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import xarray as xr
from numpy.typing import NDArray

import dashpot
from tools.command import DASHPOT, ROOT, assignments, call, read_csv

QUICK_DUMBBELLS = {
    "validation": 2e5,
    "jump": 1e5,
    "overshoot_fene": 4e4,
    "overshoot": 4e4,
    "long_startup": 4096,
    "zero_shear": 1024,
    "noise": 1e5,
    "noise_tenfold": 1e6,
    "noise_twins": 1e5,
    "relaxation": 5e4,
    "flow_curves": 1024,
    "large_b": 256,
    "small_b": 512,
    "equilibrium": 2e5,
}

# Studies that are another's run file with some keys changed.
VARIANTS: dict[str, tuple[str, dict[str, object]]] = {
    "noise_tenfold": ("noise", {"ensemble.dumbbells": 1e7}),
    "noise_twins": ("noise", {"ensemble.variance_reduction": "auto"}),
}


@dataclass
class Studies:
    directory: Path
    full: bool
    options: list[str]
    """Passed on to dashpot run."""
    _loaded: dict[str, xr.Dataset] = field(default_factory=dict)

    def __call__(self, name: str, table: str = "summary") -> xr.Dataset:
        if name not in self._loaded:
            self._loaded[name] = dashpot.load(self._run(name))
        return dashpot.table(self._loaded[name], table)

    def _run(self, name: str) -> Path:
        """dashpot leaves a finished result alone, and resumes an unfinished one."""
        base, changes = VARIANTS.get(name, (name, {}))
        if not self.full:
            changes = {**changes, "ensemble.dumbbells": QUICK_DUMBBELLS[name]}
        result = self.directory / f"{name}.h5"
        overrides = [word for change in assignments(changes) for word in ("--set", change)]
        print(f"study {name}", file=sys.stderr)
        with (self.directory / f"{name}.txt").open("w") as log:
            command = [DASHPOT, "run", str(ROOT / f"runs/paper/{base}.toml"), "-o", str(result)]
            status = subprocess.run(
                [*command, *overrides, *self.options], stdout=log, check=False
            ).returncode
        if status != 0:
            raise SystemExit(status)
        return result


def pick(data: xr.Dataset, **labels: float) -> xr.Dataset:
    """The cases, or curves, that have these labels."""
    chosen = np.logical_and.reduce([data[name].values == value for name, value in labels.items()])
    return data.isel({data["b"].dims[0]: chosen})


def one(data: xr.Dataset, **labels: float) -> xr.Dataset:
    return pick(data, **labels).squeeze(data["b"].dims[0])


def theory(
    table: str = "summary", at: NDArray[np.float64] | None = None, **model: float
) -> dict[str, NDArray[np.float64]]:
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in model.items()]
    points = [] if at is None else ["--at", ",".join(map(str, at))]
    rows = read_csv(call("theory", "--table", table, *flags, *points).stdout)
    return {
        name: np.array([float(row[name] or "nan") for row in rows])
        for name in rows[0]
        if name not in ("tensor", "flow")
    }
