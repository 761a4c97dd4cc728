"""The results that one figure shows, as tidy rows, with their symbols and units."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from dashpot._dataset import is_combined, load, stated
from dashpot._plot.derived import add_n1, add_ratio
from dashpot._plot.styles import Labels
from dashpot._quantities import Notation, quantity, si_column, unit_label
from dashpot._views import parameters, tables_in, tidy_rows

OneResult = xr.Dataset | str | os.PathLike[str]
Results = OneResult | Sequence[OneResult] | Mapping[str, OneResult]

# What a result that does not set one of these has.
_USUAL = {
    "beads": 2,
    "spring": "fene",
    "rest_length": 0,
    "z_star": 0,
    "d_star": 1,
    "bending": 0,
    "drag": "constant",
    "speed": 1,
}
_OF_CASES = ["weissenberg", "rate_per_s", "frequency_rad_per_s", "q2_theory", "thinning_time"]
_FLOWS = {
    "uniaxial": "uniaxial extension",
    "planar": "planar extension",
    "constant": "mixed flow",
    "oscillatory": "oscillatory shear",
    "table": "tabulated flow",
    "step": "step strain",
}


def as_text(name: object) -> str:
    """matplotlib would read what lies between dollars as TeX."""
    return str(name).encode("utf-8", "replace").decode().replace("$", r"\$")


def _si_unit_of_label(name: str) -> str:
    """Empty unless the label is in SI units already."""
    found = quantity(name)
    if not found or any(found.unit.powers) or found.unit.text == "1":
        return ""
    return " g/L" if name == "concentration" else f" {found.unit.text}"


def _named(results: Results) -> dict[str, xr.Dataset]:
    if isinstance(results, (xr.Dataset, str, os.PathLike)):
        results = [results]
    if not isinstance(results, Mapping):
        names = [
            f"result {i}" if isinstance(one, xr.Dataset) else Path(one).stem
            for i, one in enumerate(results, 1)
        ]
        names = [n if names.count(n) == 1 else f"{n} ({i})" for i, n in enumerate(names, 1)]
        results = dict(zip(names, results, strict=True))
    named = {
        str(k): one if isinstance(one, xr.Dataset) else load(one) for k, one in results.items()
    }
    if not named or not all("experiment" in one.attrs for one in named.values()):
        raise ValueError("there is no result to draw; give one from run, load, view or theory")
    if not all(one.attrs.get("tables", True) for one in named.values()):
        raise ValueError("the result has no numbers yet: no batch was finished")
    return named


def select_rows(rows: pd.DataFrame, labels: Labels) -> pd.DataFrame:
    for name, wanted in labels.items():
        if name in rows:
            rows = rows[rows[name].isin(np.atleast_1d(wanted)) | rows[name].isna()]
    return rows


class Sources:
    def __init__(self, results: Results, selection: Labels, wanted: Sequence[str] = ()) -> None:
        """`wanted` are the columns that were asked for, which may have to be worked out."""
        self._wanted = wanted
        self.results, self.selection = _named(results), selection
        simulated = [one for one in self.results.values() if one.attrs["experiment"] != "theory"]
        self.first = (simulated or [*self.results.values()])[0]
        self.experiment = self.first.attrs["experiment"]
        self.has_feedback = self.experiment in ("thinning", "creep")
        self.is_mixture = bool(self.first.attrs.get("is_mixture"))
        self.tables = tables_in(self.first)
        self._rows: dict[str, pd.DataFrame] = {}
        self._check_selection()
        self.cases = self.rows("summary" if "summary" in self.tables else self.tables[0])
        flows = set(self.cases["flow"].dropna()) if "flow" in self.cases else {"shear"}
        self.flow = flows.pop() if len(flows) == 1 else "shear"
        self.stops = bool(self.first.attrs.get("flow_stops"))
        given = (one.attrs.get("labels_in_si", "").split() for one in self.results.values())
        self._plain_names: dict[str, str] = {
            si_column(name): name for names in given for name in names
        }

    def axes(self, table: str) -> list[str]:
        return stated(self.first.attrs, table, "axes")

    def plain_name(self, label: str) -> str:
        """Such as "rate" for "rate_per_s"."""
        return self._plain_names.get(label, label)

    def _check_selection(self) -> None:
        everything = [tidy_rows(one) for one in self.results.values()] if self.selection else []
        for name, wanted in self.selection.items():
            present = [
                value for rows in everything if name in rows for value in rows[name].unique()
            ]
            if not np.isin(wanted, present).all():
                found = ", ".join(sorted({str(value) for value in present})) or "none"
                raise ValueError(f"select: no case has {name} = {wanted}; the values are {found}")

    def _rows_of(self, result: xr.Dataset, table: str) -> pd.DataFrame | None:
        if result.attrs["experiment"] == "theory":  # It joins any panel whose columns it has.
            return tidy_rows(result).assign(exact=True)
        if table not in tables_in(result):
            return None
        rows = tidy_rows(result, table)
        if (
            self.axes(table)
            and not is_combined(result.attrs, table)
            and "summary" in tables_in(result)
        ):
            cases = tidy_rows(result, "summary")
            keys, more = parameters(cases), [k for k in _OF_CASES if k in cases and k not in rows]
            rows = rows.merge(cases[keys + more], how="left", on=keys)
            rows.attrs.update(result.attrs)
        return self._with_derived(rows, result).assign(exact=False)

    def _with_derived(self, rows: pd.DataFrame, result: xr.Dataset) -> pd.DataFrame:
        for name in self._wanted:
            if name == "n1":
                add_n1(rows)
            elif "/" in name:
                add_ratio(rows, result, name, bool(result.attrs.get("is_mixture")))
        return rows

    def rows(self, table: str) -> pd.DataFrame:
        """`attrs["parameters"]` are the columns that tell its cases apart."""
        if table not in self._rows:
            if table not in self.tables:
                raise ValueError(
                    f"this result has no table {table!r}; it has {', '.join(self.tables)}"
                )
            parts = []
            names: dict[str, None] = {}
            for name, result in self.results.items():
                if (part := self._rows_of(result, table)) is not None:
                    names |= dict.fromkeys(parameters(part))
                    part.attrs.clear()  # pandas copies them at every step.
                    parts.append(select_rows(part, self.selection).copy().assign(result=name))
            rows = pd.concat(parts, ignore_index=True).fillna(_USUAL)
            simulated = rows[~rows["exact"]]
            if simulated.duplicated([*names]).any() and (
                simulated.groupby([*names], dropna=False)["result"].nunique().max() > 1
            ):
                names["result"] = None
            rows.attrs["parameters"] = [*names]
            self._rows[table] = rows
        return self._rows[table]

    def notation(self, table: str) -> Notation:
        grows = table in ("series", "modulus", "tracks") or self.experiment == "startup"
        is_chain = (
            table == "distribution" and "beads" in self.cases and self.cases["beads"].max() > 2
        )
        mark = (r"\pm" if self.stops else "+") if grows else ""
        return Notation(self.flow, mark, is_chain and self.experiment != "theory")

    def column(self, rows: pd.DataFrame, name: str) -> str:
        """In SI units, if every result has it so."""
        twin = si_column(name)
        if twin not in rows:
            return name
        return twin if name not in rows or rows[twin].count() == rows[name].count() else name

    def axis_label(self, table: str, names: Sequence[str]) -> str:
        unit = unit_label(names[0], self.column(self.rows(table), names[0]) != names[0])
        if table == "rigid":
            unit = unit.replace("lambda_H", "lambda_R")
        symbols = ", ".join(f"${self.notation(table).symbol(name)}$" for name in names)
        return f"{symbols}  [{unit}]" if unit else symbols

    def _in_words(self, table: str, name: str, value: Any) -> str:
        if name == "result":
            return as_text(value)
        if isinstance(value, str):
            words = value.upper() if name == "tensor" else value.replace("fene", "FENE")
            return f"{words} drag" if name == "drag" else words
        rows, unit = self.rows(table), _si_unit_of_label(name)
        if self.plain_name(name) != name:
            name = self.plain_name(name)
            unit = " " + unit_label(name, True)
        elif self.flow != "table" and (twin := self.column(rows, name)) != name:
            in_si = rows.loc[rows[name] == value, twin]
            if np.allclose(in_si, in_si.iloc[0]):
                value, unit = in_si.iloc[0], " " + unit_label(name, True)
        symbol = self.notation(table).symbol(name) if quantity(name) else rf"\mathrm{{{name}}}"
        return f"${symbol}$ = {value:.4g}{unit}".replace("inf", "\u221e")

    def describe(self, table: str, labels: Labels) -> str:
        return ", ".join(self._in_words(table, name, value) for name, value in labels.items())

    def title(self, table: str) -> str:
        if table == "rigid":
            return "Rigid dumbbells in steady shear"
        rows = self.rows(table)
        fixed = {
            k: rows[k].dropna().iloc[0] for k in rows.attrs["parameters"] if rows[k].nunique() == 1
        }
        flow = fixed.pop("flow", "rest")
        if "h_star" in rows and not rows["h_star"].any():
            fixed.pop("tensor", None)
        if self.flow == "table" and fixed.get("rate") == 1:
            del fixed["rate"]
        words = _FLOWS.get(flow, flow if flow != "rest" else "flow")
        what = {
            "startup": words if flow in ("step", "table") else f"start-up of {words}",
            "steady": words if flow == "oscillatory" else f"steady {words}",
            "theory": "exact results",
        }.get(self.experiment, self.experiment)
        what += ", mean over the tracks" if table == "tracks" else ""
        what += ", extrapolated in the beads" if table == "limit" else ""
        if self.stops and flow != "step":
            what += " and recovery" if self.has_feedback else " and cessation"
        if not all(one.attrs.get("finished", 1) for one in self.results.values()):
            what += " (incomplete)"
        return f"{what.capitalize()}:  {self.describe(table, fixed)}".rstrip(": ")
