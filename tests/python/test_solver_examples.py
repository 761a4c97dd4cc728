"""The flow solvers in examples/, against solutions that use no molecules."""

import runpy

import numpy as np
import pytest
from conftest import BUILD, MPIRUN, finish, needs_mpi

from tools.command import ROOT

channel = runpy.run_path(ROOT / "examples/channel.py")
mill = runpy.run_path(ROOT / "examples/four_roll_mill.py")
DRIVES = [(0.1, 0), (0, 0.4)]


def waters_and_king(times, wall_speed, force, solvent=0.1):
    """The Oldroyd-B fluid's velocity in the middle, as a series of sine modes. The density is 1."""
    k = np.pi * np.arange(1, 4000, 2)[:, None]
    damping, stiffness = 1 + solvent * k**2, (1 + solvent) * k**2
    fast = (-damping - np.sqrt(damping**2 - 4 * stiffness + 0j)) / 2
    slow = stiffness / fast

    def modes(numerator):
        rising = [numerator(s) * np.exp(s * times) / s for s in (slow, fast)]
        return ((rising[0] - rising[1]) / (slow - fast) * np.sin(k / 2)).real.sum(0)

    couette = 1 / 2 + modes(lambda s: 2 * k * (1 + solvent * (1 + s)))
    poiseuille = 1 / (8 * (1 + solvent)) + modes(lambda s: 4 / k * (1 + s))
    return wall_speed * couette + force * poiseuille


@pytest.mark.parametrize("drive", DRIVES)
def test_the_exact_curve_of_the_example_is_waters_and_kings(drive):
    expected = waters_and_king(channel["TIMES"], *drive)
    assert channel["exact"]({}, *drive) == pytest.approx(expected, abs=5e-5)


@pytest.mark.parametrize("drive", DRIVES)
@pytest.mark.parametrize("model", [{}, {"b": 100, "epsilon": 1, "h_star": 0.3}])
def test_a_channel_starts_up_as_it_should(model, drive):
    found = np.array([channel["simulate"](model, *drive, 500, seed) for seed in range(16)])
    expected = channel["exact"](model, *drive)
    error = found.std(0, ddof=1).max() / 4
    assert abs(found.mean(0) - expected).max() < 4 * error < 0.06 * expected.max()
    other = channel["exact"]({} if model else {"epsilon": 1}, *drive)
    assert abs(found.mean(0) - other).max() > 6 * error


def test_the_mill_is_that_of_the_oldroyd_b_fluid_and_its_fields_are_smooth(monkeypatch):
    found, errors = np.array([mill["simulate"]({}, 300, seed) for seed in range(8)]).swapaxes(0, 1)
    expected = mill["oldroyd_b"]()
    miss, error = found - expected, errors.mean(0) / 8**0.5
    assert (abs(miss.mean(0)) < 4 * error).all()
    assert error.max() < 0.06 * abs(expected).max()

    # Noise of each cell's own would put most of this power into short waves.
    power = abs(np.fft.fft2(miss)) ** 2
    assert power[..., (abs(mill["WAVES"]) > 8).any(0)].sum() < 0.01 * power.sum()

    # What convection does is small beside the noise, but has a pattern of its own.
    monkeypatch.setattr("dashpot.Ensemble.mix", lambda *_: None)
    pattern = found[0] - mill["simulate"]({}, 300, 0)[0]
    shares = (miss * pattern).reshape(8, -1).sum(1) / (pattern**2).sum()
    assert abs(shares.mean()) < 4 * shares.std(ddof=1) / 8**0.5 < 0.3


@needs_mpi
def test_a_program_on_the_installed_package_gives_the_same_for_any_ranks(tmp_path):
    finish("cmake", "--install", BUILD, "--prefix", tmp_path / "prefix")
    finish(
        "cmake",
        "-S",
        ROOT / "examples/ranks",
        "-B",
        tmp_path,
        f"-DCMAKE_PREFIX_PATH={tmp_path / 'prefix'}",
    )
    finish("cmake", "--build", tmp_path)
    one, three = (finish(*MPIRUN, ranks, tmp_path / "poiseuille").stdout for ranks in "13")
    assert one == three
    times, found = np.loadtxt(one.splitlines()).T
    scatter = np.std([channel["simulate"]({}, 0, 0.4, 125, seed) for seed in range(16)], 0).max()
    error = scatter * (125 / 8000) ** 0.5
    assert abs(found - waters_and_king(times, 0, 0.4)).max() < 4 * error < 0.1 * found.max()
