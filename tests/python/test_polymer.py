"""A real polymer, through the Python package and the command."""

import csv
import re

import h5py
import numpy as np
import pytest
from conftest import finish

import dashpot
from tools.command import DASHPOT, ROOT, call, read_csv

POLYMER = {"name": "polystyrene", "molar_mass": "4 MDa", "concentration": "0.2 g/L"}
SOLUTION = {"polymer": POLYMER, "units": {"solvent_viscosity": "0.5 Pa s"}}
DNA = {"name": "DNA", "contour_length": "21 um"}


def test_a_run_has_the_contour_length_and_the_modulus_of_molecule():
    polymer = DNA | {"molar_mass": "31.5 MDa", "concentration": 1e-3, "temperature": 290}
    settings = {"experiment": "equilibrium", "polymer": polymer, "model": {"beads": 11}}
    result = dashpot.run(settings | {"ensemble": {"chains": 64}}, progress=False)
    row = dashpot.dataframe(result).iloc[0]
    dna = dashpot.molecule(21e-6, 50e-9, 11, 1e-3, 3.15e4, 290)
    found = [row["b"] ** 0.5 * row["length_unit_m"], row["n_kT_Pa"]]
    assert found == pytest.approx([dna.b**0.5 * dna.length_unit, dna.n_kT], rel=1e-9, abs=0)
    assert result["rg2_m2"].attrs["units"] == "m²"


def test_what_the_polymer_gives_is_no_dimension_of_a_view():
    settings = SOLUTION | {"experiment": "equilibrium", "ensemble": {"dumbbells": 64}}
    result = dashpot.run(settings, set={"polymer.molar_mass": ["1 MDa", "2 MDa"]}, progress=False)
    view = dashpot.view(result)
    assert dict(view.sizes) == {"molar_mass": 2}
    assert view["b"][1] + 5 == pytest.approx(2 * (view["b"][0] + 5))


@pytest.mark.parametrize(
    ("key", "start", "value"),
    [("molar_mass", "2 MDa", 4000), ("intrinsic_viscosity", "100 mL/g", 0.177)],
)
def test_a_fit_of_moduli_finds_the_polymer_and_its_concentration(key, start, value):
    """The data are a sum of Maxwell modes, with the intrinsic viscosity of that molar mass."""
    times = (1 + 4 / 3 * np.arange(950)) ** -1.5
    modulus = 0.2 / 4000 * 8.314462618 * 298.15
    times *= 0.177 * 0.2 * 0.5 / (modulus * times.sum())
    frequency = np.geomspace(0.1, 30, 12) / times[0]
    turns = np.outer(frequency, times)
    data = {
        "frequency": frequency,
        "G_storage": modulus * (turns**2 / (1 + turns**2)).sum(1),
        "G_loss": modulus * (turns / (1 + turns**2)).sum(1) + 0.5 * frequency,
    }
    guess = {f"polymer.{key}": start, "polymer.concentration": 1}
    found = dashpot.fit(SOLUTION, data, list(guess), set=guess, progress=False)
    assert found.values == pytest.approx(dict(zip(guess, (value, 0.2), strict=True)), rel=0.03)


def test_measured_thinning_times_are_missed_by_no_more_than_a_run_says():
    """Three solutions of runs/measured_thinning.csv, one from each study."""
    table = np.genfromtxt(ROOT / "runs/measured_thinning.csv", delimiter=",", skip_header=5)
    for name, row in (("polystyrene", 3), ("polystyrene", 11), ("PEO", 16)):
        mass, concentration, intrinsic, solvent, tension, radius, density, time = table[row, -8:]
        polymer = {"name": name, "molar_mass": f"{mass} kg/mol", "concentration": concentration}
        settings = {
            "experiment": "thinning",
            "polymer": polymer | {"intrinsic_viscosity": f"{intrinsic} m3/kg"},
            "units": {"solvent_viscosity": solvent},
            "filament": {"radius": radius, "surface_tension": tension, "density": density},
            "ensemble": {"dumbbells": 1024},
        }
        result = dashpot.run(settings, backend="cpu", progress=False)
        assert 1 / 2.2 < result["thinning_time_s"].item() / time < 2.2
        assert "r.m.s. factor of 1.9" in result["notes"].item()


