"""Commands about something that is in the books. They quote its terms, as a program would."""

from dataclasses import replace
from typing import Any, TypeVar

from console.clearing import commands
from console.clearing.amounts import mirrored
from console.clearing.commands import Booking, Command, Mark, OnAllocations, OnSide, Share, Submit, Terms
from console.clearing.deals import Deal
from console.clearing.models import End, Group, Side, Subject
from console.clearing.offsets import not_offset, unreversed
from console.clearing.profiles import profile_of
from console.clearing.words import AmountType, GiveUpMark, PriceType, Reason, TradeType
from console.reference.models import Cti, Origin
from console.refusals import Field, Refused

C = TypeVar("C", bound=OnSide)
# The version that a screen showed, which is what proves that the terms were seen.
Seen = int | None


def of_side(kind: type[C], side: Side, seen: Seen, **fields: Any) -> C:
    return kind(str(side.number), Deal.of(side).as_terms(), seen, **fields)


def of_end(
    kind: type[OnAllocations], end: End, seen: Seen, booking: Booking | None = None, note: str | None = None
) -> OnAllocations:
    share = Share(None, end.allocation.quantity, booking or Booking(), allocation_id=str(end.number))
    return kind(shares=(share,), note=note, seen_version=seen)


def claim(subject: Side | End, seen: Seen, booking: Booking) -> Command:
    if isinstance(subject, End):
        return of_end(commands.ClaimAllocations, subject, seen, booking)
    return of_side(commands.Claim, subject, seen, booking=booking)


def reject(subject: Side | End, seen: Seen, note: str | None) -> Command:
    if isinstance(subject, End):
        return of_end(commands.RefuseAllocations, subject, seen, note=note)
    return of_side(commands.Reject, subject, seen, note=note)


def cancel(subject: Subject, seen: Seen) -> Command:
    if isinstance(subject, Side):
        return of_side(commands.Cancel, subject, seen)
    if isinstance(subject, End):
        return of_end(commands.CancelAllocations, subject, seen)
    if isinstance(subject, Group):
        return commands.CancelGroup(str(subject.number), seen_version=seen)
    terms = Terms(trade_date=subject.legs[0].trade.trade_date)
    return commands.CancelExecution(subject.execution_id, terms, seen_version=seen)


def give_up(side: Side, seen: Seen, shares: tuple[Share, ...] = ()) -> Mark:
    return of_side(Mark, side, seen, give_up=GiveUpMark.DIRECTED if shares else GiveUpMark.UNDIRECTED, shares=shares)


def average(side: Side, seen: Seen, average_id: str | None) -> Mark:
    mark = None if profile_of(side.member).marks_apart else GiveUpMark.UNDIRECTED
    return of_side(Mark, side, seen, give_up=mark, average=True, average_id=average_id)


def unmark(side: Side, seen: Seen) -> Mark:
    return of_side(Mark, side, seen, give_up=GiveUpMark.OFF, average=False)


def transfer_on(side: Side, firm: str, claiming: Booking, reason: Reason | None = None) -> Submit:
    """All of the side that has not been transferred yet."""
    return _offset(side, not_offset(side), firm, claiming, reason or profile_of(side.member).correcting_reason)


def correct_account(side: Side, right: Booking) -> Submit:
    if (right.account, right.origin or side.origin) == (side.account, side.origin):
        raise Refused(Field.ACCOUNT, f"It is in {side.account} already.")
    return replace(transfer_on(side, side.member.code, right), auto_accept=profile_of(side.member).auto_accept)


def reverse(side: Side) -> Submit:
    """All that is left to reverse. Cash goes back only with the whole."""
    profile, left = profile_of(side.member), unreversed(side)
    reason = profile.reversing_reason if side.trade.type == TradeType.TRANSFER else profile.correcting_reason
    offset = _offset(side, left, side.opposite.code if side.opposite else "", Booking(), reason)
    product = side.trade.contract.product
    cash = AmountType.UPFRONT if product.is_swap else AmountType.RESIDUAL
    if left < side.quantity or cash not in side.amounts:
        return offset
    terms = replace(offset.terms, amounts=mirrored({cash: side.amounts[cash]}), currency=product.currency)
    return replace(offset, terms=terms)


def _offset(side: Side, lots: int, firm: str, claiming: Booking, reason: Reason) -> Submit:
    if lots <= 0:
        raise Refused(Field.QUANTITY, "All of this trade has been transferred or reversed already.")
    deal = Deal.of(side)
    terms = Terms(
        deal.instrument.name,
        TradeType.TRANSFER,
        deal.direction.opposite,
        lots,
        None if deal.price_type == PriceType.FIXED_CABINET else deal.price,
        deal.price_type if deal.instrument.product.is_option else None,
        opposite_firm=firm,
    )
    own = Booking(side.account, Origin(side.origin), Cti(side.cti), side.order_id or None, reason)
    return Submit(terms, own, claiming, original_id=str(side.number))
