"""The four steps that every request takes, for futures or for bonds."""

from typing import Protocol, TypeVar

from console.engine.outcomes import Outcome
from console.engine.unit_of_work import UnitOfWork
from console.journal.models import Entry
from console.refusals import Refused

R = TypeVar("R", contravariant=True)
E = TypeVar("E")


class Handler(Protocol[R, E]):
    """The steps that differ between futures (`FuturesHandler`) and bonds (`trace.handler.BondHandler`)."""

    unit: UnitOfWork

    def first_answer(self, request: R) -> list[Entry]:
        """What the request was answered before, if it is a repeat."""

    def apply(self, request: R) -> E:
        """Runs its rule, which returns events or raises `Refused`."""

    def report(self, request: R, events: E) -> Outcome:
        """Journals the request, and a message for each event."""

    def refuse(self, request: R, refusal: Refused) -> list[Entry]:
        """Journals the request with its refusal, and the message that tells a program of it."""


def handle(request: R, handler: Handler[R, E]) -> Outcome:
    try:
        if answer := handler.first_answer(request):
            return Outcome(answer)
        with handler.unit.attempt(Refused):
            events = handler.apply(request)
    except Refused as refusal:
        return Outcome(handler.refuse(request, refusal), refusal)
    return handler.report(request, events)
