"""What a release saved must give the same numbers in every later build."""

import math
import re
import shutil

import numpy as np
import pytest
from compatibility.save_results import ENSEMBLES, MORE_CASES, MORE_DUMBBELLS, RUNS, readings_of
from conftest import finish

import dashpot
from tools.command import DASHPOT, DATA, call, export, read_csv

# The releases saved with AVX2. Its first guess at a reciprocal differs between CPUs, so a value
# that all molecules share repeats only to the last bit of a float.
SIMD = "avx2" if "avx2" in call("info").stdout else ""
LAST_BIT = float(np.finfo(np.float32).eps)


ALL = [f"{version}/{name}" for version, runs in RUNS.items() for name in runs]
POLYMERS = [name for name in ALL if "polymer" in name]


@pytest.fixture(params=ALL)
def saved(request, released):
    return released(request.param)


@pytest.fixture(params=[name for name in ALL if name not in POLYMERS and name < "5"])
def of_older_scheme(request, released):
    return released(request.param)


def exports_of(folder, state):
    """Each table that the release exported from a result in this state."""
    files = sorted(folder.glob(f"{state}.*.csv"))
    assert len(files) >= 3
    return [(file.suffixes[0][1:], read_csv(file.read_text())) for file in files]


def assert_close(found, expected, folder):
    """Other noise would move a value by its error; another CPU's rounding moves it far less."""
    # These analyses now allow for few cells, an unseen tail or the step in a bin.
    experiment = re.findall(r'experiment="(\w+)', (folder / "run.toml").read_text())[0]
    widening = {"thinning": 2, "creep": 2, "relaxation": 20, "equilibrium": 2}.get(experiment, 1)
    may_be_empty = {"thinning": "thinning_time", "creep": "eta"}.get(experiment, ())
    for row, other in zip(found, expected, strict=True):
        for name in (name for name in other if other[name] and other.get(name + "_err")):
            if not row[name] and name.startswith(may_be_empty):
                continue
            error = float(other[name + "_err"])
            widest = math.hypot(widening * error, 0.91 * (name == "chi"))  # A round shape has any.
            value = pytest.approx(float(other[name]), rel=2 * LAST_BIT, abs=0.01 * error + 1e-7)
            assert float(row[name]) == value
            assert 0.99 * error - 1e-5 <= float(row[name + "_err"]) <= 1.01 * widest + 1e-5
        assert row.get("dumbbells") == other.get("dumbbells")


def go_on(saved, name, *options, status=0):
    words = [DASHPOT, "run", "run.toml", "--backend", "cpu", "-o", name, *options]
    return finish(*words, cwd=saved, status=status, DASHPOT_SIMD=SIMD).stderr


def test_every_table_is_exported_digit_for_digit(saved):
    states = {file.stem for file in saved.glob("*.h5")} - {"sums"}
    assert states >= {"finished", "unfinished", "shard-0", "shard-1"}
    for state in states:
        for table, expected in exports_of(saved, state):
            for row, other in zip(export(saved / f"{state}.h5", table), expected, strict=True):
                assert list(row.items())[: len(other)] == list(other.items())


@pytest.mark.parametrize("name", [name for name in RUNS[4] if name != "many-tracks"])
def test_sums_that_were_saved_alone_give_the_same_tables(released, name):
    saved = released(f"4/{name}")
    for table, expected in exports_of(saved, "sums"):
        assert_close(export(saved / "sums.h5", table), expected, saved)


@pytest.mark.parametrize("name", ENSEMBLES)
def test_an_ensemble_loads_whole_and_goes_on(archives, name):
    cells = dashpot.Ensemble.load(archives / f"4/ensembles/{name}.h5", backend="cpu")
    model, options = ENSEMBLES[name]
    assert model.items() <= cells.model.items()
    assert cells.first_cell == options.get("first_cell", 0)
    found, expected = readings_of(cells), np.load(archives / f"4/ensembles/{name}.npz")
    for reading in ("time", "springs"):
        np.testing.assert_array_equal(found[reading], expected[reading])
    for reading in ("stress", "next_stress"):  # Another CPU rounds differently.
        np.testing.assert_allclose(found[reading], expected[reading], rtol=0, atol=1e-4)


