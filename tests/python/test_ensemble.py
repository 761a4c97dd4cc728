"""What the Python face of an ensemble adds: shapes, types, the GIL, signals and forks."""

import multiprocessing
import signal
import sys
import threading
import warnings

import h5py
import numpy as np
import pytest
from conftest import BUILD, finish
from scipy import sparse

import dashpot

MODEL = {"b": 50, "epsilon": 1}


def shear(*rates):
    kappa = np.zeros((len(rates), 3, 3))
    kappa[:, 0, 1] = rates
    return kappa


def fields(cells=3, molecules=40, model=MODEL, **options):
    return dashpot.Ensemble(model, cells, molecules, common_noise=True, backend="cpu", **options)


def test_kappa_is_the_gradient_of_each_cells_velocity():
    cells = dashpot.Ensemble({}, cells=2, molecules=2e4)
    kappa = shear(2, 0)
    kappa[1, 2, 0] = -2
    tau, error = cells.advance(kappa, 1), cells.error(kappa)
    exact = np.zeros((2, 3, 3))
    exact[0, 0, 1] = exact[0, 1, 0] = -2 * (1 - np.exp(-1))
    exact[1, 0, 2] = exact[1, 2, 0] = -exact[0, 0, 1]
    exact[0, 0, 0] = exact[1, 2, 2] = -8 * (1 - 2 * np.exp(-1))
    assert (abs(tau - exact) < 4 * error).all()
    assert error.max() < 0.05
    assert cells.conformation() == pytest.approx(np.eye(3) - tau, abs=1e-6)
    assert cells.time == 1


def test_any_array_of_real_numbers_will_do():
    kappa = shear(1, 2, 3)
    expected = fields().trial(kappa, 0.5, 20)
    strided = np.repeat(kappa, 2, axis=0)[::2]
    for given in (
        kappa.tolist(),
        kappa.astype(int),
        kappa.astype(">f4"),
        np.asfortranarray(kappa),
        strided,
    ):
        assert (fields().advance(given, np.float32(0.5), np.int64(20)) == expected).all()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda cells: cells.advance(shear(1, 2), 1), r"shape \(3, 3, 3\).*has \(2, 3, 3\)"),
        (lambda cells: cells.stress(np.eye(3)), r"has \(3, 3\)"),
        (lambda cells: cells.trial(shear(1, 2, 3) * 1j, 1), "real numbers"),
        (lambda cells: cells.advance(shear(1, np.nan, 3), 1), "cell 1: kappa_xy is nan"),
        (lambda cells: cells.advance(np.ma.masked_equal(shear(1, 2, 3), 3), 1), "cell 2: kappa_xy"),
        (lambda cells: cells.advance(shear(1, 2, 3), [1, 2, 3]), "dt must be one number"),
        (lambda cells: cells.advance(shear(1, 2, 3), 1, 2.5), "steps must be a whole number"),
        (lambda cells: cells.advance(shear(1, 2, 3), 1, 0), "steps must be at least 1"),
        (lambda cells: setattr(cells, "springs", np.ones((3, 40, 3))), r"\(3, 40, 1, 3\)"),
        (lambda cells: setattr(cells, "springs", np.ones((2, 40, 1, 3))), r"\(3, 40, 1, 3\)"),
        (lambda cells: cells.set_springs(np.full((1, 40, 1, 3), 5), 2), "cell 2: .*overstretched"),
        (lambda cells: cells.springs.__setitem__(0, 0), "read-only"),
        (lambda cells: cells.springs_of(2, 2), "no cell 3"),
        (lambda cells: cells.mix(sparse.eye(4)), r"shape \(3, 3\)"),
        (lambda cells: cells.mix(np.ones((3, 3))), "cell 0: its weights add up to 3"),
        (lambda _: fields(cells=-1), "cells must be at least 1"),
        (lambda _: fields(model={"b": [1, 2]}), "b must be one number"),
        (lambda _: fields(model={"bb": 1}), "no parameter"),
        (lambda _: fields(model={"beads": 2.5}), "beads"),
        (lambda _: fields(model="run.toml"), "must be a dict"),
        (lambda _: fields(precision="half"), "precision"),
        (lambda _: fields(10**6, 10**6), "GB of memory"),
    ],
)
def test_bad_input_names_its_cause_and_changes_nothing(call, message):
    cells = fields()
    with pytest.raises(ValueError, match=message):
        call(cells)
    assert (cells.advance(shear(1, 2, 3), 0.1) == fields().advance(shear(1, 2, 3), 0.1)).all()


