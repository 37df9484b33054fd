"""The exception that refuses a request, and the fields that a refusal can be about."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from enum import StrEnum, auto
from typing import Any, TypeVar

T = TypeVar("T")


class Field(StrEnum):
    """What a refusal is about. A form finds its input by this name, and a dialect its attribute."""

    MESSAGE = auto()
    SENDER = auto()
    ACTION = auto()
    VERSION = auto()
    TRADE_ID = auto()
    ORIGINAL_ID = auto()
    EXECUTION_ID = auto()
    EXECUTED_AT = auto()
    TRADE_TYPE = auto()
    CONTRACT = auto()
    DIRECTION = auto()
    QUANTITY = auto()
    PRICE = auto()
    AVERAGE_PRICE = auto()
    ROUNDED_PRICE = auto()
    PRICE_TYPE = auto()
    TRADE_DATE = auto()
    ORIGINAL_DATE = auto()
    AMOUNT = auto()
    RESIDUAL = auto()
    UPFRONT = auto()
    CURRENCY = auto()
    OPPOSITE_FIRM = auto()
    ACCOUNT = auto()
    ORIGIN = auto()
    CTI = auto()
    ORDER_ID = auto()
    TRADER = auto()
    ENTERING_TRADER = auto()
    REASON = auto()
    CLAIMING_ACCOUNT = auto()
    AUTO_ACCEPT = auto()
    NOTE = auto()
    FIRM = auto()
    PEOPLE = auto()
    VENUE = auto()
    LEG = auto()
    MARK = auto()
    AVERAGE_ID = auto()
    GROUP_ID = auto()
    ALLOCATION_ID = auto()
    SHARE = auto()
    SHARE_FIRM = auto()
    SHARE_QUANTITY = auto()
    SHARE_ACCOUNT = auto()


class Refused(Exception):
    """Refuses a request, which then changes nothing. The text says what is wrong and what would be right."""

    def __init__(self, field: Field, text: str) -> None:
        super().__init__(text)
        self.field, self.text = field, text
        # The part of the request that it is about, such as "buyer", or "leg" with its row counted from 0.
        self.part: str | None = None
        self.row: int | None = None
        # The rows of the books that stand in its way. They may be another firm's, so no answer may tell of them.
        self.in_the_way: Sequence[Any] = ()
        # What stands in that row, where it is known.
        self.item: object = None

    def __str__(self) -> str:
        if self.part is None:
            return self.text
        place = self.part if self.row is None else f"{self.part} {self.row + 1}"
        return f"{place.capitalize()}: {self.text}"


class Forbidden(Refused):
    """Refused because of who asked."""


@contextmanager
def in_row(part: str, row: int | None = None, of: Sequence[object] | None = None) -> Iterator[None]:
    """Labels a refusal raised in the block with its part and row. The label is left out if `of` has only one item."""
    try:
        yield
    except Refused as refusal:
        refusal.part = part if of is None or len(of) > 1 else None
        refusal.row, refusal.item = row, of[row] if of and row is not None else None
        raise


def needed(value: T | None, field: Field, text: str) -> T:
    if value is None or value == "":
        raise Refused(field, text)
    return value
