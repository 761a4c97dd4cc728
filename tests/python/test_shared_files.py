"""Result files that users also open, and add to, with their own tools."""

import shutil

import h5py
import numpy as np
import pytest
import xarray as xr
from conftest import finish

import dashpot
from tools.command import DASHPOT, DATA, export


@pytest.fixture
def result(command, tmp_path):
    finish(*command("out.h5"))
    return tmp_path / "out.h5"


@pytest.mark.parametrize(
    "opener",
    [
        h5py.File,
        lambda path: h5py.File(path, "r+"),
        lambda path: xr.open_dataset(path, engine="h5netcdf"),
        lambda path: xr.open_dataset(path, engine="netcdf4"),
    ],
)
def test_load_works_while_the_file_is_open(result, opener):
    expected = dashpot.load(result)
    with opener(result):
        xr.testing.assert_identical(dashpot.load(result), expected)


def test_a_save_keeps_what_was_added(result, command):
    own = xr.Dataset({"weight": ("case", [0.25, 0.75]), "spectrum_2": ("colour", [1, 2, 3])})
    own.to_netcdf(result, mode="a", engine="h5netcdf")
    with h5py.File(result, "r+") as file:
        file["measured"] = np.arange(5.0)
        file["series/remark"] = "by hand"
        file["lab/sample"] = ["PEO", "DNA"]
        file["here"] = h5py.SoftLink("/measured")
        file["there"] = h5py.ExternalLink("absent.h5", "/x")
        file.attrs["operator"] = "night shift"
        file["eta"].attrs["checked"] = [1, 2]
    assert dashpot.load(result)["weight"].values.tolist() == [0.25, 0.75]

    finish(*command("out.h5", "--checkpoint-every", "0.001", dumbbells=5e4))
    loaded = dashpot.load(result)
    assert loaded["dumbbells"].values.tolist() == [5e4, 5e4]
    assert loaded["weight"].values.tolist() == [0.25, 0.75]
    assert loaded.attrs["operator"] == "night shift"
    with h5py.File(result) as file:
        assert file["here"][()].tolist() == [0, 1, 2, 3, 4]
        assert file["series/remark"].asstr()[()] == "by hand"
        assert file["lab/sample"].asstr()[1] == "DNA"
        assert file.get("there", getlink=True).filename == "absent.h5"
        assert file["eta"].attrs["checked"].tolist() == [1, 2]
        assert file["weight"].dims[0].keys() == ["case"]
        assert file["spectrum_2"].dims[0][0].name == "/colour"

    finish(*command("out.h5", "--set", "flow.rate=[1,2,3]", dumbbells=5e4))
    assert "weight" not in dashpot.load(result)
    with h5py.File(result) as file:
        assert file["weight"][()].tolist() == [0.25, 0.75]
    finish(*command("out.h5", "--force"))
    with h5py.File(result) as file:
        assert "measured" not in file


def test_a_name_that_dashpot_comes_to_need_is_moved_aside(result, command):
    with h5py.File(result, "r+") as file:
        file["eta_Pa_s"] = [7.0]
    units = ["--set", "units.lambda_H=2", "--set", "units.n_kT=3"]
    assert "yours is now eta_Pa_s_user" in finish(*command("out.h5", *units)).stderr
    finish(*command("out.h5"))
    with h5py.File(result) as file:
        assert [name for name in file if "_Pa" in name] == ["eta_Pa_s_user"]


def test_additions_to_format_1_are_told_from_its_own_contents(tmp_path):
    old = shutil.copy(DATA / "format_1.h5", tmp_path / "old.h5")
    with h5py.File(old, "r+") as file:
        file["series/measured"] = [1.0]
        (tmp_path / "old.toml").write_text(file.attrs["resolved_run_file"])
    more = f"ensemble.dumbbells={2 * int(export(old)[0]['dumbbells'])}"
    finish(DASHPOT, "run", "old.toml", "--set", more, cwd=tmp_path)
    with h5py.File(old) as file:
        names = list(file.attrs)
        file.visit(names.append)
    assert [name for name in names if "measured" in name or "_user" in name] == ["series/measured"]
