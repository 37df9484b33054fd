"""Commands about something that is in the books. They quote its terms, as a program would."""

from collections.abc import Callable
from dataclasses import fields, replace
from fractions import Fraction
from typing import Any, TypeVar

from console.clearing import actions
from console.clearing.actions import what_is_left
from console.clearing.choices import AmountType, GiveUpMark, PriceType, Purpose, Reason, TradeType
from console.clearing.commands import Assign, Booking, Command, Mark, OnSide, Share, Submit, Terms, split_or_mark
from console.clearing.models import AllocationSide, Amounts, Group, Side, Subject
from console.clearing.profiles import profile_of
from console.clearing.trades.amounts import residual_for, share_of
from console.clearing.trades.terms import Deal
from console.clearing.workflow import Action
from console.exact import rounded
from console.reference.models import Cti, Origin
from console.refusals import Field, Refused

C = TypeVar("C", bound=OnSide)
# The version that a screen showed. The rule refuses the command if its subject has changed since.
Seen = int | None


def command_for(
    action: Action, subject: Subject, seen: Seen, booking: Booking | None = None, note: str | None = None
) -> Command:
    """The action's command, with whichever of the booking and the note it has a place for."""
    make: Callable[..., Command] = action.command
    booking = booking or Booking()
    if isinstance(subject, Side):
        typed = {"booking": booking, "note": note}
        stated = {each.name: typed[each.name] for each in fields(action.command) if each.name in typed}
        return make(str(subject.number), Deal.of(subject).as_terms(), seen, **stated)
    if isinstance(subject, AllocationSide):
        share = Share(None, subject.allocation.quantity, booking, allocation_id=str(subject.number))
        return make(shares=(share,), note=note, seen_version=seen)
    if isinstance(subject, Group):
        return make(str(subject.number), seen_version=seen)
    return make(subject.execution_id, Terms(trade_date=subject.legs[0].trade.trade_date), seen_version=seen)


def of_side(kind: type[C], side: Side, seen: Seen, **stated: Any) -> C:
    return kind(str(side.number), Deal.of(side).as_terms(), seen, **stated)


def claim(subject: Side | AllocationSide, seen: Seen, booking: Booking) -> Command:
    return command_for(actions.CLAIM if isinstance(subject, Side) else actions.CLAIM_ALLOCATION, subject, seen, booking)


def into_accounts(action: Action, ours: AllocationSide, seen: Seen, rows: tuple[Share, ...]) -> Command:
    """Claims an allocation into the rows' accounts, or moves it there."""
    make: Callable[..., Command] = action.command
    shares = tuple(Share(None, row.quantity, row.booking, allocation_id=str(ours.number)) for row in rows)
    return make(shares=shares, seen_version=seen)


def reject(subject: Side | AllocationSide, seen: Seen, note: str | None) -> Command:
    action = actions.REJECT if isinstance(subject, Side) else actions.REFUSE_ALLOCATION
    return command_for(action, subject, seen, note=note)


def assign(side: Side, seen: Seen, firm: str | None, booking: Booking) -> Assign:
    return of_side(Assign, side, seen, firm=firm, booking=booking)


def split(side: Side, seen: Seen, seen_lots: int | None, shares: tuple[Share, ...]) -> Mark:
    return split_or_mark(of_side(Mark, side, seen, give_up=GiveUpMark.DIRECTED, shares=shares, seen_lots=seen_lots))


def give_up(side: Side, seen: Seen, seen_lots: int | None, shares: tuple[Share, ...] = ()) -> Mark:
    mark = GiveUpMark.DIRECTED if shares else GiveUpMark.UNDIRECTED
    return of_side(Mark, side, seen, give_up=mark, shares=shares, seen_lots=seen_lots)


def average(side: Side, seen: Seen, seen_lots: int | None, average_id: str | None) -> Mark:
    mark = None if profile_of(side.member).exclusive_marks else GiveUpMark.UNDIRECTED
    return of_side(Mark, side, seen, give_up=mark, average=True, average_id=average_id, seen_lots=seen_lots)


def unmark(side: Side, seen: Seen) -> Mark:
    return of_side(Mark, side, seen, give_up=GiveUpMark.OFF, average=False)


def transfer_on(side: Side, firm: str, claiming: Booking, reason: Reason | None = None) -> Submit:
    """A transfer of all that is left of the side."""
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
    """The cash of a transfer that takes `lots` of the `left`: their share of the residual, or of an upfront payment."""
    kind = AmountType.UPFRONT if side.trade.contract.product.is_swap else AmountType.RESIDUAL
    if (cash := side.amounts.get(kind)) is None:
        return {}
    profile = profile_of(side.member)
    if profile.residual_by_lot:
        share = Fraction(cash) * lots / side.quantity
        is_whole_cents = (share * 100).denominator == 1
        return {kind: -(rounded(share) if is_whole_cents else residual_for(lots, cash, side.quantity, profile))}
    # As a difference, so that the last part takes the odd cents and the parts add up to the whole.
    gone = side.quantity - left
    return {kind: share_of(cash, gone, side.quantity) - share_of(cash, gone + lots, side.quantity)}


def _with_cash(transfer: Submit, side: Side) -> Submit:
    amounts = cash_with(side, side.lots_left, side.lots_left)
    currency = side.trade.contract.product.currency if amounts else None
    return replace(transfer, terms=replace(transfer.terms, amounts=amounts, currency=currency))
