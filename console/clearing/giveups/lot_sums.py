"""Ways to pick lots whose prices add up to nearly a wanted total. Prices are whole numbers here."""

from bisect import bisect_left
from collections.abc import Iterator, Mapping
from math import gcd

# By price. In a change, lots that are given away are below zero.
Lots = Mapping[int, int]

_MAX_SWITCHES = 8


def total_of(lots: Lots) -> int:
    return sum(price * count for price, count in lots.items())


def add(lots: dict[int, int], change: Lots, times: int = 1) -> dict[int, int]:
    """Changes `lots` in place, and returns them."""
    for price, count in change.items():
        lots[price] = lots.get(price, 0) + times * count
        if not lots[price]:
            del lots[price]
    return lots


def switches(ours: Lots, theirs: Lots, wanted: int) -> Iterator[Lots]:
    """No change, and the changes that give lots at one price for as many at another to gain about what is wanted."""
    yield {}
    prices = sorted(theirs)
    for given, lots in ours.items():
        place = bisect_left(prices, given + wanted)
        for taken in prices[max(0, place - 1) : place + 1]:
            if taken != given:
                count = max(1, min(lots, theirs[taken], wanted // (taken - given)))
                yield {given: -count, taken: count}


def take(pool: dict[int, int], count: int, wanted: int) -> Lots:
    """Takes lots out of the pool, at few prices. It leaves the middle ones, which make the finest corrections."""
    prices = sorted(pool)

    def from_both_ends(low: int) -> dict[int, int]:
        taken: dict[int, int] = {}
        for left, in_order in (low, prices), (count - low, reversed(prices)):
            for price in in_order:
                if not left:
                    break
                lots = min(left, pool[price])
                taken[price], left = taken.get(price, 0) + lots, left - lots
        return taken

    lots = from_both_ends(bisect_left(range(count), True, key=lambda low: total_of(from_both_ends(low)) <= wanted))
    add(pool, lots, -1)
    for _ in range(_MAX_SWITCHES):
        missing = wanted - total_of(lots)
        if not (change := missing and min(switches(lots, pool, missing), key=lambda by: abs(missing - total_of(by)))):
            break
        add(lots, change)
        add(pool, change, -1)
    return lots


class SubsetSums:
    """Every total that `count` of the lots can make.

    One integer holds them all: bit `k * width + s` is set if k lots can add up to s steps above the lowest price.
    Prices that lie more than `max_steps` apart are rounded to that many steps, so the sums are then only close.
    """

    def __init__(self, lots: Lots, count: int, max_steps: int) -> None:
        self._count, self._lowest = count, min(lots)
        span = max(lots) - self._lowest
        self._step = max(gcd(*(price - self._lowest for price in lots)), -(-span // max_steps), 1)
        self._width = count * (span // self._step) + 1
        # Each price, its lots, the shift that adds one of them, and the two tables of the prices before it.
        self._rows: list[tuple[int, int, int, tuple[int, int]]] = []
        # `unsplit` has the totals that take all or none of each price.
        sums, unsplit, mask = 1, 1, (1 << (count + 1) * self._width) - 1
        for price, available in lots.items():
            shift = self._width + (price - self._lowest) // self._step
            self._rows.append((price, available, shift, (unsplit, sums)))
            if available <= count:
                unsplit |= (unsplit << shift * available) & mask
            # Adding 1, 2, 4 and so on lots, and then the rest, can add any number of them.
            left, batch = min(available, count), 1
            while left:
                sums |= (sums << shift * batch) & mask
                left -= batch
                batch = min(2 * batch, left)
        self._sums = sums >> count * self._width

    def around(self, wanted: int) -> Iterator[int]:
        """The nearest total up to the wanted one, and the nearest above it."""
        base = self._count * self._lowest
        split = max(0, min(self._width, (wanted - base) // self._step + 1))
        if below := self._sums & ((1 << split) - 1):
            yield base + self._step * (below.bit_length() - 1)
        if above := self._sums >> split:
            yield base + self._step * (split + (above & -above).bit_length() - 1)

    def lots_for(self, total: int) -> dict[int, int]:
        """Lots that make this total. It takes all or none of a price where it can, which saves an allocation."""
        bit, picked = self._count * self._width + (total - self._count * self._lowest) // self._step, {}
        for price, available, shift, tables in reversed(self._rows):
            counts = 0, *range(min(available, bit // shift), 0, -1)
            picked[price] = next(lots for table in tables for lots in counts if table >> (bit - lots * shift) & 1)
            bit -= picked[price] * shift
        return picked
