"""Thinning, creep and mixtures from Python: the Oldroyd-B equations, tables, figures and fits."""

import numpy as np
import pytest
from conftest import assert_found, finish

import dashpot
from tools.command import DASHPOT, DATA, ROOT, export, read_csv
from tools.reference import oldroyd
from tools.validation import feedback

CURVES = DATA / "curves"
BLEND = {"size": [1, 3], "fraction": [0.7, 0.3]}


def run(settings, molecules=2048):
    return dashpot.run(
        settings | {"ensemble": {"dumbbells": molecules}}, backend="cpu", progress=False
    )


@pytest.mark.parametrize("name", feedback.HOOKEAN)
def test_hookean_springs_are_the_oldroyd_b_fluid(name):
    known = feedback.hookean_case(name)
    scores, errors = feedback.deviations(known, 8192, 1, "cpu")
    assert abs(scores).max() < 4
    assert errors[0, -1] < (0.005 if name.startswith("thinning") else 0.03)


def test_error_bars_are_the_scatter_between_seeds():
    for known in list(feedback.tabled_cases())[1::4]:
        scores = np.array([feedback.deviations(known, 4096, seed, "cpu")[0] for seed in range(24)])
        assert 0.5 < np.sqrt(np.mean(scores**2)) < 1.25, known.name


@pytest.fixture(scope="module")
def thinned():
    settings = feedback.thinning_settings({"b": np.inf}, 2, 100, end_radius=0.003)
    return run(settings | {"mixture": BLEND})


def test_thinning_has_its_tables_along_the_radius(thinned):
    shares = dashpot.view(thinned, "shares").stress_share
    assert shares.dims == ("radius_ratio", "size")
    assert shares.sel(radius_ratio=0.003, size=3) == pytest.approx(1, abs=1e-3)
    assert list(dashpot.view(thinned, "species").fraction) == BLEND["fraction"]
    assert list(dashpot.dataframe(thinned).radius_ratio[:2]) == [1, 0.944]
    assert len(dashpot.plot(thinned, table="shares").axes[0].lines) == 2


def test_the_figure_of_thinning_has_the_slope_and_takes_any_clock(thinned):
    series = dashpot.view(thinned).sel(radius_ratio=[0.794, 0.1, 0.01])
    data = {
        "Time (ms)": 1e3 * (series.time.values + 7),
        "Diameter (cm)": 200 * series.radius_m.values,
    }
    radius, rate, viscosity = dashpot.plot(thinned, data=data).axes
    assert [panel.get_yscale() for panel in (radius, rate, viscosity)] == ["log"] * 3
    assert "varepsilon" in viscosity.get_xlabel()
    (slope,) = (line for line in radius.lines if "slope" in line.get_label())
    assert np.ptp(slope.get_xdata()) / np.ptp(np.log(slope.get_ydata())) == pytest.approx(
        3 * 3**1.5, rel=0.02
    )
    x, y = radius.containers[-1].lines[0].get_data()
    assert np.array([x, y], float) == pytest.approx(np.array([series.time, series.radius_m]))


def test_measured_strain_is_drawn_as_a_compliance():
    result = run(feedback.creep_settings({"b": 50}, 1, 4))
    panel = dashpot.plot(result, data={"time": [1, 2], "Strain (%)": [200, 500]}).axes[0]
    assert list(panel.containers[-1].lines[0].get_ydata()) == [0.5, 1.25]


def test_a_fit_finds_the_time_and_the_origin_of_a_filament():
    radii = np.geomspace(0.9, 0.005, 60)
    times = 0.04 * oldroyd.thinning(oldroyd.rouse_modes(), radii, 2, 100)["time"] - 0.3
    noise = 1 + 0.01 * np.random.default_rng(1).normal(size=len(radii))
    settings = {
        "experiment": "thinning",
        "model": {"b": np.inf},
        "filament": {"radius": 1e-3, "surface_tension": 0.05},
        "units": {"relaxation_time": 0.2, "n_kT": 0.2, "solvent_viscosity": 0.04},
    }
    data = {"Time [s]": times, "D [mm]": 2 * radii * noise}
    found = dashpot.fit(settings, data, ["relaxation_time", "n_kT"], backend="cpu", progress=False)
    assert_found(found, {"relaxation_time": 0.04, "n_kT": 0.5}, 0.03)
    assert abs(found.time_origin[0] + 0.3) < 4 * found.time_origin[1] < 1e-3
    assert 0.007 < found.scatter < 0.013
    assert found.plot().axes[0].get_xscale() == "linear"


