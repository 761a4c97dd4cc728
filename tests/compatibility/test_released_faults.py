"""What a release got wrong must open as it is, say so, and be done again by `run`."""

import pytest
from compatibility.save_results import RUNS, WRONG_IN_FORMAT_2
from conftest import finish

import dashpot
from tools.command import DASHPOT, export, read_csv

CAUSES = {
    "stretched": "did not share the tension",
    "folded": "left some chains folded",
    "crowded": "to rest",
    "one-phase": "at one phase",
    "weissenberg-given": "ran at Wi = 8",
}
SIX_DIGITS = 5e-6  # As many as a message has.
RUN = (DASHPOT, "run", "run.toml", "--backend", "cpu", "-o")


@pytest.mark.parametrize("name", WRONG_IN_FORMAT_2)
def test_it_opens_as_it_is_with_a_warning(released, name):
    saved = released(f"2/{name}")
    exported = finish(DASHPOT, "export", saved / "finished.h5")
    (row,), (old,) = (
        read_csv(exported.stdout),
        read_csv((saved / "finished.summary.csv").read_text()),
    )
    assert list(row.items())[: len(old)] == list(old.items())
    assert CAUSES[name] in exported.stderr
    assert CAUSES[name] in dashpot.load(saved / "finished.h5")["warnings"].item()
    finish(DASHPOT, "merge", "shard-0.h5", "shard-1.h5", "-o", "merged.h5", cwd=saved)
    assert CAUSES[name] in finish(DASHPOT, "export", saved / "merged.h5").stderr


@pytest.mark.parametrize("name", WRONG_IN_FORMAT_2)
def test_run_copies_it_and_starts_again(released, name):
    saved = released(f"2/{name}")
    before = (saved / "finished.h5").read_bytes()
    said = finish(*RUN, "finished.h5", cwd=saved).stderr
    copy = said.split("the saved result is kept as ")[1].split()[0]
    assert (saved / copy).read_bytes() == before
    finish(*RUN, "fresh.h5", cwd=saved)
    assert export(saved / "finished.h5") == export(saved / "fresh.h5")
    assert "release" not in finish(DASHPOT, "export", saved / "finished.h5").stderr
    assert "left as it is" in finish(*RUN, "finished.h5", cwd=saved).stderr


def test_sound_results_are_not_doubted(archives):
    for name in RUNS[2]:
        assert "release" not in finish(DASHPOT, "export", archives / f"2/{name}/finished.h5").stderr


def test_a_wrong_weissenberg_number_is_named_and_merge_mends_it(released):
    saved = released("2/paced-table-cut-short")
    said = finish(DASHPOT, "export", saved / "finished.h5").stderr
    right = float(said.split("weissenberg should be ")[1].split(";")[0])
    (old,) = export(saved / "finished.h5")
    assert right == pytest.approx(float(old["weissenberg"]) * 8 / 50, rel=SIX_DIGITS)  # The peaks.
    finish(DASHPOT, "merge", "finished.h5", "-o", "mended.h5", cwd=saved)
    assert float(export(saved / "mended.h5")[0]["weissenberg"]) == pytest.approx(
        right, rel=SIX_DIGITS
    )
