"""Writes tables for spreadsheets, in constant memory. Text stays text, and numbers stay exact."""

import csv
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from itertools import chain
from tempfile import TemporaryDirectory
from typing import IO

from xlsxwriter import Workbook
from xlsxwriter.format import Format
from xlsxwriter.worksheet import Worksheet

from console.exact import plain

# A time is written as its own zone shows it.
Cell = str | int | Decimal | date | datetime | None

_FORMULA_PREFIXES = ("=", "+", "-", "@", "\t", "\r")
_DIGITS_IN_EXCEL = 15
# Below the row of titles.
_ROWS_PER_WORKSHEET = 2**20 - 1


@dataclass(frozen=True)
class Sheet:
    name: str
    titles: Sequence[str]
    rows: Iterable[Sequence[Cell]]
    # A template's columns are formatted as text, so that Excel keeps 010 and Sep16 as they are typed.
    is_template: bool = False


def csv_lines(sheet: Sheet) -> Iterator[str]:
    yield "\N{ZERO WIDTH NO-BREAK SPACE}"  # Without this mark Excel does not read the file as UTF-8.
    writer = csv.writer(_Echo())
    for row in chain([sheet.titles], sheet.rows):
        yield writer.writerow(map(_csv_text, row))


def write_xlsx(file: IO[bytes], *sheets: Sheet) -> None:
    # XlsxWriter leaves its temporary files behind when it fails, as on a full disk.
    with (
        TemporaryDirectory(ignore_cleanup_errors=True) as folder,
        Workbook(file, {"constant_memory": True, "remove_timezone": True, "tmpdir": folder}) as workbook,
    ):
        formats = {
            str: workbook.add_format({"num_format": "@"}),
            date: workbook.add_format({"num_format": "yyyy-mm-dd"}),
            datetime: workbook.add_format({"num_format": "yyyy-mm-dd hh:mm:ss"}),
        }
        for sheet in sheets:
            worksheet = _add_worksheet(workbook, sheet.name, sheet.titles, formats[str] if sheet.is_template else None)
            for count, row in enumerate(sheet.rows):
                full_worksheets, line = divmod(count, _ROWS_PER_WORKSHEET)
                if full_worksheets and not line:
                    worksheet = _add_worksheet(workbook, f"{sheet.name[:26]} {full_worksheets + 1}", sheet.titles)
                for column, cell in enumerate(row):
                    _write(worksheet, line + 1, column, cell, formats)


class _Echo:
    """A file that returns what is written to it, so that `csv.writer` gives one line at a time."""

    def write(self, line: str) -> str:
        return line


def _csv_text(cell: Cell) -> str:
    if isinstance(cell, str):
        return f"'{cell}" if cell.lstrip(" ").startswith(_FORMULA_PREFIXES) else cell
    if isinstance(cell, datetime):
        return f"{cell:%Y-%m-%d %H:%M:%S}"
    if isinstance(cell, Decimal):
        return plain(cell)
    return "" if cell is None else str(cell)


def _add_worksheet(workbook: Workbook, name: str, titles: Sequence[str], style: Format | None = None) -> Worksheet:
    worksheet = workbook.add_worksheet(name[:31])
    bold = workbook.add_format({"bold": True})
    worksheet.freeze_panes(1, 0)
    for column, title in enumerate(titles):
        worksheet.set_column(column, column, max(len(title) + 2, 18), style)
        worksheet.write_string(0, column, title, bold)
    return worksheet


def _write(worksheet: Worksheet, line: int, column: int, cell: Cell, formats: dict[type, Format]) -> None:
    if cell is None or cell == "":
        return
    if isinstance(cell, date):
        worksheet.write_datetime(line, column, cell, formats[datetime if isinstance(cell, datetime) else date])
    elif isinstance(cell, str):
        worksheet.write_string(line, column, _not_markup(cell), formats[str])
    elif _significant_digits(cell) > _DIGITS_IN_EXCEL:
        worksheet.write_string(line, column, plain(Decimal(cell)), formats[str])
    else:
        worksheet.write_number(line, column, Decimal(plain(Decimal(cell))))


def _significant_digits(number: int | Decimal) -> int:
    return len(plain(Decimal(number)).replace(".", "").strip("-0"))


def _not_markup(text: str) -> str:
    # XlsxWriter copies a string of this shape into the file as markup.
    return f"{text} " if text.startswith("<r>") and text.endswith("</r>") else text
