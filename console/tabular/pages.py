"""A file as lines of cells. A CSV file may have any usual encoding and separator."""

import codecs
import csv
import io
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import TextIO

from console.tabular.parsing import Unreadable

LINES_ABOVE_HEADER = 50
_LONGEST_LINE = 1_000_000
_SEPARATORS = ",;\t|~^: "
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_UNSEEN = dict.fromkeys(map(ord, "\0\x1a\xad\u200b\u200e\u200f\u2060\ufeff"))

# A row's number, as a spreadsheet shows it, and its cells.
Line = tuple[int, list[str]]


class BadFile(Exception):
    """Names the file, and where it can the row and the column."""


@dataclass(frozen=True)
class Page:
    """A workbook's sheet, or a text split at one separator. Empty lines are left out."""

    lines: Iterator[Line]
    separator: str = ""
    sheet: str = ""
    hidden_rows: frozenset[int] = frozenset()


def wide_encoding(content: bytes) -> str | None:
    """UTF-16 or UTF-32, known by its mark or by the zero in every other byte."""
    if marked := [name for mark, name in _MARKS.items() if content.startswith(mark)]:
        return marked[0]
    even, odd = (content[start:400:2].count(0) > len(content[:400]) / 4 for start in (0, 1))
    return None if even == odd else "utf-16-be" if even else "utf-16-le"


def _encoding_of(content: bytes) -> str:
    wide = wide_encoding(content)
    if not wide and content.isascii():
        return "utf-8"
    text = _opened(content, wide or "utf-8-sig", "strict")
    try:
        while text.read(_LONGEST_LINE):
            pass
    except UnicodeError:
        if wide:
            raise Unreadable(f"it starts as {wide.upper()}, and is damaged or cut off.") from None
        return "cp1252"
    return text.encoding


def text_pages(content: bytes, errors: str = "strict") -> Iterator[Page]:
    """The text as each separator would split it. Only the header can tell which is right."""
    opened = partial(_opened, content, _encoding_of(content), errors)
    told = re.match(r'"?sep=(\S|\t)"?\W*?\n', opened().read(200), re.IGNORECASE)
    for separator in (told[1].strip('"') if told else "") + _SEPARATORS:
        yield Page(_lines(opened(), separator), separator)


def tidy(cell: str) -> str:
    """Without stray spaces, and the characters that cannot be seen."""
    if not (cell.isascii() and cell.isprintable()):
        cell = unicodedata.normalize("NFC", cell.translate(_UNSEEN))
    return " ".join(cell.split())


def _opened(content: bytes, encoding: str, errors: str) -> TextIO:
    """Decoded as it is read, so that a file that is too long is never held twice."""
    file = io.BytesIO(content)
    if encoding == "cp1252" and content.startswith(codecs.BOM_UTF8):
        file.seek(len(codecs.BOM_UTF8))
    return io.TextIOWrapper(file, encoding, errors)


def _bounded(text: TextIO) -> Iterator[str]:
    while line := text.readline(_LONGEST_LINE + 1):
        if len(line) > _LONGEST_LINE:
            raise Unreadable(f"a line has more than {_LONGEST_LINE:,} characters.")
        yield line


def _lines(text: TextIO, separator: str) -> Iterator[Line]:
    reader = csv.reader(_bounded(text), delimiter=separator, skipinitialspace=separator != " ")
    number = 0
    try:
        for number, line in enumerate(reader, 1):
            if any(line) and any(cells := [tidy(cell) for cell in line]):
                yield number, cells
    except csv.Error:
        raise Unreadable(f"row {number + 1} has an endless cell. Is a closing quotation mark missing?") from None
