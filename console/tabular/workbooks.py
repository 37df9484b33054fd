"""An XLSX workbook's visible sheets, as a person sees them."""

import re
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import Any
from xml.etree.ElementTree import Element, fromstring, iterparse
from zipfile import BadZipFile

from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.reader.excel import ExcelReader
from openpyxl.styles.numbers import BUILTIN_FORMATS, STRIP_RE, is_date_format
from openpyxl.utils.cell import get_column_letter, range_boundaries
from openpyxl.utils.datetime import MAC_EPOCH, from_excel
from openpyxl.utils.escape import unescape
from openpyxl.worksheet._reader import FORMULA_TAG, ROW_TAG, WorkSheetParser
from openpyxl.xml.constants import ARC_STYLE, ARC_WORKBOOK, SHEET_MAIN_NS

from console.exact import plain
from console.tabular import limits
from console.tabular.archives import TOO_RICH, Archive
from console.tabular.metering import Metered
from console.tabular.pages import Line, Page, tidy
from console.tabular.parsing import Unreadable

UNCALCULATED = "#FORMULA!"
_DIGITS_IN_EXCEL = 15
_MAX_CELLS = 5_000_000
_MAX_MARKS_IN_ROW = 800_000
_MERGE_TAG = f"{{{SHEET_MAIN_NS}}}mergeCell"
_DAMAGE = (
    *(BadZipFile, zlib.error, SyntaxError, EOFError, OSError),
    *(ArithmeticError, AttributeError, LookupError, RuntimeError, TypeError, ValueError),
)


class Figure(str):
    """A cell that holds a number, so that its point is no thousands mark."""


class Figure1904(Figure):
    """A number in a workbook that counts its days from 1904."""


class Day(str):
    """A cell that holds a date."""


class DayOfYear(Day):
    """A date that is shown without its year, like 16-Sep."""


class Month(Day):
    """A date that is shown without its day, like Sep-16."""


class Struck(str):
    """A cell that is struck out, wholly or in part."""


@dataclass(frozen=True)
class _Style:
    struck: bool = False
    # What a number is with this style, if it is a date.
    dated: type[Day] | None = None
    # The digits that a format like 00000 shows.
    width: int = 0


def sheets_in(content: bytes) -> list[Page]:
    # `load_workbook` would hide formulas without a result and, if read-only, hidden rows and merged cells too.
    try:
        archive = Archive(content)
        book = ExcelReader(archive.fp, read_only=True, keep_links=False, rich_text=True)  # type: ignore[arg-type]
        book.archive = archive
        book.read_manifest()
        book.read_workbook()
        sources = [
            (sheet.name, archive.open_sheet(link.target))
            for sheet, link in book.parser.find_sheets()
            if sheet.state in (None, "visible") and link.Type.endswith("/worksheet")
        ]
        book.read_strings()
        styles, stale = _styles(archive), b"fullCalcOnLoad" in archive.read(ARC_WORKBOOK)
        return [_Sheet(source, book, styles, stale=stale).page(name) for name, source in sources]
    except Unreadable:
        raise
    except _DAMAGE:
        raise Unreadable("the workbook is damaged or cut off. Open it in Excel and save it again.") from None


def _styles(archive: Archive) -> dict[int, _Style]:
    """openpyxl's own reader refuses a workbook over a colour or a fill that some programs write."""
    if ARC_STYLE not in archive.namelist():
        return {}
    root = fromstring(archive.read(ARC_STYLE))
    own = {int(each.get("numFmtId", 0)): each.get("formatCode", "") for each in root.iterfind("{*}numFmts/*")}
    strikes = (font.find("{*}strike") for font in root.iterfind("{*}fonts/*"))
    struck = {n for n, each in enumerate(strikes) if each is not None and each.get("val") not in ("0", "false")}
    codes = BUILTIN_FORMATS | own
    return {
        number: _style(codes.get(int(each.get("numFmtId", 0)), ""), int(each.get("fontId", 0)) in struck)
        for number, each in enumerate(root.iterfind("{*}cellXfs/*"))
    }


@lru_cache(maxsize=256)
def _style(code: str, struck: bool) -> _Style:
    if not is_date_format(code[:255]):
        return _Style(struck, width=len(code[:255]) if re.fullmatch("00+", code) else 0)
    shown = set(STRIP_RE.sub("", code[:255]).lower()) & {"d", "y"}
    return _Style(struck, Month if shown == {"y"} else DayOfYear if shown == {"d"} else Day)


