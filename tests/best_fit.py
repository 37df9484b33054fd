"""Plays orders whose best fit is known, and fails if any is missed by over a tenth of a tick.

    python -m tests.best_fit FILE

FILE is a JSON list of orders such as {"lots_by_tick": {"0": 2, "3": 1}, "accounts": [1, 2], "best": 1}.
`best` is the least distance, in ticks, that the furthest account can have from the order's average.
"""

import json
import os
import sys
from collections import Counter
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import django

TOLERANCE = Fraction(1, 10)


def mean(lots):
    return sum(Fraction(price) * count for price, count in lots.items()) / sum(lots.values())


def furthest(lots, accounts, parts):
    """Also checks that each account has exactly its lots, and that they are the order's."""
    assert [sum(part.values()) for part in parts] == list(accounts)
    assert all(count > 0 for part in parts for count in part.values())
    taken = Counter()
    for part in parts:
        taken.update(part)
    assert taken <= Counter(lots)
    average = mean(lots)
    return max(abs(mean(part) - average) for part in parts)


def main(path):
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "tests.settings")
    django.setup()
    from console.clearing.giveups.best_fit import best_fit

    orders, missed = json.loads(Path(path).read_text(), parse_float=Fraction), 0
    for number, order in enumerate(orders, 1):
        lots, accounts = {Decimal(tick): count for tick, count in order["lots_by_tick"].items()}, order["accounts"]
        found = furthest(lots, accounts, best_fit(lots, accounts))
        if found - order["best"] > TOLERANCE:
            missed += 1
            print(f"Order {number}: {float(found):.4f} ticks, where {float(order['best']):.4f} is possible.")
    print(f"Best fit is within a tenth of a tick on {len(orders) - missed} of {len(orders)} orders.")
    return 1 if missed or not orders else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
