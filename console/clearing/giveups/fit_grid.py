"""Fills shared out at their own prices: who gets what, and how near each account comes to the order's average."""

from collections import defaultdict, deque
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from console.clearing.commands import Share
from console.clearing.giveups.averages import mean_of
from console.exact import PRICE_PLACES, rounded
from console.reference.models import Product


class FitRow(NamedTuple):
    share: Share
    lots_by_price: Mapping[Decimal, int]
    average: Decimal
    # Its average less the order's, in ticks.
    distance: Decimal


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
    def lots(self) -> int:
        return sum(self.lots_by_price.values())

    @property
    def average(self) -> Decimal:
        return rounded(mean_of(self.lots_by_price), PRICE_PLACES)

    @cached_property
    def rows(self) -> list[FitRow]:
        whole, tick, means = mean_of(self.lots_by_price), Fraction(self.product.tick), map(mean_of, self.parts)
        return [
            FitRow(share, dict(sorted(part.items())), rounded(mean, PRICE_PLACES), rounded((mean - whole) / tick, 2))
            for share, part, mean in zip(self.shares, self.parts, means, strict=True)
        ]

    @property
    def furthest(self) -> Decimal:
        return max(abs(row.distance) for row in self.rows)

    @property
    def allocations(self) -> int:
        return sum(map(len, self.parts))

    def shares_by_price(self) -> dict[Decimal, deque[Share]]:
        shares = defaultdict[Decimal, deque[Share]](deque)
        for share, part in zip(self.shares, self.parts, strict=True):
            for price, lots in part.items():
                shares[price].append(replace(share, quantity=lots))
        return shares
