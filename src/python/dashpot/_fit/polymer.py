"""A run file may give the model through a polymer, or with units. A fit needs its own numbers."""

import functools
from collections.abc import Mapping
from typing import Any

from dashpot import _core, _toml

_LENGTHS = ("model.rest_length_si", "model.d_star_si")


def _is_indirect(key: str) -> bool:
    return key.startswith("polymer.") or key.endswith("_si")


@functools.lru_cache(maxsize=256)
def _derived(
    items: tuple[tuple[str, Any], ...],
) -> tuple[dict[str, Any], list[str], dict[str, float]]:
    keys = {
        key.removesuffix("_si"): f"{value!r} {'m' if key in _LENGTHS else 's'}"
        if key.endswith("_si")
        else value
        for key, value in items
        if key.startswith(("model.", "polymer.", "units.")) or key == "flow.kind"
    }
    return _core.resolved_keys(
        [_toml.encoded(f"{k}={_toml.value_text(k, v)}") for k, v in keys.items()],
        dict(items).get("mixture"),
    )


def resolved(values: Mapping[str, Any]) -> dict[str, Any]:
    """With keys of [model] and [units] in place of those, and any "mixture" that they imply."""
    direct = {key: value for key, value in values.items() if not _is_indirect(key)}
    return direct if len(direct) == len(values) else direct | _derived(tuple(values.items()))[0]


def implied(values: Mapping[str, Any]) -> dict[str, float]:
    """The values that the polymer gives to keys which could also be set."""
    return _derived(tuple(values.items()))[2] if any(map(_is_indirect, values)) else {}


def warnings_of_polymer(values: Mapping[str, Any]) -> list[str]:
    return _derived(tuple(values.items()))[1] if any(map(_is_indirect, values)) else []
