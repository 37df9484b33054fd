"""Opens trades and sides, and moves sides from state to state."""

from console.clearing.books import Actor, Books
from console.clearing.deals import Deal
from console.clearing.events import Event, News, tell
from console.clearing.models import Posting, Side, Trade
from console.clearing.words import Handling, Role, State
from console.reference.models import Member


def new_trade(deal: Deal, handling: Handling, actor: Actor, books: Books) -> Trade:
    trade = Trade(
        number=books.next_id(),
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
    move(side, State.UNMATCHED, books)
    return side


def move(side: Side, state: State, books: Books, note: str = "") -> None:
    side.state, side.note = state, note
    side.waiting_since, side.business_date = books.now, books.business_date


def clear(books: Books, *told: tuple[Side, News]) -> list[Event]:
    """Matches the sides and posts their positions."""
    events: list[Event] = []
    for side, news in told:
        move(side, State.MATCHED, books)
        events.append(tell(side, news))
    Posting.objects.bulk_create(books.posting(side, side.signed_quantity) for side, _ in told)
    return events
