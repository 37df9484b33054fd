"""Which FIXML each house speaks."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from console.clearing.commands import Booking, Command, Terms
from console.clearing.events import AnyEvent, Event
from console.fixml import cme, ice
from console.fixml.documents import Message
from console.fixml.elements import Element
from console.fixml.envelopes import Envelope
from console.fixml.nodes import Node
from console.fixml.requests import Request
from console.reference.models import Member
from console.refusals import Refused


@dataclass(frozen=True)
class Dialect:
    # The attributes of a document's root.
    root: Mapping[str, str]
    # `read` makes a request from a program's message, `draft` from a clerk's command. Both take the sender and a token.
    read: Callable[[Message, Member, str], Request]
    draft: Callable[[Command, Member, str], Request]
    write_event: Callable[[AnyEvent, Envelope], Element]
    write_refusal: Callable[[Request, Refused, Envelope], Element]
    # These read a stored trade report, for the history in a trade's panel.
    read_terms: Callable[[Node], Terms]
    read_booking: Callable[[Node], Booking]
    # Whether a member's trade reports are numbered from 1 each day, so that it can ask for them again by number.
    numbers_reports: bool = False
    # Where the house requires more of a request than a command says. Repeats are still told by the draft as it was.
    in_full: Callable[[Request, Member, date, str, Sequence[Event]], str] | None = None

    def text_of(self, request: Request, member: Member, day: date, name: str, events: Sequence[Event]) -> str:
        """A request as it is shown and journalled."""
        return self.in_full(request, member, day, name, events) if self.in_full and request.is_draft else request.text


DIALECTS = {
    cme.HOUSE: Dialect(
        cme.ROOT, cme.read, cme.draft, cme.write_event, cme.write_refusal, cme.read_terms, cme.read_booking
    ),
    ice.HOUSE: Dialect(
        ice.ROOT,
        ice.read,
        ice.draft,
        ice.write_event,
        ice.write_refusal,
        ice.read_terms,
        ice.read_booking,
        numbers_reports=True,
        in_full=ice.in_full,
    ),
}


def dialect_of(member: Member) -> Dialect:
    return DIALECTS[member.house_id]


def shown_draft(command: Command, member: Member) -> str:
    """Empty for a command that has no FIXML."""
    dialect = dialect_of(member)
    return dialect.text_of(dialect.draft(command, member, ""), member, member.house.business_date, "1", ())


def root_for(*houses: str) -> Mapping[str, str]:
    """The root attributes of a document of these houses' messages. A document that mixes houses has none."""
    return DIALECTS[houses[0]].root if len(set(houses)) == 1 and houses[0] in DIALECTS else {}
