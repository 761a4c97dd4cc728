"""Which of the measured points a fit uses."""

import math
import re
from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from dashpot._measurements import Curve, Measurements

Rule = Callable[[Curve], NDArray[np.bool_]]
_FORMS = "frequency>50, G_storage<1e-3, rate=1..3 or flag=taD"


# Of an instrument's statuses, some say how it was controlled, and some that it was at a limit.
_MODE = re.compile(r"ok|good|valid|pass(ed)?|0|dy_\w+|dso|trustrain\W*|wma", re.IGNORECASE)
_LIMIT = re.compile(r".*[-+]|tad|err\w*|invalid|fail\w*|over\w+", re.IGNORECASE)


def _words(flags: str) -> list[str]:
    return [word for word in re.split(r"[\s,;]+", flags) if word]


def _complaints(data: Measurements) -> list[str]:
    """A status that is not known counts as one, unless every point has it."""
    flags: list[str] = max([[], *(curve.flags.tolist() for curve in data.curves)], key=len)
    counts = Counter(word for one in flags for word in set(_words(one)))
    return sorted(
        word
        for word, count in counts.items()
        if not _MODE.fullmatch(word) and (count < len(flags) or _LIMIT.fullmatch(word))
    )


def _flag_rule(wanted: Sequence[str]) -> Rule:
    def is_flagged(flags: str) -> bool:
        return any(word.lower() in map(str.lower, wanted) for word in _words(flags))

    return lambda curve: np.array([is_flagged(flags) for flags in curve.flags], dtype=bool)


def _limits(sign: str, text: str) -> tuple[float, float]:
    if sign == "=":  # As a number is printed, to three digits or more.
        low, high = map(float, text.split("..")) if ".." in text else [float(text)] * 2
        return low - 1e-3 * abs(low), high + 1e-3 * abs(high)
    side = -math.inf if sign.startswith("<") else math.inf
    edge = float(text) if sign.endswith("=") else math.nextafter(float(text), side)
    return min(edge, side), max(edge, side)


def _names_in(data: Measurements) -> list[str]:
    return [data.axis, *(curve.name for curve in data.curves)]


def _rule(text: str, data: Measurements, known: Sequence[str]) -> Rule | None:
    """None if it is of a quantity that only other files hold."""
    name, sign, value = [
        *re.split("([<>]=?|=)", "".join(text.lower().split()), maxsplit=1),
        "",
        "",
    ][:3]
    if name == "flag" and sign in ("", "="):
        return _flag_rule([value] if value else _complaints(data))
    if name not in map(str.lower, known):
        raise ValueError(
            f"exclude {text!r}: expected one of {', '.join(known)} or flag, as in {_FORMS}"
        )
    if name not in map(str.lower, _names_in(data)):
        return None
    try:
        low, high = _limits(sign, value)
    except ValueError:
        raise ValueError(f"exclude {text!r}: expected a form such as {_FORMS}") from None

    def lies_within(curve: Curve) -> NDArray[np.bool_]:
        values = curve.x if name == data.axis else curve.y
        return np.asarray(
            (low <= values) & (values <= high) & (name in (data.axis, curve.name.lower()))
        )

    return lies_within


def leave_out(data: Measurements, rule: Rule) -> int:
    """Returns how many points the rule held for."""
    before = sum(curve.x.size for curve in data.curves)
    kept = (curve.only(~rule(curve)) for curve in data.curves)
    data.curves = [curve for curve in kept if curve.x.size]
    return before - sum(curve.x.size for curve in data.curves)


def _is_unusable(curve: Curve) -> NDArray[np.bool_]:
    """Without errors, a fit is to logarithms. A filament's clock may start anywhere."""
    return ((curve.x <= 0) & (not curve.is_of_filament)) | ((curve.y <= 0) & (curve.error is None))


def choose_points(files: Sequence[Measurements], exclusions: Sequence[str]) -> None:
    known = list(dict.fromkeys(name for data in files for name in _names_in(data)))
    for data in files:
        rules = [(text, rule) for text in exclusions if (rule := _rule(text, data, known))]
        _choose_in(data, rules)


def _choose_in(data: Measurements, rules: Sequence[tuple[str, Rule]]) -> None:
    for text, rule in rules:
        if count := leave_out(data, rule):
            data.notes.append(f"left out {count} points with {text}")
        else:
            data.warnings.append(f"no point has {text}, so that left none out")
    flagged = ", ".join(complaints := _complaints(data))
    how_to_keep = "--column flag=0 keeps them"
    if count := leave_out(data, _flag_rule(complaints)):
        data.notes.append(
            f"left out {count} points that the instrument flagged as {flagged}; {how_to_keep}"
        )
    if count := leave_out(data, _is_unusable):
        data.warnings.append(f"{count} of the points are not above 0, and were left out")
    if not data.curves:
        cause = f", since the instrument flagged them as {flagged}; {how_to_keep}"
        raise ValueError("no point is left to fit" + (cause if flagged else ""))
