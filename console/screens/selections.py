"""Fills that a clerk has ticked, and what would become of them in one group."""

from collections import Counter
from decimal import Decimal
from functools import cached_property

from console.clearing import gathering
from console.clearing.averages import Average
from console.clearing.models import Group, Side
from console.clearing.words import Direction, GroupState
from console.clearing.workflow import Action, require
from console.refusals import Refused
from console.screens.access import FirmRequest
from console.screens.items import Item, item_of
from console.screens.owned import all_named_by, house_of


class Selection:
    def __init__(self, request: FirmRequest, keys: list[str], *, averaged: bool = True, average_id: str = "") -> None:
        self.averaged, self.average_id = averaged, average_id
        self._request, named = request, all_named_by(request, keys)
        self.sides = sorted((each for each in named if isinstance(each, Side)), key=lambda side: side.number)

    @property
    def lots(self) -> int:
        return sum(side.quantity for side in self.sides)

    @cached_property
    def unmarkable(self) -> dict[Side, str]:
        return {side: cause for side in self.sides if (cause := self._why_unmarkable(side))}

    @cached_property
    def misfits(self) -> dict[Side, str]:
        """Those that cannot be in the first one's group, and why."""
        markable = [side for side in self.sides if side not in self.unmarkable]
        causes = {side: gathering.misfit(side, markable[0], averaged=self.averaged) for side in markable}
        return {side: f"Does not fit with {markable[0].number}: {cause}." for side, cause in causes.items() if cause}

    @property
    def faults(self) -> list[tuple[Item, str]]:
        return [(item_of(side), cause) for side, cause in (self.unmarkable | self.misfits).items()]

    @cached_property
    def fitting(self) -> list[Side]:
        return [side for side in self.sides if side not in self.unmarkable and side not in self.misfits]

    @cached_property
    def namesake(self) -> Group | None:
        """The average that has this ID already."""
        return gathering.group_for(self.fitting[0], self.average_id) if self.fitting and self.average_id else None

    @property
    def joins(self) -> Group | None:
        return self.namesake if self.namesake and self.namesake.state == GroupState.OPEN else None

    @cached_property
    def average(self) -> Average | None:
        if not (self.averaged and self.fitting):
            return None
        lots: Counter[Decimal] = Counter(self.joins.lots_by_price if self.joins else {})
        for side in self.fitting:
            lots[side.trade.price] += side.quantity
        return Average(self.fitting[0].trade.contract.product, Direction(self.fitting[0].direction), lots)

    def _why_unmarkable(self, side: Side) -> str | None:
        try:
            require(Action.MARK, side, house_of(self._request, side))
        except Refused as refusal:
            return refusal.text
        return f"It is in group {side.group.number} already." if side.group else None
