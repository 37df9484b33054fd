"""A workbook's zip archive. openpyxl has no limits of its own, so each part is measured before it is parsed."""

import io
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from typing import IO, Any
from zipfile import BadZipFile, ZipFile

from openpyxl.xml.constants import ARC_WORKBOOK, REL_NS, SHEET_MAIN_NS

from console.tabular import limits
from console.tabular.markup import count_markup
from console.tabular.parsing import Unreadable

DAMAGED = "the workbook is damaged or cut off. Open it in Excel and save it again."
TOO_COMPLEX = "it has a row, or text or formatting, too large to read. Save it as CSV."
_MAX_TAGS_IN_ALL_SHEETS = 12_000_000
# Excel allows 32,767 characters in a cell.
_ENDLESS_TEXT = re.compile(rb"<[^<]{1000000}")
_MAX_MARKUP_IN_OTHER_PART = 1_500_000
# A sheet with more tags takes too long to parse just to be refused, so its titles and totals count as rows.
_TAGS_IN_LARGE_SHEET = 1_600_000
# The end of a row that has a value, which formatted empty cells may follow.
_END_OF_FILLED_ROW = re.compile(rb"</c>(?:<c [^<>]*/>)*+</row>")
# Excel's “Strict Open XML” has other namespaces for the same elements.
_STRICT_NAMESPACES = {
    b"http://purl.oclc.org/ooxml/spreadsheetml/main": SHEET_MAIN_NS.encode(),
    b"http://purl.oclc.org/ooxml/officeDocument/relationships": REL_NS.encode(),
}
# zipfile raises KeyError for a missing part, and RuntimeError for a password or an unknown compression.
_ZIP_ERRORS = (BadZipFile, zlib.error, EOFError, KeyError, OSError, OverflowError, RuntimeError, ValueError)


@contextmanager
def damaged_if(*errors: type[Exception]) -> Iterator[None]:
    """Goes around a library's call and nothing else, so that a bug of ours is not reported as a damaged file."""
    try:
        yield
    except Unreadable:
        raise
    except errors:
        raise Unreadable(DAMAGED) from None


class Archive(ZipFile):
    def __init__(self, content: bytes) -> None:
        with damaged_if(*_ZIP_ERRORS):
            super().__init__(io.BytesIO(content))
        self._tags_in_sheets = self._filled_cells = 0
        limits.check_size(sum(part.file_size for part in self.infolist()))
        if ARC_WORKBOOK not in self.namelist():
            raise Unreadable("it is an archive or a document, but no XLSX workbook. Save it as XLSX or CSV.")

    def open(self, name: Any, *args: Any, **kwargs: Any) -> IO[bytes]:
        """openpyxl reads every part but the sheets through this."""
        xml = self._xml(name)
        limits.check_text_size(len(xml))
        if count_markup(xml) > _MAX_MARKUP_IN_OTHER_PART:
            raise Unreadable(TOO_COMPLEX)
        return io.BytesIO(xml)

    def open_sheet(self, name: str) -> IO[bytes]:
        xml = self._xml(name)
        tags = xml.count(b"<")
        max_rows = limits.MAX_ROWS + 1 if tags > _TAGS_IN_LARGE_SHEET else limits.MAX_LINES
        if any(islice(_END_OF_FILLED_ROW.finditer(xml), max_rows, None)):
            raise limits.TooManyRows
        self._tags_in_sheets += tags
        self._filled_cells += xml.count(b"</c>")
        if self._tags_in_sheets > _MAX_TAGS_IN_ALL_SHEETS or self._filled_cells > limits.MAX_FILLED_CELLS:
            raise limits.TooManyCells
        return io.BytesIO(xml)

    def _xml(self, name: str) -> bytes:
        with damaged_if(*_ZIP_ERRORS), super().open(name) as part:
            xml = part.read(limits.MAX_BYTES)
        # No real workbook has one, and its entities could expand past every limit.
        if any("!DOCTYPE".encode(encoding) in xml for encoding in ("ascii", "utf-16-le")):
            raise Unreadable(DAMAGED)
        if _ENDLESS_TEXT.search(xml):
            raise Unreadable(TOO_COMPLEX)
        for strict, usual in _STRICT_NAMESPACES.items():
            xml = xml.replace(strict, usual, 1_000)
        return xml