def test_the_command_fits_a_rheometers_creep_and_recovery(tmp_path):
    (tmp_path / "run.toml").write_text(
        'experiment = "creep"\nmodel.b = inf\n'
        "units = { lambda_H = 1.5, n_kT = 0.1, solvent_viscosity = 0.05 }"
    )
    done = finish(
        DASHPOT, "fit", tmp_path / "run.toml", CURVES / "creep.txt", "--free", "lambda_H,n_kT"
    )
    assert "0.4 Pa until 2 s" in done.stderr
    for row, truth in zip(read_csv(done.stdout), (0.5, 0.2), strict=True):
        assert abs(float(row["value"]) - truth) < 4 * float(row["error"]) < 0.2 * truth


def test_moduli_give_the_dispersity():
    z = np.linspace(-7, 9, 321)
    size, weight = np.exp(0.6 * z - 0.18), 0.05 * np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi)
    frequency = np.geomspace(0.05, 50, 12)
    turn = 1j * np.outer(frequency, 0.5 * size**1.5)
    moduli = 0.2 * (turn / (1 + turn)) @ (weight / size)
    settings = {
        "model": {"b": np.inf},
        "mixture": {"dispersity": 2},
        "units": {"lambda_H": 1, "n_kT": 1},
    }
    data = {"omega": frequency, "G_storage": moduli.real, "G_loss": moduli.imag}
    found = dashpot.fit(settings, data, ["dispersity", "lambda_H", "n_kT"])
    assert list(found.values.values()) == pytest.approx([np.exp(0.36), 0.5, 0.2], rel=1e-3)


def test_a_simulated_fit_takes_a_blend():
    rate = np.geomspace(0.02, 0.1, 4)
    modes = oldroyd.rouse_modes(**BLEND)
    wi = np.outer(rate, 0.5 * modes.times)
    eta = 0.2 * (3 * 0.5 * modes.times / (1 - 2 * wi) / (1 + wi)) @ modes.moduli
    settings = {
        "experiment": "steady",
        "model": {"b": np.inf},
        "flow": {"kind": "uniaxial"},
        "mixture": BLEND,
        "units": {"lambda_H": 0.5, "n_kT": 1},
    }
    found = dashpot.fit(
        settings, {"rate": rate, "eta": eta, "eta_err": 0.005 * eta}, ["n_kT"], progress=False
    )
    assert_found(found, {"n_kT": 0.2}, 0.01)


def test_a_gpc_export_reaches_the_theory_a_run_and_its_extract(tmp_path):
    eta0 = 1.5 ** (-1 / 8)  # The mean root of the size.
    assert dashpot.theory(mixture={"file": CURVES / "gpc.txt"}).eta0 == pytest.approx(
        eta0, rel=1e-3
    )
    measured = f"mixture.file={CURVES / 'gpc.txt'}"
    done = finish(DASHPOT, "theory", "--set", measured)
    assert float(read_csv(done.stdout)[0]["eta0"]) == pytest.approx(eta0, rel=1e-3)
    assert "Mw/Mn = 1.5" in done.stderr
    (tmp_path / "run.toml").write_text(
        (ROOT / "runs/mixture.toml").read_text().replace("dispersity = 1.5", "")
    )
    finish(
        DASHPOT,
        "run",
        "run.toml",
        "--set",
        measured,
        "--set",
        "ensemble.dumbbells=64",
        cwd=tmp_path,
    )
    finish(DASHPOT, "extract", "run.h5", "-o", "again.toml", cwd=tmp_path)
    finish(DASHPOT, "run", "again.toml", cwd=tmp_path)
    assert export(tmp_path / "again.h5", "species") == export(tmp_path / "run.h5", "species")
