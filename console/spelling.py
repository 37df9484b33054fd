"""Numbers, dates and months as people type them. What can be read in two ways is never guessed."""

import calendar
import re
from collections.abc import Iterable
from datetime import date
from decimal import Decimal

MONTH_LETTERS = "FGHJKMNQUVXZ"
MONTH_NAMES = [name.lower() for name in calendar.month_name[1:]]
_MINUS_SIGN = "\u2212"


class Unreadable(ValueError):
    """Says why a text is not what was asked for."""


def decimal_mark(texts: Iterable[str]) -> str | None:
    """The decimal mark that some numbers give away, if any does."""
    for text in texts:
        marks = re.findall(r"[.,]", text)
        if len(set(marks)) == 2:
            return str(marks[-1])
        if len(marks) > 1:
            return "." if marks[0] == "," else ","
        if marks and not re.search(r"(?<!\d)[1-9]\d{0,2}[.,]\d{3}(?!\d)", text):
            return str(marks[0])
    return None


def number(text: str, mark: str | None = None) -> Decimal:
    """Reads `1,285.30`, `1 285,3`, `.5` and `(37.63)`. `mark` decides `1,285`; by default a point."""
    bare = re.sub(r"[\s$]", "", text).replace(_MINUS_SIGN, "-")
    if bare.startswith("(") and bare.endswith(")"):
        bare = f"-{bare[1:-1]}"
    # Spreadsheets save a tick of 0.00005 as 5E-05.
    if scientific := re.fullmatch(r"([+-]?[0-9](?:[.,][0-9]{1,20})?)(E[+-][0-9]{2})", bare, re.IGNORECASE):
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


_CLOCK_AT_MIDNIGHT = re.compile(r"[ T](0?0:00(:00(\.0+)?)?Z?|12:00(:00)? ?AM)$", re.IGNORECASE)


def _date_parts(text: str) -> list[str]:
    bare = _CLOCK_AT_MIDNIGHT.sub("", text.strip())
    if re.fullmatch(r"\d{8}", bare):
        return [bare[:4], bare[4:6], bare[6:]]
    return re.findall(r"\d{1,9}|[^\W\d]+", bare)


def day_comes_first(texts: Iterable[str]) -> bool | None:
    """The order of day and month that some dates give away, if any does."""
    for parts in map(_date_parts, texts):
        if len(parts) == 3 and all(part.isdecimal() for part in parts) and len(parts[0]) <= 2:
            first, second = int(parts[0]), int(parts[1])
            if (first > 12) != (second > 12):
                return first > 12
    return None


def day(text: str, day_first: bool | None = None) -> date:
    """Reads `2016-05-11`, `11 May 2016`, `May 11, 2016`, and `5/11/16` where the order is known."""
    try:
        first, second, third = _date_parts(text)
        if len(first) == 4 and first.isdecimal():
            return date(int(first), month_number(second) or int(second), int(third))
        year = int(third) + (2000 if len(third) == 2 else 0)
        if month := month_number(first):
            return date(year, month, int(second))
        if month := month_number(second):
            return date(year, month, int(first))
        if day_first is not None or int(first) == int(second):
            return date(year, int(second), int(first)) if day_first else date(year, int(first), int(second))
    except ValueError:
        raise Unreadable(f"“{text}” is not a date. Write it like 2016-05-11.") from None
    raise Unreadable(f"“{text}” could have its day or its month first. Write it like 2016-05-11.")
