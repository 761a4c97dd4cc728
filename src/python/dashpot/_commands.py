"""The Python half of `dashpot plot` and `dashpot fit`, whose options the command has parsed."""

import importlib.util
import os
import sys
import warnings
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from dashpot import _dataset
from dashpot._fit import FitOptions, pose, solve
from dashpot._measurements import DataOptions
from dashpot._plot import plot
from dashpot._plot_axes import check_format
from dashpot._progress import Effort
from dashpot._spreadsheets import spreadsheet_text

Options = dict[str, list[str]]
_STOPPED_EARLY = 75


def _say(text: str) -> None:
    print(text, file=sys.stderr)


def _remark(label: str, lines: Sequence[str]) -> None:
    for line in lines:
        _say(f"{label}: {line}")


def _need_extension() -> None:
    if not importlib.util.find_spec("dashpot._core"):
        raise RuntimeError(
            "this needs dashpot's Python extension, which was not built; install with pip, or "
            "configure with -DDASHPOT_PYTHON=ON"
        )


def _assignments(option: str, texts: Sequence[str]) -> dict[str, str]:
    for text in texts:
        if "=" not in text:
            raise ValueError(f"--{option}: expected NAME=VALUE, but found {text!r}")
    return {name.strip(): value.strip() for name, value in (text.split("=", 1) for text in texts)}


def _pick(text: str) -> int | str:
    return int(text) if text.isdecimal() else text


def _data_options(options: Options) -> dict[str, Any]:
    block = options["block"][0] if options["block"] else ""
    return {
        "columns": {
            key: _pick(value) for key, value in _assignments("column", options["column"]).items()
        },
        "block": _pick(block) if block else None,
        "units": _assignments("unit", options["unit"]),
    }


def _plot(options: Options) -> int:
    results = {}
    for descriptor, name in zip(options["result"], options["name"], strict=True):
        with open(int(descriptor), "rb") as file:
            stems = [Path(other).stem for other in options["name"]]
            stem = Path(name).stem
            results[stem if stems.count(stem) == 1 else name] = _dataset.read(file)
    chosen: dict[str, Any] = {
        name: options[name][0]
        for name in ("x", "table", "xscale", "yscale", "data")
        if options[name]
    }
    if options["molecule"]:
        chosen["molecule"] = int(options["molecule"][0])
    if options["data"]:
        _need_extension()
    plot(results, options["figure"][0], y=options["y"], **_data_options(options), **chosen)
    _say(f"the figure is in {options['figure'][0]}")
    return 0


def _fit(options: Options) -> int:
    _need_extension()
    from dashpot._fit_search import forecast

    for figure in options["figure"]:
        check_format(figure)
    given = {name: values[0] for name, values in options.items() if values}
    numbers = {name: float(given[name]) for name in ("max_time", "rate") if name in given}
    effort = Effort(
        given["backend"],
        int(given["threads"]),
        given.get("precision"),
        numbers.get("max_time"),
        "quiet" in given,
    )
    problem = pose(
        Path(given["run"]),
        [os.fsencode(text) for text in options["set"]],
        given["data"],
        options["free"],
        FitOptions(
            DataOptions(**_data_options(options), rate=numbers.get("rate")),
            options["exclude"],
            given["relative_to"],
        ),
    )
    # A misreading should show before the minutes that a fit may take.
    _remark("note", problem.data.notes)
    _remark("warning", problem.data.warnings)
    if "dry_run" in given:
        names = " and ".join(curve.name for curve in problem.curves)
        print(f"data:   {problem.points} points of {names} against {problem.axis}")
        print(forecast(problem, effort))
        return 0
    found = solve(problem, effort)
    print(found.to_dataframe().to_csv(index=False), end="", flush=True)
    _remark("warning", found.warnings[len(problem.data.warnings) :])
    for figure in options["figure"]:
        found.plot(figure)
        _say(f"the figure is in {figure}")
    return 0 if found.finished else _STOPPED_EARLY


def _sheet(options: Options) -> int:
    sys.stdout.buffer.write(spreadsheet_text(Path(options["data"][0])).encode())
    return 0


def main(words: Sequence[str]) -> int:
    """`words` are a command, and then pairs of a name and a value."""
    options: Options = defaultdict(list)
    for name, value in zip(words[1::2], words[2::2], strict=True):
        options[name].append(value)
    warnings.showwarning = lambda message, *_, **__: _say(f"warning: {message}")
    try:
        return {"plot": _plot, "fit": _fit, "sheet": _sheet}[words[0]](options)
    except (ValueError, OSError, RuntimeError) as error:
        _say(f"error: {error}")
        return 1 if isinstance(error, RuntimeError) else 2
    except KeyboardInterrupt:
        return 130
