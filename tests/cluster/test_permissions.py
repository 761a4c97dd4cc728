"""Results in a folder that several users share."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest
from conftest import SMALL

from tools.command import DASHPOT, write_run_file

pytestmark = pytest.mark.skipif(os.geteuid() != 0, reason="only root can act as another user")


@pytest.mark.parametrize(
    ("left", "mode", "message"),
    [
        ("out.h5.lock", 0o644, "cannot open the lock out.h5.lock, which belongs to user 0"),
        ("out.h5", 0o644, "write-protected"),
        ("out.h5", 0o666, "only its owner may replace it"),
    ],
)
def test_what_another_user_left_is_named_before_any_work(left, mode, message):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        folder.chmod(0o1777)
        shutil.copy(DASHPOT, folder)
        write_run_file(folder / "run.toml", {**SMALL, "ensemble.dumbbells": 1e12}).chmod(0o644)
        (folder / left).touch()
        (folder / left).chmod(mode)
        words = ["./dashpot", "run", "run.toml", "-o", "out.h5", "--force"]
        done = subprocess.run(
            words, cwd=folder, user=65534, capture_output=True, text=True, timeout=60
        )
    assert done.returncode == 2
    assert message in done.stderr
