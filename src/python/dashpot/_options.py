"""The options of `dashpot plot` and `dashpot fit`."""

import argparse
import difflib
from collections.abc import Callable, Sequence
from typing import Any, NoReturn


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise ValueError(message)

    def repeated(self, *names: str, help: str, type: Callable[[str], Any] = lambda x: [x]) -> None:
        """`type` gives the values that one use of the option adds."""
        self.add_argument(
            *names, action=_Extend, type=type, default=[], help=f"{help}; may be repeated"
        )


class _Extend(argparse.Action):
    def __call__(self, _: Any, found: argparse.Namespace, values: Any, __: Any = None) -> None:
        setattr(found, self.dest, [*getattr(found, self.dest), *values])


def _listed(text: str) -> list[str]:
    return text.split(",")


def _pick(text: str) -> int | str:
    return int(text) if text.isdecimal() else text


def _assignment(text: str) -> list[tuple[str, str]]:
    name, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"expected NAME=VALUE, but found {text!r}")
    return [(name.strip(), value.strip())]


def _add_shared(parser: _Parser) -> None:
    parser.repeated(
        "--column",
        type=lambda text: [(name, _pick(value)) for name, value in _assignment(text)],
        help="Which column of the data holds what, as in frequency=1 or eta=Visc",
    )
    parser.add_argument(
        "--block",
        type=_pick,
        help="Which block of the data: its name, its number from 1, or several as in 1,2",
    )
    parser.repeated("--unit", type=_assignment, help="The unit of a column, as in frequency=Hz")
    parser.add_argument(
        "--force", action="store_true", help="Replace a figure that dashpot did not make"
    )


def _add_plot(parser: _Parser) -> None:
    add = parser.add_argument
    add("result", metavar="RESULT", nargs="+", help="One result file, or several to compare")
    add(
        "-o",
        "--output",
        help="A .png, .pdf or .svg file; or .gif, to animate a molecule [RESULT's name with .png]",
    )
    parser.repeated(
        "-y", "--y", "--quantity", type=_listed, help="Columns to draw, as in eta,n1 or eta/eta0"
    )
    add("-x", "--x", help="time, strain, rate, Wi, or any swept parameter")
    add("--table", help="Such as series, distribution or trajectory")
    add("--xscale", help="linear or log")
    add("--yscale", help="linear or log")
    parser.repeated("--select", help="Only some cases, as in rate=1,10")
    add("--molecule", type=int, help="The one trajectory to draw or animate")
    add("--data", help="Measurements to draw beside it")
    _add_shared(parser)


def _add_fit(parser: _Parser) -> None:
    add = parser.add_argument
    add("run", metavar="RUN", help="The run file, with the model and the values to start from")
    add(
        "data",
        metavar="DATA",
        nargs="+",
        help="One file or several: frequency, G_storage and G_loss; rate and eta; time and eta, G, "
        "diameter, radius, strain or compliance; or concentration and thinning_time",
    )
    parser.repeated("--free", type=_listed, help="A key to adjust, as in model.epsilon")
    add("-o", "--output", help="Draw the data, the fit and the residuals in a .png, .pdf or .svg")
    parser.repeated("--set", help="Change a key, as in model.b=50")
    _add_shared(parser)
    add("--rate", type=float, help="The rate of a start-up, in the data's units, if they lack it")
    parser.repeated(
        "--exclude", help="Leave points out, as in 'frequency>50', rate=1..3 or flag=taD"
    )
    add(
        "--relative-to",
        choices=("whole", "polymer"),
        default="whole",
        help="What the error of a point is a share of, if the data give none [whole]",
    )
    add("--backend", default="auto", help="auto, cpu or cuda [auto]")
    add("--precision", help="mixed or double [double]")
    add("--max-time", help="Give the last round's values after this long, as in 90 or 15m")
    add("--dry-run", action="store_true", help="Show what was read and the cost of a round")
    add("--threads", type=int, default=0, help="CPU threads [all that the process may use]")
    add("-q", "--quiet", action="store_true", help="Show no progress")


def parse(command: str, words: Sequence[str]) -> argparse.Namespace:
    parser = _Parser(f"dashpot {command}", allow_abbrev=False)
    {"plot": _add_plot, "fit": _add_fit}[command](parser)
    known = [name for name in parser._option_string_actions if name.startswith("--")]
    # This comes first, since a mistyped option also leaves one missing.
    for name in (word.partition("=")[0] for word in words):
        if name.startswith("--") and name not in (*known, "--"):
            near = difflib.get_close_matches(name, known, 1)
            advice = f'did you mean "{near[0]}"?' if near else f"the choices are {', '.join(known)}"
            raise ValueError(f'unknown option "{name}"; {advice}')
    return parser.parse_intermixed_args(words)
