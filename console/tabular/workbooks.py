"""Reads an XLSX workbook's visible sheets, as a person sees them.

openpyxl's parsers are called one by one, because neither mode of `load_workbook` will do. Read-only, it drops hidden
rows and merged cells. In full, it builds every cell before a limit can be checked. Both hide uncalculated formulas.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import IO, Any
from xml.etree.ElementTree import Element, fromstring, iterparse

from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.reader.excel import ExcelReader
from openpyxl.styles.numbers import BUILTIN_FORMATS, STRIP_RE, is_date_format
from openpyxl.utils.cell import range_boundaries
from openpyxl.utils.datetime import MAC_EPOCH, from_excel
from openpyxl.utils.escape import unescape
from openpyxl.worksheet._reader import FORMULA_TAG, ROW_TAG, WorkSheetParser
from openpyxl.xml.constants import ARC_STYLE, ARC_WORKBOOK, SHEET_MAIN_NS
from xlsxwriter.utility import xl_col_to_name

from console.exact import plain
from console.tabular import limits
from console.tabular.archives import TOO_COMPLEX, Archive, damaged_if
from console.tabular.cells import (
    UNCALCULATED,
    DateCell,
    DayMonthCell,
    MonthYearCell,
    NumberCell,
    NumberCell1904,
    StruckCell,
    clean_cell,
)
from console.tabular.markup import BoundedReader
from console.tabular.parsing import Unreadable
from console.tabular.raw import RawTable

_DIGITS_IN_EXCEL = 15
_MAX_MARKUP_IN_ROW = 800_000
_MERGED_RANGE_TAG = f"{{{SHEET_MAIN_NS}}}mergeCell"
# An encoding that the parser does not know raises one of the last two.
_XML_ERRORS = (SyntaxError, LookupError, ValueError)
# openpyxl has no exception of its own for a malformed part.
_OPENPYXL_ERRORS = (*_XML_ERRORS, AttributeError, OSError, OverflowError, TypeError)


@dataclass(frozen=True)
class _Style:
    is_struck: bool = False
    # Set if the number format shows a date.
    date_class: type[DateCell] | None = None
    # The digits that a format like 00000 shows.
    width: int = 0
    # Set if the number format shows a percent sign. It is 1 for a sign in quotation marks, and otherwise 100.
    percent_scale: int = 0


_NO_STYLE = _Style()


def read_workbook(content: bytes) -> list[RawTable]:
    archive = Archive(content)
    with damaged_if(*_OPENPYXL_ERRORS):
        reader = ExcelReader(archive.fp, read_only=True, keep_links=False, rich_text=True)  # type: ignore[arg-type]
        reader.archive = archive
        reader.read_manifest()
        reader.read_workbook()
        sheets = list(reader.parser.find_sheets())
    visible = [
        (sheet.name, archive.open_sheet(link.target))
        for sheet, link in sheets
        if sheet.state in (None, "visible") and link.Type.endswith("/worksheet")
    ]
    with damaged_if(*_OPENPYXL_ERRORS):
        reader.read_strings()
    styles = _read_styles(archive)
    needs_calculation = b"fullCalcOnLoad" in archive.read(ARC_WORKBOOK)
    tables, characters = [], 0
    for name, file in visible:
        sheet_reader = _SheetReader(reader, styles, needs_calculation, characters)
        tables.append(sheet_reader.read(name, file))
        characters = sheet_reader.characters
    return tables


def _read_styles(archive: Archive) -> dict[int, _Style]:
    """By their IDs. openpyxl's own reader refuses a workbook over a colour or a fill that some programs write."""
    if ARC_STYLE not in archive.namelist():
        return {}
    xml = archive.read(ARC_STYLE)
    with damaged_if(*_XML_ERRORS):
        root = fromstring(xml)
    custom = {_integer(each, "numFmtId"): each.get("formatCode", "") for each in root.iterfind("{*}numFmts/*")}
    formats = BUILTIN_FORMATS | custom
    struck_fonts = {font_id for font_id, font in enumerate(root.iterfind("{*}fonts/*")) if _is_struck(font)}
    return {
        style_id: _style(formats.get(_integer(each, "numFmtId"), ""), _integer(each, "fontId") in struck_fonts)
        for style_id, each in enumerate(root.iterfind("{*}cellXfs/*"))
    }


def _is_struck(font: Element) -> bool:
    strike = font.find("{*}strike")
    return strike is not None and strike.get("val") not in ("0", "false")


@lru_cache(maxsize=256)
def _style(number_format: str, is_struck: bool) -> _Style:
    code = number_format[:255]
    if "%" in re.sub("_.", "", code):
        return _Style(is_struck, percent_scale=100 if "%" in re.sub(r'"[^"]*"|[\\_].', "", code) else 1)
    if not is_date_format(code):
        return _Style(is_struck, width=len(code) if re.fullmatch("00+", code) else 0)
    letters = STRIP_RE.sub("", code).lower()
    if "y" in letters and "d" not in letters:
        return _Style(is_struck, MonthYearCell)
    if "d" in letters and "y" not in letters:
        return _Style(is_struck, DayMonthCell)
    return _Style(is_struck, DateCell)


