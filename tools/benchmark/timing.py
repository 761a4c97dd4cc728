"""Times a command, and sums up several rounds."""

import os
import statistics
import subprocess
import time
from collections.abc import Sequence
from pathlib import Path


def timed(command: Sequence[str | Path], **environment: str) -> tuple[float, str]:
    start = time.perf_counter()
    done = subprocess.run(
        command, check=True, capture_output=True, text=True, env=os.environ | environment
    )
    return time.perf_counter() - start, done.stdout


def summary(values: Sequence[float], style: str) -> str:
    return f"{statistics.median(values):{style}} ({min(values):{style}} to {max(values):{style}})"
