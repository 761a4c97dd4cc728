import argparse
import subprocess
import tempfile
from pathlib import Path

from tools.benchmark import estimators, scale, shares, solver, whole
from tools.command import ROOT


def kernels(_: Path) -> None:
    subprocess.run([ROOT / "build/dashpot-benchmark"], check=True)


def headline(_: Path) -> None:
    subprocess.run([ROOT / "build/dashpot-benchmark", "headline"], check=True)


def cells(_: Path) -> None:
    subprocess.run([ROOT / "build/dashpot-benchmark", "cells"], check=True)
    print()
    solver.calls()


def chains(directory: Path) -> None:
    subprocess.run([ROOT / "build/dashpot-benchmark", "chains"], check=True)
    subprocess.run([ROOT / "build/dashpot-benchmark", "long-chains"], check=True)
    print()
    estimators.chain_gains(directory)


PARTS = {
    "headline": headline,
    "command": whole.command,
    "peers": shares.peers,
    "sampling": shares.sampling,
    "cores": shares.cores,
    "kernels": kernels,
    "chains": chains,
    "cells": cells,
    "tracks": solver.tracks,
    "host": whole.host,
    "memory": scale.memory,
    "ranks": scale.ranks,
    "checkpoints": scale.checkpoints,
    "estimators": estimators.gains,
    "transients": estimators.transient_gains,
    "goals": estimators.goals,
}

parser = argparse.ArgumentParser(
    prog="tools/bench", description="Prints Markdown. Use an idle machine."
)
parser.add_argument("parts", nargs="*", metavar="PART", help=f"{', '.join(PARTS)} (default: all)")
for name in parser.parse_args().parts or PARTS:
    if name not in PARTS:
        parser.error(f"there is no part {name!r}")
    print(f"\n## {name}\n", flush=True)
    with tempfile.TemporaryDirectory() as directory:
        PARTS[name](Path(directory))
