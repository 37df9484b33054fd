"""An XLSX workbook's visible sheets, as a person sees them.

calamine reads the values. It tells nothing of errors, formulas without a result, hidden rows or formats, and makes room
for every cell up to the farthest, so each sheet's XML is surveyed first.
"""

import io
import re
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import cache, lru_cache
from zipfile import BadZipFile, ZipFile

from lxml import etree
from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook
from xlsxwriter.utility import xl_cell_to_rowcol, xl_rowcol_to_cell

from console.exact import plain
from console.fixml.documents import Metered
from console.fixml.elements import Parsed
from console.reference.pages import Line, Page, tidy
from console.spelling import Unreadable
from console.uploads import limits

UNCALCULATED = "#FORMULA!"
_MOST_CELLS = 5_000_000
_MOST_SKIMMED = 32 * 2**20
_MOST_MARKS = 800_000
_TOO_RICH = "it has a row, or formatting, too large to read. Save it as CSV."
_DIGITS_IN_EXCEL = 15
# A formula, a cell in another namespace, or one that is not a plain value between A1 and DZ29999.
_UNUSUAL = re.compile(
    rb"""<(?:f[\s/>]|[^\s<>:]++:c\b|c(?=[\s/>])(?! r="[A-D]?[A-Z][12]?\d{1,4}"(?: s="\d+")?(?: t="(?!e)\w+")?/?>))"""
)
_DAMAGE = (
    *(BadZipFile, CalamineError, etree.XMLSyntaxError, zlib.error),
    *(EOFError, LookupError, OverflowError, RuntimeError, ValueError),
)

# A row and a column, from 0.
Spot = tuple[int, int]


class Figure(str):
    """A cell that holds a number, so that its point is no thousands mark."""


class Day(str):
    """A cell that holds a date."""


@dataclass
class _Survey:
    hidden_rows: set[int] = field(default_factory=set)
    errors: dict[Spot, str] = field(default_factory=dict)
    # The digits that a format like 00000 shows.
    widths: dict[Spot, int] = field(default_factory=dict)


def workbook_pages(content: bytes) -> list[Page]:
    try:
        with ZipFile(io.BytesIO(content)) as archive:
            limits.require_size(sum(part.file_size for part in archive.infolist()))
            if "xl/workbook.xml" not in archive.namelist():
                raise Unreadable("it is an archive or a document, but no XLSX workbook. Save it as XLSX or CSV.")
            if archive.testzip():
                raise BadZipFile
            widths = _padded_styles(archive)
            stale = any(each.get("fullCalcOnLoad") for each in _each(archive, "xl/workbook.xml", "calcPr"))
            surveys = {name: _survey(archive, path, widths, stale) for name, path in _visible_sheets(archive)}
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        return [
            Page(iter(_lines(book.get_sheet_by_name(name), survey)), "", name, frozenset(survey.hidden_rows))
            for name, survey in surveys.items()
        ]
    except Unreadable:
        raise
    except _DAMAGE:
        raise Unreadable("the workbook is damaged or cut off. Open it in Excel and save it again.") from None


def _each(archive: ZipFile, path: str, tag: str) -> Iterator[Parsed]:
    with archive.open(path) as part:
        source = Metered(part, _MOST_MARKS, lambda: Unreadable(_TOO_RICH))
        for _, element in etree.iterparse(source, tag=f"{{*}}{tag}", resolve_entities=False):
            yield element
            element.clear()
            source.marks = 0


def _visible_sheets(archive: ZipFile) -> Iterator[tuple[str, str]]:
    links = _each(archive, "xl/_rels/workbook.xml.rels", "Relationship")
    targets = {link.get("Id"): link.get("Target", "") for link in links if link.get("Type", "").endswith("/worksheet")}
    for sheet in _each(archive, "xl/workbook.xml", "sheet"):
        target = next((targets.get(value) for name, value in sheet.items() if name.endswith("}id")), None)
        if target and sheet.get("state", "visible") == "visible":
            yield sheet.get("name", ""), target[1:] if target.startswith("/") else f"xl/{target}"


def _padded_styles(archive: ZipFile) -> dict[str | None, int]:
    if "xl/styles.xml" not in archive.namelist():
        return {}
    codes = {each.get("numFmtId"): each.get("formatCode", "") for each in _each(archive, "xl/styles.xml", "numFmt")}
    used = [
        codes.get(style.get("numFmtId"), "") for each in _each(archive, "xl/styles.xml", "cellXfs") for style in each
    ]
    return {str(style): len(code) for style, code in enumerate(used) if re.fullmatch("00+", code)}


def _is_plain(archive: ZipFile, path: str) -> bool:
    """Whether its bytes show that a survey would find nothing. They also give away most sheets that are too long."""
    with archive.open(path) as part:
        xml = part.read(_MOST_SKIMMED)
    if xml.count(b"</v></c></row>") + xml.count(b"</is></c></row>") > limits.MOST_LINES:
        raise limits.too_long()
    return len(xml) < _MOST_SKIMMED and b"<sheetData>" in xml and b"hidden" not in xml and not _UNUSUAL.search(xml)


def _survey(archive: ZipFile, path: str, widths: dict[str | None, int], stale: bool) -> _Survey:
    survey, row, filled_rows, last_row, last_column = _Survey(), -1, 0, 0, 0
    if _is_plain(archive, path) and not widths:
        return survey
    for element in _each(archive, path, "row"):
        row, column, filled = int(element.get("r", row + 2)) - 1, -1, False
        for cell in element.iterchildren("{*}c"):
            letters = (name := cell.get("r", "")).rstrip("0123456789")
            column = _column(letters) if letters else column + 1
            if not len(cell):
                continue
            # calamine goes by the cell's own name, whatever row it stands in.
            last_row = max(last_row, row, int(name[len(letters) :] or 0) - 1)
            filled, last_column = True, max(last_column, column)
            if cell.get("t") == "e":
                survey.errors[row, column] = cell.findtext("{*}v") or "#N/A"
            elif _lacks_its_result(cell, stale):
                survey.errors[row, column] = UNCALCULATED
            elif widths and (width := widths.get(cell.get("s"))):
                survey.widths[row, column] = width
        if element.get("hidden") in ("1", "true"):
            survey.hidden_rows.add(row + 1)
        if (filled_rows := filled_rows + filled) > limits.MOST_LINES:
            raise limits.too_long()
    if (last_row + 1) * (last_column + 1) > _MOST_CELLS:
        corner = xl_rowcol_to_cell(last_row, last_column)
        raise Unreadable(f"a sheet has cells as far out as {corner}. Delete what lies outside the table.")
    return survey


@cache
def _column(letters: str) -> int:
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError(letters)
    return int(xl_cell_to_rowcol(f"{letters}1")[1])


def _lacks_its_result(cell: Parsed, stale: bool) -> bool:
    """A program cannot work out the formulas that it writes. It leaves no result, or 0 in a workbook marked stale."""
    if not str(cell[0].tag).endswith("}f") or cell.get("t") in ("str", "inlineStr"):
        return False
    return not (result := cell.findtext("{*}v")) or (stale and result == "0")


def _lines(sheet: CalamineSheet, survey: _Survey) -> list[Line]:
    rows = {
        row: [_text(value) for value in values]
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