@pytest.mark.parametrize("kind", [np.array, sparse.csr_array, sparse.coo_matrix, sparse.dia_array])
def test_mixing_is_the_product_with_the_weights(kind):
    cells = fields(model={**MODEL, "beads": 3}, precision="double")
    cells.advance(shear(0, 1, 5), 1)
    before = cells.springs
    weights = np.array([[0, 0, 1], [0.25, 0.75, 0], [-0.1, 0.6, 0.5]])
    cells.mix(kind(weights))
    assert cells.springs == pytest.approx(np.einsum("cd,d...->c...", weights, before), abs=1e-14)


def test_a_loaded_ensemble_knows_what_it_is_and_others_can_read_its_file(tmp_path):
    cells = fields(2, 700, {"b": 30, "spring": "wormlike", "beads": 3}, first_cell=5)
    cells.advance(shear(1, 2), 0.25)
    cells.save(tmp_path / "cells.h5")
    loaded = dashpot.Ensemble.load(str(tmp_path / "cells.h5"), "cpu")
    assert repr(loaded) == repr(cells)
    assert (loaded.cells, loaded.molecules, loaded.first_cell, loaded.time) == (2, 700, 5, 0.25)
    assert fields(model=loaded.model).model == cells.model
    with h5py.File(tmp_path / "cells.h5") as file:
        stored = file["state"][:].ravel()[: 2 * 700 * 2 * 4].reshape(2, 700, 2, 4)
    assert (stored[..., :3] == cells.springs).all()
    with pytest.raises(ValueError, match=r"Ensemble\.load"):
        dashpot.load(tmp_path / "cells.h5")


def test_a_warning_points_at_the_call_and_as_an_error_changes_nothing():
    with pytest.warns(dashpot.ResultWarning, match="too large") as caught:
        fields().advance(shear(0, 0, 100), 0.1, steps=1)
    assert caught[0].filename == __file__
    cells = fields()
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        with pytest.raises(dashpot.ResultWarning):
            cells.advance(shear(0, 0, 100), 0.1, steps=1)
    assert cells.time == 0


def test_python_runs_during_a_call_and_a_signal_stops_it(tmp_path):
    cells = fields(threads=2, molecules=600)
    main = threading.get_ident()

    def save_and_leave(*_):
        cells.save(tmp_path / "cells.h5")
        raise KeyboardInterrupt

    previous = signal.signal(signal.SIGUSR1, save_and_leave)
    try:
        # The timer's thread can only send the signal if the call has let go of the GIL.
        threading.Timer(0.3, signal.pthread_kill, (main, signal.SIGUSR1)).start()
        with pytest.raises(KeyboardInterrupt):
            cells.advance(shear(0, 0, 0), 1e6)
    finally:
        signal.signal(signal.SIGUSR1, previous)
    assert cells.time == 0
    assert (dashpot.Ensemble.load(tmp_path / "cells.h5").springs == cells.springs).all()


def test_threads_that_share_an_ensemble_take_turns():
    shared, alone = fields(molecules=600), fields(molecules=600)

    def work(cells):
        for _ in range(50):
            cells.advance(shear(1, 2, 3), 0.01)

    threads = [threading.Thread(target=work, args=(shared,)) for _ in range(4)]
    for thread in threads:
        thread.start()
        work(alone)
    for thread in threads:
        thread.join()
    assert (shared.springs == alone.springs).all()


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_forked_process_goes_on_with_threads_of_its_own():
    held = [fields(molecules=2000, threads=3)]
    expected = held[0].trial(shear(1, 2, 3), 0.1)

    def child():
        sys.exit(0 if (held.pop().advance(shear(1, 2, 3), 0.1) == expected).all() else 1)

    process = multiprocessing.get_context("fork").Process(target=child, daemon=True)
    process.start()
    process.join(60)
    assert process.exitcode == 0


def test_a_dumbbell_takes_under_forty_bytes_even_while_it_is_saved_and_loaded(tmp_path):
    script = """
import numpy as np, dashpot
# Not getrusage, whose peak starts from that of the parent.
peak = lambda: 1024 * int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
def use(cells):
    held = dashpot.Ensemble({"b": 50}, cells, 1000, backend="cpu")
    held.advance(np.zeros((cells, 3, 3)), 0.01)
    held.save("cells.h5")
    del held
    dashpot.Ensemble.load("cells.h5", "cpu")
use(1)
before = peak()
use(5000)
print((peak() - before) / 5e6)
"""
    done = finish(sys.executable, "-c", script, cwd=tmp_path, PYTHONPATH=str(BUILD / "python"))
    assert 16 < float(done.stdout) < 40
