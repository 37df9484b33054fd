"""FIX's data types, read and written."""

import re
from datetime import UTC, date, datetime, time
from decimal import Decimal
from enum import StrEnum

from console.exact import plain

Value = str | bool | int | Decimal | date | time | None


class Kind(StrEnum):
    """A field's data type. The values are the names in a QuickFIX dictionary."""

    TEXT = "STRING"
    CHAR = "CHAR"
    FLAG = "BOOLEAN"
    INT = "INT"
    LENGTH = "LENGTH"
    SEQUENCE = "SEQNUM"
    COUNT = "NUMINGROUP"
    QUANTITY = "QTY"
    PRICE = "PRICE"
    AMOUNT = "AMT"
    DATE = "LOCALMKTDATE"
    TIME = "UTCTIMEONLY"
    MOMENT = "UTCTIMESTAMP"
    DATA = "DATA"

    def fits(self, text: str) -> bool:
        if not re.fullmatch(_PATTERNS[self], text):
            return False
        try:
            _DATE_AND_TIME_READERS.get(self, str)(text)
        except ValueError:
            return False
        return True


def read_date(text: str) -> date:
    return date(int(text[:4]), int(text[4:6]), int(text[6:8]))


def read_time(text: str) -> time:
    """To the second. A leap second counts as the one before it."""
    return time.fromisoformat(text[:8].replace(":59:60", ":59:59"))


def read_moment(text: str) -> datetime:
    return datetime.combine(read_date(text), read_time(text[9:]), UTC)


def written(value: Value) -> str:
    if isinstance(value, bool):
        return "Y" if value else "N"
    if isinstance(value, Decimal):
        return plain(value)
    if isinstance(value, datetime):
        return f"{value.astimezone(UTC):%Y%m%d-%H:%M:%S}"
    if isinstance(value, date):
        return value.isoformat().replace("-", "")
    return f"{value:%H:%M:%S}" if isinstance(value, time) else str(value)


_TIME = r"[0-9]{2}:[0-9]{2}:[0-9]{2}(\.[0-9]{1,12})?"
_PATTERNS = {
    Kind.TEXT: r"[ -~]+",
    Kind.CHAR: r"[ -~]",
    Kind.FLAG: r"[YN]",
    Kind.INT: r"-?[0-9]{1,18}",
    **dict.fromkeys((Kind.LENGTH, Kind.SEQUENCE, Kind.COUNT), r"[0-9]{1,18}"),
    **dict.fromkeys((Kind.QUANTITY, Kind.PRICE, Kind.AMOUNT), r"-?([0-9]+(\.[0-9]*)?|\.[0-9]+)"),
    Kind.DATE: r"[0-9]{8}",
    Kind.TIME: _TIME,
    Kind.MOMENT: rf"[0-9]{{8}}-{_TIME}",
    Kind.DATA: r"(?s).+",
}
_DATE_AND_TIME_READERS = {Kind.DATE: read_date, Kind.TIME: read_time, Kind.MOMENT: read_moment}