class _Sheet(WorkSheetParser):
    def __init__(self, source: Any, book: ExcelReader, styles: dict[int, _Style], *, stale: bool) -> None:
        self._meter = Metered(source, _MAX_MARKS_IN_ROW, lambda: Unreadable(TOO_RICH))
        super().__init__(source, book.shared_strings, data_only=True, epoch=book.wb.epoch, rich_text=True)
        self._styles, self._stale, self._plain = styles, stale, _Style()
        self._figure = Figure1904 if self.epoch == MAC_EPOCH else Figure
        self._rows: dict[int, list[str]] = {}
        self._hidden: set[int] = set()
        self._width = 0

    def page(self, name: str) -> Page:
        for _, element in iterparse(self._meter):
            if element.tag == ROW_TAG:
                self._read_row(element)
            elif element.tag == _MERGE_TAG:
                self._merge(element.attrib["ref"])
            else:
                continue
            element.clear()
            self._meter.marks = 0
        lines: Iterator[Line] = iter(sorted(self._rows.items()))
        return Page(lines, "", name, frozenset(self._hidden))

    def _read_row(self, row: Element) -> None:
        self.row_counter, self.col_counter = int(row.get("r", self.row_counter + 1)), 0
        if self.row_counter > limits.ROWS_IN_EXCEL:
            raise limits.TooLong
        if row.get("hidden") in ("1", "true") or float(row.get("ht", 1)) == 0:
            self._hidden.add(self.row_counter)
        for element in row:
            cell = self.parse_cell(element)
            if text := UNCALCULATED if self._lacks_its_result(element, cell["value"]) else self._shown(cell):
                self._put(cell["row"], cell["column"], text)

    def _lacks_its_result(self, cell: Element, value: object) -> bool:
        """A program cannot work out the formulas that it writes. It leaves no result, or 0 in a stale workbook."""
        if value or cell.find(FORMULA_TAG) is None or cell.get("t") in ("str", "inlineStr", "b"):
            return False
        return value is None or self._stale

    def _shown(self, cell: dict[str, Any]) -> str:
        value, style = cell["value"], self._styles.get(cell["style_id"], self._plain)
        if value is None:
            return "#N/A" if cell["data_type"] == "e" else ""
        struck = style.struck
        if isinstance(value, CellRichText):
            struck |= any(isinstance(run, TextBlock) and bool(run.font.strike) for run in value)
            value = str(value)
        elif style.dated and cell["data_type"] == "n":
            try:
                value = from_excel(value, self.epoch)
            except (OverflowError, ValueError):
                return "########"  # As Excel shows a date that no calendar has.
        text = _text(value, style.dated or Day, self._figure)
        if style.width and isinstance(text, Figure) and text.isdecimal():
            text = Figure(text.zfill(style.width))
        return Struck(text) if struck else text

    def _merge(self, area: str) -> None:
        """A cell that is merged down several rows speaks for each of them."""
        column, top, _, bottom = (each or 1 for each in range_boundaries(area))
        for merged in self._rows.get(top, [])[column - 1 : column]:
            for row in filter(self._rows.__contains__, range(top + 1, min(bottom + 1, top + limits.MAX_LINES))):
                self._put(row, column, merged)

    def _put(self, row: int, column: int, text: str) -> None:
        cells = self._rows.setdefault(row, [])
        self._width = max(self._width, column)
        if len(self._rows) > limits.MAX_LINES:
            raise limits.TooLong
        if max(row, len(self._rows)) * self._width > _MAX_CELLS:
            corner = f"{get_column_letter(self._width)}{row}"
            raise Unreadable(f"a sheet has cells as far out as {corner}. Delete what lies outside the table.")
        cells += [""] * (column - len(cells))
        cells[column - 1] = text


@lru_cache(maxsize=4096, typed=True)
def _text(value: object, day: type[Day], figure: type[Figure]) -> str:
    if isinstance(value, date):
        return day(value.isoformat()[:10])
    if isinstance(value, bool) or not isinstance(value, int | float):
        return tidy(unescape(str(value)))
    # Excel shows 15 digits. Those beyond are noise, or of a long ID are lost, which the exponent then gives away.
    shown = f"{value:.{_DIGITS_IN_EXCEL}G}"
    return figure(plain(Decimal(shown))) if abs(value) < 10**_DIGITS_IN_EXCEL else shown
