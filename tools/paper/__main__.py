import argparse
import inspect
import textwrap
from collections.abc import Callable
from pathlib import Path

from dashpot._plot.axes import new_figure
from tools.paper import linear, steady, tables, transient
from tools.paper.drawing import legend
from tools.paper.studies import Studies

# In the paper's order. Each takes the studies and its panels, and its docstring is its caption.
FIGURES: list[Callable[..., None]] = [
    transient.validation,
    transient.jump,
    transient.jump_ratio,
    transient.eta_overshoot,
    transient.psi1_overshoot,
    transient.long_startup,
    transient.psi2,
    linear.zero_shear,
    transient.noise,
    linear.modulus,
    steady.stress_parts,
    steady.total_stress,
    steady.viscosity,
    steady.normal_stress,
    steady.long_springs,
    linear.rod_modulus,
    steady.short_springs,
    steady.rods,
    linear.lengths,
]


def make_figure(number: int, studies: Studies, suffix: str) -> Path:
    draw = FIGURES[number - 1]
    figure, panels = new_figure([len(inspect.signature(draw).parameters) - 1])
    figure.set_size_inches(5.2 * len(panels), 4.2)
    draw(studies, *panels)
    for panel, letter in zip(panels, "ab", strict=False):
        legend(panel)
        if len(panels) > 1:
            panel.set_title(f"({letter})", loc="left", fontsize="medium")
    figure.suptitle(
        textwrap.fill(f"Figure {number}. {inspect.getdoc(draw)}", 66 * len(panels)),
        fontsize="medium",
    )
    path = studies.directory / f"figure_{number:02}.{suffix}"
    figure.savefig(path, dpi=130)
    return path


def main() -> None:
    everything = [*map(str, range(1, len(FIGURES) + 1)), "table"]
    parser = argparse.ArgumentParser(
        prog="tools/reproduce",
        description="Makes the paper's figures and Table I. "
        "Finished results are kept. Other options go to dashpot run, as in --threads=4.",
    )
    parser.add_argument("items", nargs="*", metavar="ITEM", help="1 to 19, or table (default: all)")
    parser.add_argument(
        "--size",
        choices=["quick", "full"],
        default="quick",
        help="full takes the paper's ensembles",
    )
    parser.add_argument("--format", choices=["png", "pdf", "svg"], default="png")
    parser.add_argument("-o", "--output", type=Path, help="a folder (default: results/paper-SIZE)")
    arguments, options = parser.parse_known_args()
    for item in set(arguments.items) - set(everything):
        parser.error(f"there is no item {item!r}; choose from 1 to {len(FIGURES)}, and table")

    studies = Studies(
        arguments.output or Path(f"results/paper-{arguments.size}"),
        arguments.size == "full",
        options,
    )
    studies.directory.mkdir(parents=True, exist_ok=True)
    for item in arguments.items or everything:
        if item == "table":
            (studies.directory / "tables.md").write_text(tables.comparison(studies))
        print(
            studies.directory / "tables.md"
            if item == "table"
            else make_figure(int(item), studies, arguments.format),
            flush=True,
        )


main()
