"""The kernels that step cells, of an ensemble or of thinning and creep, and the limits on them."""

from collections import Counter
from pathlib import Path

from tools.command import markdown_table
from tools.gpu import sass

MOST_REGISTERS = 80  # So that 768 threads fit on a multiprocessor.
NAMES = {
    "cells": {
        "pass_dumbbell_cells": "dumbbells",
        "pass_chain_cells": "chains",
        "survey_cells": "paces",
        "mix_cells": "mixing",
        "fold_cells": "sums",
    },
    "feedback": {"try_dumbbells": "dumbbells", "try_chains": "chains", "judge_parts": "search"},
}


def report(directory: Path) -> list[str]:
    """Prints the worst of each kind's variants in mixed precision, and returns their breaches."""
    rows, breaches = [], []
    for cubin in sorted(one for kind in NAMES for one in directory.glob(f"{kind}_mixed_*.cubin")):
        kernels = sass.read(cubin)
        for function, name in NAMES[cubin.stem.partition("_")[0]].items():
            variants = [one for one in kernels if f"{function}If" in one.name]
            registers = max(one.registers for one in variants)
            spilled = max(one.stack_bytes for one in variants)
            in_steps = Counter[str]()
            if name == "dumbbells":
                for one in variants:
                    in_steps |= Counter(one.code[i].kind for i in one.loops_holding("MUFU.SIN")[-1])
            rows.append(
                [cubin.stem, name, len(variants), registers, spilled, in_steps.total() or ""]
            )
            # A cosine in double keeps a table there, for angles that the paces never have.
            limits = {} if name == "paces" else {"spilled bytes": (spilled, 0)}
            if in_steps:
                limits |= {
                    f"{kind} in the steps": (in_steps[kind], 0) for kind in ("FP64", "global")
                }
                limits["registers"] = (registers, MOST_REGISTERS)
            breaches += [
                f"{cubin.stem} {name}: {what}: {value} > {limit}"
                for what, (value, limit) in limits.items()
                if value > limit
            ]
    heading = [
        "cubin",
        "kernel",
        "variants",
        "registers",
        "spilled bytes",
        "instructions in the loop",
    ]
    print(f"\n## cells\n\n{markdown_table(heading, rows)}", end="")
    return breaches if rows else ["there are no kernels for cells"]
