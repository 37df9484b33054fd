"""The search behind best fit.

Prices are whole numbers here, counted from the order's average, so an account fits when its lots add up to zero.
The problem is NP-hard. The search stops when it reaches a lower bound, or has done the work that it is allowed:

1. Each account gets a goal: the best total that arithmetic alone allows it.
2. From the smallest up, each takes the lowest and highest lots left, and switches a few of them to reach its goal.
3. An account that has missed its goal shares lots anew with one other at a time, while that helps the further one.
4. Where no pair can do better, the furthest account takes what suits it from others, and step 3 mends the damage.
5. Pairs share their lots anew where that makes fewer allocations, and no worse a fit.
"""

import heapq
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from itertools import chain, repeat
from math import gcd, isqrt
from random import Random
from typing import NamedTuple

from console.clearing.giveups.lot_sums import Lots, SubsetSums, add, switches, take, total_of

# Work is counted and not timed, so that the result is always the same. A unit is about one price looked at.
_WORK = 10_000
_WORK_PER_ACCOUNT = 60
_MAX_KICKS = 40
# What two accounts share anew at once: so many prices of each, so many steps apart, in a table of so many bits.
_MAX_PRICES = 16
_MAX_STEPS = 1 << 10
_MAX_BITS = 1 << 15
# Accounts that were dealt their lots further apart than this seldom have prices in common.
_NEIGHBOURS = 5


class _Holding(NamedTuple):
    """What one account has, at one point of the search."""

    distance: int
    total: int
    row: int
    lots: tuple[tuple[int, int], ...]


