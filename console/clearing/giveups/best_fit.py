"""Shares out fills at their own prices, so that each account gets exactly its lots. Nothing is averaged.

Both ways return each account's lots by price. The accounts may take fewer lots than there are.
The same order always gives the same result. Ties are broken by a draw, seeded by the order's content and `seed`.
"""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from random import Random
from typing import TypeVar

from console.clearing.giveups.fit_search import Search
from console.exact import PRICE_PLACES

Price = TypeVar("Price", Decimal, int)


def best_fit(lots_by_price: Mapping[Decimal, int], accounts: Sequence[int], seed: str = "") -> list[dict[Decimal, int]]:
    """The account furthest from the order's average is as near as it can be, and then the next furthest."""
    if len(lots_by_price) == 1 or not accounts or accounts[0] == sum(lots_by_price.values()):
        return pro_rata(lots_by_price, accounts, seed)
    random, rows, sign = _draw(lots_by_price, accounts, seed)
    units = {price: int(price.scaleb(PRICE_PLACES)) for price in lots_by_price}
    lots, value = sum(lots_by_price.values()), sum(units[price] * count for price, count in lots_by_price.items())
    # Each price less the average, times the lots, which makes it a whole number.
    prices = {sign * (units[price] * lots - value): price for price in units}
    offsets = {offset: lots_by_price[prices[offset]] for offset in sorted(prices)}
    sizes = [accounts[row] for row in rows]
    found = Search(offsets, sizes, random).run(rival=lambda: in_proportion(offsets, sizes))
    parts = dict(zip(rows, found, strict=False))
    return [dict(sorted((prices[offset], count) for offset, count in parts[row].items())) for row in sorted(parts)]


def pro_rata(lots_by_price: Mapping[Decimal, int], accounts: Sequence[int], seed: str = "") -> list[dict[Decimal, int]]:
    """Each account gets its proportion of every price, as nearly as whole lots allow."""
    _, rows, sign = _draw(lots_by_price, accounts, seed)
    in_order = dict(sorted(lots_by_price.items(), reverse=sign < 0))
    parts = dict(zip(rows, in_proportion(in_order, [accounts[row] for row in rows]), strict=False))
    return [dict(sorted(parts[row].items())) for row in sorted(parts)]


def _draw(lots_by_price: Mapping[Decimal, int], accounts: Sequence[int], seed: str) -> tuple[Random, list[int], int]:
    """The rows from the smallest up, and whether a tie goes to the lower price or the higher."""
    content = [(price.as_integer_ratio(), lots) for price, lots in sorted(lots_by_price.items())]
    random = Random(ascii((seed, content, sorted(accounts))))
    rows = sorted(random.sample(range(len(accounts)), len(accounts)), key=accounts.__getitem__)
    return random, rows, random.choice((1, -1))


def in_proportion(lots_by_price: Mapping[Price, int], sizes: Sequence[int]) -> Iterator[dict[Price, int]]:
    """Each size's share of what the earlier ones have left, and then any lots left over.

    It is the running total that is rounded, so the odd lots fall evenly over the prices.
    """
    left, total = dict(lots_by_price), sum(lots_by_price.values())
    for size in sizes:
        part, owed = {}, total // 2
        for price, lots in left.items():
            owed += lots * size
            if owed >= total:
                part[price], owed = divmod(owed, total)
                left[price] -= part[price]
        total -= size
        yield part
    if total:
        yield {price: lots for price, lots in left.items() if lots}
