"""An accepted transfer is undone in two steps, on its own day: the receiver declines, and the sender cancels."""

from console.clearing.books import Books
from console.clearing.choices import State
from console.clearing.events import Event, News, save, tell
from console.clearing.models import Side
from console.clearing.trades.offsets import require_lots_back, require_no_offsets
from console.clearing.trades.sides import cancellation


def decline(side: Side, note: str) -> list[Event]:
    # Else the sender's cancel would be refused, and would tell it of this firm's onward moves.
    require_no_offsets(side)
    require_lots_back(side)
    return _flag(side, News.REJECTED, News.REJECTED, declined=True, note=note)


def accept_again(side: Side) -> list[Event]:
    return _flag(side, News.CLAIMED, News.MATCHED, declined=False)


def cancel(side: Side, books: Books) -> list[Event]:
    sides = side, side.other_side()
    for each in sides:
        require_no_offsets(each)
        require_lots_back(each)
    return [cancellation(each, books) for each in sides]


def lapse(books: Books) -> list[Side]:
    """At the end of the day a declined transfer that was not cancelled stands. Nothing moves, so nobody is told."""
    sides = list(Side.objects.in_full().filter(member__house=books.house, state=State.MATCHED, opposed=True))
    for side in sides:
        side.opposed, side.note = False, ""
        save(side)
    return sides


def _flag(side: Side, ours: News, theirs: News, *, declined: bool, note: str = "") -> list[Event]:
    other = side.other_side()
    for each in side, other:
        each.opposed, each.note = declined, note
    return [tell(side, ours), tell(other, theirs)]
