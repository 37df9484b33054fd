"""The arithmetic of an instruction's rows."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction

from console.clearing.giveups.averages import apportion
from console.clearing.trades.terms import checked_quantity
from console.exact import plain, rounded
from console.orders.commands import Destination
from console.refusals import Field, Refused, in_row

# People write thirds as 33.3% or 33.33%.
PERCENT_FORGIVEN = Decimal("0.1")


def checked_size(destinations: Sequence[Destination], order_lots: int | None) -> int | None:
    """The order's size, if the instruction tells it. Its rows must take the whole order."""
    for row, to in enumerate(destinations):
        with in_row("row", row, of=destinations):
            if to.percent is None:
                checked_quantity(to.lots, Field.SHARE_QUANTITY)
            elif to.lots is not None or not 0 < to.percent <= 100:
                raise Refused(Field.SHARE_QUANTITY, "A row has lots, or else a percentage above 0 and up to 100.")
    lots, percent = sum(to.lots or 0 for to in destinations), sum(Fraction(to.percent or 0) for to in destinations)
    size = None if order_lots is None else checked_quantity(order_lots)
    advice = "To keep some, add a row for your own firm."
    if not percent:
        if size not in (None, lots):
            raise Refused(Field.QUANTITY, f"The rows take {lots:,} lots, and the order has {size:,}. {advice}")
        return checked_quantity(lots)
    if lots and size is None:
        raise Refused(Field.QUANTITY, "The rows mix lots and percentages, so the order's lots are needed.")
    total = percent + Fraction(100 * lots, size or 1)
    if abs(total - 100) > Fraction(PERCENT_FORGIVEN) or lots >= (size or 1):
        text = f"The rows add up to {plain(rounded(total))}% of the order, and must add up to 100%."
        raise Refused(Field.QUANTITY, f"{text} {advice}" if total < 100 else text)
    return size


def lots_for(destinations: Sequence[Destination], size: int | None, filled: int) -> list[int]:
    """Each row's lots. A part-filled order is shared pro rata, and an overfilled one gives only its size."""
    stated = [to.lots or 0 for to in destinations]
    by_percentage = _in_proportion([to.percent or 0 for to in destinations], (size or filled) - sum(stated))
    whole = [lots + share for lots, share in zip(stated, by_percentage, strict=True)]
    return _in_proportion(whole, filled) if size and filled < size else whole


def _in_proportion(weights: Sequence[Decimal | int], lots: int) -> list[int]:
    total = sum(map(Fraction, weights)) or 1
    return apportion([100 * Fraction(weight) / total for weight in weights], lots)
