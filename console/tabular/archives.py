"""A workbook's zip archive. openpyxl has no limits of its own, so each part is measured before it is parsed."""

import io
import re
from itertools import islice
from typing import IO, Any
from zipfile import ZipFile

from openpyxl.xml.constants import REL_NS, SHEET_MAIN_NS

from console.tabular import limits
from console.tabular.parsing import Unreadable

TOO_RICH = "it has a row, or text or formatting, too large to read. Save it as CSV."
_MAX_TAGS_IN_SHEETS = 12_000_000
# Beyond this, it takes too long to learn whether the rows over the limit are only titles and totals.
_MAX_TAGS_IN_LONG_SHEET = 1_600_000
_MAX_TAGS_IN_OTHER_PART = 1_500_000
# The end of a row that has a value, which formatted empty cells may follow.
_FILLED_ROW = re.compile(rb"</c>(?:<c [^<>]*/>)*+</row>")
# Excel's “Strict Open XML” has other names for the same things.
_STRICT = {
    b"http://purl.oclc.org/ooxml/spreadsheetml/main": SHEET_MAIN_NS.encode(),
    b"http://purl.oclc.org/ooxml/officeDocument/relationships": REL_NS.encode(),
}


class Archive(ZipFile):
    def __init__(self, content: bytes) -> None:
        super().__init__(io.BytesIO(content))
        self._tags_in_sheets = 0
        limits.require_size(sum(part.file_size for part in self.infolist()))
        if "xl/workbook.xml" not in self.namelist():
            raise Unreadable("it is an archive or a document, but no XLSX workbook. Save it as XLSX or CSV.")

    def open(self, name: Any, *args: Any, **kwargs: Any) -> IO[bytes]:
        xml = self._xml(name)
        if sum(map(xml.count, b"<=&")) > _MAX_TAGS_IN_OTHER_PART:
            raise Unreadable(TOO_RICH)
        return io.BytesIO(xml)

    def open_sheet(self, name: str) -> IO[bytes]:
        xml = self._xml(name)
        tags = xml.count(b"<")
        most_rows = limits.MAX_ROWS + 1 if tags > _MAX_TAGS_IN_LONG_SHEET else limits.MAX_LINES
        if any(islice(_FILLED_ROW.finditer(xml), most_rows, None)):
            raise limits.TooLong
        self._tags_in_sheets += tags
        if self._tags_in_sheets > _MAX_TAGS_IN_SHEETS:
            raise Unreadable("it has too many cells. Delete the columns and sheets that are not needed.")
        return io.BytesIO(xml)

    def _xml(self, name: str) -> bytes:
        with super().open(name) as part:
            xml = part.read(limits.MAX_BYTES)
        if any("!DOCTYPE".encode(encoding) in xml for encoding in ("ascii", "utf-16-le")):
            raise ValueError("No workbook declares entities.")
        for strict, usual in _STRICT.items():
            xml = xml.replace(strict, usual, 1_000)
        return xml
