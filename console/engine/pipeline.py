"""The one path's entrances for futures: a batch in turns, a dry run, the steps of a click, and the house's own work."""

import math
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain

from console.clearing.books import Actor, Books
from console.clearing.commands import Command
from console.clearing.events import AnyEvent
from console.engine.futures import Outbox, drafted
from console.engine.orders import Orders
from console.engine.outcomes import Outcome
from console.engine.runner import Runner, take_release
from console.engine.unit_of_work import UnitOfWork, unit_of_work
from console.fixml.requests import Request
from console.journal.models import Entry
from console.office.effects import Effect

# A batch is done in turns, and other firms get the house's lock in between. A turn ends with the request that reaches
# one of these limits. Work is rows saved and statements run: 200 transfers are 1,400, and 1,000 allocations 4,000.
REQUESTS_PER_COMMIT = 200
MAX_WORK_PER_TURN = 4_000
MAX_SECONDS_PER_TURN = 0.25
# Of requests that have been parsed ahead, which take over ten times their text in memory.
_MAX_CHARACTERS_AHEAD = 1_000_000

# An entrance's own writes, which commit with a turn's requests. If it raises, the turn is undone.
BeforeCommit = Callable[[UnitOfWork, list[Outcome]], None]


def execute(requests: Iterable[Request], actor: Actor) -> Iterator[Outcome]:
    """Requests succeed or fail one by one, in order. An outcome is on disk before it is yielded."""
    return chain.from_iterable(execute_in_turns(requests, actor))


def execute_in_turns(
    requests: Iterable[Request], actor: Actor, before_commit: BeforeCommit | None = None
) -> Iterator[list[Outcome]]:
    unread, ahead = iter(requests), list[Request]()
    while ahead := _read_ahead(ahead, unread):
        outcomes = take_turn(ahead, actor, before_commit)
        del ahead[: len(outcomes)]
        yield outcomes


def take_turn(requests: Sequence[Request], actor: Actor, before_commit: BeforeCommit | None = None) -> list[Outcome]:
    """Executes the first requests in one transaction: as many as one turn takes, and at least one."""
    keys = _keys_of(requests)
    with unit_of_work(actor.sender.house_id) as unit:
        outcomes = _turn(Runner(unit, actor, keys), requests, time.monotonic() + MAX_SECONDS_PER_TURN)
        if before_commit:
            before_commit(unit, outcomes)
        return outcomes


def dry_run(
    requests: Sequence[Request], actor: Actor, *, with_fixml: bool = True, allocated: Mapping[int, int] | None = None
) -> list[Outcome]:
    """What `take_turn` would answer now. Each request sees those before it, and nobody else sees any.

    The clock does not end this turn, so that a file is always checked alike. `allocated` has the lots that earlier
    turns took from each group, by its ID. Without FIXML, which is a third of the work, the answers' bodies are empty.
    """
    keys = _keys_of(requests)
    with unit_of_work(actor.sender.house_id, is_dry_run=True) as unit:
        runner = Runner(unit, replace(actor, is_dry_run=True), keys, with_fixml=with_fixml)
        runner.handler.books.allocated_in_dry_runs = allocated or {}
        return _turn(runner, requests, math.inf)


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
        return Runner(unit, actor).together(steps, token, shown)


def as_house(unit: UnitOfWork, work: Callable[[Books], Iterable[AnyEvent]]) -> None:
    """Does what the house does unasked, and tells its members. That may complete an order, as any request may."""
    books, outbox = Books(unit.house, unit.now, unit), Outbox(unit, None)

    def told() -> Iterator[AnyEvent]:
        for event in work(books):
            outbox.send(event, event.subject.member)
            yield event

    orders = Orders(unit, books, partial(take_release, unit), is_dry_run=False)
    orders.follow(told())
    orders.finish()


def _turn(runner: Runner, requests: Sequence[Request], deadline: float) -> list[Outcome]:
    outcomes, repeated = [], 0
    for request in requests:
        outcomes.append(outcome := runner.one(request))
        # A repeat saves nothing, but reads its whole answer.
        repeated += 0 if outcome.events else len(outcome.answer)
        if runner.unit.writes.work + repeated >= MAX_WORK_PER_TURN or time.monotonic() > deadline:
            break
    runner.orders.finish()
    return outcomes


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
