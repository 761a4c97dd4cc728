"""`dashpot plot` and `dashpot fit`, which the command hands over to Python."""

import importlib.util
import io
import os
import subprocess
import sys
import warnings
from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path

from dashpot import _dataset, _options
from dashpot._fit import FitOptions, by_file, pose, search_for, solve
from dashpot._measurements import DataOptions
from dashpot._plot import plot
from dashpot._plot.output import check_output
from dashpot._progress import Effort
from dashpot._spreadsheets import spreadsheet_text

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


def _refuse_to_replace(figure: str | None, inputs: Sequence[str | None], what: str) -> None:
    for name in filter(None, inputs):
        if (
            figure
            and os.path.exists(figure)
            and os.path.exists(name)
            and os.path.samefile(name, figure)
        ):
            raise ValueError(f"{figure} is the {what} itself")


def _plot(program: str, given: Namespace) -> int:
    output = given.output or Path(given.result[0]).with_suffix(".png")
    results = {}
    stems = [Path(name).stem for name in given.result]
    for name, stem in zip(given.result, stems, strict=True):
        # The command checks, completes and selects, also where the extension was not built.
        words = [program, "export", "--format=hdf5", *(f"--select={one}" for one in given.select)]
        done = subprocess.run([*words, "--", name], stdout=subprocess.PIPE, check=False)
        if done.returncode != 0:
            return done.returncode
        results[stem if stems.count(stem) == 1 else name] = _dataset.read(io.BytesIO(done.stdout))
    _refuse_to_replace(str(output), given.result, "result")
    _refuse_to_replace(str(output), [given.data], "data file")
    if given.data:
        _need_extension()
    same = ("y", "x", "table", "xscale", "yscale", "molecule", "data", "block", "force")
    options = {name: getattr(given, name) for name in same}
    plot(results, output, columns=dict(given.column), units=dict(given.unit), **options)
    _say(f"the figure is in {output}")
    return 0


def _fit(_: str, given: Namespace) -> int:
    _need_extension()
    from dashpot._core import parse_duration
    from dashpot._fit.search import forecast

    _refuse_to_replace(given.output, given.data, "data file")
    check_output(given.output, given.force)
    seconds = parse_duration(given.max_time, "--max-time") if given.max_time else None
    effort = Effort(given.backend, given.threads, given.precision, seconds, given.quiet)
    where = DataOptions(dict(given.column), given.block, dict(given.unit), given.rate)
    options = FitOptions(where=where, exclude=given.exclude, relative_to=given.relative_to)
    problems = pose(
        Path(given.run), [*map(os.fsencode, given.set)], given.data, given.free, options
    )
    # A misreading should show before the minutes that a fit may take.
    _remark("note", by_file([problem.data.notes for problem in problems]))
    _remark("warning", said := by_file([problem.data.warnings for problem in problems]))
    if given.dry_run:
        for problem in problems:
            names = " and ".join(curve.name for curve in problem.curves)
            print(f"data:   {problem.points} points of {names} against {problem.axis}")
            print(forecast(search_for(problem, effort)))
        return 0
    found = solve(problems, effort)
    print(found.to_dataframe().to_csv(index=False), end="", flush=True)
    _remark("warning", [text for text in found.warnings if text not in said])
    if given.output:
        found.plot(given.output, given.force)
        _say(f"the figure is in {given.output}")
    return 0 if found.finished else _STOPPED_EARLY


def main(program: str, words: Sequence[str]) -> int:
    """`program` is the command that was given these words."""
    command, *rest = words
    warnings.showwarning = lambda message, *_, **__: _say(f"warning: {message}")
    try:
        if command == "sheet":
            sys.stdout.buffer.write(spreadsheet_text(Path(rest[0])).encode())
            return 0
        return {"plot": _plot, "fit": _fit}[command](program, _options.parse(command, rest))
    except (ValueError, OSError, RuntimeError) as error:
        _say(f"error: {error}")
        return 1 if isinstance(error, RuntimeError) else 2
    except KeyboardInterrupt:
        return 130
