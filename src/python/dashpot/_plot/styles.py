"""A channel for each swept parameter: colour, then marker, then a row of panels."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

# Okabe and Ito's palette, which colour-blind readers can tell apart; its yellow is too pale.
COLORS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9"]
MARKERS = "os^Dv<>P"
_MOST_ROWS = 8
_MOST_ENTRIES = 12

Labels = Mapping[str, Any]


def evenly(values: Sequence[Any], most: int) -> list[Any]:
    """All, or `most` of them with the first and the last."""
    return [values[i] for i in np.unique(np.linspace(0, len(values) - 1, most).round().astype(int))]


class Channels:
    def __init__(self, rows: pd.DataFrame, names: Sequence[str], has_rows: bool) -> None:
        self.values = {name: sorted(rows[name].dropna().unique()) for name in names}
        left = sorted(names, key=lambda name: -len(self.values[name]))
        self.color = left.pop(0) if left else None
        self.marker = next((name for name in left if len(self.values[name]) <= len(MARKERS)), None)
        left = [name for name in left if name != self.marker]
        self.rows: list[Labels] = rows[left].drop_duplicates().to_dict("records") if left else [{}]
        if len(self.rows) > (_MOST_ROWS if has_rows else 1):
            self.rows = [{}]
            warnings.warn(
                f"the figure cannot tell the values of {' and '.join(left)} apart; select some",
                stacklevel=2,
            )

    def _index(self, name: str | None, labels: Labels) -> int:
        values = self.values.get(name or "", [])
        return values.index(labels[name]) if name and labels.get(name) in values else 0

    def color_of(self, labels: Labels) -> Any:
        from matplotlib import colormaps

        count, index = len(self.values.get(self.color or "", [])), self._index(self.color, labels)
        if count <= len(COLORS):
            return COLORS[index]
        return colormaps["viridis"](0.92 * index / (count - 1))

    def marker_of(self, labels: Labels) -> str:
        return MARKERS[self._index(self.marker, labels)]

    def legend(self, describe: Callable[[Labels], str]) -> list[Any]:
        """An entry for each value of each channel, and not for each case."""
        from matplotlib.lines import Line2D

        entries = []
        for value in evenly(self.values[self.color], _MOST_ENTRIES) if self.color else []:
            labels = {str(self.color): value}
            entries.append(
                Line2D([], [], color=self.color_of(labels), lw=3, label=describe(labels))
            )
        for value in self.values[self.marker] if self.marker else []:
            labels = {str(self.marker): value}
            look: dict[str, Any] = {
                "color": "0.25",
                "linestyle": "none",
                "marker": self.marker_of(labels),
            }
            entries.append(Line2D([], [], **look, label=describe(labels)))
        return entries
