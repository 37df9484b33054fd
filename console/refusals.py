"""How the house says no."""

from enum import StrEnum, auto
from typing import TypeVar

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
    REASON = auto()
    CLAIMING_ACCOUNT = auto()
    AUTO_ACCEPT = auto()
    NOTE = auto()


class Refused(Exception):
    """A request that changes nothing. The text says what is wrong and what would be right."""

    def __init__(self, field: Field, text: str) -> None:
        super().__init__(text)
        self.field, self.text = field, text


class Forbidden(Refused):
    """Refused because of who asked."""


def needed(value: T | None, field: Field, text: str) -> T:
    if value is None or value == "":
        raise Refused(field, text)
    return value
