"""Sweeps of the numbers that describe the solution and the filament."""

import numpy as np
import pytest

import dashpot

POLYMER = {
    "experiment": "steady",
    "polymer": {"name": "polystyrene", "molar_mass": "1 MDa", "concentration": "0.1 g/L"},
    "units": {"solvent_viscosity": "50 mPa s"},
    "model": {"beads": 2},
    "flow": {"rate": ["100 1/s", "200 1/s"]},
    "ensemble": {"dumbbells": 128, "common_noise": True},
}
THINNING = {
    "experiment": "thinning",
    "model": {"b": 100},
    "filament": {"radius": "1 mm", "surface_tension": "60 mN/m", "end_radius": 0.5},
    "units": {"relaxation_time": "10 ms", "n_kT": "1 Pa", "solvent_viscosity": "1 Pa s"},
    "ensemble": {"dumbbells": 128, "common_noise": True},
}
DENSE = {"filament.density": 1000}
STRETCHED = {"filament.prestrain": 1, "filament.prestrain_rate": 500}


def run(settings, keys, *output):
    return dashpot.run(settings, *output, set=keys, progress=False)


@pytest.mark.filterwarnings("ignore::dashpot.ResultWarning")
@pytest.mark.parametrize(
    ("settings", "key", "values", "column", "others"),
    [
        (POLYMER, "polymer.solvent_quality", [0, 2], "solvent_quality", {}),
        (POLYMER, "polymer.temperature", [280, 350], "temperature", {}),
        (POLYMER, "polymer.kuhn_length", [1.5e-9, 2e-9], "kuhn_length", {}),
        (POLYMER, "polymer.kuhn_mass", [0.5, 1], "kuhn_mass", {}),
        (POLYMER, "polymer.contour_length", [1e-6, 2e-6], "polymer_contour_length", {}),
        (POLYMER, "units.solvent_viscosity", [0.05, 0.1], "solvent_viscosity", {}),
        (POLYMER, "mixture.dispersity", [1.1, 1.3], "dispersity", {"mixture.species": 2}),
        (THINNING, "mixture.exponent", [1.5, 1.8], "mixture_exponent", {"mixture.dispersity": 1.2}),
        (THINNING, "filament.radius", [1e-3, 2e-3], "filament_radius", {}),
        (THINNING, "filament.density", [1000, 2000], "filament_density", {}),
        (THINNING, "filament.shape_factor", [0.7, 1], "shape_factor", {}),
        (THINNING, "filament.inertial_prefactor", [0.4, 0.7], "inertial_prefactor", DENSE),
        (THINNING, "filament.prestrain", [1, 2], "prestrain", STRETCHED),
        (THINNING, "filament.prestrain_rate", [200, 800], "prestrain_rate", STRETCHED),
        (THINNING, "units.relaxation_time", [0.01, 0.1], "units_relaxation_time", {}),
        (THINNING, "units.n_kt", [1, 10], "units_n_kt", {}),
    ],
)
def test_each_case_is_the_run_of_its_value_alone(settings, key, values, column, others):
    """With common noise, the two draw the same."""
    measure = "eta_Pa_s" if settings is POLYMER else "time_s"
    swept = dashpot.dataframe(run(settings, {**others, key: values}))
    found = [swept.loc[swept[column] == value, measure].to_numpy() for value in values]
    for value, own in zip(values, found, strict=True):
        alone = dashpot.dataframe(run(settings, {**others, key: value}))
        assert column not in alone
        np.testing.assert_allclose(own, alone[measure], rtol=1e-12)
    assert found[0][-1] != found[1][-1]


def test_each_solution_has_its_own_curve_and_its_own_dimension():
    keys = {"polymer.solvent_quality": [0, 1], "units.solvent_viscosity": ["50 mPa s", "0.1 Pa s"]}
    result = run(POLYMER, keys)
    assert dashpot.view(result).eta.sizes["solvent_quality"] == 2
    curves = dashpot.dataframe(result, "sweep")
    assert curves[["solvent_quality", "solvent_viscosity"]].to_numpy().tolist() == [
        [0, 0.05],
        [0, 0.1],
        [1, 0.05],
        [1, 0.1],
    ]


def test_a_saved_sweep_may_gain_values_but_a_lone_value_may_not_change(tmp_path):
    key, swept, alone = "polymer.temperature", tmp_path / "swept.h5", tmp_path / "alone.h5"
    first = run(POLYMER, {key: [280, 300]}, swept)
    more = run(POLYMER, {key: [280, 300, 320]}, swept)
    np.testing.assert_array_equal(more.eta[:4], first.eta)
    assert dashpot.load(swept).temperature.values.tolist() == [280, 280, 300, 300, 320, 320]
    run(POLYMER, {key: 280}, alone)
    for path, values in ((swept, [280, 320]), (swept, 280), (alone, 300), (alone, [280, 300])):
        with pytest.raises(ValueError, match=f"different run: {key}"):
            run(POLYMER, {key: values}, path)


@pytest.mark.parametrize(
    ("settings", "keys", "cause"),
    [
        (POLYMER, {"polymer.temperature": [280, 25]}, "between 150 and 1000"),
        (POLYMER, {"polymer.temperature": [280, 280]}, "lists a value twice"),
        (POLYMER, {"units.solvent_viscosity": [1, 0]}, "above 0"),
        (THINNING, {"filament.prestrain": [0, 1]}, "needs prestrain_rate"),
        (THINNING, {"filament.radius": [1e-3, 2]}, "either of two units"),
    ],
)
def test_every_value_is_checked(settings, keys, cause):
    with pytest.raises(ValueError, match=cause):
        run(settings, keys)


def test_measurements_are_drawn_beside_one_solvent():
    result = run(POLYMER, {"units.solvent_viscosity": [0.05, 0.1]})
    data = {"Shear rate [1/s]": [100, 200], "Viscosity [Pa s]": [0.12, 0.11]}
    with pytest.raises(ValueError, match="one solvent"):
        dashpot.plot(result, data=data)
    panel = dashpot.plot(result, data=data, select={"solvent_viscosity": 0.1}).axes[0]
    alone = dashpot.plot(run(POLYMER, {"units.solvent_viscosity": 0.1}), data=data).axes[0]
    drawn = [list(one.containers[-1].lines[0].get_ydata()) for one in (panel, alone)]
    assert drawn[0] == drawn[1]


@pytest.mark.filterwarnings("ignore::dashpot.ResultWarning")
@pytest.mark.parametrize(
    ("settings", "key", "values", "quantity"),
    [
        (POLYMER, "polymer.temperature", [280, 300, 350], "eta"),
        (POLYMER, "units.solvent_viscosity", [0.05, 0.07, 0.1], "eta"),
        (THINNING, "filament.radius", [1e-3, 1.5e-3, 2e-3], "radius_m"),
        (THINNING, "units.n_kt", [1, 3, 10], "radius_m"),
    ],
)
def test_a_saved_sweep_takes_more_values_and_loses_none(tmp_path, settings, key, values, quantity):
    low, middle, high = values
    run(settings, {key: [low, high]}, tmp_path / "sweep.h5")
    for fewer in ([low, middle], low):
        with pytest.raises(ValueError, match=key):
            run(settings, {key: fewer}, tmp_path / "sweep.h5")
    longer = run(settings, {key: values}, tmp_path / "sweep.h5")
    np.testing.assert_allclose(longer[quantity], run(settings, {key: values})[quantity], rtol=1e-12)

    run(settings, {key: low}, tmp_path / "one.h5")
    with pytest.raises(ValueError, match=key):
        run(settings, {key: high}, tmp_path / "one.h5")
