"""A cell is the text that a person sees in it. These subclasses keep what else a workbook knows of it."""

import unicodedata

# Stands for a formula that has never been calculated.
UNCALCULATED = "#FORMULA!"
_INVISIBLE = dict.fromkeys(map(ord, "\0\x1a\xad\u200b\u200e\u200f\u2060\ufeff"))
# U+FEFF again, as it looks in a file that was begun in UTF-8 and continued in Windows-1252.
_GARBLED_FEFF = "ï»¿"


class NumberCell(str):
    """Its point is a decimal point, and never a thousands separator."""


class NumberCell1904(NumberCell):
    """A number in a workbook that counts its days from 1904."""


class DateCell(str):
    """A date in ISO form, however the workbook shows it."""


class DayMonthCell(DateCell):
    """A date that is shown without its year, like 16-Sep."""


class MonthYearCell(DateCell):
    """A date that is shown without its day, like Sep-16."""


class StruckCell(str):
    """Struck out, wholly or in part."""


def clean_cell(cell: str) -> str:
    """Without stray spaces and invisible characters."""
    if not (cell.isascii() and cell.isprintable()):
        cell = unicodedata.normalize("NFC", cell.translate(_INVISIBLE).removeprefix(_GARBLED_FEFF))
    return " ".join(cell.split())
