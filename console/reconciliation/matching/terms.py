"""Which fields two sources can be compared by, and each line's values in a form that can be compared."""

from collections.abc import Callable, Iterable, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import cache
from operator import attrgetter
from typing import NamedTuple

from console.exact import places_of
from console.reconciliation.lines import Line, TradeLine, title_of
from console.reconciliation.profiles import OPTIONAL_FIELDS, Profile


class Terms(NamedTuple):
    """A field that is not compared is empty on both sides."""

    trade_date: date | None
    exchange: str
    firm: str
    product: str
    period: str
    put_call: str
    strike: Decimal | None
    side: str
    quantity: int
    price: Decimal | None
    account: str
    order_id: str


class Item:
    """A line that waits for its partner."""

    __slots__ = ("is_paired", "line", "terms", "trade_id")

    def __init__(self, line: TradeLine, trade_id: str, terms: Terms) -> None:
        self.line, self.trade_id, self.terms, self.is_paired = line, trade_id, terms, False


class Comparer:
    def __init__(self, ours: Sequence[Line], theirs: Sequence[Line], profiles: tuple[Profile, Profile]) -> None:
        self.tolerance = max(each.tolerance for each in profiles)
        ignored = profiles[0].ignored | profiles[1].ignored
        stated = {name: (_states(ours, name), _states(theirs, name)) for name in (*OPTIONAL_FIELDS, "price", "origin")}
        self.left_out = ignored | {name for name, sides in stated.items() if not all(sides)}
        one_sided = [name for name, sides in stated.items() if sum(sides) == 1 and name not in ignored]
        self._one_sided = one_sided if ours and theirs else []
        self.code = cache(_without_zeros)
        self.account = cache(_without_zeros if any(each.ignores_zeros for each in profiles) else _folded)

    def notes(self) -> list[str]:
        titles = ", ".join(map(title_of, self._one_sided))
        return [f"Not compared, since only one side has it: {titles}."] if titles else []

    def items(self, lines: Iterable[TradeLine]) -> list[Item]:
        has_date, has_price = ("trade_date" not in self.left_out), ("price" not in self.left_out)
        code, folded = self.code, cache(_folded)
        exchange, firm = self.if_compared("exchange", folded), self.if_compared("firm", code)
        account = self.if_compared("account", self.account)
        order_id, trade_id = self.if_compared("order_id", _folded), self.if_compared("trade_id", _without_zeros)
        return [
            Item(
                each,
                trade_id(each.trade_id),
                Terms(
                    each.trade_date if has_date else None,
                    exchange(each.exchange),
                    firm(each.firm),
                    code(each.product),
                    folded(each.period),
                    each.put_call,
                    each.strike,
                    each.side,
                    each.quantity,
                    each.price if has_price else None,
                    account(each.account),
                    order_id(each.order_id),
                ),
            )
            for each in lines
        ]

    def if_compared(self, name: str, tidy: Callable[[str], str]) -> Callable[[str], str]:
        return (lambda text: "") if name in self.left_out else tidy

    def differences(self, ours: Sequence[Item], theirs: Sequence[Item]) -> tuple[str, ...]:
        """Several lines count as one, with their total and their average price."""
        different = []
        for place, name in enumerate(Terms._fields):
            our_values, their_values = ({each.terms[place] for each in side} for side in (ours, theirs))
            if name == "quantity":
                agree = total(ours) == total(theirs)
            elif name == "price":
                agree = our_values == their_values == {ours[0].terms.price} or self._prices_agree(ours, theirs)
            elif name == "order_id":
                # Many systems leave it out of some trades.
                agree = our_values == their_values or {""} in (our_values, their_values)
            else:
                agree = our_values == their_values
            if not agree:
                different.append(name)
        return tuple(different)

    def _prices_agree(self, ours: Sequence[Item], theirs: Sequence[Item]) -> bool:
        if any(each.terms.price is None for each in (*ours, *theirs)):
            return False
        one, fills = sorted((ours, theirs), key=len)
        gap = abs(average(one) - average(fills))
        return gap <= Fraction(self.tolerance) or (len(fills) > 1 and _is_rounding(gap, one[0], fills))


def total(items: Iterable[Item]) -> int:
    return sum(each.terms.quantity for each in items)


def average(items: Sequence[Item]) -> Fraction:
    return sum((Fraction(each.terms.price or 0) * each.terms.quantity for each in items), Fraction()) / total(items)


def _is_rounding(gap: Fraction, stated: Item, fills: Sequence[Item]) -> bool:
    """An average may be rounded to the fills' own decimals. With more decimals, it may also be cut off."""
    own = places_of(stated.terms.price or Decimal(0))
    theirs = max(2, *(places_of(each.terms.price or Decimal(0)) for each in fills))
    return gap < Fraction(1, 10**own) if own > theirs else gap <= Fraction(1, 2 * 10**theirs)


def _states(lines: Sequence[Line], name: str) -> bool:
    if not lines or name not in lines[0]._fields:
        return False
    return any(value is not None and value != "" for value in map(attrgetter(name), lines))


def _folded(text: str) -> str:
    folded = " ".join(text.upper().split())
    # The same object, so that a long file's texts are not held twice.
    return text if folded == text else folded


def _without_zeros(code: str) -> str:
    """A spreadsheet drops them from 010 and 06."""
    return code.lstrip("0") or "0" if code.isdecimal() else _folded(code)
