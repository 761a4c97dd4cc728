"""The figure that every plot draws on. matplotlib is slow to import, so this is imported late."""

import importlib.util
import os
from io import BytesIO
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib import figure

import dashpot

_PROGRAM_KEYS = {"png": "Software", "pdf": "Creator", "svg": "Creator"}


def program() -> str:
    return (
        f"dashpot {dashpot.__version__}" if importlib.util.find_spec("dashpot._core") else "dashpot"
    )


def save(drawn: figure.Figure, output: Any, **options: Any) -> None:
    """With the version, and without the Type 3 fonts that journals refuse."""
    ending = Path(output).suffix[1:] if isinstance(output, str | os.PathLike) else ""
    if key := _PROGRAM_KEYS.get((options.get("format") or ending).lower()):
        options["metadata"] = {key: program(), **(options.get("metadata") or {})}
    with matplotlib.rc_context({"pdf.fonttype": 42, "ps.fonttype": 42}):
        figure.Figure.savefig(drawn, output, **options)


class Figure(figure.Figure):
    def savefig(self, fname: Any, **options: Any) -> None:
        save(self, fname, **options)

    def _repr_png_(self) -> bytes:
        """A notebook shows a figure by itself only once pyplot has been used."""
        image = BytesIO()
        self.savefig(image, format="png")
        return image.getvalue()
