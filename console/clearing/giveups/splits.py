"""A cleared side is replaced by others: parts of it in the firm's own books, or all of it at another firm."""

from dataclasses import replace

from console.clearing import actions
from console.clearing.books import Actor, Books
from console.clearing.choices import GiveUpMark, State
from console.clearing.commands import Assign, Booking, Share, Split
from console.clearing.events import Event, EventType, SideEvent, made_by
from console.clearing.giveups import ice_marks, membership
from console.clearing.giveups.allocations import offer
from console.clearing.models import Side
from console.clearing.rules import rule_for
from console.clearing.trades.accounts import require_account
from console.clearing.trades.agreement import require_agreement
from console.clearing.trades.bookings import book, book_own, book_share
from console.clearing.trades.sides import clear, require_unencumbered, successor, unclear
from console.clearing.trades.terms import checked_quantity, named_member, require_membership
from console.reference.models import Cti, Origin
from console.refusals import Field, Refused, in_row


@rule_for(Split)
def split(command: Split, actor: Actor, books: Books) -> list[Event]:
    side = books.own_side(actor, command.trade_id)
    if side.state == State.CHALLENGED:
        accepted = ice_marks.accept_first(command, side, actor, books)
        return [*accepted, *split(replace(command, seen_version=None), actor, books)]
    ice_marks.require_markable(command, ice_marks.marks_wanted(command, side, books), side, actor, books)
    shares = ice_marks.checked_shares(command, side)
    actions.SPLIT.require(side, books.house)
    reports, give_ups = [_retire(side, State.SPLIT, EventType.SPLIT, books)], []
    for row, share in enumerate(shares):
        with in_row("allocation", row):
            part, events = _make_part(side, share, command.booking, actor, books)
        reports.append(SideEvent(EventType.RECEIVED, part, made_by(events)))
        give_ups += events
    return [*reports, *give_ups]


@rule_for(Assign)
def assign(command: Assign, actor: Actor, books: Books) -> list[Event]:
    side = actions.side_for(actions.ASSIGN, command, actor, books)
    require_agreement(command.terms, side)
    member = named_member(command.firm, books, Field.FIRM)
    if member == side.member:
        raise Refused(Field.FIRM, "The trade is yours already. Change its account instead.")
    require_membership(member, side.trade.instrument, Field.FIRM)
    retired = _retire(side, State.ASSIGNED, EventType.ASSIGNED, books, f"Assigned to {member.name}.")
    taken = successor(side, member, side.quantity, books)
    # The other firm must not learn this firm's booking.
    taken.account, taken.origin, taken.cti = "", Origin.CUSTOMER, Cti.CUSTOMER
    book(taken, command.booking, books)
    require_account(taken, books, Field.CLAIMING_ACCOUNT)
    return [retired, *clear(books, (taken, EventType.RECEIVED), note=f"Assigned to you by {side.member.name}.")]


def _retire(side: Side, state: State, event_type: EventType, books: Books, note: str = "") -> Event:
    require_unencumbered(side)
    unclear(side, state, books, note)
    return books.emit(side, event_type)


def _make_part(side: Side, share: Share, booking: Booking, actor: Actor, books: Books) -> tuple[Side, list[Event]]:
    """A part for another firm stays in the trade's account, and is given up from there. The events are of that."""
    part = successor(side, side.member, checked_quantity(share.quantity, Field.SHARE_QUANTITY), books)
    if side.residual and part.residual * side.quantity != side.residual * part.quantity:
        raise Refused(Field.SHARE_QUANTITY, "This part's share of the residual is not whole cents.")
    entering_trader = share.booking.entering_trader or booking.entering_trader
    book_own(part, replace(booking, entering_trader=entering_trader), actor, books)
    is_kept = named_member(share.firm, books, Field.SHARE_FIRM) == side.member
    if is_kept:
        book_share(part, share, actor, books)
    clear(books, (part, EventType.RECEIVED))
    return part, [] if is_kept else _give_up(part, share, books)


def _give_up(part: Side, share: Share, books: Books) -> list[Event]:
    alert = membership.join(part, "", books)
    part.mark = GiveUpMark.DIRECTED
    books.save_version(part)
    return [alert, *offer(alert.subject, (share,), books, part)]
