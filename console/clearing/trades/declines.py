"""An accepted transfer is undone in two steps, on its own day: the receiver declines, and the sender cancels."""

from django.db.models import QuerySet

from console.clearing.books import Books
from console.clearing.choices import State
from console.clearing.events import Event, EventType
from console.clearing.models import Side
from console.clearing.trades.offsets import require_lots_back, require_no_offsets
from console.clearing.trades.sides import cancellation
from console.storage.query_hints import ORDER_OF_ENTRY


def decline(side: Side, note: str, books: Books) -> list[Event]:
    # Checked now, since a refusal of the sender's cancel would reveal what this firm has done with the lots.
    require_no_offsets(side)
    require_lots_back(side)
    return _set_declined(side, EventType.REJECTED, EventType.REJECTED, books, declined=True, note=note)


def accept_again(side: Side, books: Books) -> list[Event]:
    return _set_declined(side, EventType.CLAIMED, EventType.MATCHED, books, declined=False)


def cancel(side: Side, books: Books) -> list[Event]:
    sides = side, side.other_side()
    for each in sides:
        require_no_offsets(each)
        require_lots_back(each)
    return [cancellation(each, books) for each in sides]


def declined(books: Books) -> QuerySet[Side]:
    sides = Side.objects.in_full().filter(member__house=books.house, state=State.MATCHED, opposed=True)
    return sides.order_by(ORDER_OF_ENTRY)


def lapse(books: Books) -> list[Side]:
    """At the end of the day a declined transfer that was not cancelled stands. Nothing moves, and no message goes."""
    sides = list(declined(books))
    for side in sides:
        side.opposed, side.note = False, ""
        books.save_version(side)
    return sides


def _set_declined(
    side: Side, ours: EventType, theirs: EventType, books: Books, *, declined: bool, note: str = ""
) -> list[Event]:
    other = side.other_side()
    for each in side, other:
        each.opposed, each.note = declined, note
    return [books.emit(side, ours), books.emit(other, theirs)]
