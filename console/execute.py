"""The one path. Every screen and the API hand their requests to `execute`, and nothing else changes the books."""

import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from itertools import count, islice

from django.db import transaction

from console.clearing import rules
from console.clearing.books import Actor, Books
from console.clearing.commands import Command
from console.clearing.events import AnyEvent, Event
from console.clearing.words import Channel
from console.fixml.dialects import dialect_of
from console.fixml.elements import Element, text_of
from console.fixml.envelopes import Envelope
from console.fixml.requests import Request
from console.journal import feeds
from console.journal.models import Entry
from console.journal.repeats import Receipts
from console.journal.writing import Journal
from console.reference.models import House, Member
from console.refusals import Refused

# A long batch commits in parts of this size, and other firms' requests get in between them.
REQUESTS_A_COMMIT = 200

# Threads queue far better here than on SQLite's own lock, which they would poll.
_writer = threading.RLock()


@dataclass(frozen=True)
class Outcome:
    # The messages that the request caused for its sender.
    answer: list[Entry]
    refusal: Refused | None = None


@contextmanager
def locked(house_code: str) -> Iterator[House]:
    """One transaction with the house's write lock, and the house as it is under that lock."""
    with _writer, transaction.atomic():
        yield House.objects.select_for_update().get(code=house_code)
        transaction.on_commit(feeds.announce)


def execute(requests: Iterable[Request], actor: Actor) -> Iterator[Outcome]:
    """Requests succeed or fail one by one, in order. An outcome is on disk before it is yielded."""
    unread = iter(requests)
    while part := [(request, request.fingerprint()) for request in islice(unread, REQUESTS_A_COMMIT)]:
        with locked(actor.sender.house_id) as house:
            desk = _Desk(house, actor, [fingerprint for _, fingerprint in part if fingerprint])
            outcomes = [desk.handle(request, fingerprint) for request, fingerprint in part]
            desk.close()
        yield from outcomes


def perform(command: Command, actor: Actor, token: str = "") -> list[Entry]:
    """Executes a command that did not arrive as FIXML, and raises its refusal."""
    [outcome] = execute([dialect_of(actor.member).draft(command, actor.member, token)], actor)
    if outcome.refusal:
        raise outcome.refusal
    return outcome.answer


@contextmanager
def all_or_nothing(actor: Actor, token: str) -> Iterator[Callable[[Command], list[Entry]]]:
    """Gives a `perform` for the steps of one click. A refusal of any undoes them all."""
    steps = count()
    with locked(actor.sender.house_id):
        yield lambda command: perform(command, actor, token and f"{token} {next(steps)}")


def as_house(house: House, work: Callable[[Books], Iterable[AnyEvent]]) -> list[AnyEvent]:
    """What the house does unasked, and tells its members of. The caller holds its lock."""
    books = Books(house, house.now())
    journal, events = Journal(house, books.now, None), []
    for event in work(books):
        _send(journal, event, event.subject.member)
        events.append(event)
    books.close()
    journal.flush()
    return events


class _Desk:
    """Handles one sender's requests within one transaction."""

    def __init__(self, house: House, actor: Actor, fingerprints: list[str]) -> None:
        self.actor = actor
        self.books = Books(house, house.now())
        self.journal = Journal(house, self.books.now, actor)
        self.receipts = Receipts(house, actor.sender, self.journal, fingerprints)

    def handle(self, request: Request, fingerprint: str) -> Outcome:
        if answer := self.receipts.first_answer(fingerprint):
            return Outcome(answer)
        try:
            if isinstance(request.command, Refused):
                raise request.command
            events = self._apply(request.command, request.senders)
        except Refused as refusal:
            return Outcome(self._refuse(request, refusal), refusal)
        answer = self._report(request, events)
        if fingerprint:
            always = request.is_retry_only or rules.creates(request.command)
            self.receipts.keep(fingerprint, answer, None if always else events[0].subject)
        return Outcome(answer)

    def close(self) -> None:
        self.books.close()
        self.journal.flush()
        self.receipts.flush()

    def _apply(self, command: Command, senders: tuple[str, ...]) -> list[Event]:
        actor = self.books.acting_for(self.actor, senders)
        with self.books.attempt():
            return rules.apply(command, actor, self.books)

    def _report(self, request: Request, events: list[Event]) -> list[Entry]:
        sender, principal = self.actor.sender, events[0].subject.member
        self._record(request, subject=events[0].subject.number)
        asked = request if self.actor.channel == Channel.API else None
        answer: list[Entry] = []
        for event in events:
            member = event.subject.member
            if member == principal:
                answer.append(_send(self.journal, event, sender, asked, first=not answer))
            # So a member also hears of what its agent did for it.
            if member != sender:
                _send(self.journal, event, member)
        return answer

    def _refuse(self, request: Request, refusal: Refused) -> list[Entry]:
        self._record(request, refusal=str(refusal))
        if self.actor.channel != Channel.API:
            return []
        write = partial(dialect_of(self.actor.sender).write_refusal, request, refusal)
        entry = _written(self.journal, self.actor.sender, write, request, first=True)
        entry.refusal = str(refusal)
        return [self.journal.append(entry)]

    def _record(self, request: Request, subject: int | None = None, refusal: str = "") -> None:
        if request.text:
            entry = self.journal.blank(self.actor.sender, Entry.Direction.IN)
            entry.body, entry.subject, entry.refusal = request.text, subject, refusal
            self.journal.append(entry)


def _send(
    journal: Journal, event: AnyEvent, recipient: Member, asked: Request | None = None, *, first: bool = False
) -> Entry:
    entry = _written(journal, recipient, partial(dialect_of(recipient).write_event, event), asked, first=first)
    entry.subject, entry.version, entry.news = event.subject.number, event.subject.version, event.news
    return journal.append(entry)


def _written(
    journal: Journal, recipient: Member, write: Callable[[Envelope], Element], asked: Request | None, *, first: bool
) -> Entry:
    entry = journal.blank(recipient, Entry.Direction.OUT)
    envelope = Envelope(
        recipient,
        entry.number,
        entry.position,
        entry.at,
        entry.business_date,
        Channel(entry.channel).outward,
        reference=asked.reference if asked else None,
        acknowledges=bool(asked) and first,
        by_platform=entry.sender is not None and entry.sender.role == Member.Role.PLATFORM,
        report_number=journal.next_report_number(recipient) if dialect_of(recipient).numbers_reports else None,
    )
    message = write(envelope)
    entry.body, entry.report_number = text_of(message), envelope.report_number if message.tag == "TrdCaptRpt" else None
    return entry
