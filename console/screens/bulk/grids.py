"""One grid for many items. A percentage is of their lots together, so its rounding does not add up."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from decimal import Decimal
from typing import Any

from console.clearing.commands import Share
from console.clearing.giveups.averages import apportion
from console.clearing.giveups.best_fit import in_proportion
from console.clearing.models import AllocationSide, Group, Side
from console.reference.models import Member
from console.refusals import Field, Refused
from console.screens.grids import AccountGrid, Percentage, ShareGrid

Whole = Group | Side | AllocationSide


class BulkGrid(ShareGrid):
    def __init__(self, member: Member, wholes: dict[Whole, int], data: Any, default_firm: Member | None) -> None:
        """`wholes` has the lots to share out of each item. A row in lots takes that many from each."""
        self._wholes, self._lots_of = wholes, dict[Whole, list[int]]()
        super().__init__(member, sum(wholes.values()), data, default_firm)

    def shares_of(self, whole: Whole) -> tuple[Share, ...]:
        """Rows that come to no lots of it are left out."""
        sized = zip(self.shares, self._lots_of[whole], strict=True)
        if shares := tuple(replace(share, quantity=lots) for share, lots in sized if lots):
            return shares
        raise Refused(Field.SHARE_QUANTITY, f"Of {self._wholes[whole]:,}, these percentages come to less than one lot.")

    def in_lots(self, sizes: list[int | Percentage]) -> list[int]:
        percentages = {row: size.value for row, size in enumerate(sizes) if isinstance(size, Percentage)}
        for whole, part in self._parts(percentages):
            self._lots_of[whole] = [
                part.get(row, 0) if isinstance(size, Percentage) else size for row, size in enumerate(sizes)
            ]
        return [sum(lots) for lots in zip(*self._lots_of.values(), strict=True)]

    def _parts(self, percentages: dict[int, Decimal]) -> Iterator[tuple[Whole, dict[int, int]]]:
        """The lots of one contract and side are shared among the rows, then among its orders, and last their items."""
        positions = defaultdict[object, dict[str, list[Whole]]](lambda: defaultdict(list))
        for whole in self._wholes:
            terms = whole.allocation.group if isinstance(whole, AllocationSide) else whole
            instrument = terms.instrument if isinstance(terms, Group) else terms.trade.instrument
            positions[whole.member, instrument, terms.direction][terms.order_id].append(whole)
        for by_order in positions.values():
            orders = list(by_order.values())
            sizes = list(map(self._lots_in, orders))
            lots = dict(zip(percentages, apportion(list(percentages.values()), sum(sizes)), strict=True))
            # What no percentage takes is spread as a row of its own.
            lots[-1] = max(0, sum(sizes) - sum(lots.values()))
            for order, part in zip(orders, in_proportion(lots, sizes), strict=False):
                yield from zip(order, in_proportion(part, [self._wholes[whole] for whole in order]), strict=False)

    def _lots_in(self, wholes: Iterable[Whole]) -> int:
        return sum(self._wholes[whole] for whole in wholes)


class BulkAccountGrid(AccountGrid, BulkGrid):
    """For many give-ups that are claimed into the same accounts."""
