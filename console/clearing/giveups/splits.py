"""A cleared side is replaced by others: parts of it in the firm's own books, or all of it at another firm."""

from dataclasses import replace

from console.clearing.actions import Action, require, side_for
from console.clearing.books import Actor, Books
from console.clearing.choices import GiveUpMark, State
from console.clearing.commands import Assign, Booking, Share
from console.clearing.events import Event, EventType, SideEvent, made_by
from console.clearing.giveups import membership
from console.clearing.giveups.allocations import offer
from console.clearing.models import Side
from console.clearing.trades.accounts import require_account
from console.clearing.trades.agreement import require_agreement
from console.clearing.trades.bookings import book, book_own
from console.clearing.trades.sides import clear, require_free, successor, unclear
from console.clearing.trades.terms import checked_quantity, named_member, require_membership
from console.reference.models import Cti, Origin
from console.refusals import Field, Refused, in_row, needed


def split(side: Side, shares: tuple[Share, ...], booking: Booking, actor: Actor, books: Books) -> list[Event]:
    """A part for another firm stays in the trade's account, and is given up from there."""
    require(Action.SPLIT, side, books.house)
    reports, giving_up = [_retire(side, State.SPLIT, EventType.SPLIT, books)], []
    for row, share in enumerate(shares):
        with in_row("allocation", row):
            part = successor(side, side.member, checked_quantity(share.quantity, Field.SHARE_QUANTITY), books)
            if side.residual and part.residual * side.quantity != side.residual * part.quantity:
                raise Refused(Field.SHARE_QUANTITY, "This part's share of the residual is not whole cents.")
            book_own(
                part,
                replace(booking, entering_trader=share.booking.entering_trader or booking.entering_trader),
                actor,
                books,
            )
            keeps = named_member(share.firm, books, Field.SHARE_FIRM) == side.member
            if keeps:
                book_part(part, share, actor, books)
            clear(books, (part, EventType.RECEIVED))
            events = [] if keeps else _give_up(part, share, books)
        reports.append(SideEvent(EventType.RECEIVED, part, made_by(events)))
        giving_up += events
    return [*reports, *giving_up]


def book_part(side: Side, share: Share, actor: Actor, books: Books) -> None:
    account = needed(share.booking.account, Field.SHARE_ACCOUNT, "A part that you keep needs its account.")
    if not (books.known_account(side.member, account) or (share.booking.origin and share.booking.cti)):
        raise Refused(Field.SHARE_ACCOUNT, f"{account[:40]} is not in your list, so give its origin and CTI too.")
    book_own(side, share.booking, actor, books)


def assign(command: Assign, actor: Actor, books: Books) -> list[Event]:
    side = side_for(Action.ASSIGN, command, actor, books)
    require_agreement(command.terms, side)
    member = named_member(command.firm, books, Field.FIRM)
    if member == side.member:
        raise Refused(Field.FIRM, "The trade is yours already. Change its account instead.")
    require_membership(member, side.trade.instrument, Field.FIRM)
    retired = _retire(side, State.ASSIGNED, EventType.ASSIGNED, books, f"Assigned to {member.name}.")
    taken = successor(side, member, side.quantity, books)
    # One firm's booking is neither of use to another nor its business.
    taken.account, taken.origin, taken.cti = "", Origin.CUSTOMER, Cti.CUSTOMER
    book(taken, command.booking, books)
    require_account(taken, books, Field.CLAIMING_ACCOUNT)
    return [retired, *clear(books, (taken, EventType.RECEIVED), note=f"Assigned to you by {side.member.name}.")]


def _retire(side: Side, state: State, event_type: EventType, books: Books, note: str = "") -> Event:
    require_free(side)
    unclear(side, state, books, note)
    return books.emit(side, event_type)


def _give_up(part: Side, share: Share, books: Books) -> list[Event]:
    alert = membership.join(part, "", books)
    part.mark = GiveUpMark.DIRECTED
    books.save_version(part)
    return [alert, *offer(alert.subject, (share,), books, part)]
