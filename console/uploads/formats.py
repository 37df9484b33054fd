"""Tells a file's format from its content, since its name often lies, and opens CSV and XLSX."""

import re
import unicodedata
from collections.abc import Iterable

from console.tabular import limits
from console.tabular.csv_files import open_text, read_csv
from console.tabular.encoding import encoding_of
from console.tabular.parsing import Unreadable
from console.tabular.raw import RawTable
from console.tabular.workbooks import read_workbook

ZIP_SIGNATURE = b"PK\3\4"
GZIP_SIGNATURE = b"\x1f\x8b"
_UNSUPPORTED_SIGNATURES = {
    b"\xd0\xcf\x11\xe0": "an old Excel file (.xls), or a workbook with a password",
    b"%PDF": "a PDF",
    GZIP_SIGNATURE: "packed with gzip",
}
# Many systems export these under the name .xls, because Excel opens them.
_FALSE_WORKBOOKS = {
    rb"<(\w+:)?Workbook\b": "an XML spreadsheet of Excel 2003",
    rb"<(!doctype html|html|head|meta|style|body|div|table)\b|^MIME-Version": "a web page (HTML)",
}
# The bytes of spaces and byte-order marks, in any encoding.
_BLANK_BYTES = b"\0\t\n\v\f\r \xef\xbb\xbf\xfe\xff"


def refuse_false_workbook(content: bytes) -> None:
    start = content[:8_000].replace(b"\0", b"").lstrip(_BLANK_BYTES)
    if start.startswith((b"<", b"MIME-Version")) and b"FIXML" not in start:
        for pattern, description in _FALSE_WORKBOOKS.items():
            if re.search(pattern, start, re.IGNORECASE):
                raise Unreadable(
                    f"it is {description}, whatever its name. Open it in Excel, and save it as XLSX or CSV."
                )


def is_xml(content: bytes) -> bool:
    return content[:1_000].lstrip(_BLANK_BYTES).startswith(b"<")


def raw_tables_in(content: bytes, times_the_cells: int = 1) -> Iterable[RawTable]:
    if content.startswith(ZIP_SIGNATURE):
        return read_workbook(content)
    for signature, description in _UNSUPPORTED_SIGNATURES.items():
        if content.startswith(signature):
            raise Unreadable(f"it is {description}. Save it as a plain XLSX or CSV file.")
    if not content.lstrip(_BLANK_BYTES):
        raise Unreadable("it is empty.")
    encoding = encoding_of(content)
    if _is_binary(open_text(content, encoding).read(200)):
        raise Unreadable("it is not CSV, XLSX or FIXML, or it is damaged or cut off.")
    if max(content.count(b"\n"), content.count(b"\r")) > limits.ROWS_IN_EXCEL:
        raise limits.TooManyRows
    return read_csv(content, encoding, times_the_cells)


def _is_binary(start: str) -> bool:
    """Some programs pad a text file's end with zeros."""
    return sum(letter < "\b" or unicodedata.category(letter) == "Cn" for letter in start.rstrip("\0")) > 10
