"""The one path. Every request, for futures or for bonds, goes through `handle`. The house uses `as_house`."""

import math
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial
from hashlib import sha256
from itertools import chain
from typing import Protocol, TypeVar

from console.clearing.books import Actor, Books
from console.clearing.choices import Channel
from console.clearing.commands import Command, OnGroup, OnSide, OrderCommand
from console.clearing.events import JOINING, AnyEvent, Event
from console.engine.futures import FuturesHandler, Outbox
from console.engine.orders import Orders
from console.engine.outcomes import Outcome
from console.engine.reactions import ClaimRules
from console.engine.reported_marks import mark_as_reported
from console.engine.unit_of_work import UnitOfWork, unit_of_work
from console.fixml.dialects import dialect_of
from console.fixml.requests import Request
from console.journal.models import Entry
from console.office import approvals
from console.office.effects import Effect, require_effects
from console.office.models import Approval
from console.refusals import Field, Refused, needed

# A batch is done in turns, and other firms get the house's lock in between. A turn ends with the request that reaches
# one of these limits. Work is rows saved and statements run: 200 transfers are 1,400, and 1,000 allocations 4,000.
REQUESTS_PER_COMMIT = 200
MAX_WORK_PER_TURN = 4_000
MAX_SECONDS_PER_TURN = 0.25
# Of requests that have been parsed ahead, which take over ten times their text in memory.
_MAX_CHARACTERS_AHEAD = 1_000_000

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


def execute(requests: Iterable[Request], actor: Actor) -> Iterator[Outcome]:
    """Requests succeed or fail one by one, in order. An outcome is on disk before it is yielded."""
    return chain.from_iterable(execute_in_turns(requests, actor))


def execute_in_turns(requests: Iterable[Request], actor: Actor) -> Iterator[list[Outcome]]:
    unread, ahead = iter(requests), list[Request]()
    while ahead := _read_ahead(ahead, unread):
        outcomes = take_turn(ahead, actor)
        del ahead[: len(outcomes)]
        yield outcomes


def take_turn(requests: Sequence[Request], actor: Actor) -> list[Outcome]:
    """Executes the first requests in one transaction: as many as one turn takes, and at least one."""
    keys = _keys_of(requests)
    with unit_of_work(actor.sender.house_id) as unit:
        return _Run(unit, actor, keys).turn(requests, time.monotonic() + MAX_SECONDS_PER_TURN)


def dry_run(
    requests: Sequence[Request], actor: Actor, *, with_fixml: bool = True, allocated: Mapping[int, int] | None = None
) -> list[Outcome]:
    """What `take_turn` would answer now. Each request sees those before it, and nobody else sees any.

    The clock does not end this turn, so that a file is always checked alike. `allocated` has the lots that earlier
    turns took from each group, by its ID. Without FIXML, which is a third of the work, the answers' bodies are empty.
    """
    keys = _keys_of(requests)
    with unit_of_work(actor.sender.house_id, is_dry_run=True) as unit:
        run = _Run(unit, replace(actor, is_dry_run=True), keys, with_fixml=with_fixml)
        run.handler.books.allocated_in_dry_runs = allocated or {}
        return run.turn(requests, math.inf)


def perform(command: Command, actor: Actor, token: str = "") -> list[Entry]:
    """Executes a command that did not arrive as FIXML. Raises its refusal, or that it awaits approval."""
    [outcome] = execute([drafted(command, actor, token)], actor)
    return outcome.or_raise()


def perform_together(
    steps: Sequence[Command], actor: Actor, token: str = "", shown: Sequence[Effect] | None = None
) -> list[Entry]:
    """The steps of one click: all or none. An instruction that names no group is for the one last marked into.

    With `shown`, they are refused unless they have those effects.
    """
    return outcome_of(steps, actor, token, shown).or_raise()


def outcome_of(
    steps: Sequence[Command], actor: Actor, token: str = "", shown: Sequence[Effect] | None = None
) -> Outcome:
    """As `perform_together`, but nothing is raised."""
    with unit_of_work(actor.sender.house_id) as unit:
        return _Run(unit, actor).together(steps, token, shown)


def as_house(unit: UnitOfWork, work: Callable[[Books], Iterable[AnyEvent]]) -> None:
    """Does what the house does unasked, and tells its members. That may complete an order, as any request may."""
    books, outbox = Books(unit.house, unit.now, unit), Outbox(unit, None)

    def told() -> Iterator[AnyEvent]:
        for event in work(books):
            outbox.send(event, event.subject.member)
            yield event

    orders = Orders(unit, books, partial(_release, unit), is_dry_run=False)
    orders.follow(told())
    orders.finish()


def _release(unit: UnitOfWork, steps: Sequence[Command], instruction: Actor, *, with_fixml: bool = True) -> Outcome:
    return _Run(unit, instruction, with_fixml=with_fixml).together(steps, "", None)


class _TooLarge(Exception):
    def __init__(self, approval: Approval) -> None:
        self.approval = approval


