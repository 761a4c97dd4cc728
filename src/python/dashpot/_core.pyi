import os
from collections.abc import Mapping, Sequence
from typing import Any

from dashpot._fit.response import Simulator
from dashpot._progress import Display

class Settings: ...

def version() -> str: ...
def read_settings(
    input: bytes | os.PathLike[str], overrides: Sequence[bytes], table: str | None
) -> Settings: ...
def given_keys(
    input: bytes | os.PathLike[str], overrides: Sequence[bytes], /
) -> dict[str, Any]: ...
def read_measurements(
    input: bytes | os.PathLike[str],
    name: bytes,
    kinds: Sequence[str],
    columns: Mapping[str, int | str],
    block: int | str | None,
    prefers_si: bool,
    units: Mapping[str, str],
    rate: float | None,
    /,
) -> dict[str, Any]: ...
def summarise(
    settings: Settings,
    backend: str,
    precision: str | None,
    threads: int,
    max_time: float,
    display: Simulator,
    /,
) -> dict[str, Any]: ...
def forecast(settings: Settings, backend: str, precision: str | None, threads: int, /) -> float: ...
def first_plan(settings: Settings, /) -> dict[str, float]: ...
def run(
    settings: Settings,
    output: str | os.PathLike[str] | None,
    force: bool,
    backend: str,
    precision: str | None,
    threads: int,
    devices: Sequence[int],
    checkpoint_every: float,
    max_time: float | None,
    display: Display,
) -> tuple[bytes, str]: ...
def verify(path: str | os.PathLike[str], /) -> bytes | None: ...
def describe_keys() -> list[list[str]]: ...
def model_keys() -> list[str]: ...
def theory(
    model: Mapping[str, float | str], table: str, points: Sequence[float], /
) -> list[tuple[str, list[float]]]: ...
