"""Writes tables for spreadsheets, in constant memory. Text stays text, and numbers stay exact."""

import csv
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from itertools import chain
from typing import IO

from xlsxwriter import Workbook
from xlsxwriter.format import Format
from xlsxwriter.worksheet import Worksheet

from console.exact import plain

# A time is written as its own zone shows it.
Cell = str | int | Decimal | date | datetime | None

_STARTS_A_FORMULA = ("=", "+", "-", "@", "\t", "\r")
_DIGITS_IN_EXCEL = 15
_ROWS_IN_EXCEL = 2**20 - 1


@dataclass(frozen=True)
class Sheet:
    name: str
    titles: Sequence[str]
    rows: Iterable[Sequence[Cell]]
    # Its columns are formatted as text, so that Excel keeps 010 and Sep16 as they are typed.
    to_fill_in: bool = False


def csv_lines(sheet: Sheet) -> Iterator[str]:
    yield "\N{ZERO WIDTH NO-BREAK SPACE}"  # Without this mark Excel does not read the file as UTF-8.
    writer = csv.writer(_Echo())
    for row in chain([sheet.titles], sheet.rows):
        yield writer.writerow(map(_csv_text, row))


def write_xlsx(file: IO[bytes], *sheets: Sheet) -> None:
    with Workbook(file, {"constant_memory": True, "remove_timezone": True}) as book:
        formats = {
            str: book.add_format({"num_format": "@"}),
            date: book.add_format({"num_format": "yyyy-mm-dd"}),
            datetime: book.add_format({"num_format": "yyyy-mm-dd hh:mm:ss"}),
        }
        for sheet in sheets:
            page = _page(book, sheet.name, sheet.titles, formats[str] if sheet.to_fill_in else None)
            for count, row in enumerate(sheet.rows):
                full_pages, line = divmod(count, _ROWS_IN_EXCEL)
                if full_pages and not line:
                    page = _page(book, f"{sheet.name[:26]} {full_pages + 1}", sheet.titles)
                for column, cell in enumerate(row):
                    _write(page, line + 1, column, cell, formats)


class _Echo:
    def write(self, line: str) -> str:
        return line


def _csv_text(cell: Cell) -> str:
    if isinstance(cell, str):
        return f"'{cell}" if cell.lstrip(" ").startswith(_STARTS_A_FORMULA) else cell
    if isinstance(cell, datetime):
        return f"{cell:%Y-%m-%d %H:%M:%S}"
    return "" if cell is None else plain(cell) if isinstance(cell, Decimal) else str(cell)


def _page(book: Workbook, name: str, titles: Sequence[str], style: Format | None = None) -> Worksheet:
    page, bold = book.add_worksheet(name[:31]), book.add_format({"bold": True})
    page.freeze_panes(1, 0)
    for column, title in enumerate(titles):
        page.set_column(column, column, max(len(title) + 2, 18), style)
        page.write_string(0, column, title, bold)
    return page


def _write(page: Worksheet, line: int, column: int, cell: Cell, formats: dict[type, Format]) -> None:
    if cell is None or cell == "":
        return
    if isinstance(cell, date):
        page.write_datetime(line, column, cell, formats[datetime if isinstance(cell, datetime) else date])
    elif isinstance(cell, str):
        page.write_string(line, column, _literal(cell), formats[str])
    elif len((digits := plain(Decimal(cell))).replace(".", "").strip("-0")) > _DIGITS_IN_EXCEL:
        page.write_string(line, column, digits, formats[str])
    else:
        page.write_number(line, column, Decimal(digits))


def _literal(text: str) -> str:
    # XlsxWriter copies a string of this shape into the file as markup.
    return f"{text} " if text.startswith("<r>") and text.endswith("</r>") else text