class Search:
    """The prices and the `sizes` rise. Lots that they leave over make a last row, which is content with anything."""

    def __init__(self, lots: Lots, sizes: Sequence[int], random: Random) -> None:
        self._lots, self._random, self._accounts = lots, random, len(sizes)
        left_over = sum(lots.values()) - sum(sizes)
        self._sizes = [*sizes, left_over] if left_over else sizes
        lowest = min(lots)
        self._step = gcd(*(price - lowest for price in lots))
        # Large enough that rounded distances compare as the exact ones do.
        self._scale = max(sizes) ** 2
        self._work = _WORK + _WORK_PER_ACCOUNT * len(sizes)
        self._goals = self._best_alone()
        # No sharing has its furthest account nearer than the largest of these.
        self._bounds = [self._distance(row, goal) for row, goal in enumerate(self._goals)]
        self._balance_goals()
        self._improved = cache(self._improve)

    def run(self, rival: Callable[[], Iterable[Lots]]) -> list[dict[int, int]]:
        """Each row's lots. They fit no worse than the `rival` sharing, which is asked for only if it might win."""
        best = latest = self._descend(self._deal())
        for _ in range(_MAX_KICKS):
            if self._work <= 0 or self._is_optimal(best):
                break
            latest = self._kick(latest)
            best = min(best, latest, key=_rank)
        if not self._is_optimal(best):
            theirs = [self._holding(row, lots) for row, lots in enumerate(rival())]
            best = min(best, theirs, key=lambda holdings: max(holdings).distance)
        return [dict(each.lots) for each in self._tidy(best)]

    def _distance(self, row: int, total: int) -> int:
        return abs(total) * self._scale // self._sizes[row] if row < self._accounts else 0

    def _is_optimal(self, holdings: list[_Holding]) -> bool:
        return max(holdings).distance <= max(self._bounds)

    def _holding(self, row: int, lots: Lots) -> _Holding:
        total = total_of(lots)
        return _Holding(self._distance(row, total), total, row, tuple(sorted(lots.items())))

    # 1. The goals.

    def _best_alone(self) -> list[int]:
        """The total nearest to zero that each could have if it chose first. Accounts of one lot choose in turn."""
        lowest, steps = min(self._lots), (max(self._lots) - min(self._lots)) // self._step
        singles = chain.from_iterable(repeat(price, self._lots[price]) for price in sorted(self._lots, key=abs))

        @cache
        def best(size: int) -> int:
            if size * size * steps * len(self._lots) <= _MAX_BITS * _MAX_PRICES:
                return min(SubsetSums(self._lots, size, steps).around(0), key=abs)
            above = size * lowest % self._step
            return min(above - self._step, above, key=abs)

        return [next(singles) if size == 1 else best(size) for size in self._sizes]

    def _balance_goals(self) -> None:
        """The totals must cancel out. Each stride towards that goes to the row which minds it least."""
        goals, bounds, rows = self._goals, self._bounds, range(len(self._goals))

        def after(row: int, stride: int) -> tuple[int, int]:
            return max(bounds[row], self._distance(row, goals[row] + stride)), row

        while excess := sum(goals):
            # Some row has to move this far in any case, so the bound stays true.
            stride = max(1, abs(excess) // self._step // (2 * len(rows))) * (-self._step if excess > 0 else self._step)
            queue = sorted(after(row, stride) for row in rows)
            for _ in range(min(len(rows), -excess // stride)):
                bound, row = queue[0]
                goals[row], bounds[row] = goals[row] + stride, bound
                heapq.heapreplace(queue, after(row, stride))

    # 2. The first sharing.

    def _deal(self) -> list[_Holding]:
        pool = dict(self._lots)
        dealt = [take(pool, size, goal) for size, goal in zip(self._sizes[:-1], self._goals, strict=False)]
        return [self._holding(row, lots) for row, lots in enumerate([*dealt, pool])]

    # 3. Better pairs.

    def _descend(self, holdings: list[_Holding], spared: int | None = None) -> list[_Holding]:
        before = None
        while before != holdings and self._work > 0:
            before = list(holdings)
            self._sweep(holdings, [each.row for each in holdings if each.row != spared])
        return holdings

    def _sweep(self, holdings: list[_Holding], rows: list[int]) -> None:
        """The furthest account goes first. Each failure sets it back, so a hopeless one cannot use all the work."""
        queue = sorted((-holdings[row].distance, row, 0) for row in rows)
        untried: dict[_Holding, list[int]] = {}
        self._work -= len(rows)
        while queue and self._work > 0:
            _, row, failures = heapq.heappop(queue)
            ours = holdings[row]
            if ours.distance <= self._bounds[row]:
                continue
            if ours not in untried:
                untried[ours] = self._partners(ours, [holdings[each] for each in rows if each != row])
            if not untried[ours]:
                continue
            self._work -= 2
            if pair := self._improved(ours, holdings[untried[ours].pop()]):
                for each in pair:
                    holdings[each.row] = each
                    heapq.heappush(queue, (-each.distance, each.row, 0))
            else:
                heapq.heappush(queue, (-ours.distance // (failures + 2), row, failures + 1))

    def _partners(self, ours: _Holding, others: list[_Holding]) -> list[int]:
        """The rows that could take a step of its excess, and be no further than it is now. The roomiest is last."""
        self._work -= len(others) // 4
        size, sign = self._sizes[ours.row], 1 if ours.total > 0 else -1
        rooms = ((sign * (ours.total * self._sizes[each.row] - each.total * size), each.row) for each in others)
        return [row for room, row in sorted(rooms) if room >= self._step * size or row == self._accounts]

    def _improve(self, ours: _Holding, theirs: _Holding) -> tuple[_Holding, _Holding] | None:
        def distances(gain: int) -> list[int]:
            pair = self._distance(ours.row, ours.total + gain), self._distance(theirs.row, theirs.total - gain)
            return sorted(pair, reverse=True)

        our_size, their_size = self._sizes[ours.row], self._sizes[theirs.row]
        evened = (theirs.total * our_size - ours.total * their_size) // (our_size + their_size)
        for change in self._changes(ours, theirs, -ours.total if theirs.row == self._accounts else evened, distances):
            if distances(total_of(change)) < distances(0):
                return self._changed(ours, theirs, change)
        return None

    def _changes(
        self, ours: _Holding, theirs: _Holding, wanted: int, cost: Callable[[int], list[int]]
    ) -> Iterator[Lots]:
        """Two ways to gain about what is wanted: the best plain switch, and then the best of all that a table holds."""
        self._work -= 10 + len(ours.lots) + len(theirs.lots)
        yield min(switches(dict(ours.lots), dict(theirs.lots), wanted), key=lambda change: cost(total_of(change)))
        if len(ours.lots) + len(theirs.lots) > 2:
            sums, freed = self._table(ours, theirs)
            total = total_of(freed)
            if (best := min(sums.around(total + wanted), key=lambda each: cost(each - total))) != total:
                yield add(sums.lots_for(best), freed, -1)

    def _table(self, ours: _Holding, theirs: _Holding) -> tuple[SubsetSums, Lots]:
        """The totals that we could make from some of our lots and theirs, and which of ours those are."""
        freed, offered = (
            dict(self._random.sample(each, min(len(each), _MAX_PRICES))) for each in (ours.lots, theirs.lots)
        )
        steps = (max(*freed, *offered) - min(*freed, *offered)) // self._step
        room = isqrt(_MAX_BITS // max(1, min(steps, _MAX_STEPS)))
        if sum(freed.values()) > room:
            freed = {price: min(lots, max(1, room // len(freed))) for price, lots in list(freed.items())[:room]}
        both = add(offered, freed)
        self._work -= 10 + 3 * len(both)
        return SubsetSums(both, sum(freed.values()), _MAX_STEPS), freed

    def _changed(self, ours: _Holding, theirs: _Holding, change: Lots) -> tuple[_Holding, _Holding]:
        self._work -= 10 + len(ours.lots) + len(theirs.lots)
        return (
            self._holding(ours.row, add(dict(ours.lots), change)),
            self._holding(theirs.row, add(dict(theirs.lots), change, -1)),
        )

    # 4. Out of a dead end.

    def _kick(self, holdings: list[_Holding]) -> list[_Holding]:
        kicked, row = list(holdings), max(holdings).row
        others = [each.row for each in holdings if each.row != row]
        for other in self._random.choices(others, k=2):
            kicked[row], kicked[other] = self._selfishly(kicked[row], kicked[other])
        # A switch between any two keeps the search from going round in a circle.
        one, another = self._random.sample(kicked, 2)
        (given, _), (taken, _) = self._random.choice(one.lots), self._random.choice(another.lots)
        kicked[one.row], kicked[another.row] = self._changed(one, another, add({given: -1}, {taken: 1}))
        return self._descend(self._descend(kicked, spared=row))

    def _selfishly(self, ours: _Holding, theirs: _Holding) -> tuple[_Holding, _Holding]:
        changes = self._changes(ours, theirs, -ours.total, lambda gain: [abs(ours.total + gain)])
        return self._changed(ours, theirs, min(changes, key=lambda change: abs(ours.total + total_of(change))))

    # 5. Fewer allocations.

    def _tidy(self, holdings: list[_Holding]) -> list[_Holding]:
        self._work = (_WORK + _WORK_PER_ACCOUNT * len(holdings)) // 4
        for apart in range(1, _NEIGHBOURS + 1):
            for row in range(len(holdings) - apart):
                ours, theirs = holdings[row], holdings[row + apart]
                if self._work > 0 and len(dict(ours.lots).keys() & dict(theirs.lots).keys()) > 1:
                    sums, freed = self._table(ours, theirs)
                    same = next(sums.around(total_of(freed)))
                    pair = self._changed(ours, theirs, add(sums.lots_for(same), freed, -1))
                    holdings[row], holdings[row + apart] = min((ours, theirs), pair, key=_rank)
        return holdings


def _rank(holdings: Sequence[_Holding]) -> tuple[list[int], int]:
    """The furthest account counts first, then the next furthest, and last the number of allocations."""
    return sorted((each.distance for each in holdings), reverse=True), sum(len(each.lots) for each in holdings)
