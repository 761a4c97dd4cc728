import math
import os
import signal
import sys
import threading

import h5py
import numpy as np
import pytest
import xarray as xr
from conftest import finish

import dashpot
from tools.command import DASHPOT, DATA, ROOT, call, export

MODEL = {"b": 50, "epsilon": np.array([0, 1]), "h_star": 0.3}
STEADY = {
    "experiment": "steady",
    "model": MODEL,
    "flow": {"rate": [0.5, 2]},
    "ensemble": {"dumbbells": 512},
}


def test_run_gives_the_numbers_of_the_command(run_file, command, tmp_path):
    finish(*command("out.h5"))
    result = dashpot.run(run_file, backend="cpu", progress=False)
    xr.testing.assert_equal(result, dashpot.load(tmp_path / "out.h5"))
    for row in export(tmp_path / "out.h5", "series"):
        at = result.sel(rate=float(row["rate"]), time=float(row["time"]))
        assert (at["eta"].item(), at["eta_err"].item()) == (
            float(row["eta"]),
            float(row["eta_err"]),
        )
    assert sorted(path.name for path in tmp_path.iterdir()) == ["out.h5", "run.toml"]


def test_a_dict_is_a_run_file_and_cases_have_labels(capsys):
    result = dashpot.run(STEADY, set={"ensemble.seed": 3})
    assert "progress: 100%" in capsys.readouterr().err
    assert result["eta"].dims == ("case",)
    assert result["series_eta"].dims == ("case", "sample")
    assert result["eta_levels"].dims == ("case", "level")
    assert result.sel(epsilon=1, rate=2)["eta"].item() == result["eta"].values[3]
    assert dashpot.table(result, "sweep")["epsilon"].values.tolist() == [0, 1]
    assert "seed = 3" in result.attrs["resolved_run_file"]


def test_bad_input_raises_the_message_of_the_command(run_file):
    printed = finish(DASHPOT, "run", run_file, "--set", "model.epsilom=1", status=2).stderr
    with pytest.raises(ValueError, match="did you mean") as raised:
        dashpot.run(run_file, set={"model.epsilom": 1})
    assert printed == f"error: {raised.value}\n"
    for change, message in [
        ({"model": {"b": -1}}, "model.b: must be"),
        ({"model": {"b": True}}, "a boolean"),
        ({"model": {"b": object()}}, "model.b: expected"),
        ({"experiment": 'steady"\nx = "'}, "is not known"),
    ]:
        with pytest.raises(ValueError, match=message):
            dashpot.run({**STEADY, **change})
    with pytest.raises(ValueError, match="not an HDF5 file"):
        dashpot.load(run_file)


def test_a_failed_case_raises_with_the_others(run_file):
    keys = {"model.b": math.inf, "flow.kind": "uniaxial", "flow.rate": [0.1, 10], "time.end": 20}
    with pytest.raises(RuntimeError, match="rate = 10") as raised:
        dashpot.run(run_file, set=keys, progress=False)
    assert raised.value.result["complete"].values.tolist() == [1, 0]


@pytest.mark.filterwarnings("ignore::dashpot.ResultWarning")
def test_names_of_files_need_not_be_utf8(run_file, tmp_path, capsys):
    output, table = (tmp_path / os.fsdecode(b"r\xe9sultat" + end) for end in (b".h5", b".csv"))
    table.write_text("time,rate\n0,1\n#0.5,1\n1,1\n")
    for dumbbells in (100, 200):
        dashpot.run(run_file, output, set={"ensemble.dumbbells": dumbbells, "flow.file": table})
    assert "resuming" in capsys.readouterr().err
    assert dashpot.load(output)["dumbbells"].values[0] == 200
    with pytest.raises(ValueError, match=r"r\\xe9sultat.h5 exists"):
        dashpot.run(run_file, output)


def test_a_range_is_a_dict():
    rates = {"from": 0.5, "to": 2, "count": 3}
    epsilons = {"from": 0, "to": 1, "count": 2, "spacing": "linear"}
    result = dashpot.run({**STEADY, "flow": {"rate": rates}}, set={"model.epsilon": epsilons})
    assert result["rate"].values.tolist() == [0.5, 1, 2] * 2


def test_doubts_are_python_warnings():
    with pytest.warns(dashpot.ResultWarning, match="steady"):
        dashpot.run({**STEADY, "time": {"end": 1}}, progress=False)


