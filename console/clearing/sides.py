"""Opens trades and sides, and moves their positions in and out of the books."""

from copy import copy

from console.clearing.books import Actor, Books
from console.clearing.deals import Deal
from console.clearing.events import Event, News, tell
from console.clearing.models import Posting, Side, Trade
from console.clearing.words import Handling, Role, State
from console.reference.models import Member


def new_trade(deal: Deal, handling: Handling, actor: Actor, books: Books, number: int | None = None) -> Trade:
    trade = Trade(
        number=number or books.next_id(),
        handling=handling,
        executed_at=books.now,
        entered_on=books.business_date,
        channel=actor.channel,
        reported_by=actor.sender,
    )
    deal.write_trade(trade)
    return trade


def new_side(trade: Trade, deal: Deal, role: Role, member: Member, opposite: Member | None, books: Books) -> Side:
    side = Side(trade=trade, member=member, opposite=opposite, role=role, number=books.next_id())
    deal.write_side(side)
    books.move(side, State.UNMATCHED)
    return side


def clear(books: Books, *told: tuple[Side, News]) -> list[Event]:
    """Matches the sides and posts their positions."""
    events: list[Event] = []
    for side, news in told:
        books.move(side, State.MATCHED)
        events.append(tell(side, news))
    Posting.objects.bulk_create(books.posting(side, side.signed_quantity) for side, _ in told)
    return events


def unclear(side: Side, state: State, books: Books) -> None:
    """Moves a side to a state in which it holds no position."""
    if side.state == State.MATCHED:
        books.posting(side, -side.signed_quantity).save()
    books.move(side, state)


def withdraw(side: Side, books: Books) -> Event:
    """Cancels the side onto a copy of the trade, so that its firm never learns the later terms."""
    as_told = copy(side.trade)
    as_told.pk = None
    as_told.save(force_insert=True)
    side.trade = as_told
    unclear(side, State.CANCELLED, books)
    return tell(side, News.CANCELLED)
