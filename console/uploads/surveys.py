"""What a workbook's XML says and calamine does not: errors, formulas without a result, hidden rows and formats.

calamine also makes room for every cell up to the farthest, so it gets no sheet whose extent is unknown.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache, cached_property, partial
from zipfile import ZipFile

from lxml import etree
from xlsxwriter.utility import xl_cell_to_rowcol, xl_rowcol_to_cell

from console.fixml.elements import Parsed
from console.fixml.limits import Metered
from console.spelling import Unreadable
from console.uploads import limits

UNCALCULATED = "#FORMULA!"
_MOST_CELLS = 5_000_000
_MOST_SKIMMED = 32 * 2**20
_MOST_MARKS = 800_000
_TOO_RICH = "it has a row, or formatting, too large to read. Save it as CSV."
# The end of a row that has a value, which formatted empty cells may follow.
_FILLED_ROW = re.compile(rb"</c>(?:<c [^<>]*/>)*+</row>")
# A cell in another namespace, or one that is not plainly named between A1 and DZ29999.
_FAR = (
    re.compile(rb":c\b"),
    re.compile(rb"""<c(?=[\s/>])(?! r="[A-D]?[A-Z][12]?\d{1,4}"(?: s="\d+")?(?: t="\w+")?/?>)"""),
)
_NOTEWORTHY = re.compile(rb"<f[\s/>]"), re.compile(b' t="e"'), re.compile(b"hidden")

# A row and a column, from 0.
Spot = tuple[int, int]


@dataclass
class Survey:
    hidden_rows: set[int] = field(default_factory=set)
    errors: dict[Spot, str] = field(default_factory=dict)
    # The digits that a format like 00000 shows.
    widths: dict[Spot, int] = field(default_factory=dict)


def visible_sheets(archive: ZipFile) -> Iterator[tuple[str, str]]:
    links = _each(archive, "xl/_rels/workbook.xml.rels", "Relationship")
    targets = {link.get("Id"): link.get("Target", "") for link in links if link.get("Type", "").endswith("/worksheet")}
    for sheet in _each(archive, "xl/workbook.xml", "sheet"):
        target = next((targets.get(value) for name, value in sheet.items() if name.endswith("}id")), None)
        if target and sheet.get("state", "visible") == "visible":
            yield sheet.get("name", ""), target[1:] if target.startswith("/") else f"xl/{target}"


class SheetXml:
    """Its bytes answer most questions, many times faster than its elements."""

    def __init__(self, archive: ZipFile, path: str) -> None:
        self._archive, self._path = archive, path
        # At least this many have a value.
        self.rows = 0
        with archive.open(path) as file:
            for part in iter(partial(file.read, 2**20), b""):
                self.rows += len(_FILLED_ROW.findall(part))
                if self.rows > limits.MOST_LINES:
                    raise limits.TooLong

    @cached_property
    def is_near(self) -> bool:
        """Whether its bytes show that no cell is far out."""
        xml = self._start
        return len(xml) < _MOST_SKIMMED and b"<sheetData>" in xml and not any(each.search(xml) for each in _FAR)

    def survey(self) -> Survey:
        widths = _padded_styles(self._archive)
        if self.is_near and not widths and not any(each.search(self._start) for each in _NOTEWORTHY):
            return Survey()
        stale = any(each.get("fullCalcOnLoad") for each in _each(self._archive, "xl/workbook.xml", "calcPr"))
        return _survey(_each(self._archive, self._path, "row"), widths, stale)

    @cached_property
    def _start(self) -> bytes:
        with self._archive.open(self._path) as file:
            return file.read(_MOST_SKIMMED)


def _each(archive: ZipFile, path: str, tag: str) -> Iterator[Parsed]:
    with archive.open(path) as part:
        source = Metered(part, _MOST_MARKS, lambda: Unreadable(_TOO_RICH))
        for _, element in etree.iterparse(source, tag=f"{{*}}{tag}", resolve_entities=False):
            yield element
            element.clear()
            source.marks = 0


def _padded_styles(archive: ZipFile) -> dict[str | None, int]:
    if "xl/styles.xml" not in archive.namelist():
        return {}
    codes = {each.get("numFmtId"): each.get("formatCode", "") for each in _each(archive, "xl/styles.xml", "numFmt")}
    used = [
        codes.get(style.get("numFmtId"), "") for each in _each(archive, "xl/styles.xml", "cellXfs") for style in each
    ]
    return {str(style): len(code) for style, code in enumerate(used) if re.fullmatch("00+", code)}


def _survey(rows: Iterator[Parsed], widths: dict[str | None, int], stale: bool) -> Survey:
    survey, row, filled_rows, last_row, last_column = Survey(), -1, 0, 0, 0
    for element in rows:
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
            raise limits.TooLong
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