def test_other_threads_run_meanwhile(run_file, tmp_path):
    # The lock file exists only while the library runs.
    seen = threading.Event()
    stop = threading.Event()

    def watch():
        while not stop.wait(0.005):
            if (tmp_path / "out.h5.lock").exists():
                seen.set()

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    with pytest.warns(dashpot.ResultWarning, match="incomplete"):
        dashpot.run(
            run_file,
            tmp_path / "out.h5",
            set={"ensemble.dumbbells": 1e12},
            precision="double",
            max_time=0.5,
            progress=False,
        )
    stop.set()
    watcher.join()
    assert seen.is_set()


def test_ctrl_c_saves_and_interrupts(run_file, start, tmp_path):
    script = "import dashpot, sys; dashpot.run(*sys.argv[1:], set={'ensemble.dumbbells': 1e12})"
    process = start(
        [sys.executable, "-c", script, run_file, tmp_path / "out.h5"],
        env={"PYTHONPATH": str(ROOT / "build/python")},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    assert "back end" in process.stderr.readline()
    process.send_signal(signal.SIGINT)
    process.wait(timeout=20)
    assert "KeyboardInterrupt" in process.stderr.read()
    assert not dashpot.load(tmp_path / "out.h5").attrs["finished"]


def test_springs_label_results_plots_and_theory():
    springs = {"spring": ["fene", "wormlike"], "b": 100, "z_star": [0, 3]}
    result = dashpot.run({**STEADY, "model": springs, "flow": {"rate": 1}}, progress=False)
    assert list(result.indexes["case"].names)[4:6] == ["spring", "z_star"]
    exact = dashpot.theory(100, spring="wormlike")["eta0"].item()
    assert exact == pytest.approx(0.878142, rel=1e-5)
    assert result.sel(spring="wormlike", z_star=0)["eta0_theory"].item() == exact
    assert "z^*" in dashpot.plot(result).axes[0].get_xlabel()
    flags = ["--b", "4", "--rest-length", "3", "--z-star", "0", "--spring", "FENE"]
    assert ",3.9220" in call("theory", *flags).stdout


def test_the_help_lists_the_keys():
    assert "time.levels [3]: how many" in dashpot.run.__doc__


def test_theory():
    assert dashpot.theory(100, 10, 0.3)["eta0"].item() == pytest.approx(1.41396, rel=1e-4)
    assert dashpot.theory(table="modulus", at=[1, 2])["G"].sel(time=2).item() == pytest.approx(
        math.exp(-2), rel=1e-5
    )
    with pytest.raises(ValueError, match="epsilon"):
        dashpot.theory(epsilon=-1)


@pytest.mark.parametrize("engine", ["h5netcdf", "netcdf4"])
def test_plain_xarray_and_h5py_open_every_group(tmp_path, engine):
    path = tmp_path / "out.h5"
    result = dashpot.run(STEADY, path, progress=False)
    with h5py.File(path) as file:
        assert file.attrs["format_version"] == 6
        np.testing.assert_array_equal(file["eta"], result["eta"])
        for axis, scale in enumerate(("case", "level", "row")):
            assert h5py.h5ds.is_attached(
                file["series/eta_levels"].id, file["series"][scale].id, axis
            )
    with xr.open_dataset(path, engine=engine) as summary:
        np.testing.assert_array_equal(summary["eta_err"], result["eta_err"])
        assert summary["tensor"].values[0] == "rpy"
    for group, name, dims in [
        ("series", "eta_levels", ("case", "level", "row")),
        ("sweep", "eta0", ("case",)),
        ("checkpoint", "sums", ("entry", "block")),
    ]:
        with xr.open_dataset(path, engine=engine, group=group) as table:
            assert table[name].dims == dims


def test_format_1_still_opens():
    assert dashpot.load(DATA / "format_1.h5")["eta"].item() == float(
        export(DATA / "format_1.h5")[0]["eta"]
    )


@pytest.mark.filterwarnings("ignore::dashpot.ResultWarning")
def test_an_earlier_result_gains_what_the_plots_need_to_know(tmp_path):
    settings = {
        "experiment": "startup",
        "model": {"b": 100},
        "mixture": {"dispersity": 1.3, "species": 2},
        "units": {"lambda_h": "1 s", "n_kT": "1 Pa", "solvent_viscosity": "2 Pa s"},
        "flow": {"rate": 1, "stop_at": 1},
        "time": {"end": 2},
        "ensemble": {"dumbbells": 128},
    }
    made = dashpot.run(settings, tmp_path / "old.h5", progress=False)
    stated = {"is_mixture": 1, "flow_stops": 1, "solvent_viscosity": 2}
    with h5py.File(tmp_path / "old.h5", "r+") as file:
        file.attrs["format_version"] = 5
        for name in stated:
            del file.attrs[name]
    found = dashpot.load(tmp_path / "old.h5")
    assert {name: found.attrs[name] for name in stated} == stated
    assert found.equals(made)
