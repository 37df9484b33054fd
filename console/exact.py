"""Exact prices and money. Values are Decimals, division is on Fractions, and the database holds integers."""

from decimal import ROUND_HALF_UP, Context, Decimal, InvalidOperation
from fractions import Fraction
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.db import models

PRICE_PLACES = 9
MONEY_PLACES = 2
PRICE_LIMIT = 10**9
MONEY_LIMIT = 10**12
QUANTITY_LIMIT = 10**12
CENT = Decimal(1).scaleb(-MONEY_PLACES)
_HIGH_PRECISION = Context(prec=100, rounding=ROUND_HALF_UP)


def plain(value: Decimal) -> str:
    """The shortest way to write a value, with no exponent."""
    text = f"{value:f}"
    if "." in text:
        text = text.rstrip("0").rstrip(".")
    return text if value else "0"


def places_of(value: Decimal) -> int:
    return len(plain(value).partition(".")[2])


def rounded(value: Fraction, places: int = MONEY_PLACES) -> Decimal:
    """Rounds half away from zero."""
    units = int(abs(value) * 10**places + Fraction(1, 2))
    return Decimal(f"{-units if value < 0 else units}e-{places}")


def times(value: Decimal, factor: Decimal | int) -> Decimal:
    """The exact product, which Decimal's default context would round to 28 digits. It is never minus zero."""
    return _HIGH_PRECISION.plus(_HIGH_PRECISION.multiply(value, factor))


def to_the_cent(value: Decimal) -> Decimal:
    return _HIGH_PRECISION.quantize(value, CENT)


def is_price(value: Decimal) -> bool:
    return -PRICE_LIMIT < value < PRICE_LIMIT and places_of(value) <= PRICE_PLACES


def is_money(value: Decimal) -> bool:
    return -MONEY_LIMIT < value < MONEY_LIMIT and places_of(value) <= MONEY_PLACES


class ExactField(models.Field):
    """A decimal stored as a scaled integer, because SQLite keeps a DecimalField as a float."""

    places: int
    limit: int
    empty_strings_allowed = False

    def get_internal_type(self) -> str:
        return "BigIntegerField"

    def from_db_value(self, value: int | None, *_: object) -> Decimal | None:
        return None if value is None else Decimal(value).scaleb(-self.places)

    def get_prep_value(self, value: Any) -> int | None:
        if value is None:
            return None
        if isinstance(value, float):
            raise TypeError(f"{self.name} takes no float.")
        numerator, denominator = Decimal(value).as_integer_ratio()
        units, rest = divmod(numerator * 10**self.places, denominator)
        if rest:
            raise ValueError(f"{self.name} holds {self.places} decimals, and {value} has more.")
        return int(units)

    def to_python(self, value: Any) -> Decimal | None:
        try:
            number = None if value is None else Decimal(value)
        except InvalidOperation:
            raise ValidationError(f"“{value}” is not a number.") from None
        if number is None:
            return None
        if not number.is_finite() or not -self.limit < number < self.limit:
            raise ValidationError(f"The number must be under {self.limit:,}.")
        if (number and number.adjusted() < -self.places) or places_of(number) > self.places:
            raise ValidationError(f"The number may have at most {self.places} decimals.")
        return number

    def formfield(self, *args: Any, **kwargs: Any) -> forms.Field | None:
        return super().formfield(*args, **{"form_class": _PlainDecimalField, "validators": [self.to_python], **kwargs})


class _PlainDecimalField(forms.DecimalField):
    def prepare_value(self, value: Any) -> Any:
        return plain(value) if isinstance(value, Decimal) else value


class PriceField(ExactField):
    places, limit = PRICE_PLACES, PRICE_LIMIT

    def from_db_value(self, value: int | None, *_: object) -> Decimal | None:
        scaled = super().from_db_value(value)
        return None if scaled is None else Decimal(plain(scaled))


class MoneyField(ExactField):
    places, limit = MONEY_PLACES, MONEY_LIMIT
