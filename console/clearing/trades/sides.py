"""Opens trades and sides, and moves their positions in and out of the books."""

from copy import copy
from dataclasses import replace

from console.clearing.books import Actor, Books
from console.clearing.choices import Handling, Role, State, TradeType
from console.clearing.events import Event, EventType
from console.clearing.models import Side, Trade
from console.clearing.trades.amounts import share_of
from console.clearing.trades.offsets import require_no_offsets
from console.clearing.trades.terms import Deal
from console.reference.models import Member, Origin
from console.refusals import Field, Refused
from console.storage import sql

SUSPENSE_ACCOUNT = "SUSPENSE"


def new_trade(deal: Deal, handling: Handling, actor: Actor, books: Books, number: int | None = None) -> Trade:
    trade = sql.new(
        Trade,
        number=number or books.next_id(),
        handling=handling,
        executed_at=books.now,
        entered_on=books.business_date,
        channel=actor.channel.outward,
        reported_by=actor.sender,
        preliminary=deal.trade_type == TradeType.TAS,
    )
    deal.write_trade(trade)
    return trade


def new_side(trade: Trade, deal: Deal, role: Role, member: Member, opposite: Member | None, books: Books) -> Side:
    side = sql.new(Side, trade=trade, member=member, opposite=opposite, role=role, number=books.next_id())
    deal.write_side(side)
    books.move(side, State.UNMATCHED)
    return side


def clear(books: Books, *sides: tuple[Side, EventType], note: str = "") -> list[Event]:
    """Matches the sides and posts their positions. Each comes with the type of the event that reports it."""
    events: list[Event] = []
    for side, event_type in sides:
        books.move(side, State.MATCHED, note)
        events.append(books.emit(side, event_type))
    books.save(*(books.posting(side, side.signed_quantity) for side, _ in sides))
    return events


def unclear(side: Side, state: State, books: Books, note: str = "") -> None:
    """Moves a side to a state in which it holds no position."""
    if side.state == State.MATCHED:
        books.save(books.posting(side, -side.signed_quantity))
    elif side.state == State.CHALLENGED:
        post_to_house(SUSPENSE_ACCOUNT, side, -side.signed_quantity, books)
    books.move(side, state, note)


def require_unencumbered(side: Side) -> None:
    """A side cannot leave its firm's books while a group or a transfer has lots of it."""
    if side.group:
        raise Refused(Field.ACTION, f"Trade {side.number} is in group {side.group.number}. Unmark it first.")
    require_no_offsets(side)


def suspend(side: Side, books: Books) -> None:
    post_to_house(SUSPENSE_ACCOUNT, side, side.signed_quantity, books)


def post_to_house(account: str, side: Side, quantity: int, books: Books) -> None:
    posting = books.posting(side, quantity)
    posting.member, posting.account, posting.origin = None, account, Origin.HOUSE
    books.save(posting)


def successor(side: Side, member: Member, quantity: int, books: Books) -> Side:
    """An unsaved side that takes over some or all of another, booked as that one is."""
    amounts = {kind: share_of(amount, quantity, side.quantity) for kind, amount in side.amounts.items()}
    deal = replace(Deal.of(side), quantity=quantity, amounts=amounts)
    taken = new_side(side.trade, deal, Role(side.role), member, side.opposite, books)
    for column in *side.booked, "reported", "trader", "entering_trader":
        setattr(taken, column, getattr(side, column))
    taken.parent, taken.taken_over = side, True
    return taken


def cancellation(side: Side, books: Books) -> Event:
    event_type = EventType.BROKEN if side.state == State.MATCHED else EventType.CANCELLED
    unclear(side, State.CANCELLED, books)
    return books.emit(side, event_type)


def withdraw(side: Side, books: Books) -> Event:
    """Cancels the side onto a copy of the trade, so that its firm never learns the later terms."""
    old_copy = copy(side.trade)
    old_copy.pk = None
    books.save(old_copy)
    side.trade = old_copy
    return cancellation(side, books)
