"""What every figure needs: labels, legends, and curves with error bars."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from dashpot._dataset import label_symbols

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Each column's symbol, its dimensionless unit, and its suffix and unit in SI.
_STRESS = ("nkT", "_Pa", "Pa")
_VISCOSITY = (r"nkT\lambda_H", "_Pa_s", "Pa s")
_NORMAL = (r"nkT\lambda_H^2", "_Pa_s2", "Pa s$^2$")
_RATE = (r"\lambda_H^{-1}", "_per_s", "1/s")
_NUMBER = ("", "", "")
_QUANTITIES = {
    "time": ("t", r"\lambda_H", "_s", "s"),
    "rate": (r"\dot\gamma", *_RATE),
    "frequency": (r"\omega", r"\lambda_H^{-1}", "_rad_per_s", "rad/s"),
    "eta": (r"\eta", *_VISCOSITY),
    "eta_viscous": (r"\eta_\mathrm{viscous}", *_VISCOSITY),
    "eta_elastic": (r"\eta_\mathrm{elastic}", *_VISCOSITY),
    "psi1": (r"\Psi_1", *_NORMAL),
    "psi2": (r"\Psi_2", *_NORMAL),
    "G": (r"G_\mathrm{el}", *_STRESS),
    "G_storage": ("G'", *_STRESS),
    "G_loss": ("G''", *_STRESS),
    "G_storage_3": ("G'_3", *_STRESS),
    "G_loss_3": ("G''_3", *_STRESS),
    "q2": (r"\langle Q^2\rangle", "kT/H", "", ""),
    "length": ("Q", r"\sqrt{kT/H}", "", ""),
    "density": ("P(Q)", *_NUMBER),
    "strain": (r"\gamma", *_NUMBER),
    **{f"tau_{i}{j}": (rf"\tau_{{{i}{j}}}", *_STRESS) for i in "xyz" for j in "xyz"},
    **{f"kappa_{i}{j}": (rf"\kappa_{{{i}{j}}}", *_RATE) for i in "xyz" for j in "xyz"},
}


def new_figure(panels: int) -> tuple["Figure", list["Axes"]]:
    from matplotlib.figure import Figure  # Slow to import, and not needed to simulate.

    columns = 2 if panels == 4 else min(panels, 3)
    rows = -(-panels // columns)
    figure = Figure(figsize=(5.2 * columns, 3.9 * rows + 0.3), layout="constrained")
    axes = [figure.add_subplot(rows, columns, index + 1) for index in range(panels)]
    for panel in axes:
        panel.grid(alpha=0.25, linewidth=0.6)
    return figure, axes


def symbol(name: str, data: xr.Dataset) -> str:
    stretches = name == "rate" and np.ravel(data["flow"])[0] in ("uniaxial", "planar")
    if stretches:
        return r"\dot\varepsilon"
    return _QUANTITIES[name][0] if name in _QUANTITIES else label_symbols(data.attrs)[name]


def in_units(data: xr.Dataset, name: str) -> str:
    """The dimensional twin of a column, if the run had [units]; otherwise the column."""
    if name in label_symbols(data.attrs) and name not in _QUANTITIES:
        return name
    base = max((known for known in _QUANTITIES if name.startswith(known)), key=len)
    twin = name + _QUANTITIES[base][2]
    return twin if twin in data else name


def axis_label(data: xr.Dataset, name: str) -> str:
    _, scale, _, unit = _QUANTITIES.get(name, ("", *_NUMBER))
    if in_units(data, name) != name:
        return f"${symbol(name, data)}$  [{unit}]"
    return f"${symbol(name, data)}$" + (f"  [${scale}$]" if scale else "")


def labels_of(data: xr.Dataset) -> list[str]:
    """What can be swept in this kind of run."""
    flow = np.ravel(data["flow"])[0]
    hidden = {"rest": ["rate", "amplitude", "frequency"], "oscillatory": ["rate"]}.get(flow, [])
    names = label_symbols(data.attrs)
    return [name for name in names if name in data and name not in ("flow", *hidden)]


def swept(data: xr.Dataset) -> list[str]:
    return [name for name in labels_of(data) if len(set(np.ravel(data[name]))) > 1]


def _choice(name: str) -> str:
    return name.upper() if len(name) <= 3 else name


def describe(data: xr.Dataset, names: Sequence[str]) -> str:
    values = {name: np.ravel(data[name])[0] for name in names}
    return ", ".join(
        _choice(value) if isinstance(value, str) else f"${symbol(name, data)}$ = {value:g}"
        for name, value in values.items()
    )


def groups(
    data: xr.Dataset, along: str | None = None
) -> Iterator[tuple[xr.Dataset, dict[str, Any]]]:
    """Each case, or each set of cases that differ only `along` one label, with its style."""
    from matplotlib import colormaps

    names = [name for name in swept(data) if name != along]
    keys = [tuple(data[name].values[i] for name in names) for i in range(data.sizes["case"])]
    distinct = list(dict.fromkeys(keys))
    for number, key in enumerate(distinct):
        members = [i for i, other in enumerate(keys) if other == key]
        if along:
            members.sort(key=lambda i: data[along].values[i])
        group = data.isel(case=members if along else members[0])
        few = len(distinct) <= 10
        color = f"C{number}" if few else colormaps["viridis"](number / len(distinct))
        yield group, {"color": color, "label": describe(group, names) or "simulation"}


def draw(panel: "Axes", data: xr.Dataset, x: str, y: str, **style: Any) -> None:
    """Points with error bars or, where they are many, a line in a band of one standard error."""
    column = in_units(data, y)
    across, values = np.ravel(data[in_units(data, x)]), np.ravel(data[column])
    errors = np.ravel(data[column + "_err"]) if column + "_err" in data else 0 * values
    if np.isfinite(values).sum() > 70:
        (line,) = panel.plot(across, values, **{"linewidth": 1.3, **style})
        panel.fill_between(
            across,
            values - errors,
            values + errors,
            color=line.get_color(),
            alpha=0.25,
            linewidth=0,
        )
    else:
        panel.errorbar(
            across,
            values,
            errors,
            **{"marker": "o", "markersize": 3.5, "linewidth": 1, "capsize": 2, **style},
        )
    panel.set(xlabel=axis_label(data, x), ylabel=axis_label(data, y))


def draw_exact(panel: "Axes", data: xr.Dataset, x: str, y: str, label: str) -> None:
    if y in data:
        values = np.ravel(data[in_units(data, y)])
        panel.plot(
            np.ravel(data[in_units(data, x)]), values, "k--", linewidth=0.9, label=label, zorder=3
        )


def mask_nonpositive(panel: "Axes") -> None:
    """matplotlib would join such points to the edge of a logarithmic axis, as if they were data."""
    for line in panel.lines:
        if line.get_linestyle() == "None":
            continue
        x, y = (np.array(values, dtype=float) for values in line.get_data())
        for values, scale in ((x, panel.get_xscale()), (y, panel.get_yscale())):
            if scale == "log":
                values[values <= 0] = np.nan
        line.set_data(x, y)


def legend(panel: "Axes") -> None:
    """Each label once."""
    handles, labels = panel.get_legend_handles_labels()
    entries = dict(zip(labels, handles, strict=True))
    if entries:
        panel.legend(
            entries.values(), entries.keys(), fontsize="small", ncols=1 + len(entries) // 10
        )
