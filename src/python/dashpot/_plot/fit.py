"""The data, the fit and the residuals."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from dashpot._plot.axes import label_short_logarithms, show_both_signs
from dashpot._plot.output import Output, check_output
from dashpot._plot.styles import COLORS, MARKERS
from dashpot._quantities import Notation, unit_label

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from dashpot._fit import Fit


def _estimate(value: float, error: float) -> str:
    digits = (
        2 + math.floor(math.log10(value)) - math.floor(math.log10(error))
        if value > 0 and error > 0
        else 3
    )
    return f"{value:#.{min(max(digits, 2), 8)}g} \u00b1 {error:.2g}"


def _in_words(key: str, value: float, error: float) -> str:
    name = key.strip().lower().rpartition(".")[2]
    symbols = {"n_kt": "nkT", "solvent_viscosity": r"\eta_s", "relaxation_time": r"\lambda_1"}
    units = {"n_kt": " Pa", "solvent_viscosity": " Pa s", "relaxation_time": " s", "lambda_h": " s"}
    symbols |= {"dispersity": "M_w/M_n", "radius": "R_0", "prestrain": r"\varepsilon_0"}
    units |= {"radius": " m", "surface_tension": " N/m"}
    symbols |= {"solvent_quality": "z", "kuhn_length": r"\ell_K"}
    units |= {"molar_mass": " kg/mol", "concentration": " g/L"}
    units |= {"kuhn_length": " m", "contour_length": " m"}
    symbol = symbols.get(name) or Notation().symbol(name)
    return f"${symbol}$ = {_estimate(value, error)}{units.get(name, '')}"


def _draw_file(fit: "Fit", top: "Axes", bottom: "Axes") -> None:
    axis, in_si, flow = fit.points.columns[1], fit.points.attrs["in_si"], fit.points.attrs["flow"]
    has_errors = fit.points["error"].notna().all()
    has_solvent = bool(fit.points["solvent"].any())
    of_whole = has_solvent and fit.points.attrs["relative_to"] == "whole"
    symbol = Notation(flow, "+" if axis == "time" else "").symbol
    groups = fit.points.groupby("quantity", sort=False)
    for (name, points), color, marker in zip(groups, COLORS, MARKERS, strict=False):
        style: dict[str, Any] = {"color": color, "marker": marker, "ms": 4, "linestyle": "none"}
        errors = points["error"] if has_errors else None
        top.errorbar(
            points[axis],
            points["data"] + of_whole * points["solvent"],
            errors,
            label=f"${symbol(name)}$, measured",
            **style,
        )
        curve = fit.curves[fit.curves["quantity"] == name]
        top.plot(
            curve[axis],
            curve["model"] + of_whole * curve["solvent"],
            color=color,
            linewidth=1.2,
            label=f"${symbol(name)}$, fitted",
        )
        if of_whole and points["solvent"].any():
            faint: dict[str, Any] = {"color": color, "alpha": 0.45}
            part = f"${symbol(name)}$, less the solvent"
            top.plot(points[axis], points["data"], marker, mfc="none", ms=4, label=part, **faint)
            top.plot(curve[axis], curve["model"], ":", linewidth=1.2, **faint)
        misses = points["residual"] if has_errors else 100 * np.expm1(points["residual"])
        bottom.plot(points[axis], misses, **style)

    names = fit.points["quantity"].unique()
    shown = ", ".join(f"${symbol(name)}$" for name in names)
    is_filament = names[0].startswith("radius")
    whose = "solution's " if of_whole else "polymer's "
    if is_filament or names[0] in ("strain", "compliance", "thinning_time"):
        whose = ""
    unit = unit_label(names[0], in_si)
    top.set(
        xscale="linear" if is_filament else "log",
        yscale="log",
        ylabel=f"{whose}{shown}  [{unit}]" if unit else shown,
    )
    show_both_signs(top, fit.points["data"] + of_whole * fit.points["solvent"])
    label_short_logarithms(top)
    bottom.axhline(0, color="0.4", linewidth=0.8)
    bottom.set(
        xlabel=f"${symbol(axis)}$  [{unit_label(axis, in_si)}]",
        ylabel="data \u2212 fit  [errors]" if has_errors else "data / fit \u2212 1  [%]",
    )
    top.legend(frameon=False)
    for panel in (top, bottom):
        panel.grid(alpha=0.25, linewidth=0.6)


def draw_fit(fit: "Fit", output: Output, force: bool) -> "Figure":
    from dashpot._plot.figure import Figure

    check_output(output, force)
    parts = fit.parts or [fit]
    columns = min(len(parts), 3)
    rows = math.ceil(len(parts) / columns)
    figure = Figure(figsize=(2.4 + 4 * columns, 5.6 * rows), layout="constrained")
    grid = figure.add_gridspec(2 * rows, columns, height_ratios=[3, 1] * rows)
    for index, part in enumerate(parts):
        row, column = divmod(index, columns)
        top = figure.add_subplot(
            grid[2 * row, column], title=f"file {index + 1}" * (len(parts) > 1)
        )
        _draw_file(part, top, figure.add_subplot(grid[2 * row + 1, column], sharex=top))
        top.tick_params(labelbottom=False, which="both")
    values = [_in_words(name, value, fit.errors[name]) for name, value in fit.values.items()]
    figure.suptitle(
        "\n".join(",   ".join(values[i : i + 2]) for i in range(0, len(values), 2)),
        fontsize="medium",
    )
    if output is not None:
        figure.savefig(output, dpi=150)
    return figure
