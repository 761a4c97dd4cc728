"""The kernels that step and observe chains, and the limits on them."""

import re
from pathlib import Path

from tools.command import markdown_table
from tools.gpu import sass


def _label(name: str) -> str:
    """From the template arguments in the name of a kernel in mixed precision, or "" for another."""
    if found := re.search(r"run_segment_legsILi(\d)ELb(\d)ELb(\d)", name):
        extras = [", dashpots"] * int(found[2]) + [", sharing"] * int(found[3])
        return f"segments of {found[1]}" + "".join(extras)
    if found := re.search(r"(run_team_legs|observe_chains)If\w*?MemoryE(\d)E(Lb1)?", name):
        job = "teams" if found[1] == "run_team_legs" else "observing"
        return f"{job}, {('shared', 'global')[int(found[2])]}" + (", plain" if found[3] else "")
    return ""


def report(directory: Path) -> list[str]:
    """Prints each kernel's registers on each architecture, and returns the breaches."""
    registers: dict[str, list[int]] = {}
    breaches = []
    cubins = sorted(directory.glob("chains_mixed_*.cubin"))
    for cubin in cubins:
        for kernel in sass.read(cubin):
            if not (label := _label(kernel.name)):
                continue
            registers.setdefault(label, []).append(kernel.registers)
            if kernel.stack_bytes:
                breaches.append(f"{cubin.stem} {label}: local memory")
            if any(one.opcode.partition(".")[0] in ("LD", "ST") for one in kernel.code):
                breaches.append(f"{cubin.stem} {label}: an access of unknown memory")
    heading = ["registers of", *(cubin.stem.removeprefix("chains_mixed_") for cubin in cubins)]
    rows = [[label, *counts] for label, counts in sorted(registers.items())]
    print(f"\n## chains\n\n{markdown_table(heading, rows)}", end="")
    return breaches if rows else ["there is no kernel for chains"]
