"""What a figure needs to be seen, compared and printed."""

import sys

import numpy as np
import pytest
from conftest import BUILD, finish
from matplotlib.figure import Figure

import dashpot


@pytest.fixture(scope="module")
def result():
    settings = {
        "experiment": "startup",
        "model": {"b": np.inf},
        "units": {"lambda_H": 0.5, "n_kT": 0.2, "solvent_viscosity": 0.05},
        "flow": {"kind": "uniaxial", "rate": 0.4},
        "ensemble": {"dumbbells": 512},
        "time": {"end": 3},
    }
    return dashpot.run(settings, progress=False)


def test_a_notebook_is_offered_an_image_without_pyplot():
    script = (
        "import sys, dashpot; figure = dashpot.plot(dashpot.theory(b=50, table='spectrum')); "
        "print(figure._repr_png_()[1:4].decode(), 'matplotlib.pyplot' in sys.modules)"
    )
    assert (
        finish(sys.executable, "-c", script, PYTHONPATH=str(BUILD / "python")).stdout
        == "PNG False\n"
    )


@pytest.mark.parametrize("ending", ["png", "pdf", "svg"])
def test_a_file_records_the_version_and_has_no_type_3_font(result, tmp_path, ending):
    dashpot.plot(result, tmp_path / f"a.{ending}", y="eta").savefig(tmp_path / f"b.{ending}")
    dashpot.plot(result, tmp_path / f"c.{ending}", y="eta", ax=Figure().subplots())
    for name in "abc":
        content = (tmp_path / f"{name}.{ending}").read_bytes()
        assert f"dashpot {dashpot.__version__}".encode() in content
        assert b"/Type3" not in content


def test_every_measured_point_is_shown_or_named(result):
    data = {"Time (s)": [0.25, 0.5, 1, 1.5], "Extensional viscosity (Pa s)": [0.1, 0.151, 16, 72]}
    with pytest.warns(
        UserWarning, match="1 measured points of eta, less the solvent, are not above"
    ):
        low, high = dashpot.plot(result, data=data).axes[0].get_ylim()
    assert low < 0.001 < 72 < high
    with pytest.warns(UserWarning, match="of shear, but the result is of uniaxial"):
        dashpot.plot(result, data={"Time (s)": [0.5, 1], "Shear viscosity (Pa s)": [1, 2]})
