"""What a result says of how it was made."""

import re

import pytest
import tomllib
from conftest import finish

import dashpot
from tools.command import DASHPOT, ROOT, export, write_run_file


def info(*words, **environment):
    lines = finish(DASHPOT, "info", *words, **environment).stdout.splitlines()
    return dict(re.split(": +", line, maxsplit=1) for line in lines if ": " in line)


def test_the_version_names_the_format_and_is_the_same_everywhere():
    version = dashpot.__version__
    assert finish(DASHPOT, "--version").stdout == f"dashpot {version}\n"
    assert info()["Format"] == f"version {version.split('.')[1]}"
    assert tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"] == version
    assert f"\nversion: {version}\n" in (ROOT / "CITATION.cff").read_text()


def test_a_result_records_each_build_and_instruction_set(command, tmp_path, released):
    finish(*command("out.h5"), DASHPOT_SIMD="portable")
    record = info(tmp_path / "out.h5")
    assert re.fullmatch("[0-9a-f]{40}(-modified)?|unknown", record["Commit"])
    assert record["Commit"] == info()["Commit"] == dashpot.load(tmp_path / "out.h5").attrs["commit"]
    assert (record["SIMD"], record["Cases"]) == ("portable", "2 of 2 finished")
    finish(*command("out.h5", dumbbells=3000))
    assert set(info(tmp_path / "out.h5")["SIMD"].split("+")) == {
        "portable",
        info()["SIMD"].split()[0],
    }

    old = released("2/wormlike")
    assert [info(old / "finished.h5")[name] for name in ("Version", "Format", "Commit")] == [
        "0.1.0",
        "2",
        "unrecorded",
    ]
    finish(DASHPOT, "run", "run.toml", "-o", "finished.h5", "--set=ensemble.dumbbells=300", cwd=old)
    assert set(info(old / "finished.h5")["Commit"].split("+")) == {"unrecorded", record["Commit"]}


@pytest.mark.parametrize("time", ["units.lambda_H", "units.relaxation_time"])
def test_the_extracted_run_file_gives_the_same_result(tmp_path, time):
    table = (
        "id;Temps (ms);gradU_yx (1/s);gradU_xx (1/s)\n1;10;3;0,01\n1;310;7;0\n2;0;1;0\n2;9;1;0\n"
    )
    (tmp_path / "gone.csv").write_text(table)
    keys = {"experiment": "startup", "model.b": [20, 50], "ensemble.dumbbells": 64, time: 0.7}
    keys |= {
        "flow.file": "gone.csv",
        "flow.columns.time": "Temps",
        "flow.track": 1,
        "flow.transpose": True,
    }
    run_file = write_run_file(tmp_path / "first.toml", keys)
    finish(DASHPOT, "run", run_file, "--set=ensemble.seed=5", cwd=tmp_path)
    (tmp_path / "gone.csv").unlink()
    assert "exists" in finish(DASHPOT, "extract", "first.h5", status=2, cwd=tmp_path).stderr

    (tmp_path / "new").mkdir()
    finish(DASHPOT, "extract", "first.h5", "-o", 'new/a "b".toml', cwd=tmp_path)
    finish(DASHPOT, "run", 'new/a "b".toml', "-o", "again.h5", cwd=tmp_path)
    assert export(tmp_path / "again.h5", "series") == export(tmp_path / "first.h5", "series")
    assert (
        "left as it is"
        in finish(DASHPOT, "run", 'new/a "b".toml', "-o", "again.h5", cwd=tmp_path).stderr
    )
