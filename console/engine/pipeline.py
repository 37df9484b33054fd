"""The one path. Every screen and the API hand their requests to `execute`, and nothing else changes the books."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from hashlib import sha256
from itertools import islice

from django.db import transaction

from console.clearing.books import Actor, Books
from console.clearing.commands import Command, OnGroup, OnSide
from console.clearing.events import JOINING, AnyEvent
from console.engine.handler import Outcome, handle, send
from console.fixml.dialects import dialect_of
from console.fixml.requests import IdempotencyKeys, Request
from console.journal.models import Entry
from console.journal.writing import Journal
from console.office import approvals
from console.office.effects import Effect, require_effects
from console.reference.models import House
from console.refusals import Field, Refused, needed
from console.storage.database import turn_to_write
from console.storage.sql import Prepared

# A long batch commits in parts of this size, and other firms' requests get in between them.
REQUESTS_A_COMMIT = 200

# Without the key, so that others can still add rows that refer to the house.
_LOCKED_HOUSE = Prepared(lambda code: House.objects.select_for_update(no_key=True).filter(code=code))


@contextmanager
def locked(house_code: str) -> Iterator[House]:
    """One transaction with the house's write lock, and the house as it is under that lock."""
    with turn_to_write(house_code), transaction.atomic():
        [house] = _LOCKED_HOUSE.all(house_code)
        yield house


def execute(requests: Iterable[Request], actor: Actor) -> Iterator[Outcome]:
    """Requests succeed or fail one by one, in order. An outcome is on disk before it is yielded."""
    unread = iter(requests)
    while part := [(request, request.idempotency_keys()) for request in islice(unread, REQUESTS_A_COMMIT)]:
        with locked(actor.sender.house_id) as house:
            if (allowed := approvals.size_allowed(actor)) is None:
                outcomes = handle(part, actor, house)
            else:
                outcomes = [_handle_vetted(each, actor, house, allowed) for each in part]
        yield from outcomes


def perform(command: Command, actor: Actor, token: str = "") -> list[Entry]:
    """Executes a command that did not arrive as FIXML. Raises Refused or Held."""
    [outcome] = execute([dialect_of(actor.member).draft(command, actor.member, token)], actor)
    return outcome.or_raise()


def perform_together(
    steps: Sequence[Command], actor: Actor, token: str = "", shown: Sequence[Effect] | None = None
) -> list[Entry]:
    """The steps of one click: all or none. An instruction that names no group is for the one last marked into.

    With `shown`, they are refused unless they have those effects.
    """
    with locked(actor.sender.house_id) as house:
        work = partial(_all_or_none, steps, actor, house, token, shown)
        if (allowed := approvals.size_allowed(actor)) is None:
            outcome = work()
        else:
            fingerprint = token and sha256(ascii((token, steps)).encode()).hexdigest()
            outcome = _vetted(work, steps, fingerprint, actor, house, allowed)
    return outcome.or_raise()


def as_house(house: House, work: Callable[[Books], Iterable[AnyEvent]]) -> list[AnyEvent]:
    """What the house does unasked, and tells its members of. The caller holds its lock."""
    books = Books(house, house.now())
    journal, events = Journal(house, books.now, None), []
    for event in work(books):
        send(journal, event, event.subject.member)
        events.append(event)
    books.close()
    journal.flush()
    return events


def _handle_vetted(asked: tuple[Request, IdempotencyKeys], actor: Actor, house: House, allowed: int) -> Outcome:
    request, keys = asked
    steps = [] if isinstance(request.command, Refused) else [request.command]
    return _vetted(lambda: handle([asked], actor, house)[0], steps, keys.by_id or keys.by_token, actor, house, allowed)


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
        return _journal_refusal(steps[0], refusal, actor, house)


def _all_or_none(
    steps: Sequence[Command], actor: Actor, house: House, token: str, shown: Sequence[Effect] | None
) -> Outcome:
    done, step = Outcome([]), steps[0]
    try:
        with transaction.atomic():
            for place, step in enumerate(steps):
                _take_step(step, done, actor, house, token and f"{token} {place}")
            if shown is not None:
                require_effects(shown, done.events)
    except Refused as refusal:
        return _journal_refusal(step, refusal, actor, house)
    return done


def _take_step(step: Command, done: Outcome, actor: Actor, house: House, token: str) -> None:
    """Adds to what is `done`, or raises the refusal."""
    if isinstance(step, OnGroup) and not step.group_id:
        joined = next((str(each.subject) for each in reversed(done.answer) if each.event_type in JOINING), None)
        step = replace(step, group_id=needed(joined, Field.AVERAGE_ID, "An average needs an ID to become a group."))
    request = dialect_of(actor.member).draft(step, actor.member, token)
    [outcome] = handle([(request, request.idempotency_keys())], actor, house)
    if outcome.refusal and outcome.refusal.row is None and isinstance(step, OnSide):
        outcome.refusal.part = f"trade {step.trade_id}"
    answer = outcome.or_raise()
    # A repeat is answered without events.
    if done.answer and bool(done.events) != bool(outcome.events):
        raise Refused(Field.ACTION, "This page was sent before, so nothing more was done. Start a new one.")
    done.answer.extend(answer)
    done.events.extend(outcome.events)


def _journal_refusal(step: Command, refusal: Refused, actor: Actor, house: House) -> Outcome:
    """Once the work has been undone, and its entries in the journal with it."""
    request = replace(dialect_of(actor.member).draft(step, actor.member, ""), command=refusal)
    return handle([(request, IdempotencyKeys())], actor, house)[0]
