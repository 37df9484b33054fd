"""What a release would book, for a preview. It comes from the functions that plan the release itself."""

from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from console.clearing import giving_up
from console.clearing.choices import Direction
from console.clearing.giveups.averages import Average
from console.clearing.giveups.fit_grid import FitGrid
from console.clearing.models import Side
from console.orders import fills, releases, sizes
from console.orders.commands import Destination, Method
from console.orders.models import OrderInstruction
from console.refusals import Refused


class PlannedRow(NamedTuple):
    to: Destination
    firm: str
    # None while there are no fills.
    lots: int | None


@dataclass
class Plan:
    instruction: OrderInstruction
    sides: list[Side]

    @cached_property
    def filled(self) -> int:
        return sum(map(fills.lots_in, self.sides))

    @cached_property
    def rows(self) -> list[PlannedRow]:
        given, names = self.instruction, self._names()
        lots = sizes.lots_for(given.destinations, given.size, self.filled)
        return [
            PlannedRow(to, names.get(to.firm or "", ""), each if self.filled else None)
            for to, each in zip(given.destinations, lots, strict=True)
        ]

    @property
    def remark(self) -> str:
        size, filled = self.instruction.size or self.filled, self.filled
        if 0 < filled < size:
            return f"Only {filled:,} of its {size:,} lots are filled, so each row gets its part of those."
        return f"The {filled - size:,} too many stay in a group of yours, to allocate by hand." if filled > size else ""

    @cached_property
    def obstacle(self) -> str:
        return str(self._grid) if isinstance(self._grid, Refused) else ""

    @cached_property
    def average(self) -> Average | None:
        if self.obstacle or self.instruction.method != Method.AVERAGE:
            return None
        lots_by_price: dict[Decimal, int] = {}
        for side in self.sides:
            lots_by_price[side.trade.price] = lots_by_price.get(side.trade.price, 0) + fills.lots_in(side)
        return Average(self.sides[0].trade.contract.product, Direction(self.sides[0].direction), lots_by_price)

    @property
    def fit(self) -> FitGrid | None:
        return None if isinstance(self._grid, Refused) else self._grid

    @property
    def fingerprint(self) -> str:
        return fills.fingerprint(self.sides)

    @cached_property
    def _grid(self) -> FitGrid | Refused | None:
        """None for an average."""
        try:
            releases.require_releasable(self.instruction, self.sides)
            if self.instruction.method != Method.BEST_FIT:
                return None
            unmarked = [giving_up.Fill(side, seen_lots=fills.lots_in(side)) for side in self.sides]
            return giving_up.grid_for(unmarked, releases.shares_of(self.instruction, self.sides), best_fit=True)
        except Refused as refusal:
            return refusal

    def _names(self) -> dict[str, str]:
        codes = {to.firm for to in self.instruction.destinations}
        members = self.instruction.member.house.members.filter(code__in=codes).select_related("firm")
        return {member.code: member.name for member in members}
