"""What the house does to its books at the end of a business day, step by step."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, TypeVar

from django.db.models import Prefetch, Q, QuerySet

from console.clearing import positions
from console.clearing.books import Books
from console.clearing.choices import UNCLAIMED, AllocationState, Role, State
from console.clearing.end_of_day import final_prices
from console.clearing.events import AllocationEvent, Event, EventType, ExecutionEvent, PositionEvent, SideEvent
from console.clearing.giveups.allocations import reserve
from console.clearing.models import Allocation, AllocationSide, Execution, Group, Movement, Posting, Side
from console.clearing.models.giveups import OPEN_ALLOCATION
from console.clearing.models.trades import OPEN_EXECUTION, OPEN_SIDE
from console.clearing.trades import challenges, declines
from console.reference.models import Contract

# A posting or a side stands for a change that no message reports.
Change = Event | Posting | Side

_UNMATCHED = (State.UNMATCHED, State.REJECTED)


_ROWS_PER_QUERY = 500

M = TypeVar("M", Side, Allocation)


@dataclass(frozen=True)
class Step:
    # Heads the report's list of what the step changed.
    label: str
    work: Callable[[Books], Iterable[Change]]
    # What it would change, for a preview that only reads: one row for each trade, give-up or position.
    due: Callable[[Books], QuerySet[Any] | Sequence[Any]] = lambda books: []


def cancel_unclaimed_trades(books: Books) -> Iterator[Event]:
    members = books.house.members.in_bulk()
    contract = cache(lambda key: Contract.objects.select_related("product__exchange").get(pk=key))
    for sides in _in_chunks(_unclaimed_sides(books), Side.objects.select_related("trade")):
        # Without `changed_by`, the report would name the last user who changed it.
        books.move_all(sides, State.CANCELLED, changed_by="")
        for side in sides:
            # Shared, because a join would build these again for each of thousands of rows.
            side.member, side.opposite = members[side.member_id], members.get(side.opposite_id)
            side.trade.contract = contract(side.trade.contract_id)
            yield SideEvent(EventType.CANCELLED, side)


def cancel_held_executions(books: Books) -> Iterator[Event]:
    legs = Prefetch("reported_sides__sides", Side.objects.in_full())
    executions = _held_executions(books).prefetch_related("reported_sides__member", legs)
    for execution in executions.iterator(_ROWS_PER_QUERY):
        books.move(execution, State.CANCELLED)
        books.save_version(execution)
        yield ExecutionEvent(EventType.CANCELLED, execution)
        for party in execution.buyer_and_seller:
            yield from (_cancel(leg, books) for leg in party.legs if leg.state in (*_UNMATCHED, State.ACCEPTED))


def cancel_unclaimed_allocations(books: Books) -> Iterator[Event]:
    for allocations in _with_shared_groups(_overdue_allocations(books, *UNCLAIMED)):
        books.move_all(allocations, AllocationState.CANCELLED)
        for allocation in allocations:
            reserve(allocation.group, -allocation.quantity, books)
            yield from _to_both(AllocationSide(allocation, Role.EXECUTING), EventType.CANCELLED)


def withdraw_unanswered_reversals(books: Books) -> Iterator[Event]:
    for allocations in _with_shared_groups(_overdue_allocations(books, AllocationState.REVERSING)):
        books.move_all(allocations, AllocationState.CLAIMED)
        for allocation in allocations:
            asker = AllocationSide(allocation, Role(allocation.reversal_asked_by))
            yield from _to_both(asker, EventType.REVERSAL_WITHDRAWN)


def close_expired_positions(books: Books) -> list[Posting]:
    books.save(*(postings := _expiries(books)))
    return postings


def roll_positions(books: Books) -> Iterator[PositionEvent]:
    """Comes after the steps, when nothing more will move."""
    closing = positions.of_house(books.house)
    books.save(*positions.closing_rows(books.house, closing))
    return (PositionEvent(EventType.POSITION, account) for account in positions.by_position_account(closing))


def _overdue(books: Books) -> Q:
    house = books.house
    return Q(member__house=house, alleged_on__lte=house.business_days_ago(house.claim_window))


def _unclaimed_sides(books: Books) -> QuerySet[Side]:
    sides = Side.objects.in_full().filter(OPEN_SIDE, _overdue(books), state__in=_UNMATCHED, reported=None)
    return sides.order_by("trade", "number")


def _held_executions(books: Books) -> QuerySet[Execution]:
    return Execution.objects.select_related("member").filter(OPEN_EXECUTION, _overdue(books)).order_by("number")


def _overdue_allocations(books: Books, *states: AllocationState) -> QuerySet[Allocation]:
    return Allocation.objects.in_full().filter(OPEN_ALLOCATION, _overdue(books), state__in=states).order_by("number")


def _expiries(books: Books) -> list[Posting]:
    """Unsaved. Every expired contract is looked at, since a late claim or reversal opens a position in one again."""
    opens = books.house.next_business_date()
    return [
        Posting(**position.key, quantity=-position.net, movement=Movement.EXPIRED, business_date=books.business_date)
        for position in positions.of_house(books.house)
        if position.net and position.instrument.contract.expires < opens
    ]


def _in_chunks(wanted: QuerySet[M], loaded_as: QuerySet[M]) -> Iterator[list[M]]:
    """Each chunk is read when its turn comes, so that memory stays flat and it sees the changes before it."""
    keys = list(wanted.values_list("pk", flat=True))
    for start in range(0, len(keys), _ROWS_PER_QUERY):
        chunk = keys[start : start + _ROWS_PER_QUERY]
        rows = loaded_as.in_bulk(chunk)
        yield [rows[key] for key in chunk]


def _with_shared_groups(allocations: QuerySet[Allocation]) -> Iterator[list[Allocation]]:
    """A chunk's allocations of one group share one object for it, so that each sees what the others gave back."""
    group: Prefetch[Any, Any, Any] = Prefetch("group", Group.objects.in_full())
    return _in_chunks(allocations, Allocation.objects.prefetch_related(group, "member", "exchange"))


def _to_both(first: AllocationSide, event_type: EventType) -> list[Event]:
    return [AllocationEvent(event_type, first), AllocationEvent(event_type, first.other)]


def _cancel(side: Side, books: Books) -> Event:
    # Otherwise the report would name the last user who changed it.
    side.changed_by = ""
    books.move(side, State.CANCELLED)
    return books.emit(side, EventType.CANCELLED)


STEPS = [
    Step("Trades at settlement priced", final_prices.finalise, final_prices.due),
    Step("Challenged trades given to the guarantor, or back", challenges.resolve, challenges.unresolved),
    Step(
        "Declines of accepted transfers lapsed",
        declines.lapse,
        lambda books: declines.declined(books).filter(role=Role.EXECUTING),
    ),
    Step(
        "Unclaimed trades and transfers cancelled",
        cancel_unclaimed_trades,
        lambda books: _unclaimed_sides(books).filter(role=Role.EXECUTING),
    ),
    Step("Held trades of platforms cancelled", cancel_held_executions, _held_executions),
    Step(
        "Unclaimed give-ups cancelled",
        cancel_unclaimed_allocations,
        lambda books: _overdue_allocations(books, *UNCLAIMED),
    ),
    Step(
        "Unanswered reversals withdrawn",
        withdraw_unanswered_reversals,
        lambda books: _overdue_allocations(books, AllocationState.REVERSING),
    ),
    Step("Positions in expired contracts closed", close_expired_positions, _expiries),
]
