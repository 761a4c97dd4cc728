"""Chains go through the same driver: they stop, resume, shard and spread over ranks."""

import pytest
from conftest import MPIRUN, finish
from test_mpi import assert_agree
from test_mpi import pytestmark as needs_mpi

import dashpot
from tools.command import DASHPOT, export

CHAIN = ["--set", "model.beads=4"]


@pytest.fixture
def whole(command, tmp_path):
    finish(*command("whole.h5", *CHAIN))
    return tmp_path / "whole.h5"


def test_a_run_is_extended(command, tmp_path, whole):
    finish(*command("out.h5", *CHAIN, dumbbells=700))
    assert "resuming" in finish(*command("out.h5", *CHAIN)).stderr
    assert_agree(tmp_path / "out.h5", whole)
    assert dashpot.load(whole)["summary_rg2"].values[0] == float(export(whole)[0]["rg2"])


def test_shards_merge(command, tmp_path, whole):
    for index in range(2):
        finish(*command(f"{index}.h5", *CHAIN, "--shard", f"{index}/2"))
    finish(DASHPOT, "merge", tmp_path / "1.h5", tmp_path / "0.h5", "-o", tmp_path / "out.h5")
    assert_agree(tmp_path / "out.h5", whole)


@needs_mpi
def test_ranks_agree(command, tmp_path, whole):
    finish(*MPIRUN, "2", *command("out.h5", *CHAIN))
    assert_agree(tmp_path / "out.h5", whole)
