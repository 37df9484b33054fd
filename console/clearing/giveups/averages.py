"""The arithmetic of an average price. Nothing is rounded until the rules say so."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from math import ceil, floor

from console.clearing.choices import Direction
from console.clearing.trades.amounts import value_of
from console.exact import PRICE_PLACES, rounded
from console.reference.models import Product


@dataclass(frozen=True)
class Average:
    product: Product
    direction: Direction
    lots_by_price: Mapping[Decimal, int]

    @cached_property
    def quantity(self) -> int:
        return sum(self.lots_by_price.values())

    @cached_property
    def mean(self) -> Fraction:
        return mean_of(self.lots_by_price)

    @property
    def price(self) -> Decimal:
        return rounded(self.mean, PRICE_PLACES)

    @cached_property
    def rounded_price(self) -> Decimal:
        """To a tick, against the customer: up for buys and down for sells. One price is left as it is."""
        if len(self.lots_by_price) == 1:
            return self.price
        tick = Fraction(self.product.tick)
        return rounded((ceil if self.direction == Direction.BUY else floor)(self.mean / tick) * tick, PRICE_PLACES)

    @property
    def value_of_fills(self) -> Decimal:
        values = (Fraction(value_of(self.product, lots, price)) for price, lots in self.lots_by_price.items())
        return rounded(sum(values, Fraction()))

    @property
    def rounded_value(self) -> Decimal:
        return value_of(self.product, self.quantity, self.rounded_price)

    @property
    def residual(self) -> Decimal:
        """What the rounding costs the customer, who gets it back in cash."""
        return rounded(self.direction.sign * (Fraction(self.rounded_value) - Fraction(self.value_of_fills)))


def mean_of(lots_by_price: Mapping[Decimal, int]) -> Fraction:
    value = sum((Fraction(price) * lots for price, lots in lots_by_price.items()), Fraction())
    return value / sum(lots_by_price.values())


def apportion(percentages: Sequence[Decimal | Fraction], lots: int) -> list[int]:
    """Whole lots for percentages of `lots`. The odd ones go to the largest remainders, the first among equals."""
    exact = [Fraction(percentage) * lots / 100 for percentage in percentages]
    whole = [floor(share) for share in exact]
    odd = int(rounded(sum(exact, Fraction()), 0)) - sum(whole)
    for place in sorted(range(len(exact)), key=lambda place: whole[place] - exact[place])[:odd]:
        whole[place] += 1
    return whole