def test_python_reads_the_same_summary(saved):
    summary = dashpot.table(dashpot.load(saved / "finished.h5"), "summary")
    rows = dict(exports_of(saved, "finished"))["summary"]
    for name in (name for name in rows[0] if name.endswith("_err")):
        for column in (name, name.removesuffix("_err")):
            expected = [float(row[column] or "nan") for row in rows]
            np.testing.assert_array_equal(summary[column], expected)


@pytest.mark.parametrize("name", POLYMERS)
def test_a_polymer_whose_model_is_outdated_is_kept_and_not_added_to(released, name):
    saved = released(name)
    before = (saved / "unfinished.h5").read_bytes()
    with_units = ("--set", "time.end=2 lambda_H", "--set", "time.sample_every=2 lambda_H")
    said = go_on(saved, "unfinished.h5", *with_units, status=2)
    assert "another release derived another model" in said
    assert (saved / "unfinished.h5").read_bytes() == before


def test_a_run_of_this_scheme_goes_on(released):
    saved = released("5/blend")
    assert "kept as" not in go_on(saved, "unfinished.h5", *MORE_DUMBBELLS, *MORE_CASES)
    for table, expected in exports_of(saved, "continued"):
        assert_close(export(saved / "unfinished.h5", table), expected, saved)


def test_a_finished_run_is_left_as_it_is(of_older_scheme):
    saved = of_older_scheme
    before = (saved / "finished.h5").read_bytes()
    assert "left as it is" in go_on(saved, "finished.h5")
    assert (saved / "finished.h5").read_bytes() == before


@pytest.mark.parametrize("state", ["unfinished", "finished"])
def test_what_needs_more_molecules_is_copied_and_starts_again(of_older_scheme, state):
    saved = of_older_scheme
    before = (saved / f"{state}.h5").read_bytes()
    more = MORE_DUMBBELLS
    if saved.joinpath("finished.tracks.csv").exists():  # There one case is finished at that size.
        more = ["--set", "ensemble.dumbbells=500", *MORE_CASES]
    said = go_on(saved, f"{state}.h5", *more)
    assert (saved / said.split("is kept as ")[1].split()[0]).read_bytes() == before
    go_on(saved, "fresh.h5", *more)
    assert export(saved / f"{state}.h5") == export(saved / "fresh.h5")


def test_finished_cases_stay_as_stored_when_the_sweep_grows(of_older_scheme):
    saved = of_older_scheme
    if saved.joinpath("finished.tracks.csv").exists():
        pytest.skip("many tracks keep no sums, and start again")
    assert "kept as" not in go_on(saved, "finished.h5", *MORE_CASES)
    assert set(dashpot.load(saved / "finished.h5")["scheme"].values) > {5}
    for table, expected in exports_of(saved, "finished"):
        if table in ("sweep", "limit"):  # These are made from the cases at every save.
            continue
        found = [row for row in export(saved / "finished.h5", table) if row["epsilon"] == "1"]
        for row, other in zip(found, expected, strict=True):
            assert other.items() <= row.items()


def test_shards_of_two_schemes_do_not_merge(released):
    saved = released("4/bending")
    shutil.move(saved / "shard-1.h5", saved / "old.h5")
    go_on(saved, "shard-1.h5", "--shard", "1/2")
    words = [DASHPOT, "merge", "shard-0.h5", "shard-1.h5", "-o", "merged.h5"]
    assert "another release made it" in finish(*words, cwd=saved, status=2).stderr


def test_a_result_that_float_got_wrong_now_says_so():
    result = DATA / "format_1_lost_flow.h5"
    assert "this result may be far off" in finish(DASHPOT, "export", result).stderr
    assert "this result may be far off" in dashpot.load(result)["warnings"].item()


def test_shards_merge(saved):
    finish(DASHPOT, "merge", "shard-0.h5", "shard-1.h5", "-o", "merged.h5", cwd=saved)
    for table, expected in exports_of(saved, "merged"):
        assert_close(export(saved / "merged.h5", table), expected, saved)