def test_a_fit_of_thinning_takes_a_polymer_and_units():
    filament = {"radius": "1 mm", "surface_tension": "30 mN/m", "end_radius": 0.01}
    settings = SOLUTION | {"experiment": "thinning", "filament": filament}
    made = dashpot.dataframe(
        dashpot.run(settings, set={"ensemble.dumbbells": 8192}, progress=False)
    )
    data = {"time": made["time_s"][::3], "radius": made["radius_m"][::3]}
    start = {"polymer.molar_mass": "3 MDa", "ensemble.dumbbells": 4096}
    found = dashpot.fit(settings, data, ["polymer.molar_mass"], set=start, progress=False)
    error = found.errors["polymer.molar_mass"]
    assert error < 100
    assert found.values["polymer.molar_mass"] == pytest.approx(4000, abs=4 * error)


def test_the_command_prints_what_was_derived(tmp_path):
    (tmp_path / "run.toml").write_text(call("init", "polymer").stdout)
    text = call(
        "run", tmp_path / "run.toml", "--set", "model.beads=2", "-o", tmp_path / "a.h5"
    ).stdout
    assert "molar_mass = 2000 kg/mol" in text
    derived = text.partition("Derived from the polymer")[2]
    for word in (
        "c/c*",
        "kuhn_steps",
        "2614",
        "lambda_H_s",
        "n_kT_Pa",
        "stretch_ratio",
        "psi1_Pa_s2",
    ):
        assert word in derived
    heading, row = re.search(r"(.*eta_step_error_Pa_s).*\n(.*)", text).groups()
    rough = row[: len(heading)].split()[-1]
    assert float(rough) == float(f"{float(rough):.0e}"), "it is good to one digit"


@pytest.mark.parametrize("width", [40, 48, 60, 68, 74])
def test_no_line_ends_between_a_label_its_value_and_its_unit(width, tmp_path):
    (tmp_path / "run.toml").write_text(call("init", "polymer").stdout)
    words = ["run", "run.toml", "--set=model.beads=2", "--set=flow.weissenberg=1"]
    text = finish(DASHPOT, *words, cwd=tmp_path, COLUMNS=str(width)).stdout
    assert "molar_mass = 2000 kg/mol" in text
    assert "concentration = 0.2 g/L" in text


@pytest.mark.parametrize(
    ("flow", "text", "axis"),
    [
        ({"experiment": "steady"}, "Wi,Fractional extension\n1,0.2\n3,0.5\n", r"\mathrm{Wi}"),
        ({"experiment": "steady"}, "De;Extension (µm)\n1;4,2\n3;10,5\n", r"\mathrm{Wi}"),
        ({"experiment": "startup"}, "Hencky strain,<X>/L\n1,0.2\n3,0.5\n", r"\varepsilon"),
    ],
)
def test_a_measured_stretch_chooses_its_panel(flow, text, axis, tmp_path):
    settings = flow | {"polymer": DNA, "ensemble": {"dumbbells": 64}}
    changes = {"flow.kind": "planar", "flow.weissenberg": [1, 3]}
    result = dashpot.run(settings, set=changes, progress=False)
    (tmp_path / "data.csv").write_text(text)
    (axes,) = dashpot.plot(result, data=tmp_path / "data.csv").axes
    assert axis in axes.get_xlabel()
    assert "/L" in axes.get_ylabel()
    (measured,) = (one for one in axes.containers if one.get_label() == "measured")
    np.testing.assert_allclose(np.array(measured[0].get_data(), float), [[1, 3], [0.2, 0.5]])


