"""Marks the fills that their platform reported with a mark, in the transaction that clears them."""

from collections.abc import Callable, Sequence

from console.clearing.books import Actor, Books
from console.clearing.commands import Command
from console.clearing.events import Event
from console.clearing.giveups import reported_marks
from console.engine.outcomes import Outcome


def mark_as_reported(events: Sequence[Event], books: Books, react: Callable[[Command, Actor], Outcome]) -> list[Event]:
    """Each mark is a request of its own, so one that is refused undoes nothing else. Returns what the marks caused."""
    caused = []
    for side in list(reported_marks.due(events)):
        outcome = react(reported_marks.mark_for(side, books), reported_marks.house_for(side))
        if outcome.refusal:
            reported_marks.note_refusal(side, str(outcome.refusal), books)
        caused += outcome.all_events
    return caused
