"""What the house does to its books at the end of a business day, step by step."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from django.db.models import Q

from console.clearing import positions
from console.clearing.books import Books
from console.clearing.choices import UNCLAIMED, AllocationState, Role, State
from console.clearing.end_of_day import final_prices
from console.clearing.events import Event, EventType, ExecutionEvent, PositionEvent
from console.clearing.giveups.allocations import withdraw
from console.clearing.models import Allocation, AllocationSide, Execution, Movement, Posting, Side
from console.clearing.models.giveups import OPEN_ALLOCATION
from console.clearing.models.trades import OPEN_EXECUTION, OPEN_SIDE
from console.clearing.trades import challenges, declines

# A posting or a side stands for a change that no message reports.
Change = Event | Posting | Side

_UNMATCHED = (State.UNMATCHED, State.REJECTED)


@dataclass(frozen=True)
class Step:
    # Heads the report's list of what the step changed.
    label: str
    work: Callable[[Books], Iterable[Change]]


def cancel_unclaimed_trades(books: Books) -> Iterator[Event]:
    sides = Side.objects.in_full().filter(OPEN_SIDE, _overdue(books), state__in=_UNMATCHED, reported=None)
    for side in sides.order_by("trade", "number"):
        yield _cancel(side, books)


def cancel_held_executions(books: Books) -> Iterator[Event]:
    for execution in Execution.objects.filter(OPEN_EXECUTION, _overdue(books)).order_by("number"):
        books.move(execution, State.CANCELLED)
        books.save_version(execution)
        yield ExecutionEvent(EventType.CANCELLED, execution)
        for party in execution.buyer_and_seller:
            yield from (_cancel(leg, books) for leg in party.legs if leg.state in (*_UNMATCHED, State.ACCEPTED))


def cancel_unclaimed_allocations(books: Books) -> Iterator[Event]:
    for allocation in _overdue_allocations(books, *UNCLAIMED):
        yield from withdraw(AllocationSide(allocation, Role.EXECUTING), books)


def withdraw_unanswered_reversals(books: Books) -> Iterator[Event]:
    for allocation in _overdue_allocations(books, AllocationState.REVERSING):
        books.move(allocation, AllocationState.CLAIMED)
        asker = AllocationSide(allocation, Role(allocation.reversal_asked_by))
        yield from books.emit_both(asker, EventType.REVERSAL_WITHDRAWN)


def close_expired_positions(books: Books) -> list[Posting]:
    """Looks at every expired contract, since a late claim or reversal opens a position in one again."""
    opens = books.house.next_business_date()
    postings = [
        Posting(**position.key, quantity=-position.net, movement=Movement.EXPIRED, business_date=books.business_date)
        for position in positions.of_house(books.house)
        if position.net and position.instrument.contract.expires < opens
    ]
    books.save(*postings)
    return postings


def roll_positions(books: Books) -> Iterator[PositionEvent]:
    """Comes after the steps, when nothing more will move."""
    closing = positions.of_house(books.house)
    books.save(*positions.closing_rows(books.house, closing))
    return (PositionEvent(EventType.POSITION, account) for account in positions.by_position_account(closing))


STEPS = [
    Step("Trades at settlement priced", final_prices.finalise),
    Step("Challenged trades given to the guarantor, or back", challenges.resolve),
    Step("Declines of accepted transfers lapsed", declines.lapse),
    Step("Unclaimed trades and transfers cancelled", cancel_unclaimed_trades),
    Step("Held trades of platforms cancelled", cancel_held_executions),
    Step("Unclaimed give-ups cancelled", cancel_unclaimed_allocations),
    Step("Unanswered reversals withdrawn", withdraw_unanswered_reversals),
    Step("Positions in expired contracts closed", close_expired_positions),
]


def _overdue(books: Books) -> Q:
    house = books.house
    return Q(member__house=house, alleged_on__lte=house.business_days_ago(house.claim_window))


def _overdue_allocations(books: Books, *states: AllocationState) -> Iterator[Allocation]:
    overdue = Allocation.objects.filter(OPEN_ALLOCATION, _overdue(books), state__in=states).order_by("number")
    # Each is read when its turn comes, because the one before may have changed their group.
    return (Allocation.objects.in_full().get(pk=pk) for pk in overdue.values_list("pk", flat=True))


def _cancel(side: Side, books: Books) -> Event:
    # Otherwise the report would name the last user who changed it.
    side.changed_by = ""
    books.move(side, State.CANCELLED)
    return books.emit(side, EventType.CANCELLED)
