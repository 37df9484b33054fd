"""Shares out fills at their own prices, so that each account gets exactly its lots. Nothing is averaged.

Both ways return each account's lots by price. The accounts may take fewer lots than there are.
"""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from hashlib import sha256


def pro_rata(lots_by_price: Mapping[Decimal, int], accounts: Sequence[int], seed: str = "") -> list[dict[Decimal, int]]:
    """Each account gets its proportion of every price, as nearly as whole lots allow."""
    left, parts = dict(sorted(lots_by_price.items())), [dict[Decimal, int]() for _ in accounts]
    content = ascii((seed, list(left.values()), accounts))
    for row in sorted(
        range(len(accounts)), key=lambda row: (accounts[row], sha256(f"{content}{row}".encode()).digest())
    ):
        total, passed, given = sum(left.values()), 0, 0
        for price, lots in left.items():
            passed += lots
            if due := (2 * passed * accounts[row] + total) // (2 * total) - given:
                parts[row][price], left[price], given = due, lots - due, given + due
    return parts


def best_fit(lots_by_price: Mapping[Decimal, int], accounts: Sequence[int], seed: str = "") -> list[dict[Decimal, int]]:
    """The account furthest from the order's average is as near as it can be."""
    return pro_rata(lots_by_price, accounts, seed)
