"""Fills that a clerk has ticked, and what would become of them in one group."""

from collections import Counter
from decimal import Decimal
from functools import cached_property

from console.clearing import giving_up
from console.clearing.choices import Direction, GroupState, State
from console.clearing.commands import Share
from console.clearing.giveups import membership
from console.clearing.giveups.averages import Average
from console.clearing.giveups.fit_grid import FitGrid
from console.clearing.models import Group, Side
from console.clearing.profiles import profile_of
from console.clearing.trades.amounts import residual_for
from console.screens.access import FirmRequest
from console.screens.items import Item, item_of
from console.screens.lookups import all_named_by, house_of


class Selection:
    def __init__(self, request: FirmRequest, keys: list[str], *, averaged: bool = True, average_id: str = "") -> None:
        self.averaged, self.average_id = averaged, average_id
        self._request, named = request, all_named_by(request, keys)
        self.sides = sorted((each for each in named if isinstance(each, Side)), key=lambda side: side.number)

    @property
    def lots(self) -> int:
        return giving_up.lots_of(self.sides)

    @property
    def preliminary(self) -> bool:
        return any(side.trade.preliminary for side in self.sides)

    @cached_property
    def unticked_legs(self) -> list[int]:
        """The IDs of the other legs of the spreads that are ticked in part."""
        spreads = {side.reported_id for side in self.sides if side.trade.leg}
        legs = Side.objects.of(self._request.firm).filter(reported__in=spreads, state=State.MATCHED)
        return sorted(leg.number for leg in legs if leg not in self.sides) if spreads else []

    @cached_property
    def unmarkable(self) -> dict[Side, str]:
        causes = {side: giving_up.why_unmarkable(side, house_of(self._request, side)) for side in self.sides}
        return {side: cause for side, cause in causes.items() if cause}

    @cached_property
    def misfits(self) -> dict[Side, str]:
        """The fills that cannot be averaged with the first, or else shared out with it, each with the reason."""
        return giving_up.misfits([side for side in self.sides if side not in self.unmarkable], averaged=self.averaged)

    @property
    def faults(self) -> list[tuple[Item, str]]:
        return [(item_of(side), cause) for side, cause in (self.unmarkable | self.misfits).items()]

    @cached_property
    def fitting(self) -> list[Side]:
        return [side for side in self.sides if side not in self.unmarkable and side not in self.misfits]

    @cached_property
    def namesake(self) -> Group | None:
        """The group that has this average-price ID already."""
        return membership.group_for(self.fitting[0], self.average_id) if self.fitting and self.average_id else None

    @property
    def joins(self) -> Group | None:
        return self.namesake if self.namesake and self.namesake.state == GroupState.OPEN else None

    @cached_property
    def average(self) -> Average | None:
        if not (self.averaged and self.fitting):
            return None
        lots: Counter[Decimal] = Counter(self.joins.lots_by_price if self.joins else {})
        for side in self.fitting:
            lots[side.trade.price] += side.lots_left
        return Average(self.fitting[0].trade.contract.product, Direction(self.fitting[0].direction), lots)

    def grid_for(self, shares: tuple[Share, ...], *, best_fit: bool) -> FitGrid | None:
        """Who gets what at the fills' own prices, unless that is plain without a grid."""
        if self.averaged or self.faults or not (self.sides and shares):
            return None
        is_plain = len({side.trade.price for side in self.sides}) == 1 or giving_up.is_for_one_firm(self.sides, shares)
        if is_plain and not best_fit:
            return None
        return giving_up.grid_for([giving_up.Fill(side) for side in self.sides], shares, best_fit=best_fit)

    def residual_for(self, shares: list[int]) -> Decimal:
        """What allocations of so many lots would carry in all."""
        assert self.average is not None
        average, profile = self.average, profile_of(self.sides[0].member)
        return sum((residual_for(lots, average.residual, average.quantity, profile) for lots in shares), Decimal(0))
