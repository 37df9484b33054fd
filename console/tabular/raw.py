"""What the CSV reader and the workbook reader have in common."""

from collections.abc import Iterator
from dataclasses import dataclass

MAX_LINES_ABOVE_HEADER = 50

# A row's number, as a spreadsheet shows it, and its cells.
Line = tuple[int, list[str]]


class BadFile(Exception):
    """Names the file, and where it can the row and the column."""


@dataclass(frozen=True)
class RawTable:
    """A workbook's sheet, or a CSV file split at one separator. Empty lines are left out."""

    lines: Iterator[Line]
    # Only CSV has a separator, and only a workbook has a sheet's name and hidden rows.
    separator: str = ""
    sheet: str = ""
    hidden_rows: frozenset[int] = frozenset()
