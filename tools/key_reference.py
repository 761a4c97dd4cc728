"""Writes the tables of keys in docs/run-file.md from the program's own.

usage: python -m tools.key_reference
"""

import re

from dashpot._core import describe_keys
from tools.command import ROOT, markdown_table

PAGE = ROOT / "docs/run-file.md"
HEADING = ["Key", "Meaning", "Takes", "Default", "A saved run may change it"]


def _table(section: str) -> str:
    rows = []
    for name, takes, default, limits, change, meaning in describe_keys():
        if name.rpartition(".")[0] == section:
            kind, mark, listed = takes.partition(";")
            takes = f"{kind} {limits}".strip() + mark + listed
            rows.append([f"`{name.rpartition('.')[2]}`", meaning, takes, default, change])
    return markdown_table(HEADING, rows)


def with_current_tables(page: str) -> str:
    """The first table under each heading such as "## [model]"."""
    for section in {name.partition(".")[0] for name, *_ in describe_keys() if "." in name}:
        found = re.search(
            rf"^## \[{section}\]\n(?:[^|#\n].*\n|\n)*((?:\|.*\n)+)", page, re.MULTILINE
        )
        if not found:
            raise ValueError(f"{PAGE.name} has no table under the heading [{section}]")
        page = page[: found.start(1)] + _table(section) + page[found.end(1) :]
    return page


if __name__ == "__main__":
    PAGE.write_text(with_current_tables(PAGE.read_text()))
