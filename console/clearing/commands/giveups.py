"""Marks, and instructions about groups and allocations."""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from console.clearing.choices import Direction, GiveUpMark, TradeType, Venue
from console.clearing.commands.trades import Booking, Share, Update
from console.reference.instruments import ContractName


@dataclass(frozen=True)
class Mark(Update):
    """Puts a cleared trade into a group, or with both marks off takes it out."""

    give_up: GiveUpMark | None = None
    average: bool | None = None
    average_id: str | None = None
    shares: tuple[Share, ...] = ()
    # What a screen showed: the lots left of the trade, and the version of the average that it joins (0 for none).
    seen_lots: int | None = None
    seen_group_version: int | None = None

    @property
    def turns_on(self) -> bool:
        return bool(self.give_up or self.average)


@dataclass(frozen=True)
class GroupTerms:
    """What an instruction quotes of its group. The booking is the executing firm's."""

    contract: ContractName = field(default_factory=ContractName)
    direction: Direction | None = None
    trade_date: date | None = None
    price: Decimal | None = None
    executing_firm: str | None = None
    booking: Booking = field(default_factory=Booking)
    averaged: bool | None = None
    average_id: str | None = None
    rounded_price: Decimal | None = None
    residual: Decimal | None = None
    trade_type: TradeType | None = None
    venue: Venue | None = None
    quantity_in_units: bool = False


@dataclass(frozen=True)
class Instruction:
    group_id: str | None = None
    shares: tuple[Share, ...] = ()
    terms: GroupTerms = field(default_factory=GroupTerms)
    # Of all its shares, or without any, of the group.
    quantity: int | None = None
    note: str | None = None
    seen_version: int | None = None


class OnGroup(Instruction):
    pass


class Allocate(OnGroup):
    pass


class CompleteGroup(OnGroup):
    pass


class ReopenGroup(OnGroup):
    pass


class CancelGroup(OnGroup):
    pass


class OnAllocations(Instruction):
    pass


class ChangeAllocations(OnAllocations):
    pass


class CancelAllocations(OnAllocations):
    pass


class ClaimAllocations(OnAllocations):
    pass


class RefuseAllocations(OnAllocations):
    pass


class SubAllocate(OnAllocations):
    """The first share names the claimed allocation. Any others pass it on."""


class AskReversal(OnAllocations):
    pass


class AcceptReversal(OnAllocations):
    pass


class RefuseReversal(OnAllocations):
    pass


class WithdrawReversal(OnAllocations):
    pass
