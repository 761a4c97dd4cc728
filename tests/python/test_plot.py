import sys

import pytest
from conftest import finish

import dashpot
from tools.command import DASHPOT, DATA, ROOT

EXAMPLES = sorted(set((ROOT / "runs").glob("*.toml")) - {ROOT / "runs/profile.toml"})


@pytest.mark.filterwarnings("ignore::dashpot.ResultWarning")
@pytest.mark.parametrize("example", EXAMPLES, ids=lambda path: path.stem)
def test_every_example_runs_and_is_drawn_with_labels_and_errors(example):
    smaller = {"ensemble.dumbbells": 256} | ({"model.beads": 3} if example.stem == "chain" else {})
    figure = dashpot.plot(dashpot.run(example, set=smaller, progress=False))
    for panel in figure.axes:
        assert panel.get_xlabel()
        assert panel.get_ylabel()
        assert panel.containers or panel.collections
    if example.stem in ("startup", "steady", "relaxation", "equilibrium", "oscillatory"):
        assert any("exact" in label for label in figure.axes[0].get_legend_handles_labels()[1])
    if example.stem == "cessation":
        assert "Pa s" in figure.axes[0].get_ylabel()


@pytest.mark.parametrize(
    ("suffix", "start"), [("png", b"\x89PNG"), ("pdf", b"%PDF"), ("svg", b"<?xml")]
)
def test_the_command_writes_each_format(tmp_path, suffix, start):
    figure = tmp_path / f"a 'figure'.{suffix}"
    finish(DASHPOT, "plot", DATA / "format_1.h5", "-o", figure)
    assert figure.read_bytes().startswith(start)


def test_the_command_explains_what_is_wrong(tmp_path):
    plot = [DASHPOT, "plot", DATA / "format_1.h5", "-o"]
    assert "must end in" in finish(*plot, tmp_path / "figure.doc", status=2).stderr
    assert "No such file" in finish(*plot, tmp_path / "absent/figure.png", status=2).stderr
    finish(sys.executable, "-m", "venv", "--without-pip", tmp_path / "bare")
    bare = finish(
        *plot, tmp_path / "figure.png", status=1, DASHPOT_PYTHON=str(tmp_path / "bare/bin/python")
    )
    assert "pip install h5py xarray matplotlib" in bare.stderr


def test_the_command_imports_nothing_from_the_current_folder(tmp_path):
    for name in ("functools", "importlib", "linecache", "types", "numpy", "dashpot"):
        (tmp_path / f"{name}.py").write_text("raise SystemExit('a stranger was imported')")
    finish(
        DASHPOT, "plot", DATA / "format_1.h5", "-o", "figure.png", cwd=tmp_path, PYTHONPATH=":/x"
    )
    assert (tmp_path / "figure.png").exists()


@pytest.mark.filterwarnings("ignore::dashpot.ResultWarning")
def test_no_line_is_joined_to_a_point_that_a_logarithmic_axis_cannot_hold():
    settings = {
        "experiment": "startup",
        "model": {"b": 100},
        "flow": {"rate": [0.3, 30]},
        "ensemble": {"dumbbells": 256},
        "time": {"end_strain": 30},
    }
    for panel in dashpot.plot(dashpot.run(settings, progress=False)).axes:
        assert panel.get_xscale() == "log"
        for band in panel.collections:
            assert all((path.vertices[:, 0] > 0).all() for path in band.get_paths())
        for line in panel.lines:
            x, y = line.get_data()
            assert not (x <= 0).any()
            assert panel.get_yscale() == "linear" or not (y <= 0).any()
