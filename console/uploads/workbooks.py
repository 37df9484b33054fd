"""An XLSX workbook's visible sheets, as a person sees them."""

import io
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from decimal import Decimal
from functools import cached_property, lru_cache
from zipfile import BadZipFile, ZipFile

from lxml import etree
from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook

from console.exact import plain
from console.reference.pages import Line, Page, tidy
from console.spelling import Unreadable
from console.uploads import limits, surveys
from console.uploads.surveys import Survey

_DIGITS_IN_EXCEL = 15
_DAMAGE = (
    *(BadZipFile, CalamineError, etree.XMLSyntaxError, zlib.error),
    *(EOFError, LookupError, OverflowError, RuntimeError, ValueError),
)


class Figure(str):
    """A cell that holds a number, so that its point is no thousands mark."""


class Day(str):
    """A cell that holds a date."""


class Workbook:
    def __init__(self, content: bytes) -> None:
        self._content = content
        with _opening():
            self._archive = archive = ZipFile(io.BytesIO(content))
            limits.require_size(sum(part.file_size for part in archive.infolist()))
            if "xl/workbook.xml" not in archive.namelist():
                raise Unreadable("it is an archive or a document, but no XLSX workbook. Save it as XLSX or CSV.")
            self._sheets = {name: surveys.SheetXml(archive, path) for name, path in surveys.visible_sheets(archive)}

    def glance(self) -> list[Page]:
        """Where a sheet may be just too long, the values alone. They tell that long before a survey is done."""
        sheets = self._sheets.values()
        with _opening():
            if any(each.rows > limits.MOST_ROWS for each in sheets) and all(each.is_near for each in sheets):
                return [self._page(name, Survey()) for name in self._sheets]
        return []

    def pages(self) -> list[Page]:
        with _opening():
            if self._archive.testzip():
                raise BadZipFile
            found = {name: sheet.survey() for name, sheet in self._sheets.items()}
            return [self._page(name, survey) for name, survey in found.items()]

    @cached_property
    def _book(self) -> CalamineWorkbook:
        return CalamineWorkbook.from_filelike(io.BytesIO(self._content))

    def _page(self, name: str, survey: Survey) -> Page:
        return Page(iter(_lines(self._book.get_sheet_by_name(name), survey)), "", name, frozenset(survey.hidden_rows))


@contextmanager
def _opening() -> Iterator[None]:
    try:
        yield
    except Unreadable:
        raise
    except _DAMAGE:
        raise Unreadable("the workbook is damaged or cut off. Open it in Excel and save it again.") from None


def _lines(sheet: CalamineSheet, survey: Survey) -> list[Line]:
    rows = {
        row: list(map(_text, values))
        for row, values in enumerate(sheet.to_python(skip_empty_area=False))
        if values.count("") < len(values)
    }

    def put(row: int, column: int, text: str) -> None:
        cells = rows.setdefault(row, [])
        cells += [""] * (column + 1 - len(cells))
        cells[column] = text

    for (row, column), error in survey.errors.items():
        put(row, column, error)
    for (row, column), width in survey.widths.items():
        if row in rows and isinstance(cell := rows[row][column], Figure) and cell.isdecimal():
            put(row, column, Figure(cell.zfill(width)))
    # A cell that is merged down several rows speaks for each of them.
    for (top, column), (bottom, _) in sheet.merged_cell_ranges or ():
        for merged in rows.get(top, [])[column : column + 1]:
            for row in filter(rows.__contains__, range(top + 1, min(bottom + 1, top + limits.MOST_LINES))):
                put(row, column, merged)
    return [(row + 1, cells) for row, cells in sorted(rows.items()) if any(cells)]


@lru_cache(maxsize=4096, typed=True)
def _text(value: object) -> str:
    if isinstance(value, date):
        return Day(value.isoformat()[:10])
    if isinstance(value, bool) or not isinstance(value, int | float):
        return tidy(str(value))
    # Excel shows 15 digits. Those beyond are noise, or of a long ID are lost, which the exponent then gives away.
    shown = f"{value:.{_DIGITS_IN_EXCEL}G}"
    return Figure(plain(Decimal(shown))) if abs(value) < 10**_DIGITS_IN_EXCEL else shown
