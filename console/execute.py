"""The one path. Every screen and the API hand their requests to `execute`, and nothing else changes the books."""

import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice

from django.db import transaction

from console.clearing import rules
from console.clearing.books import Actor, Books
from console.clearing.commands import Command, OnSide
from console.clearing.events import Event
from console.clearing.words import Channel
from console.fixml import cme
from console.fixml.elements import text_of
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
    [outcome] = execute([cme.draft(command, actor.member, token)], actor)
    if outcome.refusal:
        raise outcome.refusal
    return outcome.answer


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
            events = self._apply(request)
        except Refused as refusal:
            return Outcome(self._refuse(request, refusal), refusal)
        answer = self._report(request, events)
        if fingerprint:
            judged_afresh = isinstance(request.command, OnSide) and (request.reference or not request.token)
            self.receipts.keep(fingerprint, answer, events[0].subject if judged_afresh else None)
        return Outcome(answer)

    def close(self) -> None:
        self.books.close()
        self.journal.flush()
        self.receipts.flush()

    def _apply(self, request: Request) -> list[Event]:
        if isinstance(request.command, Refused):
            raise request.command
        actor = self.books.acting_for(self.actor, request.senders)
        with self.books.attempt():
            return rules.apply(request.command, actor, self.books)

    def _report(self, request: Request, events: list[Event]) -> list[Entry]:
        sender, (first, *others) = self.actor.sender, events
        self._record(request, subject=first.subject)
        sent = [self._send(first, sender, request if self.actor.channel == Channel.API else None)]
        # A member hears of what its agent did for it.
        sent += [self._send(event, event.recipient) for event in (others if first.recipient == sender else events)]
        return [entry for entry in sent if entry.member_id == sender.pk]

    def _refuse(self, request: Request, refusal: Refused) -> list[Entry]:
        self._record(request, refusal=refusal.text)
        if self.actor.channel != Channel.API:
            return []
        entry = self.journal.blank(self.actor.sender, Entry.Direction.OUT)
        entry.body = text_of(cme.write_refusal(request, refusal, self._envelope(entry, request)))
        entry.refusal = refusal.text
        return [self.journal.append(entry)]

    def _record(self, request: Request, subject: int | None = None, refusal: str = "") -> None:
        if request.text:
            entry = self.journal.blank(self.actor.sender, Entry.Direction.IN)
            entry.body, entry.subject, entry.refusal = request.text, subject, refusal
            self.journal.append(entry)

    def _send(self, event: Event, recipient: Member, answering: Request | None = None) -> Entry:
        entry = self.journal.blank(recipient, Entry.Direction.OUT)
        entry.body = text_of(cme.write_event(event, self._envelope(entry, answering)))
        entry.subject, entry.news = event.subject, event.news
        return self.journal.append(entry)

    def _envelope(self, entry: Entry, answering: Request | None) -> Envelope:
        return Envelope(
            entry.member, entry.number, entry.position, entry.at, entry.business_date, self.actor.channel, answering
        )
