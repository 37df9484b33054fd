"""The one path. Every screen and the API hand their requests to `execute`, and nothing else changes the books."""

import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from hashlib import sha256
from itertools import islice

from django.db import transaction

from console.clearing import rules
from console.clearing.books import Actor, Books
from console.clearing.commands import Command, OnGroup, OnSide
from console.clearing.events import JOINING, AnyEvent, Event
from console.clearing.words import Channel
from console.fixml.dialects import dialect_of
from console.fixml.elements import Element
from console.fixml.envelopes import Envelope
from console.fixml.requests import Request
from console.journal import feeds
from console.journal.models import Entry
from console.journal.repeats import Receipts
from console.journal.writing import Journal
from console.office import approvals
from console.office.claim_rules import ClaimRules
from console.office.models import Approval
from console.reference.models import House, Member
from console.refusals import Refused
from console.sql import Prepared

# A long batch commits in parts of this size, and other firms' requests get in between them.
REQUESTS_A_COMMIT = 200

# Threads queue far better here than on SQLite's own lock, which they would poll.
_writer = threading.RLock()
_LOCKED_HOUSE = Prepared(lambda code: House.objects.select_for_update().filter(code=code))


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


@contextmanager
def locked(house_code: str) -> Iterator[House]:
    """One transaction with the house's write lock, and the house as it is under that lock."""
    with _writer, transaction.atomic():
        [house] = _LOCKED_HOUSE.all(house_code)
        yield house
        transaction.on_commit(feeds.announce)


def execute(requests: Iterable[Request], actor: Actor) -> Iterator[Outcome]:
    """Requests succeed or fail one by one, in order. An outcome is on disk before it is yielded."""
    unread = iter(requests)
    while part := [(request, request.fingerprint()) for request in islice(unread, REQUESTS_A_COMMIT)]:
        with locked(actor.sender.house_id) as house:
            if (allowed := approvals.size_allowed(actor)) is None:
                outcomes = _handle(part, actor, house)
            else:
                outcomes = [_handle_vetted(each, actor, house, allowed) for each in part]
        yield from outcomes


def perform(command: Command, actor: Actor, token: str = "") -> list[Entry]:
    """Executes a command that did not arrive as FIXML. Raises Refused or Held."""
    [outcome] = execute([dialect_of(actor.member).draft(command, actor.member, token)], actor)
    return outcome.or_raise()


def perform_together(steps: Sequence[Command], actor: Actor, token: str = "") -> list[Entry]:
    """The steps of one click: all or none. An instruction that names no group is for the one last marked into."""
    with locked(actor.sender.house_id) as house:
        work = partial(_step_by_step, steps, actor, house, token)
        allowed, fingerprint = (
            approvals.size_allowed(actor),
            token and sha256(ascii((token, steps)).encode()).hexdigest(),
        )
        outcome = work() if allowed is None else _vetted(work, steps, fingerprint, actor, house, allowed)
    return outcome.or_raise()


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


def _handle(requests: list[tuple[Request, str]], actor: Actor, house: House) -> list[Outcome]:
    desk = _Desk(house, actor, [fingerprint for _, fingerprint in requests if fingerprint])
    outcomes = [desk.handle(request, fingerprint) for request, fingerprint in requests]
    desk.close()
    return outcomes


def _handle_vetted(asked: tuple[Request, str], actor: Actor, house: House, allowed: int) -> Outcome:
    request, fingerprint = asked
    steps = [] if isinstance(request.command, Refused) else [request.command]
    return _vetted(lambda: _handle([asked], actor, house)[0], steps, fingerprint, actor, house, allowed)


def _vetted(
    work: Callable[[], Outcome], steps: Sequence[Command], fingerprint: str, actor: Actor, house: House, allowed: int
) -> Outcome:
    """Does the work, which alone tells its size and whether the house takes it. What is too large is undone."""
    if earlier := approvals.asked_before(actor, fingerprint):
        return Outcome([], approval=earlier)
    with transaction.atomic():
        outcome = work()
        if approvals.lots_moved(outcome.events) <= allowed:
            return outcome
        approval = approvals.draw_up(steps, outcome.events, actor, house, fingerprint)
        transaction.set_rollback(True)
    try:
        return Outcome([], approval=approvals.keep(approval, steps))
    except Refused as refusal:
        return Outcome([], refusal)


def _step_by_step(steps: Sequence[Command], actor: Actor, house: House, token: str) -> Outcome:
    """Raises the first refusal, so that the transaction undoes the steps before it."""
    done, group_id = Outcome([]), None
    for place, step in enumerate(steps):
        command = replace(step, group_id=group_id) if isinstance(step, OnGroup) and not step.group_id else step
        request = dialect_of(actor.member).draft(command, actor.member, token and f"{token} {place}")
        [outcome] = _handle([(request, request.fingerprint())], actor, house)
        if outcome.refusal and outcome.refusal.row is None and isinstance(step, OnSide):
            outcome.refusal.part = f"trade {step.trade_id}"
        done.answer.extend(outcome.or_raise())
        done.events.extend(outcome.events)
        group_id = next((str(each.subject) for each in outcome.answer if each.news in JOINING), group_id)
    return done


class _Desk:
    """Handles one sender's requests within one transaction, and what other firms' rules answer to them."""

    def __init__(self, house: House, actor: Actor, fingerprints: list[str]) -> None:
        self.actor = actor
        self.books = Books(house, house.now())
        self.journal = Journal(house, self.books.now, actor)
        self.receipts = Receipts(house, actor.sender, self.journal, fingerprints)
        self.claim_rules = ClaimRules()

    def handle(self, request: Request, fingerprint: str) -> Outcome:
        if answer := self.receipts.first_answer(fingerprint):
            return Outcome(answer)
        outcome, events = self._carry_out(request, self.actor)
        if fingerprint and events:
            assert not isinstance(request.command, Refused)
            always = request.is_retry_only or rules.creates(request.command)
            self.receipts.keep(fingerprint, outcome.answer, None if always else events[0].subject)
        for command, rule in self.claim_rules.answers(events):
            self._carry_out(dialect_of(rule.member).draft(command, rule.member, ""), rule)
        return outcome

    def close(self) -> None:
        self.books.close()
        self.journal.flush()
        self.receipts.flush()

    def _carry_out(self, request: Request, actor: Actor) -> tuple[Outcome, list[Event]]:
        self.journal.actor = actor
        try:
            if isinstance(request.command, Refused):
                raise request.command
            acting = self.books.acting_for(actor, request.senders)
            with self.books.attempt():
                events = rules.apply(request.command, acting, self.books)
        except Refused as refusal:
            return Outcome(self._refuse(request, refusal, actor), refusal), []
        own = [event for event in events if event.subject.member == events[0].subject.member]
        return Outcome(self._report(request, events, actor), events=own), events

    def _report(self, request: Request, events: list[Event], actor: Actor) -> list[Entry]:
        sender, principal = actor.sender, events[0].subject.member
        self._record(request, sender, subject=events[0].subject.number)
        asked = request if actor.channel == Channel.API else None
        answer: list[Entry] = []
        for event in events:
            member = event.subject.member
            if member == principal:
                answer.append(_send(self.journal, event, sender, asked, first=not answer))
            # So a member also hears of what its agent did for it.
            if member != sender:
                _send(self.journal, event, member)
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
        by_platform=journal.actor is not None and journal.actor.is_platform,
        report_number=journal.next_report_number(recipient) if dialect_of(recipient).numbers_reports else None,
    )
    entry.body = write(envelope)
    entry.report_number = envelope.report_number if entry.body.startswith("<TrdCaptRpt ") else None
    return entry
