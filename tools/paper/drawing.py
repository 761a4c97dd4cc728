"""The look that the paper's figures share: a colour for epsilon, open symbols for h* > 0."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from dashpot._plot import styles
from dashpot._plot.axes import draw_estimates
from dashpot._quantities import Notation, unit_label

COLORS = dict(zip((0, 1, 10, 0.1, 0.5), styles.COLORS, strict=False))


def style(epsilon: float, h_star: float) -> dict[str, Any]:
    interacting = {"markerfacecolor": "white", "linestyle": "--"} if h_star else {}
    return {
        "color": COLORS[epsilon],
        "label": rf"$\epsilon$ = {epsilon:g}, $h^*$ = {h_star:g}",
        **interacting,
    }


def draw(panel: Axes, data: xr.Dataset, x: str, y: str, **look: Any) -> None:
    draw_estimates(panel, *(np.ravel(data[name]) for name in (x, y, y + "_err")), **look)
    notation = Notation(mark="+" if x in ("time", "strain") else "")
    across, up = (
        f"${notation.symbol(name)}$  [{unit_label(name, False)}]".removesuffix("  []")
        for name in (x, y)
    )
    panel.set(xlabel=across, ylabel=up)


def draw_exact(panel: Axes, data: xr.Dataset, x: str, y: str, label: str) -> None:
    panel.plot(np.ravel(data[x]), np.ravel(data[y]), "k--", linewidth=0.9, label=label, zorder=3)


def legend(panel: Axes) -> None:
    """Each label once."""
    handles, labels = panel.get_legend_handles_labels()
    if entries := dict(zip(labels, handles, strict=True)):
        panel.legend(entries.values(), entries, fontsize="small", ncols=1 + len(entries) // 10)


def draw_scaled(
    panel: Axes,
    data: xr.Dataset,
    x: str,
    y: str,
    factor: ArrayLike,
    axis_label: str,
    **look: Any,
) -> None:
    """Draws y times a positive factor whose own error is negligible."""
    scaled = data.copy()
    for name in (y, f"{y}_err"):
        scaled[name] = (data[name].dims, data[name].values * np.asarray(factor))
    draw(panel, scaled, x, y, **look)
    panel.set_ylabel(axis_label)


def weighted_mean(data: xr.Dataset, name: str) -> tuple[float, float]:
    weights = data[f"{name}_err"].values ** -2.0
    return float(np.average(data[name].values, weights=weights)), float(weights.sum() ** -0.5)


def with_error(value: float, error: float) -> str:
    """Such as 1.3777(12)."""
    if not error > 0:
        return f"{value:g}"
    decimals = max(0, 1 - int(np.floor(np.log10(error))))
    return f"{value:.{decimals}f}({error * 10**decimals:.0f})"


def estimate(data: xr.Dataset, name: str) -> str:
    return with_error(float(data[name]), float(data[f"{name}_err"]))
