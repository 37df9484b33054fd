"""Fills shared out at their own prices: who gets what, and how near each account comes to the average of all."""

from collections import Counter, defaultdict, deque
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from console.clearing.commands import Share
from console.clearing.giveups.averages import mean_of
from console.exact import PRICE_PLACES, places_of, rounded
from console.reference.models import Product

_MAX_COLUMNS = 6


class FitRow(NamedTuple):
    share: Share | None
    lots_by_price: Mapping[Decimal, int]
    lots: int
    average: Decimal
    # Its average less that of all the fills, in ticks.
    distance: Decimal
    # Its lots at each of the grid's prices, if the grid has a column for each.
    cells: list[int]


@dataclass(frozen=True)
class FitGrid:
    product: Product
    lots_by_price: Mapping[Decimal, int]
    shares: tuple[Share, ...]
    # Each share's lots by price.
    parts: Sequence[Mapping[Decimal, int]]

    @cached_property
    def prices(self) -> list[Decimal]:
        return sorted(self.lots_by_price)

    @property
    def has_columns(self) -> bool:
        return len(self.prices) <= _MAX_COLUMNS

    @cached_property
    def rows(self) -> list[FitRow]:
        return [self._row(part, share) for share, part in zip(self.shares, self.parts, strict=True)]

    @cached_property
    def left_over(self) -> FitRow | None:
        left = Counter(self.lots_by_price)
        for part in self.parts:
            left.subtract(part)
        return self._row(+left) if +left else None

    @cached_property
    def whole(self) -> FitRow:
        return self._row(self.lots_by_price)

    @property
    def furthest(self) -> Decimal:
        return max(abs(row.distance) for row in self.rows)

    @property
    def allocations(self) -> int:
        return sum(map(len, self.parts))

    @property
    def average_format(self) -> str:
        """For `floatformat`: enough decimals to show a hundredth of a tick."""
        return f"{min(places_of(self.product.tick) + 2, PRICE_PLACES)}g"

    def shares_by_price(self) -> dict[Decimal, deque[Share]]:
        shares = defaultdict[Decimal, deque[Share]](deque)
        for share, part in zip(self.shares, self.parts, strict=True):
            for price, lots in part.items():
                shares[price].append(replace(share, quantity=lots))
        return shares

    @cached_property
    def _mean(self) -> Fraction:
        return mean_of(self.lots_by_price)

    def _row(self, part: Mapping[Decimal, int], share: Share | None = None) -> FitRow:
        mean = mean_of(part)
        distance = rounded((mean - self._mean) / Fraction(self.product.tick), 2)
        cells = [part.get(price, 0) for price in self.prices] if self.has_columns else []
        return FitRow(
            share, dict(sorted(part.items())), sum(part.values()), rounded(mean, PRICE_PLACES), distance, cells
        )
