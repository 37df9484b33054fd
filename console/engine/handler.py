"""Turns requests into events, and events into journalled messages. The caller holds the house's lock."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial

from console.clearing import dispatch
from console.clearing.books import Actor, Books
from console.clearing.choices import Channel
from console.clearing.commands import Command
from console.clearing.events import AnyEvent, Event
from console.engine.reactions import ClaimRules
from console.fixml.dialects import dialect_of
from console.fixml.elements import Element
from console.fixml.envelopes import Envelope
from console.fixml.requests import IdempotencyKeys, Request
from console.journal.models import Entry
from console.journal.repeats import Receipts
from console.journal.writing import Journal
from console.office import approvals
from console.office.models import Approval
from console.reference.models import House, Member
from console.refusals import Refused
from console.storage import sql


@dataclass(frozen=True)
class Outcome:
    # The messages that the request caused for its sender, and what they report.
    answer: list[Entry]
    refusal: Refused | None = None
    events: list[Event] = field(default_factory=list)
    # Set where nothing was done, because a second clerk must agree.
    approval: Approval | None = None

    @property
    def held(self) -> bool:
        return self.approval is not None

    def or_raise(self) -> list[Entry]:
        if self.refusal:
            raise self.refusal
        if self.approval:
            raise approvals.Held(self.approval)
        return self.answer


class _HalfDone(Exception):
    """A request was refused that had no savepoint of its own."""


def handle(requests: list[tuple[Request, IdempotencyKeys]], actor: Actor, house: House) -> list[Outcome]:
    # Most batches hold no refusal, and so need one savepoint and not one for each request.
    if len(requests) > 1:
        with suppress(_HalfDone), sql.undone_by(_HalfDone):
            return _Handler(house, actor, requests, hopeful=True).work()
    return _Handler(house, actor, requests, hopeful=False).work()


class _Handler:
    """Handles one sender's requests within one transaction, and what other firms' rules answer to them."""

    def __init__(
        self, house: House, actor: Actor, requests: list[tuple[Request, IdempotencyKeys]], *, hopeful: bool
    ) -> None:
        self.actor, self.requests, self.hopeful = actor, requests, hopeful
        self.books = Books(house, house.now(), actor.sender if actor.is_dry_run else None)
        self.journal = Journal(house, self.books.now, actor)
        self.receipts = Receipts(
            house, actor.sender, self.journal, [each for _, keys in requests for each in keys if each]
        )
        self.claim_rules = ClaimRules()

    def work(self) -> list[Outcome]:
        outcomes = [self._handle(request, keys) for request, keys in self.requests]
        self.books.close()
        self.journal.flush()
        self.receipts.flush()
        return outcomes

    def _handle(self, request: Request, keys: IdempotencyKeys) -> Outcome:
        if answer := self.receipts.first_answer(keys.by_token) or self.receipts.first_answer(keys.by_id):
            return Outcome(answer)
        outcome, events = self._carry_out(request, self.actor)
        if events and not isinstance(request.command, Refused):
            target = None if dispatch.creates(request.command) else events[0].subject
            self.receipts.keep(keys.by_id, outcome.answer, target)
            # Without a target, the receipt by its ID holds for good already.
            self.receipts.keep(keys.by_token if target or not keys.by_id else "", outcome.answer, None)
        for command, rule in () if self.actor.is_dry_run else self.claim_rules.answers(events):
            self._carry_out(dialect_of(rule.member).draft(command, rule.member, ""), rule)
        return outcome

    def _carry_out(self, request: Request, actor: Actor) -> tuple[Outcome, list[Event]]:
        self.journal.actor = actor
        try:
            if isinstance(request.command, Refused):
                raise request.command
            events = self._apply(request.command, self.books.acting_for(actor, request.senders))
        except Refused as refusal:
            return Outcome(self._refuse(request, refusal, actor), refusal), []
        own = [event for event in events if event.subject.member == events[0].subject.member]
        return Outcome(self._report(request, events, actor), events=own), events

    def _apply(self, command: Command, actor: Actor) -> list[Event]:
        if not self.hopeful:
            with self.books.attempt():
                return dispatch.apply(command, actor, self.books)
        try:
            return dispatch.apply(command, actor, self.books)
        except Refused:
            raise _HalfDone from None

    def _report(self, request: Request, events: list[Event], actor: Actor) -> list[Entry]:
        sender, principal = actor.sender, events[0].subject.member
        self._record(request, sender, subject=events[0].subject.number)
        asked = request if actor.channel == Channel.API else None
        answer: list[Entry] = []
        for event in events:
            member = event.subject.member
            if member == principal:
                answer.append(send(self.journal, event, sender, asked, first=not answer))
            # So a member also hears of what its agent did for it.
            if member != sender:
                send(self.journal, event, member)
        return answer

    def _refuse(self, request: Request, refusal: Refused, actor: Actor) -> list[Entry]:
        self._record(request, actor.sender, refusal=str(refusal))
        if actor.channel != Channel.API:
            return []
        write = partial(dialect_of(actor.sender).write_refusal, request, refusal)
        entry = _written(self.journal, actor.sender, write, request, first=True)
        entry.refusal = str(refusal)
        return [self.journal.append(entry)]

    def _record(self, request: Request, sender: Member, subject: int | None = None, refusal: str = "") -> None:
        if request.text:
            entry = self.journal.blank(sender, Entry.Direction.IN)
            entry.body, entry.subject, entry.refusal = request.text, subject, refusal
            self.journal.append(entry)


def send(
    journal: Journal, event: AnyEvent, recipient: Member, asked: Request | None = None, *, first: bool = False
) -> Entry:
    entry = _written(journal, recipient, partial(dialect_of(recipient).write_event, event), asked, first=first)
    entry.subject, entry.version, entry.event_type = event.subject.number, event.subject.version, event.type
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
        journal.once,
        reference=asked.reference if asked else None,
        acknowledges=bool(asked) and first,
        by_platform=journal.actor is not None and journal.actor.is_platform,
        report_number=journal.next_report_number(recipient) if dialect_of(recipient).numbers_reports else None,
    )
    entry.body = write(envelope)
    entry.report_number = envelope.report_number if entry.body.startswith("<TrdCaptRpt ") else None
    return entry
