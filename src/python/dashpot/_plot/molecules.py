"""Single molecules: their stretch against time, and one of them in motion."""

import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, cast

import numpy as np
import pandas as pd

from dashpot._plot.axes import new_figure
from dashpot._plot.sources import Sources, select_rows
from dashpot._plot.styles import COLORS, Labels, evenly

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_LENGTH = r"  [$\sqrt{kT/H}$]"
_MOST_FRAMES = 400


def _cases(sources: Sources, molecule: int | None) -> list[tuple[Labels, pd.DataFrame]]:
    if "trajectory" not in sources.tables:
        raise ValueError(
            "this result has no trajectories; run it again with output.trajectories = 16"
        )
    rows = sources.rows("trajectory")
    names = [name for name in rows.attrs["parameters"] if rows[name].nunique() > 1]
    if molecule is not None:
        kept = rows["molecule"]
        if not (kept == molecule).any():
            raise ValueError(
                f"molecule {molecule} was not kept; there are {kept.min()} to {kept.max()}"
            )
        rows = rows[kept == molecule]
    labels = rows[names].drop_duplicates().to_dict("records") if names else [{}]
    return [(one, select_rows(rows, one)) for one in labels]


def _stretches(case: pd.DataFrame) -> pd.DataFrame:
    """A row for each time, and a column for each molecule."""
    along = case.groupby(["time", "molecule"])["x"]
    return (along.max() - along.min()).unstack()


def _draw_case(axes: "Axes", sources: Sources, labels: Labels, case: pd.DataFrame, x: str) -> Any:
    """Returns the place of each sample on the x axis."""
    stretches = _stretches(case)
    table = "series" if "series" in sources.tables else "trajectory"
    samples = select_rows(sources.rows(table), labels).drop_duplicates("time")
    if x not in samples:
        raise ValueError(f"a trajectory is drawn against time or strain, and this one has no {x!r}")
    across = samples[sources.column(samples, x)].to_numpy()
    for index, name in enumerate(stretches):
        look: dict[str, Any] = {
            "color": COLORS[index % len(COLORS)],
            "linewidth": 0.8,
            "alpha": 0.8,
        }
        axes.plot(across, stretches[name], label="" if index else "single molecules", **look)
    if "stretch" in samples:
        axes.plot(across, samples["stretch"], color="black", linewidth=2, label="mean of all")
    axes.set(xlabel=sources.axis_label(table, [x]), ylabel="stretch $X$" + _LENGTH)
    axes.set_title(sources.describe("trajectory", labels), fontsize="small")
    return across


def draw_stretches(
    sources: Sources, molecule: int | None, x: str, scales: Mapping[str, str], given: list["Axes"]
) -> "Figure":
    cases = _cases(sources, molecule)
    if len(cases) > (len(given) or 12):
        raise ValueError(f"{len(cases)} cases are too many for a panel each; select some")
    if given:
        figure, panels = cast("Figure", given[0].figure), given
    else:
        width = 2 if len(cases) == 4 else 3
        figure, panels = new_figure(
            [len(cases[i : i + width]) for i in range(0, len(cases), width)], 1.8
        )
        figure.suptitle(sources.title("trajectory"), fontsize="medium")
    for axes, (labels, case) in zip(panels, cases, strict=False):
        _draw_case(axes, sources, labels, case, x)
        axes.set(**scales)
    if not given:
        handles = panels[0].get_legend_handles_labels()[0]
        figure.legend(handles=handles, loc="outside right center", fontsize="small", frameon=False)
    return figure


def animate(sources: Sources, molecule: int | None, output: str | os.PathLike[str]) -> "Figure":
    """One molecule of the first case, seen along z, above its stretch."""
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from PIL import Image

    from dashpot._plot.figure import program

    labels, case = _cases(sources, molecule)[0]
    case = case[case["molecule"] == case["molecule"].iloc[0]]
    figure, (scene, history) = new_figure([1, 1], margin=1.5)
    figure.set_dpi(90)
    figure.suptitle(sources.title("trajectory"), fontsize="medium")
    across = _draw_case(history, sources, labels, case, "time")
    reach = 1.08 * case[["x", "y"]].abs().max()
    reach["x"] = max(reach["x"], 2 * reach["y"])
    scene.set(xlim=(-reach["x"], reach["x"]), xlabel="$x$" + _LENGTH, ylabel="$y$" + _LENGTH)
    scene.set(ylim=(-reach["x"] / 2, reach["x"] / 2), aspect="equal")
    (chain,) = scene.plot([], [], "-o", color=COLORS[0], markersize=6, animated=True)
    (head,) = scene.plot([], [], "o", color=COLORS[1], markersize=7, animated=True)
    now = history.axvline(across[0], color=COLORS[1], animated=True)

    canvas: Any = FigureCanvasAgg(figure)
    canvas.draw()
    background = canvas.copy_from_bbox(figure.bbox)
    frames: list[Any] = []
    samples = [*zip(across, case.groupby("time"), strict=True)]
    for place, (_, beads) in evenly(samples, _MOST_FRAMES):
        chain.set_data(beads["x"], beads["y"])
        head.set_data(beads["x"].iloc[:1], beads["y"].iloc[:1])
        now.set_xdata([place, place])
        canvas.restore_region(background)
        for artist in (chain, head, now):
            figure.draw_artist(artist)
        image = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
        # With one palette, a frame stores only what has moved.
        frames.append(
            image.quantize(64, palette=frames[0] if frames else None, dither=Image.Dither.NONE)
        )
    frames[0].save(
        output, save_all=True, append_images=frames[1:], duration=50, loop=0, comment=program()
    )
    for artist in (chain, head, now):
        artist.set_animated(False)
    return figure
