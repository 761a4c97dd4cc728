import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

from tools.command import ROOT
from tools.validation import (
    cells,
    drag,
    exact,
    feedback,
    fits,
    graining,
    kills,
    polymers,
    published_chains,
    species,
    sweep,
)

PARTS = [
    "reference",
    "honesty",
    "whole",
    "chains",
    "noise",
    "graining",
    "drag",
    "polymers",
    "sweep",
    "cells",
    "feedback",
    "species",
    "fits",
    "kills",
]


def main() -> int:
    parser = argparse.ArgumentParser(prog="tools/validate", description="The long validation.")
    parser.add_argument(
        "part",
        nargs="?",
        choices=PARTS,
        help="reference: every row of tests/data, once; honesty: the shear rows over many seeds; "
        "whole: runs to a small target error, against the finest solutions; "
        "chains: against published ones; "
        "noise: what the iteration leaves in a long chain's noise; "
        "graining: the universal ratios of long chains, from two strengths of interaction; "
        "drag: a dumbbell whose drag grows, against a long chain; "
        "polymers: the spectrum of dumbbells that stands for a polymer, against a long chain; "
        "sweep: random runs over the range of the keys, against what needs no table; "
        "cells: ensembles with their own steps, against such runs; "
        "feedback: thinning and creep, over many seeds; "
        "species: random mixtures, against twice their species; "
        "fits: to noisy curves; "
        "kills: kill -9 at random moments (default: all)",
    )
    parser.add_argument("--backend", default="auto")
    parser.add_argument("--estimator", default="auto", choices=["auto", "none"])
    parser.add_argument(
        "--steps",
        type=float,
        help="dumbbell-steps for each run (default: 1e9, and 1e8 for honesty, sweep and cells)",
    )
    parser.add_argument("--seeds", type=int, help="(default: 3 for whole, and otherwise 20)")
    parser.add_argument("--molecules", type=float, default=1e5, help="for feedback (default: 1e5)")
    parser.add_argument("--target", type=float, default=1e-4, help="for whole (default: 1e-4)")
    parser.add_argument(
        "--runs",
        type=int,
        default=300,
        help="for sweep and cells, and 5 times those of species (default: 300)",
    )
    parser.add_argument("--first", type=int, default=0, help="the number of the sweep's first run")
    parser.add_argument("--kills", type=int, default=100, help="(default: 100)")
    parser.add_argument("--match", default="", help="only the cases whose name holds this text")
    parser.add_argument("--figure", type=Path, help="where chains draws its comparison")
    arguments = parser.parse_args()

    passed = True
    numbers = range(arguments.first, arguments.first + arguments.runs)
    with tempfile.TemporaryDirectory() as directory:
        bench = exact.Bench(
            Path(directory), arguments.backend, arguments.estimator, arguments.match
        )
        if arguments.part in (None, "reference"):
            passed &= exact.check_reference(bench, arguments.steps or 1e9)
        if arguments.part in (None, "honesty"):
            passed &= exact.check_honesty(bench, arguments.steps or 1e8, arguments.seeds or 20)
        if arguments.part in (None, "whole"):
            passed &= exact.check_whole_error(bench, arguments.target, arguments.seeds or 3)
        if arguments.part in (None, "chains"):
            passed &= published_chains.check_published(
                Path(directory), arguments.backend, arguments.figure
            )
        if arguments.part in (None, "noise"):
            passed &= subprocess.call([ROOT / "build/dashpot-noise-survey"]) == 0
        if arguments.part in (None, "graining"):
            passed &= graining.check_graining(arguments.backend)
        if arguments.part in (None, "drag"):
            passed &= drag.check_drag(arguments.backend)
        if arguments.part in (None, "polymers"):
            passed &= polymers.check_polymers(arguments.backend)
        if arguments.part in (None, "sweep"):
            passed &= sweep.check_sweep(numbers, arguments.steps or 1e8, arguments.backend)
        if arguments.part in (None, "cells"):
            passed &= cells.check_cells(numbers, arguments.steps or 1e8, arguments.backend)
        if arguments.part in (None, "feedback"):
            passed &= feedback.check_feedback(
                int(arguments.molecules), arguments.seeds or 20, arguments.backend, arguments.match
            )
        if arguments.part in (None, "species"):
            passed &= species.check_species(
                range(arguments.first, arguments.first + arguments.runs // 5), arguments.backend
            )
        if arguments.part in (None, "fits"):
            passed &= fits.check_fits(
                Path(directory), arguments.backend, arguments.seeds or 20, arguments.match
            )
        if arguments.part in (None, "kills"):
            print(kills.survive_kills(Path(directory), arguments.kills))
    print("passed" if passed else "FAILED")
    return 0 if passed else 1


sys.exit(main())
