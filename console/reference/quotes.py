"""Prices as each market writes them: `2,058.25`, `129'19.5` in 32nds, `377'4` in cents and eighths."""

import re
from collections.abc import Callable
from decimal import Decimal

from console.exact import places_of, plain
from console.reference.models import Product, Quoting
from console.tabular import parsing

_FRACTION = re.compile(r"(-?)(\d{0,11})\s*['-]\s*(\d{1,3})([.,]\d{1,4}|\+)?")
_WRITTEN_OUT = re.compile(r"(-?)(\d{1,9})[ -](\d{1,3})/(2|4|8|16|32|64|128|256)")
_SWISS_THOUSANDS = re.compile(r"-?[1-9]\d{0,2}'\d{3}([.,]\d+)?")
# The third digit of `129'195` counts eighths of a 32nd, as on CME's screens.
_THIRD_DIGITS = {digit: Decimal(eighths) / 8 for eighths, digit in enumerate("01235678")}


def quote(price: Decimal, product: Product) -> str:
    """The price as the market writes it, or as a decimal where no short fraction is exact."""
    sign = "-" if price < 0 else ""
    if product.quoted_in == Quoting.THIRTY_SECONDS:
        points, rest = divmod(abs(price), 1)
        if (rest * 256) % 1 == 0:
            return f"{sign}{int(points)}'{'0' if rest * 32 < 10 else ''}{plain(rest * 32)}"
    if product.quoted_in == Quoting.EIGHTHS:
        cents, rest = divmod(abs(price) * 100, 1)
        if (rest * 8) % 1 == 0:
            return f"{sign}{int(cents)}'{int(rest * 8)}"
    padded = product.quoted_in == Quoting.DECIMAL and not (product.is_option or product.is_swap)
    return f"{price:,.{max(places_of(price), places_of(product.tick) if padded else 2)}f}"


def read_price(text: str, product: Product, read_number: Callable[[str], Decimal] = parsing.number) -> Decimal:
    """Reads a price in the market's own notation, or as a decimal."""
    bare = parsing.normalized(text)
    if (written_out := _WRITTEN_OUT.fullmatch(bare)) and product.quoted_in != Quoting.DECIMAL:
        sign, whole, numerator, denominator = written_out.groups()
        if int(numerator) < int(denominator):
            price = int(whole) + Decimal(numerator) / int(denominator)
            price /= 100 if product.quoted_in == Quoting.EIGHTHS else 1
            return -price if sign else price
    found = _FRACTION.fullmatch(bare)
    swiss = product.quoted_in == Quoting.DECIMAL and _SWISS_THOUSANDS.fullmatch(bare)
    if not found or swiss or re.fullmatch(r"-\s*[\d.,]+", bare):
        return read_number(text)
    sign, whole, digits, tail = found.groups("")
    if product.quoted_in == Quoting.THIRTY_SECONDS:
        price = Decimal(whole or 0) + _thirty_seconds(digits, tail.replace(",", ".")) / 32
    elif product.quoted_in == Quoting.EIGHTHS:
        if len(digits) > 1 or tail or int(digits) > 7:
            raise parsing.Unreadable("Eighths run from 0 to 7, like 377'4.")
        price = (Decimal(whole or 0) + Decimal(digits) / 8) / 100
    else:
        raise parsing.Unreadable(f"{product.name} is quoted in decimals, not fractions.")
    return -price if sign else price


def _thirty_seconds(digits: str, tail: str) -> Decimal:
    part: Decimal | None = Decimal("0.5" if tail == "+" else tail or 0)
    if len(digits) == 3:
        part = None if tail else _THIRD_DIGITS.get(digits[2])
    if part is None or int(digits[:2]) > 31:
        raise parsing.Unreadable("32nds run from 00 to 31, like 129'19 or 129'19.5.")
    return int(digits[:2]) + part
