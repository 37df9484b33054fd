"""Reads CSV in any usual encoding, with any usual separator."""

import csv
import io
import re
from collections.abc import Iterator
from functools import lru_cache
from typing import TextIO

from console.tabular import limits
from console.tabular.cells import clean_cell
from console.tabular.parsing import Unreadable
from console.tabular.raw import Line, RawTable

_MAX_LINE_CHARACTERS = 1_000_000
_USUAL_WIDTH = 200
_SEPARATORS = ",;\t|~^: "
# Excel's way to name the separator: a first line like `sep=;`.
_SEP_LINE = re.compile(r'\ufeff?"?sep=(\S|\t)"?\W*?\n', re.IGNORECASE)


def read_csv(content: bytes, encoding: str, times_the_cells: int = 1) -> Iterator[RawTable]:
    """The text as each separator would split it. Only the header can tell which is right.

    `times_the_cells` multiplies the limits on cells.
    """
    declared = _SEP_LINE.match(open_text(content, encoding).read(200))
    first_choice = declared[1].strip('"') if declared else ""
    for separator in first_choice + _SEPARATORS:
        yield RawTable(_lines(open_text(content, encoding), separator, times_the_cells), separator)


def open_text(content: bytes, encoding: str) -> TextIO:
    """Decodes as it is read, so that only as much of a long file is decoded as is needed."""
    return io.TextIOWrapper(io.BytesIO(content), encoding)


def _lines(text: TextIO, separator: str, times: int) -> Iterator[Line]:
    reader = csv.reader(_bounded_lines(text), delimiter=separator, skipinitialspace=separator != " ")
    # Rows then share their repeated texts, which is most of a long table's memory.
    cleaned = lru_cache(maxsize=8192)(clean_cell)
    number = filled = in_all = 0
    try:
        for number, line in enumerate(reader, 1):
            if any(line) and any(cells := [cell and cleaned(cell) for cell in line]):
                # A spreadsheet may save thousands of empty cells after each row.
                if len(cells) > _USUAL_WIDTH:
                    del cells[max(_USUAL_WIDTH, *(place for place, cell in enumerate(cells, 1) if cell)) :]
                filled, in_all = filled + len(cells) - cells.count(""), in_all + len(cells)
                if filled > limits.MAX_FILLED_CELLS * times or in_all > limits.MAX_CELLS * times:
                    raise limits.TooManyCells(times)
                yield number, cells
    except csv.Error:
        raise Unreadable(f"row {number + 1} has an endless cell. Is a closing quotation mark missing?") from None


def _bounded_lines(text: TextIO) -> Iterator[str]:
    while line := text.readline(_MAX_LINE_CHARACTERS + 1):
        if len(line) > _MAX_LINE_CHARACTERS:
            raise Unreadable(f"a line has more than {_MAX_LINE_CHARACTERS:,} characters.")
        # Left in place, a byte-order mark would hide the quotation mark that opens the first cell.
        yield line.removeprefix("\ufeff")
