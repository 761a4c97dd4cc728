import os
from collections.abc import Mapping, Sequence

from dashpot._progress import Display

class Settings: ...

def version() -> str: ...
def read_run_file(path: str | os.PathLike[str], overrides: Sequence[bytes], /) -> Settings: ...
def parse_run_file(text: bytes, overrides: Sequence[bytes], /) -> Settings: ...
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
def theory(
    model: Mapping[str, float | str], table: str, points: Sequence[float], /
) -> list[tuple[str, list[float]]]: ...