def test_a_stretch_in_metres_needs_a_polymer():
    settings = {"experiment": "steady", "model": {"b": 50}, "flow": {"weissenberg": [1, 3]}}
    result = dashpot.run(settings, set={"ensemble.dumbbells": 64}, progress=False)
    with pytest.raises(ValueError, match=r"needs \[polymer\]"):
        dashpot.plot(result, data={"Wi": [1, 3], "stretch (um)": [2, 4]})


@pytest.mark.parametrize(
    ("flow", "axis"),
    [({"weissenberg": [1, 3]}, "weissenberg"), ({"rate": ["30 1/s", "90 1/s"]}, "rate_per_s")],
)
def test_the_limit_is_a_table_and_a_curve(flow, axis):
    settings = SOLUTION | {"experiment": "steady", "model": {"beads": [2, 3, 4]}, "flow": flow}
    result = dashpot.run(settings, set={"ensemble.chains": 128}, progress=False)
    limit = dashpot.view(result, "limit")
    assert dict(limit.sizes) == {axis: 2}
    assert limit["kuhn_steps"].values == pytest.approx(4000 / 0.765)
    assert "eta0" in dashpot.dataframe(result, "sweep")
    (axes,) = dashpot.plot(result, y="stretch_ratio").axes
    (drawn,) = (one for one in axes.containers if one.get_label().startswith("limit"))
    np.testing.assert_allclose(np.array(drawn[0].get_ydata(), float), limit["stretch_ratio"])
    (axes,) = dashpot.plot(result, x="beads", y="stretch_ratio").axes
    levels = [line.get_ydata()[0] for line in axes.lines if line.get_label().startswith("limit")]
    assert levels == pytest.approx(limit["stretch_ratio"].values)
    assert limit["eta_total_Pa_s"].values == pytest.approx(limit["eta_Pa_s"].values + 0.5)
    np.testing.assert_array_equal(limit["eta_total_Pa_s_err"], limit["eta_Pa_s_err"])


def swept_over_beads(experiment, flow, output=None, **more):
    settings = SOLUTION | {"experiment": experiment, "model": {"beads": [2, 3, 4]}, "flow": flow}
    return dashpot.run(settings | more, output, set={"ensemble.chains": 128}, progress=False)


def legend_of(figure):
    return [text.get_text().rpartition("= ")[2] for text in figure.legends[0].get_texts()]


@pytest.mark.filterwarnings("ignore::dashpot.ResultWarning")
@pytest.mark.parametrize(
    ("experiment", "flow", "label"),
    [
        ("startup", {"rate": ["30 1/s", "90 1/s"]}, "rate_per_s"),
        (
            "steady",
            {"kind": "oscillatory", "amplitude": 1, "frequency": ["30 rad/s", "90 rad/s"]},
            "frequency_rad_per_s",
        ),
        ("creep", {"stress": ["30 Pa", "90 Pa"]}, "stress_Pa"),
    ],
)
def test_a_value_with_a_unit_is_one_label_for_every_model(experiment, flow, label, tmp_path):
    more = {} if experiment == "steady" else {"time": {"end": "20 ms"}}
    result = swept_over_beads(experiment, flow, tmp_path / "a.h5", **more)
    view = dashpot.view(result, "summary")
    assert dict(view.sizes) == {"beads": 3, label: 2}
    assert view[label].values.tolist() == [30, 90]
    assert result.sel({label: 90}).sizes["case"] == 3
    assert dashpot.view(result).sizes[label] == 2

    rows = read_csv(call("export", tmp_path / "a.h5", "--select", f"{label}=90").stdout)
    assert [float(row[label]) for row in rows] == pytest.approx([90] * 3)
    plain = label.partition("_")[0]
    with pytest.raises(RuntimeError, match=f"in SI units the label is {label}"):
        call("export", tmp_path / "a.h5", "--select", f"{plain}=90")

    figure = dashpot.plot(result)
    assert len(set(legend_of(figure))) == len(legend_of(figure))
    if experiment == "steady":  # The moduli, and a loop for each frequency.
        assert len(figure.axes) == 4
        assert [one.get_label()[:5] for one in figure.axes[0].containers].count("limit") == 2
    assert "gamma$ =" not in figure.get_suptitle()


