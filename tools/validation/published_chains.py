"""Chains against the values read from the chain papers' figures, with a figure of the two."""

import math
from itertools import groupby
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tools.command import Row, case_settings, export, reference, simulate

ALLOWANCE = 0.02
"""The published values are not extrapolated in the time step."""


def _curve(row: Row) -> tuple[str, str]:
    """The kind of curve that a row is on, and its label."""
    if not row["time"]:
        return "rate", f"epsilon {row['epsilon']}, h* {row['h_star']}"
    return "time" if float(row["time"]) else "beads", f"epsilon {row['epsilon']}"


def _measure(directory: Path, backend: str, axis: str, rows: list[Row]) -> list[Row]:
    """Our row for each published one."""
    settings = case_settings(rows[0])
    values = [float(row[axis]) for row in rows]
    if axis == "rate":
        settings |= {"experiment": "steady", "flow.rate": values, "ensemble.chains": 256}
    else:
        settings |= {"experiment": "startup", "ensemble.variance_reduction": "none"}
    if axis == "time":
        settings |= {"time.end": values[-1], "time.sample_every": values[0], "ensemble.chains": 2e4}
    if axis == "beads":
        settings |= {
            "model.beads": [int(value) for value in values],
            "time.end": 0.01,
            "time.sample_every": 0.01,
            "ensemble.chains": 5e4,
        }
    result = simulate(directory, settings, ["--backend", backend]).result
    if axis == "rate":
        return export(result)
    series = export(result, "series")
    return [row for row in series if (float(row["time"]) > 0) == (axis == "time")]


def _draw(panel: Axes, axis: str, label: str, published: list[Row], ours: list[Row]) -> None:
    def column(rows: list[Row], name: str) -> list[float]:
        return [float(row[name]) for row in rows]

    x = column(published, axis)
    line = panel.errorbar(x, column(ours, "eta"), column(ours, "eta_err"), fmt=".-", label=label)
    panel.plot(x, column(published, "eta"), "o", mfc="none", color=line[0].get_color())
    panel.legend(fontsize="small")


def check_published(directory: Path, backend: str, picture: Path | None) -> bool:
    """Passes if every value is within the allowance and four standard errors."""
    figure = Figure(figsize=(11, 3.5), layout="constrained")
    panels = dict(zip(("rate", "beads", "time"), figure.subplots(1, 3), strict=True))
    panels["rate"].set(title="steady shear, 10 beads", xscale="log", yscale="log")
    panels["beads"].set(title="the stress jump, Hookean")
    panels["time"].set(title="start-up at rate 2, 5 beads")
    for axis, panel in panels.items():
        panel.set(xlabel=axis, ylabel="eta")

    passed = True
    for (axis, label), group in groupby(reference("chains_published"), _curve):
        published = list(group)
        ours = _measure(directory, backend, axis, published)
        _draw(panels[axis], axis, label, published, ours)
        for theirs, own in zip(published, ours, strict=True):
            excess = float(own["eta"]) / float(theirs["eta"]) - 1
            error = math.hypot(float(own["eta_err"]), float(theirs["eta_err"])) / float(own["eta"])
            print(f"{label}, {axis} {theirs[axis]}: {excess:+.2%} +- {error:.2%}", flush=True)
            passed &= abs(excess) < ALLOWANCE + 4 * error
    if picture:
        figure.savefig(picture, dpi=90)
    return passed
