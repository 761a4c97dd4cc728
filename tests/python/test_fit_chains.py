"""Fits of chains that have no exact theory, to curves that Rouse's formulas give."""

import numpy as np
import pytest
from conftest import assert_found

import dashpot

# Springs this long are Hookean in all but name.
MODEL = {"b": 1e6, "beads": 4}
LAMBDA_H, N_KT = 0.02, 3.0
TIMES = LAMBDA_H / (2 * np.sin(np.arange(1, 4) * np.pi / 8) ** 2)
ENSEMBLE = {"chains": 4096}


def noisy(values, seed):
    return values * (1 + 0.01 * np.random.default_rng(seed).standard_normal(len(values)))


def moduli():
    frequency = np.geomspace(0.1, 1e4, 21)  # Beyond the simulated range on both sides.
    turns = 1j * np.outer(frequency, TIMES)
    both = N_KT * (turns / (1 + turns)).sum(1)
    return {"frequency": frequency, "G_storage": noisy(both.real, 1), "G_loss": noisy(both.imag, 2)}


def decay():
    time = np.geomspace(1e-3, 0.3, 20)
    return {"time": time, "G": noisy(N_KT * np.exp(-np.outer(time, 1 / TIMES)).sum(1), 3)}


@pytest.mark.parametrize("data", [moduli, decay])
def test_the_units_take_one_simulation(data, capsys):
    start = {"model": MODEL, "units": {"relaxation_time": 5, "n_kT": 0.1}, "ensemble": ENSEMBLE}
    found = dashpot.fit(start, data(), ["relaxation_time", "n_kT"], backend="cpu")
    assert found.method == "simulated"
    assert not found.warnings
    assert_found(found, {"relaxation_time": TIMES[0], "n_kT": N_KT}, 0.03)
    assert capsys.readouterr().err.count("round") == 1


def test_a_dashpot_is_found_to_be_absent():
    start = {
        "model": MODEL | {"epsilon": 1},
        "units": {"lambda_H": 0.1, "n_kT": N_KT},
        "ensemble": ENSEMBLE,
    }
    with pytest.warns(dashpot.ResultWarning, match="do not fix epsilon"):
        found = dashpot.fit(start, moduli(), ["lambda_H", "epsilon"], backend="cpu", progress=False)
    assert found.values["epsilon"] < 0.01
    assert_found(found, {"lambda_H": LAMBDA_H}, 0.03)


def test_a_flow_curve_measures_the_time_that_it_needs():
    rate = np.array([1.0, 3, 10, 30])
    data = {"rate": rate, "eta": noisy(np.full(4, N_KT * TIMES.sum()), 4)}
    start = {"model": MODEL, "units": {"relaxation_time": 0.1, "n_kT": N_KT}}
    found = dashpot.fit(start, data, ["relaxation_time"], backend="cpu", progress=False)
    assert_found(found, {"relaxation_time": TIMES[0]}, 0.03)
