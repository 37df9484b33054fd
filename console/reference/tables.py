"""Reads a CSV file as people save it: any usual encoding or separator, titles, empty rows, headers in any case."""

import re
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import islice
from pathlib import Path
from typing import TypeVar

from console.tabular import parsing
from console.tabular.csv_files import read_csv
from console.tabular.encoding import encoding_of
from console.tabular.raw import MAX_LINES_ABOVE_HEADER, BadFile, Line

T = TypeVar("T")
# No text has these. They come from a file in some encoding that is not read.
_CONTROL_CHARACTER = re.compile("[\x80-\x9f]")
_NUMBER_WITH_MARK = re.compile(r"-?\d*([.,]\d{3})*[.,]\d+")


@dataclass(frozen=True)
class Row:
    table: "Table"
    number: int
    cells: dict[str, str]

    def __contains__(self, column: str) -> bool:
        return column in self.cells

    def __getitem__(self, column: str) -> str:
        return self.cells.get(column, "")

    def fault(self, column: str, cause: str) -> BadFile:
        return BadFile(f"{self.table.name}, row {self.number}, column {column}: {cause}")

    def decimal(self, column: str) -> Decimal | None:
        return self.read(column, lambda text: parsing.number(text, self.table.decimal_mark(text)))

    def integer(self, column: str) -> int | None:
        return self.read(column, lambda text: parsing.whole_number(text, self.table.decimal_mark(text)))

    def date(self, column: str) -> date | None:
        return self.read(column, lambda text: parsing.day(text, self.table.day_first))

    def read(self, column: str, reader: Callable[[str], T]) -> T | None:
        try:
            return reader(self[column]) if self[column] else None
        except parsing.Unreadable as error:
            raise self.fault(column, str(error)) from None


class Table:
    def __init__(self, path: Path, required: Collection[str]) -> None:
        self.name = path.name
        try:
            self.rows = list(self._read(path.read_bytes(), set(required)))
        except (OSError, parsing.Unreadable) as error:
            raise BadFile(f"{self.name} cannot be read as CSV: {error}") from None
        cells = [cell for row in self.rows for cell in row.cells.values()]
        self.day_first = parsing.day_comes_first(cells)
        self._decimal_mark = parsing.decimal_mark(filter(_NUMBER_WITH_MARK.fullmatch, cells))

    def decimal_mark(self, text: str) -> str | None:
        if not self._decimal_mark and "," in text and not parsing.decimal_mark([text]):
            raise parsing.Unreadable(f"the comma in “{text}” could mark decimals or thousands. Leave it out.")
        return self._decimal_mark

    def _read(self, content: bytes, required: set[str]) -> Iterator[Row]:
        lines, header = self._find_header(content, required)
        if duplicates := [name for name in header if name and header.count(name) > 1]:
            raise BadFile(f"{self.name}, column {duplicates[0]}: the header has it twice.")
        for number, cells in lines:
            if any(cells[len(header) :]):
                raise BadFile(f"{self.name}, row {number}: there are more cells than the header has columns.")
            if _CONTROL_CHARACTER.search("".join(cells)):
                raise BadFile(f"{self.name}, row {number}: a character cannot be read. Save the file as UTF-8.")
            repeats_header = list(map(_column_name, cells)) == header
            if not repeats_header:
                yield Row(self, number, dict(zip(header, cells + [""] * len(header), strict=False)))

    def _find_header(self, content: bytes, required: set[str]) -> tuple[Iterator[Line], list[str]]:
        """The lines below the header, and its columns."""
        missing = required
        for raw in read_csv(content, encoding_of(content)):
            for _, line in islice(raw.lines, MAX_LINES_ABOVE_HEADER):
                header = [_column_name(cell) for cell in line]
                if required <= set(header):
                    return raw.lines, header
                missing = min(missing, required - set(header), key=len)
        raise BadFile(f"{self.name}, row 1, column {min(missing)}: the header lacks this column.")


def _column_name(cell: str) -> str:
    """`Settlement Price` and `settlementPrice` both give `settlement_price`."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", cell)
    return "_".join(re.findall(r"[a-z0-9]+", spaced.lower()))
