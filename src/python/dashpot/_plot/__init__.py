"""Each kind of result, drawn as one would want to see it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

import numpy as np
import pandas as pd

from dashpot._measurements import STRETCHES, DataOptions, Measurements
from dashpot._plot.axes import new_figure
from dashpot._plot.curves import draw_measured, draw_panel, finish_panel
from dashpot._plot.feedback import as_simulated
from dashpot._plot.measured import read_for_figure
from dashpot._plot.molecules import animate, draw_stretches
from dashpot._plot.output import STILL, Output, check_output
from dashpot._plot.panels import Panel, choose_panels
from dashpot._plot.sources import Results, Sources
from dashpot._plot.styles import Channels

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

FORMATS = (*STILL, ".gif")


def _curve_names(sources: Sources, panel: Panel) -> list[str]:
    """What differs between the curves of a panel."""
    rows = sources.rows(panel.table)
    axes = sources.axes(panel.table)
    of_curves = axes[:1] if [panel.x] == axes[1:] else axes[1:]
    names = rows.attrs["parameters"] + of_curves
    along = {panel.x}
    if panel.table == "summary" and panel.x in ("rate", "weissenberg"):
        along = {"rate", "weissenberg", "speed"}
    return [
        name
        for name in names
        if name in rows and sources.plain_name(name) not in along and rows[name].nunique() > 1
    ]


def _independent(rows: pd.DataFrame, names: list[str]) -> list[str]:
    """Two results may differ in several labels at once, and then need only one channel."""
    kept: list[str] = []
    for name in names:
        if not kept or rows.groupby(kept)[name].nunique().max() > 1:
            kept.append(name)
    return kept


def _add_measurements(
    drawn: list[tuple["Axes", Panel]], sources: Sources, data: Measurements
) -> None:
    swept = set(sources.cases.get("solvent_viscosity", []))
    if len(swept) > 1:
        raise ValueError(
            "the data are of one solvent; choose it, as in --select solvent_viscosity=1"
        )
    solvent = swept.pop() if swept else sources.first.attrs.get("solvent_viscosity", 0)
    label = ""
    if sources.has_feedback:
        solvent, (data, label) = 0, as_simulated(data, sources)
    flow = sources.flow
    if not sum(draw_measured(axes, panel, data, solvent, flow, label) for axes, panel in drawn):
        names = " and ".join(curve.name for curve in data.curves)
        raise ValueError(f"the data hold {names} against {data.axis}, which no panel shows")


def _legend_entries(panels: Sequence["Axes"]) -> list[Any]:
    """For the exact curves, in grey since each has its case's colour; and for the data."""
    from matplotlib.lines import Line2D

    entries: dict[str, Any] = {}
    for axes in panels:
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True):
            if isinstance(handle, Line2D):
                style = handle.get_linestyle()
                entries[label] = Line2D([], [], color="0.25", ls=style, lw=1, label=label)
            else:
                entries.setdefault(label, handle)
    return [*entries.values()]


def _draw(
    sources: Sources, grid: list[list[Panel]], given: list["Axes"], data: Measurements | None
) -> "Figure":
    main = grid[0][0]
    rows = sources.rows(main.table)
    names = [name for name in _curve_names(sources, main) if name not in main.where]
    channels = Channels(rows, _independent(rows, names), has_rows=not given)
    if len(channels.rows) > 1 and not main.where:
        panels = [panel for row in grid for panel in row if not panel.where]
        grid = [[replace(one, where=labels) for one in panels] for labels in channels.rows]
    if given:
        figure, panels_axes = cast("Figure", given[0].figure), given
    else:
        figure, panels_axes = new_figure([len(row) for row in grid], margin=1.8)
        figure.suptitle(sources.title(main.table), fontsize="medium")
    drawn = list(zip(panels_axes, (panel for row in grid for panel in row), strict=False))
    for axes, panel in drawn:
        draw_panel(axes, panel, sources, channels, _curve_names(sources, panel))
    if data:
        _add_measurements(drawn, sources, data)
    for axes, _ in drawn:
        finish_panel(axes)

    def describe(labels: Mapping[str, Any]) -> str:
        ((name, value),) = labels.items()
        case = rows[rows[name] == value]
        others = [one for one in names if one not in channels.values]
        tied = [one for one in others if rows.groupby(name)[one].nunique().max() == 1]
        return sources.describe(main.table, {**labels, **{one: case[one].iloc[0] for one in tied}})

    if entries := channels.legend(describe) + _legend_entries(panels_axes):
        look: dict[str, Any] = {"handles": entries, "fontsize": "small", "frameon": False}
        if given:
            given[-1].legend(loc="upper left", bbox_to_anchor=(1, 1), **look)
        else:
            figure.legend(loc="outside right center", **look)
    return figure


def plot(
    result: Results,
    output: Output = None,
    *,
    y: str | Sequence[str] = (),
    x: str | None = None,
    table: str | None = None,
    xscale: str | None = None,
    yscale: str | None = None,
    select: Mapping[str, Any] | None = None,
    molecule: int | None = None,
    data: Any = None,
    columns: Mapping[str, int | str] | None = None,
    block: int | str | None = None,
    units: Mapping[str, str] | None = None,
    ax: "Axes | Sequence[Axes] | None" = None,
    force: bool = False,
) -> "Figure":
    """Draw results, and save the figure if `output` is given.

    `result` comes from `run`, `load`, `view` or `theory`, or is a file; a list or a dict of them
    are drawn together. `y` names columns, which get a panel each. `x` is "time", "strain", "Wi" or
    any other column, and `select` keeps some cases, as in {"rate": [1, 10]}. `data` are
    measurements, as `fit` takes them, or a stretch against Wi or strain. With `ax`, the first
    panels are drawn there. `force` lets `output` replace a file that dashpot did not make.

    `table="trajectory"` draws each molecule's stretch, and a .gif output animates one molecule.
    """
    check_output(output, force, FORMATS)
    scales: dict[str, Any] = {
        key: value for key, value in (("xscale", xscale), ("yscale", yscale)) if value
    }
    for key, value in scales.items():
        if value not in ("linear", "log"):
            raise ValueError(f"{key}: expected linear or log, but found {value!r}")
    names = [y] if isinstance(y, str) else y
    sources = Sources(result, select or {}, names)
    given = [] if ax is None else list(np.ravel(np.array(ax, dtype=object)))
    if output is not None and Path(output).suffix.lower() == ".gif":
        return animate(sources, molecule, output)
    if table == "trajectory" or molecule is not None:
        figure = draw_stretches(sources, molecule, x or "time", scales, given)
    else:
        grid = choose_panels(sources, table, x, names)
        measured = None
        if data is not None:
            options = DataOptions(columns, block, units)
            measured = read_for_figure(data, sources, grid[0][0], options)
            if (
                measured.curves[0].name in STRETCHES
            ):  # They say what to draw, where the user does not.
                names = names or [measured.curves[0].name]
                grid = choose_panels(sources, table, x or measured.axis, names)
        grid = [
            [replace(panel, **scales, keeps_yscale=bool(yscale)) for panel in row] for row in grid
        ]
        figure = _draw(sources, grid, given, measured)
    if output is not None:
        from dashpot._plot.figure import save

        save(figure, output, dpi=150)
    return figure