class _SheetReader:
    def __init__(
        self, reader: ExcelReader, styles: dict[int, _Style], needs_calculation: bool, characters: int
    ) -> None:
        # In the cells read so far, with those of earlier sheets.
        self.characters = characters
        self._styles, self._needs_calculation, self._epoch = styles, needs_calculation, reader.wb.epoch
        self._parser = WorkSheetParser(None, reader.shared_strings, data_only=True, epoch=self._epoch, rich_text=True)  # type: ignore[arg-type]
        self._number_class = NumberCell1904 if self._epoch == MAC_EPOCH else NumberCell
        self._rows: dict[int, list[str]] = {}
        self._hidden_rows: set[int] = set()
        self._width = 0

    def read(self, name: str, file: IO[bytes]) -> RawTable:
        source = BoundedReader(file, _MAX_MARKUP_IN_ROW, Unreadable(TOO_COMPLEX))
        parsed, strays = [], 0
        for element in _elements(source):
            parsed.append(element)
            if element.tag == ROW_TAG:
                self._read_row(element)
            elif element.tag == _MERGED_RANGE_TAG:
                self._fill_merged(element)
            else:
                continue
            # What stands between the rows stays in the tree, though emptied.
            strays += len(parsed) - len(list(element.iter()))
            if strays > _MAX_MARKUP_IN_ROW:
                raise Unreadable(TOO_COMPLEX)
            while parsed:
                parsed.pop().clear()
            source.reset()
        return RawTable(iter(sorted(self._rows.items())), sheet=name, hidden_rows=frozenset(self._hidden_rows))

    def _read_row(self, row: Element) -> None:
        number = _integer(row, "r", default=self._parser.row_counter + 1)
        if number > limits.ROWS_IN_EXCEL:
            raise limits.TooManyRows
        if _is_hidden(row):
            self._hidden_rows.add(number)
        # The parser counts on from here for cells that have no address.
        self._parser.row_counter, self._parser.col_counter = number, 0
        for element, cell in zip(row, self._parse_cells(row), strict=True):
            text = UNCALCULATED if self._is_uncalculated(element, cell["value"]) else self._as_shown(cell)
            if text:
                self._put(cell["row"], cell["column"], text)
                self.characters += len(text)
        limits.check_text_size(self.characters)

    def _parse_cells(self, row: Element) -> Iterator[dict[str, Any]]:
        with damaged_if(*_OPENPYXL_ERRORS):
            yield from map(self._parser.parse_cell, row)

    def _is_uncalculated(self, cell: Element, value: object) -> bool:
        """A program that writes a formula leaves no result, or leaves 0 and asks Excel to calculate on opening."""
        if value or cell.find(FORMULA_TAG) is None or cell.get("t") in ("str", "inlineStr", "b"):
            return False
        return value is None or self._needs_calculation

    def _as_shown(self, cell: dict[str, Any]) -> str:
        value, style = cell["value"], self._styles.get(cell["style_id"], _NO_STYLE)
        if value is None:
            return "#N/A" if cell["data_type"] == "e" else ""
        is_struck = style.is_struck
        if isinstance(value, CellRichText):
            is_struck |= any(isinstance(run, TextBlock) and bool(run.font.strike) for run in value)
            value = str(value)
        elif style.date_class and cell["data_type"] == "n":
            try:
                value = from_excel(value, self._epoch)
            except (OverflowError, ValueError):
                return "########"  # As Excel shows a date that no calendar has.
        text = _as_text(value, style.date_class or DateCell, self._number_class)
        if style.width and isinstance(text, NumberCell) and text.isdecimal():
            text = NumberCell(text.zfill(style.width))
        elif style.percent_scale and isinstance(text, NumberCell):
            text = f"{plain(Decimal(text) * style.percent_scale)}%"
        return StruckCell(text) if is_struck else text

    def _fill_merged(self, merge: Element) -> None:
        """A cell that is merged down several rows counts for each of them."""
        with damaged_if(KeyError, ValueError):
            bounds = range_boundaries(merge.attrib["ref"])
        column, top, _, bottom = (each or 1 for each in bounds)
        top_row = self._rows.get(top, [])
        if column > len(top_row):
            return
        for number in range(top + 1, min(bottom + 1, top + limits.MAX_LINES)):
            if number in self._rows:
                self._put(number, column, top_row[column - 1])

    def _put(self, row: int, column: int, text: str) -> None:
        cells = self._rows.setdefault(row, [])
        self._width = max(self._width, column)
        if len(self._rows) > limits.MAX_LINES:
            raise limits.TooManyRows
        if max(row, len(self._rows)) * self._width > limits.MAX_CELLS:
            corner = f"{xl_col_to_name(self._width - 1)}{row}"
            raise Unreadable(f"a sheet has cells as far out as {corner}. Delete what lies outside the table.")
        cells += [""] * (column - len(cells))
        cells[column - 1] = text


def _elements(source: BoundedReader) -> Iterator[Element]:
    with damaged_if(*_XML_ERRORS):
        for _, element in iterparse(source):
            yield element


def _integer(element: Element, attribute: str, default: int = 0) -> int:
    with damaged_if(ValueError):
        return int(element.get(attribute, default))


def _is_hidden(row: Element) -> bool:
    if row.get("hidden") in ("1", "true"):
        return True
    with damaged_if(ValueError):
        return float(row.get("ht", 1)) == 0


@lru_cache(maxsize=4096, typed=True)
def _as_text(value: object, date_class: type[DateCell], number_class: type[NumberCell]) -> str:
    if isinstance(value, date):
        return date_class(value.isoformat()[:10])
    if isinstance(value, bool) or not isinstance(value, int | float):
        return clean_cell(unescape(str(value)))
    # Excel shows 15 digits. A longer ID has lost the rest, so it keeps its exponent, for which it is later refused.
    with damaged_if(OverflowError):
        shown = format(value, f".{_DIGITS_IN_EXCEL}G")
    return number_class(plain(Decimal(shown))) if abs(value) < 10**_DIGITS_IN_EXCEL else shown
