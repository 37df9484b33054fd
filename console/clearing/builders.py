"""Commands about something that is in the books. They quote its terms, as a program would."""

from dataclasses import replace
from fractions import Fraction
from typing import Any, TypeVar

from console.clearing import commands
from console.clearing.actions import what_is_left
from console.clearing.choices import AmountType, GiveUpMark, PriceType, Purpose, Reason, TradeType
from console.clearing.commands import Booking, Command, Mark, OnAllocations, OnSide, Share, Submit, Terms
from console.clearing.models import AllocationSide, Amounts, Group, Side, Subject
from console.clearing.profiles import profile_of
from console.clearing.trades.amounts import share_of
from console.clearing.trades.terms import Deal
from console.exact import rounded, times
from console.reference.models import Cti, Origin
from console.refusals import Field, Refused

C = TypeVar("C", bound=OnSide)
# The version that a screen showed, which is what proves that the terms were seen.
Seen = int | None


def of_side(kind: type[C], side: Side, seen: Seen, **fields: Any) -> C:
    return kind(str(side.number), Deal.of(side).as_terms(), seen, **fields)


def of_allocation_side(
    kind: type[OnAllocations],
    allocation_side: AllocationSide,
    seen: Seen,
    booking: Booking | None = None,
    note: str | None = None,
) -> OnAllocations:
    share = Share(
        None, allocation_side.allocation.quantity, booking or Booking(), allocation_id=str(allocation_side.number)
    )
    return kind(shares=(share,), note=note, seen_version=seen)


def claim(subject: Side | AllocationSide, seen: Seen, booking: Booking) -> Command:
    if isinstance(subject, AllocationSide):
        return of_allocation_side(commands.ClaimAllocations, subject, seen, booking)
    return of_side(commands.Claim, subject, seen, booking=booking)


def reject(subject: Side | AllocationSide, seen: Seen, note: str | None) -> Command:
    if isinstance(subject, AllocationSide):
        return of_allocation_side(commands.RefuseAllocations, subject, seen, note=note)
    return of_side(commands.Reject, subject, seen, note=note)


def cancel(subject: Subject, seen: Seen) -> Command:
    if isinstance(subject, Side):
        return of_side(commands.Cancel, subject, seen)
    if isinstance(subject, AllocationSide):
        return of_allocation_side(commands.CancelAllocations, subject, seen)
    if isinstance(subject, Group):
        return commands.CancelGroup(str(subject.number), seen_version=seen)
    terms = Terms(trade_date=subject.legs[0].trade.trade_date)
    return commands.CancelExecution(subject.execution_id, terms, seen_version=seen)


def give_up(side: Side, seen: Seen, seen_lots: int | None, shares: tuple[Share, ...] = ()) -> Mark:
    mark = GiveUpMark.DIRECTED if shares else GiveUpMark.UNDIRECTED
    return of_side(Mark, side, seen, give_up=mark, shares=shares, seen_lots=seen_lots)


def average(side: Side, seen: Seen, seen_lots: int | None, average_id: str | None) -> Mark:
    mark = None if profile_of(side.member).exclusive_marks else GiveUpMark.UNDIRECTED
    return of_side(Mark, side, seen, give_up=mark, average=True, average_id=average_id, seen_lots=seen_lots)


def unmark(side: Side, seen: Seen) -> Mark:
    return of_side(Mark, side, seen, give_up=GiveUpMark.OFF, average=False)


def transfer_on(side: Side, firm: str, claiming: Booking, reason: Reason | None = None) -> Submit:
    """All that is left of the side."""
    if not side.lots_left:
        raise Refused(Field.QUANTITY, what_is_left(side))
    deal = Deal.of(side)
    terms = Terms(
        deal.instrument.name,
        TradeType.TRANSFER,
        deal.direction.opposite,
        side.lots_left,
        None if deal.price_type == PriceType.FIXED_CABINET else deal.price,
        deal.price_type if deal.instrument.product.is_option else None,
        opposite_firm=firm,
    )
    reason = reason or profile_of(side.member).correcting_reason
    own = Booking(side.account, Origin(side.origin), Cti(side.cti), side.order_id or None, reason)
    return Submit(
        terms, own, claiming, original_id=str(side.number), seen_version=side.version, purpose=Purpose.PASS_ON
    )


def correct_account(side: Side, right: Booking) -> Submit:
    transfer = _with_cash(transfer_on(side, side.member.code, right), side)
    return replace(transfer, auto_accept=profile_of(side.member).auto_accept)


def reverse(side: Side) -> Submit:
    firm = side.opposite.code if side.opposite else ""
    transfer = transfer_on(side, firm, Booking(), reason_to_reverse(side))
    return _with_cash(replace(transfer, purpose=Purpose.REVERSE), side)


def reason_to_reverse(side: Side) -> Reason:
    profile = profile_of(side.member)
    return profile.reversing_reason if side.trade.type == TradeType.TRANSFER else profile.correcting_reason


def cash_with(side: Side, lots: int, left: int) -> Amounts:
    """What goes back with `lots` of the `left`: their share of the residual, or of a swap's upfront payment."""
    kind = AmountType.UPFRONT if side.trade.contract.product.is_swap else AmountType.RESIDUAL
    if (cash := side.amounts.get(kind)) is None:
        return {}
    if profile_of(side.member).residual_by_lot:
        exact = Fraction(cash) * lots / side.quantity
        is_exact = (exact * 100).denominator == 1
        return {kind: -(rounded(exact) if is_exact else times(share_of(cash, 1, side.quantity), lots))}
    # As a difference, so that the last part takes the odd cents and the parts add up to the whole.
    gone = side.quantity - left
    return {kind: share_of(cash, gone, side.quantity) - share_of(cash, gone + lots, side.quantity)}


def _with_cash(transfer: Submit, side: Side) -> Submit:
    amounts = cash_with(side, side.lots_left, side.lots_left)
    currency = side.trade.contract.product.currency if amounts else None
    return replace(transfer, terms=replace(transfer.terms, amounts=amounts, currency=currency))
