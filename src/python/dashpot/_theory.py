"""Exact results, for one model or for lists of parameters."""

import itertools
import math
import warnings
from collections.abc import Iterable, Mapping
from typing import Any, cast

import numpy as np
import pandas as pd
import xarray as xr

from dashpot import _toml
from dashpot._input import SettingsLike, input_from, is_path
from dashpot._quantities import attributes
from dashpot._simulate import ResultWarning

Numbers = float | Iterable[float]


def _of_one_model(model: dict[str, Any], table: str, at: list[float], mixture: Any) -> xr.Dataset:
    import dashpot._core as core

    given = {name: x if isinstance(x, str) else float(x) for name, x in model.items()}
    columns = core.theory(given, table, at, mixture)
    if "eta0" in columns:
        return xr.Dataset({name: values[0] for name, values in columns.items()})
    axis = next(iter(columns))
    return xr.Dataset({name: (axis, values) for name, values in columns.items()})


def _mixture_from(keys: Mapping[str, object] | None) -> Any:
    import dashpot._core as core

    if keys is None:
        return None
    found, _, cautions, _ = core.read_mixture(
        _toml.encoded(_toml.run_file_text({"mixture": keys})), []
    )
    for caution in cautions:
        warnings.warn(caution, stacklevel=3)
    return found


def _of_run_file(settings: SettingsLike, table: str, at: list[float]) -> xr.Dataset:
    import dashpot._core as core

    parsed = core.read_settings(*input_from(settings, None))
    labels, tables, cautions = zip(*core.theory_of_solutions(parsed, table, at), strict=True)
    for caution in dict.fromkeys(itertools.chain(*cautions)):
        warnings.warn(caution, ResultWarning, stacklevel=3)
    rows = pd.concat(
        [pd.DataFrame(one) for one in tables], keys=range(len(tables)), names=["case", "point"]
    )
    found: xr.Dataset = rows.to_xarray()
    found = found.assign_coords(pd.DataFrame(labels).rename_axis("case").to_xarray())
    for key, variable in found.variables.items():
        variable.attrs.update(attributes(str(key)))
    return found.squeeze("point", drop=True) if "eta0" in rows else found


def theory(
    b: Numbers | SettingsLike = math.inf,
    epsilon: Numbers = 0,
    h_star: Numbers = 0,
    tensor: str | Iterable[str] = "rpy",
    *,
    table: str = "summary",
    at: Iterable[float] = (),
    mixture: Mapping[str, object] | None = None,
    **model: Numbers | str | Iterable[str],
) -> xr.Dataset:
    """Noise-free results: "summary", "modulus", "spectrum", "distribution" or "rigid".

    `at` gives the table's times, frequencies, lengths or rates. Any other key of [model] may be
    given by name. A parameter that is a list becomes a dimension. `mixture` has the keys of
    [mixture].

    In place of the parameters, a run file or a dict laid out like one gives a "case" for each of
    its solutions, with columns in SI units. `at` is then in those.
    """
    if is_path(b) or isinstance(b, Mapping):
        if model or mixture or (str(epsilon), str(h_star), tensor) != ("0", "0", "rpy"):
            raise ValueError("give a run file or a model's parameters, and not both")
        return _of_run_file(cast(SettingsLike, b), table, [float(x) for x in at])
    blend = _mixture_from(mixture)
    given: dict[str, Any] = {
        "b": b,
        "epsilon": epsilon,
        "h_star": h_star,
        "tensor": tensor,
        **model,
    }
    lists = {name: np.ravel(x).tolist() for name, x in given.items() if np.ndim(x) > 0}
    for name, values in lists.items():
        if not values or len(set(values)) < len(values):
            raise ValueError(f"{name}: a list needs some values, and each only once")
    fixed = {name: x for name, x in given.items() if name not in lists}
    models = [fixed | dict(zip(lists, x, strict=True)) for x in itertools.product(*lists.values())]
    points = [float(x) for x in at]
    if not points and lists:  # Each model would choose its own, so take those that reach furthest.
        own = [[*_of_one_model(one, table, [], blend).indexes.values()] for one in models]
        points = list(max((axes[0] for axes in own if axes), key=max, default=[]))
    parts = [_of_one_model(one, table, points, blend) for one in models]

    shape = [len(values) for values in lists.values()]
    columns = {
        name: (
            [*lists, *first.dims],
            np.reshape([part[name] for part in parts], (*shape, *first.shape)),
        )
        for name, first in parts[0].data_vars.items()
    }
    labels = "\n".join(f"{name} {name}" for name in given)
    attrs = {**fixed, "experiment": "theory", "view": table.strip().lower(), "labels": labels}
    attrs[f"axes_of_{attrs['view']}"] = " ".join(map(str, parts[0].dims))
    found = xr.Dataset(columns, {**lists, **parts[0].coords}, attrs)
    for key, variable in found.variables.items():
        variable.attrs.update(attributes(str(key)))
    if attrs["view"] == "rigid":  # Rods have a time of their own.
        for variable in found.variables.values():
            units = variable.attrs.get("units", "1")
            variable.attrs["units"] = units.replace("lambda_H", "lambda_R")
    return found
