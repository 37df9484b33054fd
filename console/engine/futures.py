"""The pipeline's steps for a futures house: its rules, and one FIXML message for each of their events."""

import operator
from functools import cache

from console.clearing import dispatch
from console.clearing.books import Actor, Books
from console.clearing.choices import Channel
from console.clearing.commands import Command
from console.clearing.events import AnyEvent, Event
from console.engine.outcomes import Outcome
from console.engine.unit_of_work import UnitOfWork
from console.fixml.dialects import dialect_of
from console.fixml.envelopes import Envelope
from console.fixml.requests import Request
from console.journal.models import Entry
from console.journal.repeats import Receipts
from console.reference.models import Member
from console.refusals import Refused


class FuturesHandler:
    """Handles one actor's requests within one unit of work."""

    def __init__(self, unit: UnitOfWork, actor: Actor, *, with_fixml: bool = True) -> None:
        self.unit, self.actor = unit, actor
        self.books = Books(unit.house, unit.now, unit, actor.sender if actor.is_dry_run else None)
        self.receipts = Receipts(unit.house, actor.sender, unit.writes)
        self._outbox = Outbox(unit, actor, with_fixml=with_fixml)

    def first_answer(self, request: Request) -> list[Entry]:
        keys = request.idempotency_keys
        return self.receipts.first_answer(keys.by_token) or self.receipts.first_answer(keys.by_id)

    def apply(self, request: Request) -> list[Event]:
        if isinstance(request.command, Refused):
            raise request.command
        return dispatch.apply(request.command, self.books.acting_for(self.actor, request.senders), self.books)

    def report(self, request: Request, events: list[Event]) -> Outcome:
        sender, principal = self.actor.sender, events[0].subject.member
        self._journal_request(request, events, subject=events[0].subject.number)
        answered = request if self.actor.channel.is_program else None
        outcome = Outcome([], all_events=events)
        for event in events:
            member = event.subject.member
            if member == principal:
                outcome.answer.append(self._outbox.send(event, sender, answered, is_first=not outcome.answer))
                outcome.events.append(event)
            elif member == sender:
                # The agent is the opposite firm too, and is told as any other would be.
                outcome.answer.append(self._outbox.send(event, sender))
            # This includes the principal, which hears of what its agent did for it.
            if member != sender:
                self._outbox.send(event, member)
        self._keep_receipts(request, outcome)
        return outcome

    def refuse(self, request: Request, refusal: Refused) -> list[Entry]:
        self._journal_request(request, [], refusal=str(refusal))
        return [self._outbox.send_refusal(request, refusal, self.actor.sender)] if self.actor.channel.is_program else []

    def _journal_request(self, request: Request, events: list[Event], **fields: object) -> None:
        if request.text:
            journal, member = self.unit.journal, self.actor.member
            number = journal.next_number(self.actor.sender, Entry.Direction.IN)
            body = dialect_of(member).text_of(request, member, self.unit.house.business_date, str(number), events)
            fields |= {"body": body, "wrapper": request.wrapper or None}
            journal.append(self.actor.sender, Entry.Direction.IN, self.actor, **fields)

    def _keep_receipts(self, request: Request, outcome: Outcome) -> None:
        assert not isinstance(request.command, Refused)
        keys, span = request.idempotency_keys, (outcome.answer[0].position, self.unit.journal.position)
        target = None if request.command.creates else outcome.events[0].subject
        if keys.by_id:
            self.receipts.keep(keys.by_id, *span, target)
        # A receipt by ID lapses when its target changes. Without a target it never does, and is enough.
        if keys.by_token and (target or not keys.by_id):
            self.receipts.keep(keys.by_token, *span, None)


class Outbox:
    """Writes messages in their recipient's dialect, and journals them. Without an actor, the house sends unasked."""

    def __init__(self, unit: UnitOfWork, actor: Actor | None, *, with_fixml: bool = True) -> None:
        self._unit, self._actor, self._with_fixml = unit, actor, with_fixml
        self._channel = actor.channel.outward if actor else Channel.HOUSE
        self._once = cache(operator.call)

    def send(
        self, event: AnyEvent, recipient: Member, answered: Request | None = None, *, is_first: bool = False
    ) -> Entry:
        envelope, subject = self._envelope(recipient, answered, is_first=is_first), event.subject
        body = dialect_of(recipient).write_event(event, envelope) if self._with_fixml else ""
        return self._journal(envelope, body, subject=subject.number, version=subject.version, event_type=event.type)

    def send_refusal(self, request: Request, refusal: Refused, recipient: Member) -> Entry:
        envelope = self._envelope(recipient, request, is_first=True)
        body = dialect_of(recipient).write_refusal(request, refusal, envelope)
        return self._journal(envelope, body, refusal=str(refusal))

    def _envelope(self, recipient: Member, answered: Request | None, *, is_first: bool) -> Envelope:
        journal = self._unit.journal
        return Envelope(
            recipient,
            journal.next_number(recipient, Entry.Direction.OUT),
            journal.position + 1,
            self._unit.now,
            self._unit.house.business_date,
            self._channel,
            self._once,
            reference=answered.reference if answered else None,
            acknowledges=answered is not None and is_first,
            by_platform=self._actor is not None and self._actor.is_platform,
            report_number=journal.next_report_number(recipient) if dialect_of(recipient).numbers_reports else None,
        )

    def _journal(self, envelope: Envelope, body: str, **fields: object) -> Entry:
        report_number = envelope.report_number if body.startswith("<TrdCaptRpt ") else None
        return self._unit.journal.append(
            envelope.recipient, Entry.Direction.OUT, self._actor, body=body, report_number=report_number, **fields
        )


def drafted(command: Command, actor: Actor, token: str = "") -> Request:
    return dialect_of(actor.member).draft(command, actor.member, token)
