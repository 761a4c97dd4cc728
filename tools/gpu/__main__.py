import argparse
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from tools.command import markdown_table
from tools.gpu import cells, chains, sass
from tools.gpu.assembly import assemble
from tools.gpu.budget import Budget

VARIANTS = {"mixed": 28, "double": 16}
COLUMNS = ["FP32", "FP64", "special", "integer", "control", "global", "local"]


def budgets_in(cubin: Path) -> list[Budget]:
    found = [Budget.of(kernel) for kernel in sass.read(cubin) if "run_legs" in kernel.name]
    expected = VARIANTS[cubin.name.split("_")[1]]
    if len(found) != expected:
        raise SystemExit(f"error: {cubin.name} has {len(found)} variants, and not {expected}")
    return sorted(found, key=lambda one: (one.levels, one.flow != "shear", one.spring, one.tensor))


def row(one: Budget) -> list[object]:
    return [
        one.spring,
        one.tensor,
        one.flow,
        one.levels,
        one.registers,
        one.local_bytes,
        f"{one.instructions:.0f}",
        *(f"{one.step.get(kind, 0):.0f}" for kind in COLUMNS),
        f"{one.sample_slots:.0f}",
        f"{one.sampling_share:.0%}",
        f"{one.control_slots:.0f}",
        f"{one.node_slots:.0f}",
    ]


def main() -> int:
    parser = argparse.ArgumentParser(prog="tools/kernel-report")
    parser.add_argument("build", type=Path)
    parser.add_argument("--check", action="store_true")
    arguments = parser.parse_args()
    folder = assemble(arguments.build.resolve(), all_of_double=not arguments.check)
    cubins = sorted(folder.glob("dumbbells_mixed_*.cubin"))
    if not arguments.check:
        cubins += sorted(folder.glob("dumbbells_double_*.cubin"))
    breaches = [] if cubins else ["there are no cubins"]
    with ProcessPoolExecutor() as pool:
        for cubin, budgets in zip(cubins, pool.map(budgets_in, cubins), strict=True):
            shown = [
                one
                for one in budgets
                if not arguments.check
                or (one.spring, one.tensor) in (("Fene", "RPY"), ("AnySpring", "any"))
            ]
            heading = [
                "spring",
                "tensor",
                "flow",
                "levels",
                "registers",
                "spilled bytes",
                "per step",
                *COLUMNS,
                "slots per sample",
                "share at 10 steps",
                "slots for controls",
                "slots for a node",
            ]
            print(f"\n## {cubin.stem}\n\n{markdown_table(heading, map(row, shown))}", end="")
            breaches += [
                f"{cubin.stem} {row(one)[:4]}: {breach}"
                for one in budgets
                if arguments.check
                for breach in one.breaches()
            ]
    breaches += chains.report(folder) + cells.report(folder)
    for breach in breaches:
        print("over the limit:", breach)
    return 1 if breaches else 0


if __name__ == "__main__":
    sys.exit(main())
