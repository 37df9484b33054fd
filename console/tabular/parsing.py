"""Numbers, dates and months as people type them. What can be read in two ways is never guessed."""

import calendar
import re
import unicodedata
from collections.abc import Iterable
from datetime import date, timedelta
from decimal import Decimal

MONTH_LETTERS = "FGHJKMNQUVXZ"
MONTH_NAMES = [name.lower() for name in calendar.month_name[1:]]
_TYPOGRAPHIC_TO_PLAIN = str.maketrans(
    dict.fromkeys("\u2010\u2011\u2013\u2212", "-") | dict.fromkeys("\u2018\u2019\u2032", "'")
)
_NOT_ALPHANUMERIC = re.compile(r"[\W_]+")
# Like 46 or 1285.3. Three decimals are missing here, since 1.285 could be in thousands.
_PLAIN_NUMBER = re.compile(r"[0-9]{1,20}(\.([0-9]{1,2}|[0-9]{4,15}))?")
_EXCEL_EPOCH = date(1899, 12, 30)
_EXCEL_EPOCH_1904 = date(1904, 1, 1)


class Unreadable(ValueError):
    """Says why a text is not what was asked for."""


def normalized(text: str) -> str:
    """With the plain digits, letters, dashes and apostrophes of a keyboard."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).translate(_TYPOGRAPHIC_TO_PLAIN)
    return text.strip()


def lookup_key(text: str) -> str:
    """Without case, spaces and punctuation: `Acct. No` gives `acctno`."""
    if text.isascii() and text.isalnum():
        return text.lower()
    return _NOT_ALPHANUMERIC.sub("", normalized(text).lower())


def decimal_mark(texts: Iterable[str]) -> str | None:
    """The decimal mark of the first number that can have only one. `1,285` could have either."""
    for text in map(normalized, texts):
        marks = re.findall(r"[.,]", text)
        if len(set(marks)) == 2:
            return str(marks[-1])
        if len(marks) > 1:
            return "." if marks[0] == "," else ","
        if marks and not re.search(r"(?<!\d)(?<!\d[ '])[1-9]\d{0,2}[.,]\d{3}(?![\dEe])", text):
            return str(marks[0])
    return None


def number(text: str, mark: str | None = None) -> Decimal:
    """Reads `1,285.30`, `1 285,3`, `.5` and `(37.63)`. `mark` is the decimal mark for `1,285`: by default a point."""
    if _PLAIN_NUMBER.fullmatch(text):
        return Decimal(text)
    bare = re.sub(r"^USD|USD$|\$", "", normalized(text))
    # Between digits, a space or an apostrophe can only set off thousands: 129 19 is no number.
    bare = re.sub(r"(?<=\d)[\s'](?=\d{3}(?!\d))|(?<![\d\s])\s+|\s+(?![\d\s])", "", bare[:80].strip())
    if negative := re.fullmatch(r"\((.*)\)|(.*)-", bare):
        bare = f"-{negative[1] or negative[2]}"
    # Spreadsheets save a tick of 0.00005 as 5E-05.
    if scientific := re.fullmatch(r"([+-]?[0-9](?:[.,][0-9]{1,20})?)(E[+-][0-9]{1,2})", bare, re.IGNORECASE):
        return Decimal(scientific[1].replace(",", ".") + scientific[2])
    point = decimal_mark([bare]) or mark or "."
    group = "," if point == "." else "."
    whole = rf"\d+|[1-9]\d{{0,2}}(?:[{group}]\d{{3}})+"
    if len(bare) > 40 or not re.fullmatch(rf"[+-]?(?:(?:{whole})(?:[{point}]\d*)?|[{point}]\d+)", bare):
        raise Unreadable(f"“{text}” is not a number.")
    return Decimal(bare.replace(group, "").replace(point, "."))


def whole_number(text: str, mark: str | None = None) -> int:
    value = number(text, mark)
    if value != int(value):
        raise Unreadable(f"“{text}” is not a whole number.")
    return int(value)


def month_number(word: str) -> int | None:
    found = (n for n, name in enumerate(MONTH_NAMES, 1) if len(word) >= 3 and name.startswith(word.lower()))
    return next(found, None)


_CLOCK = r"(?:\d\d?[:h]\d\d(?::\d\d(?:[.,:]\d+)?)?|(?<=[ T])\d\d?\.\d\d\.\d\d)"
_ZONE = r"(?: ?[AP]\.?M\.?)?(?: ?\(?(?:Z|UTC|GMT|[A-Z]{1,3}T|[A-Z]+/[A-Z_]+)\)?)?(?: ?[+-]\d\d?(?::?\d\d)?)?"
# What may stand beside a date: a weekday, an ordinal's ending, or a time.
_DATE_EXTRAS = re.compile(
    r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(st|nd|rd|th)\b"
    rf"|(?<=\d)(?:[ T,;:_@-]{{1,3}}| at ){_CLOCK}{_ZONE}$|^{_CLOCK}{_ZONE},? "
    # Without colons, a time is known only after a date with all its digits.
    rf"|(?:(?<=^\d{{8}})|(?<=^\d{{4}}-\d\d-\d\d))[ T,;_-]{{0,2}}[0-2]\d[0-5]\d(?:[0-5]\d(?:\.?\d+)?)?{_ZONE}$",
    re.IGNORECASE,
)


def date_parts(text: str) -> list[str]:
    bare = _DATE_EXTRAS.sub("", normalized(text)).removesuffix(".0")
    if re.fullmatch(r"\d{8}", bare):
        return [bare[:4], bare[4:6], bare[6:]]
    return re.findall(r"\d{1,9}|[^\W\d]+", bare)


def day_comes_first(texts: Iterable[str]) -> bool | None:
    """By the first date that can have only one order, such as 28/4/2016. None if there is no such date."""
    for parts in map(date_parts, texts):
        if len(parts) == 3 and all(part.isdecimal() for part in parts) and len(parts[0]) <= 2:
            first, second = int(parts[0]), int(parts[1])
            if (first > 12) != (second > 12):
                return first > 12
    return None


def day(text: str, day_first: bool | None = None) -> date:
    """Reads `2016-05-11`, `11 May 2016`, `May 11, 2016`, and `5/11/16` where the order is known."""
    try:
        first, second, third = date_parts(text)
        if len(first) == 4 and first.isdecimal():
            return date(int(first), month_number(second) or int(second), int(third))
        year = int(third) + (2000 if len(third) == 2 else 0)
        if month := month_number(first):
            return date(year, month, int(second))
        if month := month_number(second):
            return date(year, month, int(first))
        if day_first is not None or int(first) == int(second):
            return date(year, int(second), int(first)) if day_first else date(year, int(first), int(second))
    except (ValueError, OverflowError):
        raise Unreadable(f"“{text}” is not a date. Write it like 2016-05-11.") from None
    raise Unreadable(f"“{text}” could have its day or its month first. Write it like 2016-05-11.")


def is_day(text: str) -> bool:
    try:
        return 1970 <= day(text, bool(day_comes_first([text]))).year < 2200
    except Unreadable:
        return False


def excel_day(text: str, *, from_1904: bool = False) -> date | None:
    """The date that a spreadsheet shows as 42501 once its cell has lost its format."""
    found = re.fullmatch(r"([3-7][0-9]{4})([.,][0-9]+)?", text)
    epoch = _EXCEL_EPOCH_1904 if from_1904 else _EXCEL_EPOCH
    return epoch + timedelta(int(found[1])) if found else None


def period(text: str, this_year: int) -> str:
    """Reads `201609`, `2016-09`, `9/16`, `Sep16` and `U6` as 201609. A one-digit year is last year or later."""
    bare = normalized(text).upper()
    # As a number, it may have been given a thousands mark or decimals. FIXML gives it the day 00.
    if digits := re.fullmatch(r"((?:19|20)\d)[,. ]?(\d)(\d\d)(?:[.,]0+|00)?", bare):
        bare = f"{digits[1]}{digits[2]} {digits[3]}"
    parts = re.findall(r"[0-9]+|[^\W0-9_]+", bare)
    readings = set()
    if len(parts) == 2:
        for month, year in parts, parts[::-1]:
            if reading := _year_and_month(month, year, this_year):
                readings.add(reading)
    if len(readings) != 1:
        raise Unreadable(f"“{text}” is not a month and year. Write it like Sep16, U6 or 201609.")
    return readings.pop()


def _year_and_month(month: str, year: str, this_year: int) -> str | None:
    if len(month) == 1 and month in MONTH_LETTERS:
        number: int | None = MONTH_LETTERS.index(month) + 1
        if re.fullmatch("[0-9]", year):
            last_year = this_year - 1
            year = str(last_year + (int(year) - last_year) % 10)
    else:
        number = int(month) if re.fullmatch("[0-9]{1,2}", month) else month_number(month)
    if number and number <= 12 and re.fullmatch("(20)?[1-9][0-9]", year):
        return f"20{year[-2:]}{number:02}"
    return None