class _Run:
    """One actor's futures requests in one unit of work, with other firms' reactions and the second clerk's limit."""

    def __init__(self, unit: UnitOfWork, actor: Actor, keys: Sequence[str] = (), *, with_fixml: bool = True) -> None:
        self.unit, self.actor = unit, actor
        self.handler = FuturesHandler(unit, actor, with_fixml=with_fixml)
        if len(keys) > 1:
            self.handler.receipts.look_up_together(keys)
        self.claim_rules = ClaimRules()
        self.handler_of = cache(partial(FuturesHandler, unit))
        self.lots_allowed = approvals.size_allowed(actor)
        release = partial(_release, unit, with_fixml=with_fixml)
        self.orders = Orders(unit, self.handler.books, release, is_dry_run=actor.is_dry_run)

    def turn(self, requests: Sequence[Request], deadline: float) -> list[Outcome]:
        outcomes, repeated = [], 0
        for request in requests:
            outcomes.append(outcome := self.one(request))
            # A repeat saves nothing, but reads its whole answer.
            repeated += 0 if outcome.events else len(outcome.answer)
            if self.unit.writes.work + repeated >= MAX_WORK_PER_TURN or time.monotonic() > deadline:
                break
        self.orders.finish()
        return outcomes

    def one(self, request: Request) -> Outcome:
        steps = [] if isinstance(request.command, Refused) else [request.command]
        keys = request.idempotency_keys
        return self._within_limit(partial(self._with_reactions, request), steps, keys.by_id or keys.by_token)

    def together(self, steps: Sequence[Command], token: str, shown: Sequence[Effect] | None) -> Outcome:
        fingerprint = sha256(ascii((token, steps)).encode()).hexdigest() if token else ""
        outcome = self._within_limit(partial(self._all_or_none, steps, token, shown), steps, fingerprint)
        self.orders.finish()
        return outcome

    def _with_reactions(self, request: Request) -> Outcome:
        if isinstance(request.command, OrderCommand):
            return self.orders.carry_out(request.command, self.actor, request.token)
        outcome = handle(request, self.handler)
        # A dry run leaves no trace, so it must learn nothing of another firm's claim rules and orders.
        if self.actor.is_dry_run:
            return outcome
        events = self._with_answers(outcome.all_events)
        events += mark_as_reported(events, self.handler.books, self._react)
        if outcome.refusal:
            self.orders.follow_refusal(request.command, outcome.refusal)
        elif self.actor.channel != Channel.ORDER:
            self.orders.follow(events)
        return outcome

    def _with_answers(self, events: list[Event]) -> list[Event]:
        """The events, and then those of the claim rules that answer them."""
        answers = [self._react(command, claim_rule) for command, claim_rule in self.claim_rules.answers(events)]
        return [*events, *chain.from_iterable(answer.all_events for answer in answers)]

    def _react(self, command: Command, actor: Actor) -> Outcome:
        outcome = handle(drafted(command, actor), self.handler_of(actor))
        return replace(outcome, all_events=self._with_answers(outcome.all_events))

    def _within_limit(self, work: Callable[[], Outcome], steps: Sequence[Command], fingerprint: str) -> Outcome:
        """Only doing the work tells how many lots it moves. If too many, it is undone and kept for a second clerk."""
        if self.lots_allowed is None:
            return work()
        if earlier := approvals.asked_before(self.actor, fingerprint):
            return Outcome([], approval=earlier)
        try:
            with self.unit.attempt(_TooLarge):
                outcome = work()
                if outcome.lots > self.lots_allowed:
                    raise _TooLarge(approvals.draw_up(steps, outcome, self.actor, self.handler.books, fingerprint))
        except _TooLarge as undone:
            return self._kept_for_approval(undone.approval, steps)
        return outcome

    def _kept_for_approval(self, approval: Approval, steps: Sequence[Command]) -> Outcome:
        try:
            return Outcome([], approval=approvals.keep(approval, steps))
        except Refused as refusal:
            return self._refused(steps[0], refusal)

    def _all_or_none(self, steps: Sequence[Command], token: str, shown: Sequence[Effect] | None) -> Outcome:
        done, step = Outcome([]), steps[0]
        try:
            with self.unit.attempt(Refused):
                for place, step in enumerate(steps):
                    done = self._take_step(step, done, f"{token} {place}" if token else "")
                if shown is not None:
                    require_effects(shown, done.effects)
        except Refused as refusal:
            return self._refused(step, refusal)
        return done

    def _take_step(self, step: Command, done: Outcome, token: str) -> Outcome:
        """Adds to what is `done`, or raises the refusal."""
        if isinstance(step, OnGroup) and not step.group_id:
            joined = next((str(each.subject) for each in reversed(done.answer) if each.event_type in JOINING), None)
            step = replace(step, group_id=needed(joined, Field.AVERAGE_ID, "An average needs an ID to become a group."))
        outcome = self._with_reactions(drafted(step, self.actor, token))
        if outcome.refusal and outcome.refusal.row is None and isinstance(step, OnSide):
            outcome.refusal.part = f"trade {step.trade_id}"
        answer = outcome.or_raise()
        # A repeat has no events. A click is a repeat in all its steps, or in none.
        if done.answer and bool(done.events) != bool(outcome.events):
            raise Refused(Field.ACTION, "This page was sent before, so nothing more was done. Start a new one.")
        done.answer.extend(answer)
        done.events.extend(outcome.events)
        return outcome if outcome.instruction else done

    def _refused(self, step: Command, refusal: Refused) -> Outcome:
        """Undoing the work removed the refusal's journal entry too, so this journals it again."""
        return Outcome(self.handler.refuse(drafted(step, self.actor), refusal), refusal)


def _read_ahead(ahead: list[Request], unread: Iterator[Request]) -> list[Request]:
    """Parses a turn's requests before the lock is taken."""
    characters = sum(len(request.text) for request in ahead)
    while len(ahead) < REQUESTS_PER_COMMIT and characters < _MAX_CHARACTERS_AHEAD and (request := next(unread, None)):
        ahead.append(request)
        characters += len(request.text)
    return ahead


def _keys_of(requests: Sequence[Request]) -> list[str]:
    """Hashing them is slow, so this too is done before the lock is taken."""
    return [key for request in requests for key in request.idempotency_keys if key]


def drafted(command: Command, actor: Actor, token: str = "") -> Request:
    return dialect_of(actor.member).draft(command, actor.member, token)
