"""A result file as one xarray Dataset."""

import importlib.util
import io
import os
import warnings
from collections.abc import Mapping
from typing import Any, BinaryIO

import h5py
import numpy as np
import xarray as xr

from dashpot._quantities import attributes, si_column

_STATED = ("columns", "axes", "scope", "exported")
_INDICES = {"length": "bin", "unfolded": "branch", "size": "species_index"}
_INDICES |= dict.fromkeys(("time", "radius_ratio", "strain"), "sample")


def index_of(axis: str) -> str:
    """What the dimension along an axis is called, if the cases differ on it."""
    return _INDICES.get(axis, f"{axis}_index")


def stated(attrs: Mapping[Any, Any], table: str, what: str) -> list[str]:
    """What a table says of itself: its "axes", its "scope", or the columns that are "exported"."""
    return str(attrs.get(f"{what}_of_{table}", "")).split()


def is_combined(attrs: Mapping[Any, Any], table: str) -> bool:
    """Whether each entry of the table stands for several cases."""
    return table in attrs.get("combined_tables", "").split()


def label_symbols(attrs: Mapping[Any, Any]) -> dict[str, str]:
    """The names that tell a result's cases apart, in order. A number has its symbol in TeX."""
    return dict(line.split(" ", 1) for line in attrs["labels"].split("\n"))


def _variables(group: Any) -> dict[str, xr.Variable]:
    """A group's columns, and what else lies along its cases, such as a user's own variable.

    The axes follow from the names, since HDF5's own record of them has no checksum.
    """
    rows = ["row"] if "rows" in group and "row" in group else []
    parts = {
        "": [],
        "_err": [],
        "_levels": ["level"],
        "_levels_err": ["level"],
        "_err_terms": ["block"],
    }
    dimensions = {
        column + suffix: ["case", *axis, *rows]
        for column in group.attrs.get("columns", "").split()
        for suffix, axis in parts.items()
    }
    variables = {}
    for name in group:
        item = group.get(name)  # A link may lead nowhere.
        if not isinstance(item, h5py.Dataset) or "DIMENSION_LIST" not in item.attrs:
            continue
        if name in dimensions or item.shape == group["case"].shape:
            values = item.asstr()[()] if h5py.check_string_dtype(item.dtype) else item[()]
            variables[name] = xr.Variable(dimensions.get(name, ["case"]), values)
    return variables


def _table_in(group: Any, name: str) -> xr.Dataset:
    axes, scope = group.attrs["axes"].split(), group.attrs["scope"]
    data = xr.Dataset(_variables(group)).drop_vars("rows", errors="ignore")
    if scope != "case":
        return data.rename({"case": scope} | ({"row": f"{name}_row"} if axes else {}))
    data = data.drop_vars({*label_symbols(group.file.attrs)} - {*axes}, errors="ignore")
    if len(axes) > 1:  # Its rows stay in one line; `view` gives them their shape.
        return data.rename(row=f"{name}_row")
    (axis,) = axes
    begun = data[axis].values[group["rows"][()] > 0]
    if np.array_equal(begun, np.broadcast_to(begun[0], begun.shape)):
        return data.drop_vars(axis).rename(row=axis).assign_coords({axis: begun[0]})
    return data.rename(row=index_of(axis)).set_coords(axis)


def _label_in_si_units(attrs: dict[str, Any], summary: dict[str, xr.Variable]) -> None:
    """What the run file gave with a unit is a label in that unit, and the model's value follows."""
    for name in attrs.get("labels_in_si", "").split():
        summary[si_column(name)] = summary.pop(name + "_in_si")
        attrs["labels"] += f"\n{si_column(name)} {label_symbols(attrs)[name]}"
        attrs["derived_labels"] = f"{attrs.get('derived_labels', '')}\n{name}".strip()


def read(source: BinaryIO) -> xr.Dataset:
    """From an open file, which HDF5 neither locks nor shares with others who have it open."""
    with h5py.File(source, "r") as file:
        if "main_table" not in file.attrs:
            raise ValueError("a result of an earlier release needs dashpot's Python extension")
        attrs = {key: value for key, value in file.attrs.items() if key not in _STATED}
        summary = _variables(file)
        _label_in_si_units(attrs, summary)
        labels = {name: summary.pop(name) for name in label_symbols(attrs) if name in summary}
        tables = {"summary": xr.Dataset(summary)}
        for name in f"{attrs['tables']} {attrs['combined_tables']}".split():
            group = file if name in tables else file[name]
            attrs |= {f"{what}_of_{name}": group.attrs[what] for what in _STATED[1:]}
            if group != file:
                tables[name] = _table_in(group, name)
    # Where tables share a name, the experiment's main table keeps it.
    result = xr.Dataset(coords=labels, attrs=attrs).set_index(case=list(labels))
    for name in sorted(tables, key=lambda name: name != attrs["main_table"]):
        result = result.assign_coords(tables[name].coords)
        named: dict[str, xr.Variable] = {}
        has_prefix = is_combined(attrs, name) or len(stated(attrs, name, "axes")) > 1
        for column, values in tables[name].data_vars.items():
            values.attrs.update(table=name, column=column)
            taken = has_prefix or column in result.variables
            named[f"{name}_{column}" if taken else str(column)] = values.variable
        result = result.assign(named)
    for key, variable in result.variables.items():
        variable.attrs.update(attributes(variable.attrs.get("column", key)))
    return result


def load(path: str | os.PathLike[str]) -> xr.Dataset:
    """Read a result file. Each estimate X has its standard error in X_err.

    It holds every table, with the cases along `case`. `view` and `dataframe` give one table in a
    plainer shape.
    A missing, damaged or foreign file raises ValueError.
    """
    if not importlib.util.find_spec("dashpot._core"):
        warnings.warn(f"{path}: without dashpot's extension its texts go unchecked", stacklevel=2)
        with open(path, "rb") as file:
            return read(file)
    from dashpot._core import verify

    if image := verify(path):
        return read(io.BytesIO(image))
    with open(path, "rb") as file:
        return read(file)


def table(result: xr.Dataset, name: str) -> xr.Dataset:
    """One table of a result, such as "summary" or "series", under its CSV column names."""
    columns = {
        variable: values.attrs["column"]
        for variable, values in result.data_vars.items()
        if values.attrs.get("table") == name
    }
    if not columns:
        raise ValueError(f"this result has no table {name!r}")
    chosen = result[list(columns)]
    if len(stated(result.attrs, name, "axes")) > 1:  # A time chosen of the series is not its own.
        chosen = chosen.drop_vars(columns.values(), errors="ignore")
    if is_combined(result.attrs, name):
        chosen = chosen.drop_vars(list(chosen.coords))
    return chosen.rename(columns)


def caveats(result: xr.Dataset) -> list[str]:
    """The warnings of every case, each with what the sweep varies."""
    found = [] if result.attrs["finished"] else ["the run is incomplete"]
    follow = result.attrs.get("derived_labels", "").split()
    follow += ["rate"] if {"weissenberg", "amplitude"} & {*label_symbols(result.attrs)} else []
    labels = [name for name in label_symbols(result.attrs) if name not in follow]
    names = [name for name in labels if name in result and len({*result[name].values}) > 1]
    for index, lines in enumerate(result["warnings"].values):
        case = ", ".join(f"{name} = {result[name].values[index]}" for name in names)
        found += [f"{line} ({case})" if case else line for line in lines.splitlines()]
    for name in (f"{table}_warnings" for table in result.attrs["combined_tables"].split()):
        for lines in result[name].values:
            found += lines.splitlines()
    return found
