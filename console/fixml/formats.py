"""How FIXML writes dates, times and numbers. Lint holds a request to these, while `nodes` reads more kindly."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, datetime


@dataclass(frozen=True)
class Format:
    words: str
    pattern: str
    # Raises ValueError for what fits the pattern and still cannot be, such as 30 February.
    read: Callable[[str], object] = str

    def fits(self, value: str) -> bool:
        try:
            self.read(value)
        except ValueError:
            return False
        return bool(re.fullmatch(self.pattern, value, re.ASCII | re.DOTALL))


def _period(text: str) -> date:
    """A day of 00, or a week such as w2, stands for the month."""
    return date.fromisoformat(text if text[6:].isdigit() and text[6:] != "00" else f"{text[:6]}01")


_DAY, _OFFSET = r"\d{4}-\d\d-\d\d", r"(Z|[+-]\d\d(:?\d\d)?)?"

TEXT = Format("filled in, or left out", ".+")
DATE = Format("a date, like 2016-05-11", _DAY + _OFFSET, lambda text: date.fromisoformat(text[:10]))
TIME = Format(
    "a time, like 2016-05-11T10:00:00-05:00", rf"{_DAY}T\d\d:\d\d(:\d\d(\.\d+)?)?{_OFFSET}", datetime.fromisoformat
)
PERIOD = Format("a month, like 201609, or a day, like 20160916", r"\d{6}(\d\d|w[1-5])?", _period)
NUMBER = Format("a plain decimal number, like 1285.3", r"[+-]?(\d{1,30}(\.\d{0,30})?|\.\d{1,30})")
LOTS = Format("a whole number above 0", r"\+?0{0,30}[1-9]\d{0,30}(\.0{0,30})?")
DIGITS = Format("a whole number", r"\d+")
CHARACTER = Format("one capital or digit", "[A-Z0-9]")
CURRENCY = Format("a currency's code, like USD", "[A-Z]{3}")
CFI = Format("six capitals, like FXXXXX", "[A-Z]{6}")
FLAG = Format("Y or N", "[YN]")
