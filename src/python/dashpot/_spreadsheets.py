"""Excel and OpenDocument workbooks, as text that the library reads like any other table."""

import csv
import io
import os
from collections.abc import Sequence
from pathlib import Path

_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")  # A zip archive, and Microsoft's older one.
_LARGEST_TEXT = 64 << 20  # The limit of any table.


def is_spreadsheet(path: Path) -> bool:
    """By its contents, since instruments also give the ending .xls to plain text."""
    if not path.is_file() or not os.access(path, os.R_OK):
        return False
    with open(path, "rb") as file:
        return file.read(4) in _SIGNATURES


def _cell(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        return f"{value:.17g}"
    return " ".join(str(value).split())


def _holds_numbers(rows: Sequence[Sequence[object]]) -> bool:
    """Unlike a sheet of an instrument's settings."""
    return sum(sum(isinstance(cell, int | float) for cell in row) >= 2 for row in rows) >= 2


def spreadsheet_text(path: Path) -> str:
    """Each sheet of numbers in turn. If there are several, a line above each gives its name."""
    try:
        import python_calamine as calamine
    except ImportError:
        raise ValueError(
            f"{path}: is a spreadsheet; pip install python-calamine to read it, "
            "or save the sheet as CSV"
        ) from None
    try:
        with open(path, "rb") as file:
            book = calamine.load_workbook(file)
            sheets = {
                name: book.get_sheet_by_name(name).to_python(skip_empty_area=False)
                for name in book.sheet_names
            }
    except calamine.CalamineError as error:
        raise ValueError(f"{path}: cannot be read as a spreadsheet: {error}") from None
    sheets = {name: rows for name, rows in sheets.items() if _holds_numbers(rows)} or sheets
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    for name, rows in sheets.items():
        if len(sheets) > 1:
            writer.writerow(["Sheet:", name])
        writer.writerows(map(_cell, row) for row in rows)
        if text.tell() > _LARGEST_TEXT:
            raise ValueError(f"{path}: its sheets hold more than the limit of 64 MiB")
    return text.getvalue()
