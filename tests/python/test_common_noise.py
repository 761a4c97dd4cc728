import numpy as np
import pytest
from scipy.optimize import curve_fit

import dashpot
from tools.command import reference

pytestmark = pytest.mark.filterwarnings("ignore::dashpot.ResultWarning")


def steady(rates, dumbbells=512, seed=1, wait=12, **model):
    settings = {
        "experiment": "steady",
        "model": {"b": 100, "epsilon": 1, "h_star": 0.3, **model},
        "flow": {"rate": rates},
        "ensemble": {"dumbbells": dumbbells, "seed": seed, "common_noise": True},
        "time": {"step": 0.02, "average_from": wait, "end": 2 * wait, "sample_every": 2 * wait},
    }
    return dashpot.run(settings, backend="cpu", progress=False)


@pytest.mark.parametrize(("name", "value"), [("epsilon", 1), ("b", 100), ("h_star", 0.3)])
def test_a_tiny_change_gives_the_slope_that_a_larger_one_does(name, value):
    changes = np.array([0, 1e-8, 1e-5])
    eta = steady(1, **{name: value * (1 + changes)})["eta"].values
    tiny, larger = (eta[1:] - eta[0]) / changes[1:]
    assert tiny == pytest.approx(larger, rel=0.02)


def test_curve_fit_finds_epsilon_from_exact_viscosities():
    wanted = {"b": "100", "epsilon": "1", "h_star": "0.3", "tensor": "rpy", "flow": "shear"}
    rows = [row for row in reference("steady") if wanted.items() <= row.items()]
    rates, exact = np.array(
        [(row["rate"], row["eta"]) for row in rows if row["rate"] == "10"], float
    ).T

    def viscosity(rates, epsilon):
        return steady(rates, dumbbells=1024, epsilon=epsilon)["eta"].values

    error = steady(rates, dumbbells=1024)["eta_err"].values
    (epsilon,), ((variance,),) = curve_fit(
        viscosity, rates, exact, [0.5], error, absolute_sigma=True
    )
    assert 0.005 < variance**0.5 < 0.03
    assert epsilon == pytest.approx(1, abs=4 * variance**0.5)


def test_errors_of_values_from_several_cases_match_their_scatter_over_seeds():
    runs = [steady([0.05, 0.1, 1, 1.1], 128, seed, wait=4) for seed in range(40)]

    def honesty(values, errors):
        return np.std(values, ddof=1) / np.sqrt(np.mean(np.square(errors)))

    # With the cases taken as independent, the exponent's error would be many times too large.
    for name in ("sweep_eta0_extrapolated", "sweep_eta_exponent"):
        assert (
            0.65 < honesty(*np.array([(r[name], r[name + "_err"]) for r in runs])[..., 0].T) < 1.4
        )
    differences = [
        r.isel(case=3) - r.isel(case=2) for r in (r[["eta", "eta_err_terms"]] for r in runs)
    ]
    errors = [np.linalg.norm(one["eta_err_terms"]) for one in differences]
    assert 0.65 < honesty([one["eta"] for one in differences], errors) < 1.4
    assert np.mean(errors) < 0.4 * runs[0]["eta_err"].values[2]


@pytest.mark.parametrize(
    "model",
    [{"spring": "wormlike"}, {"z_star": 1}, {"z_star": 1, "epsilon": 1, "h_star": 0.2}],
    ids=["wormlike", "repelling", "interacting"],
)
def test_chains_are_smooth_in_their_parameters(model):
    result = dashpot.run(
        {
            "experiment": "startup",
            "model": {"beads": 4, "b": [50 + 0.05 * i for i in range(6)], **model},
            "flow": {"rate": 1},
            "ensemble": {"chains": 1024, "common_noise": True, "variance_reduction": "none"},
            "time": {"step": 0.02, "end": 0.4, "sample_every": 0.4, "levels": 1},
        }
    )
    for name in ("eta", "r2"):
        slopes = np.diff(result[name].values)
        assert np.ptp(slopes) < 0.02 * abs(slopes.mean()), name
