"""Fits to curves in time, made by the reference solver or from Maxwell's and Rouse's formulas."""

import numpy as np
import pytest
from conftest import assert_found

import dashpot
from tools.command import reference

TIME = np.geomspace(0.05, 2, 9)
START = {"experiment": "startup", "model": {"b": np.inf}, "units": {"lambda_H": 1.5, "n_kT": 1}}


def noisy(values, share):
    return values * (1 + share * np.random.default_rng(1).normal(size=len(values)))


def test_a_start_up_of_shear_gives_the_dashpot():
    rows = [
        row
        for row in reference("startup")
        if (row["b"], row["epsilon"], row["h_star"], row["flow"], row["rate"])
        == ("100", "1", "0.3", "shear", "1")
    ]
    time, eta = (np.array([float(row[name]) for row in rows]) for name in ("time", "eta"))
    data = {
        "Step time (s)": 0.5 * time,
        "Shear rate (1/s)": 2 + 0 * time,
        "Shear stress (Pa)": 0.2 * eta,
    }
    data["Shear stress_err"] = 0.002 * data["Shear stress (Pa)"]
    settings = {
        **START,
        "model": {"b": 100, "epsilon": 0.3, "h_star": 0.3},
        "units": {"lambda_H": 0.5, "n_kT": 1},
    }
    found = dashpot.fit(settings, data, ["epsilon", "n_kT"], progress=False)
    assert found.method == "simulated"
    assert_found(found, {"epsilon": 1, "n_kT": 0.2}, 0.05)


def test_a_start_up_of_extension_gives_the_time_that_sets_its_rate():
    wi, t = 0.5 * 0.8, TIME / 0.5
    eta = 2 * -np.expm1((2 * wi - 1) * t) / (1 - 2 * wi) - np.expm1(-(1 + wi) * t) / (1 + wi)
    data = {"time": TIME, "Extensional viscosity": noisy(0.2 * 0.5 * eta + 3 * 0.05, 0.003)}
    changes = {"flow.kind": "uniaxial", "units.solvent_viscosity": 0.05, "units.lambda_H": 0.2}
    with pytest.raises(ValueError, match="give it with --rate"):
        dashpot.fit(START, data, ["lambda_H"], set={**changes, "flow.rate": 1})
    found = dashpot.fit(START, data, ["lambda_H", "n_kT"], set=changes, rate=0.8, progress=False)
    assert_found(found, {"lambda_H": 0.5, "n_kT": 0.2}, 0.02)
    known = {**changes, "units.lambda_H": 0.5, "flow.weissenberg": wi}
    assert_found(dashpot.fit(START, data, ["n_kT"], set=known, progress=False), {"n_kT": 0.2}, 0.01)


def test_the_relaxation_modulus_of_a_rouse_chain_is_exact(tmp_path):
    modes = 0.5 / np.sin(np.arange(1, 4) * np.pi / 8) ** 2
    modulus = 0.2 * np.exp(-TIME[:, None] / (0.5 * modes)).sum(1)
    np.savetxt(tmp_path / "rouse.gt", np.transpose([TIME, modulus]), header="Mw=1;", comments="")
    found = dashpot.fit(START, tmp_path / "rouse.gt", ["lambda_H", "n_kT"], set={"model.beads": 4})
    assert found.method == "exact"
    assert found.values == pytest.approx({"lambda_H": 0.5, "n_kT": 0.2}, rel=1e-5)
    assert "$t$" in found.plot().axes[1].get_xlabel()


def test_the_modulus_after_a_given_step_is_simulated():
    time = TIME[:-2]
    data = {"t (s)": time, "G(t) (Pa)": noisy(0.2 * np.exp(-time / 0.5), 0.003)}  # At any strain.
    found = dashpot.fit(START, data, ["lambda_H", "n_kT"], set={"flow.strain": 2}, progress=False)
    assert found.method == "simulated"
    assert_found(found, {"lambda_H": 0.5, "n_kT": 0.2}, 0.02)