def test_a_start_up_in_si_units_is_drawn_with_its_limit(tmp_path):
    result = swept_over_beads(
        "startup", {"rate": ["30 1/s", "90 1/s"]}, tmp_path / "a.h5", time={"end": "20 ms"}
    )
    figure = dashpot.plot(result, y="stretch_ratio", select={"rate_per_s": 90})
    assert "90 1/s" in figure.get_suptitle()
    assert legend_of(figure) == ["2", "3", "4", "limit of many beads"]
    with h5py.File(tmp_path / "a.h5", "r+") as file:  # As early files of format 4 have it.
        file.attrs.modify("format_version", 4)
        file["limit/rate_per_s"][...] *= 1 + 1e-13
    text = call("export", tmp_path / "a.h5", "--table", "limit", "--select", "rate_per_s=90").stdout
    assert {row["rate_per_s"] for row in read_csv(text)} == {"90"}


def test_a_stop_with_a_unit_is_drawn_as_one():
    result = swept_over_beads(
        "startup", {"rate": "90 1/s", "stop_at": "10 ms"}, time={"end": "20 ms"}
    )
    assert "cessation" in dashpot.plot(result).get_suptitle()


def test_each_steady_average_spans_its_own_window_in_seconds():
    result = swept_over_beads("steady", {"rate": "90 1/s"})
    (axes,) = dashpot.plot(result, table="series", y="eta").axes
    ends = [line.get_xdata()[1] for line in axes.lines if line.get_label() == "steady average"]
    assert ends == pytest.approx(
        dashpot.dataframe(result, "series").groupby("beads")["time_s"].max().values
    )


THEORY = """
experiment = "steady"
polymer = { name = "polystyrene", molar_mass = ["1 MDa", "4 MDa"], concentration = "0.2 g/L" }
units = { solvent_viscosity = "50 mPa s", relaxation_time = "10 ms" }
model = { beads = 2, h_star = 0 }
flow = { weissenberg = [1, 10] }
"""


def test_theory_gives_each_solution_of_a_run_file_in_si_units(tmp_path):
    """So long a spring is nearly Hookean, and without interaction that is a Maxwell mode."""
    (tmp_path / "run.toml").write_text(THEORY)
    mass = np.array([1e3, 4e3])
    modulus = 0.2 / mass * 8.314462618 * 298.15
    found = dashpot.theory(tmp_path / "run.toml")
    assert found.molar_mass.values.tolist() == mass.tolist()
    np.testing.assert_allclose(found.lambda_1_s, 0.01)
    np.testing.assert_allclose(found.eta0_total_Pa_s - 0.05, 0.01 * modulus, rtol=2e-3)
    measured = 228e-9 * np.sqrt(mass / 56.8e3)  # In cyclohexane.
    np.testing.assert_allclose(found.gyration_radius_m, measured, rtol=2e-3)

    moduli = dashpot.theory(tmp_path / "run.toml", table="spectrum", at=[100, 300])
    np.testing.assert_allclose(moduli.G_storage_Pa, np.outer(modulus, [0.5, 0.9]), rtol=2e-3)
    text = call("theory", tmp_path / "run.toml", "--table", "spectrum", "--at", "100,300").stdout
    rows = list(csv.DictReader(text.splitlines()))
    assert [float(row["G_loss_Pa"]) for row in rows] == moduli.G_loss_Pa.values.ravel().tolist()
    with pytest.raises(ValueError, match="not both"):
        dashpot.theory(tmp_path / "run.toml", epsilon=1)
