"""A run, step by step, and all the runs since the last reset. Whoever calls in here holds the sandbox's lock."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from enum import StrEnum
from itertools import takewhile

from django.db import transaction
from django.db.models import Q

from console.clearing.books import Actor
from console.clearing.choices import Channel
from console.clearing.commands import EnterFungible, name_of
from console.clearing.events import EventType
from console.engine.pipeline import outcome_of
from console.engine.unit_of_work import locked
from console.journal import feeds
from console.journal.models import Entry
from console.journal.writing import last_position
from console.office.models import ClaimRule
from console.reference.models import Member
from console.refusals import Refused
from console.sandbox.cast import AFFILIATE, Cast
from console.sandbox.certification import judging, terms
from console.sandbox.certification.moves import Move
from console.sandbox.certification.scenarios import Scenario, Step
from console.sandbox.certification.stage import Stage
from console.sandbox.faults import Fault, Faults
from console.sandbox.inputs import BadInput


class State(StrEnum):
    WAITING = "waiting"
    PASSED = "passed"
    FAILED = "failed"


@dataclass
class Result:
    """What became of one step."""

    step: Step
    # Who plays it: the client, its firm's clerk, or the console.
    player: str
    state: State = State.WAITING
    # Why it failed. While it is the run's next step, what to do.
    why: str = ""
    # The client's request, and the messages that the step caused for it.
    conversation: list[Entry] = field(default_factory=list)


class Run:
    def __init__(self, stage: Stage, faults: Faults) -> None:
        scenario = stage.scenario
        self.id, self.scenario, self.member, self.stage = stage.run_id, scenario, stage.client, stage
        self.results = [
            Result(step, "console" if step.by != scenario.role else "clerk" if step.on_screen else "client")
            for step in scenario.steps
        ]
        # All that a program needs for the next step.
        self.values: terms.Values = {}
        self._faults, self._armed = faults, dict[int, Fault]()
        # The journal up to this position has been looked at.
        self._seen = last_position(self.member.house)
        # The `SeqNum`s of the run's messages to the client, and of all that it has been sent since the start.
        self._told, self._delivered = set[int](), set[int]()

    @property
    def number(self) -> int:
        """Of the step that is next, or has failed. 0 when all have passed."""
        return next((place for place, each in enumerate(self.results, 1) if each.state != State.PASSED), 0)

    @property
    def current(self) -> Result:
        return self.results[self.number - 1]

    @property
    def state(self) -> State:
        return self.current.state

    @property
    def last_message(self) -> int:
        """The `SeqNum` up to which the client must have read, to know all that the run has told it."""
        return max(self._told, default=0)

    def rehearse(self) -> None:
        """Plays every role, to raise whatever would stop a correct client. The caller undoes it."""
        for number, step in enumerate(self.scenario.steps, 1):
            try:
                if not step.is_reading:
                    self._play(Move(self.stage, step, number))
            except BadInput as cause:
                raise BadInput(f"Step {number}, “{step.title}”, cannot be played. {cause}") from None

    def advance(self) -> None:
        # In one transaction, so that a waiting feed gets the messages of several steps in one answer.
        with locked(self.member.house_id):
            try:
                while self.state == State.WAITING and self._take_step():
                    pass
            except BadInput as cause:
                self.fail(f"The console could not go on. {cause}")
        if self.state != State.WAITING:
            self._faults.withdraw(list(self._armed.values()))

    def note_delivery(self, numbers: Collection[int], after: int) -> None:
        """Of one answer. `after` is what a call of the feed asked for, and otherwise 0."""
        if self.current.step.is_reading and self._unread and after >= (first := self._unread[0]):
            self.fail(f"after: expected at most {first - 1}, but {after} came. Message {first} has not been read.")
        self._delivered.update(numbers)

    def refuse_document(self, cause: str) -> None:
        self.fail(f"The house refused the document: {cause}")

    def fail(self, why: str) -> None:
        result = self.current
        result.state, result.why = State.FAILED, why

    @property
    def _unread(self) -> list[int]:
        return sorted(self._told - self._delivered)

    def _take_step(self) -> bool:
        """False if it has to wait for the client."""
        result, number = self.current, self.number
        move = Move(self.stage, result.step, number)
        if result.step.fault and number not in self._armed:
            self._armed[number] = Fault(self.member, result.step.fault, spares=feeds.last_number(self.member))
            self._faults.add(self._armed[number])
        if result.player == "console":
            self._pass(self._play(move))
        elif result.step.is_reading and not self._unread:
            self._pass([])
        elif request := self._next_request():
            self._judge(request, Move(self.stage, result.step, number, is_whole=False))
        else:
            self._instruct(move)
            return False
        return True

    def _pass(self, messages: list[Entry]) -> None:
        result, own = self.current, [each for each in messages if each.member_id == self.member.pk]
        result.state, result.why = State.PASSED, ""
        result.conversation += own
        self._told.update(each.number for each in own)

    def _play(self, move: Move) -> list[Entry]:
        step = move.step
        member = Member.objects.select_related("house", "firm").get(pk=self.stage.members[step.by].pk)
        # With an approver, the rehearsal of a clerk's step waits for no second clerk.
        approver = "sandbox" if member == self.member else ""
        actor = Actor(member, Channel.SCREEN if step.on_screen else Channel.API, "sandbox", approver=approver)
        outcome = outcome_of([move.command()], actor)
        if bool(outcome.refusal) != step.refused:
            raise BadInput(str(outcome.refusal or "The house accepts a request that the scenario has as refused."))
        messages = self._messages_from(outcome.answer[0].position, member) if outcome.answer else []
        self._learn(messages)
        return messages

    def _messages_from(self, position: int, sender: Member) -> list[Entry]:
        """What one request caused, for anyone."""
        later = self.member.house.journal.filter(position__gte=position).order_by("position").iterator(100)
        return list(takewhile(lambda entry: not entry.is_request and entry.sender_id == sender.pk, later))

    def _learn(self, messages: list[Entry]) -> None:
        for message in messages:
            if not message.refusal:
                self.stage.learn(message)

    def _next_request(self) -> Entry | None:
        """The client's, or one by which someone else at its firm has taken its place."""
        step, wanted = self.current.step, Q(direction=Entry.Direction.IN)
        if step.verb.command is EnterFungible:
            wanted |= Q(sender=self.member, channel=Channel.SCREEN, event_type=EventType.CLEARED)
        later = self.member.house.journal.filter(wanted, member=self.member, position__gt=self._seen)
        for entry in later.order_by("position"):
            self._seen = entry.position
            is_clerks = step.on_screen and entry.channel == Channel.SCREEN
            is_clients = Channel(entry.channel).is_program
            if is_clients or (not entry.refusal and (is_clerks or self.stage.concerns(entry))):
                return entry
        return None

    def _judge(self, request: Entry, move: Move) -> None:
        messages = self._messages_from(request.position + request.is_request, self.member)
        answer = [each for each in messages if each.member_id == self.member.pk]
        self.current.conversation += [request] * request.is_request
        if mistakes := list(self._mistakes(request, answer, move)):
            self.current.conversation += answer
            self.fail(" ".join(mistakes))
        else:
            self._learn(messages)
            self._pass(messages)

    def _mistakes(self, request: Entry, answer: list[Entry], move: Move) -> Iterator[str]:
        wanted = Channel.SCREEN if move.step.on_screen else Channel.API
        if (Channel.API if request.channel == Channel.QUEUE else request.channel) != wanted:
            came = f"one {Channel(request.channel).label} came, from “{request.actor}”"
            yield f"Expected {'none' if move.step.is_reading else f'a request {wanted.label}'}, but {came}."
        elif move.step.is_reading:
            command = judging.command_in(request, move)
            came = "one" if isinstance(command, Refused) else f"“{name_of(type(command))}”"
            yield f"Expected no new request before message {self._unread[0]} is read, but {came} came."
        else:
            yield from judging.mistakes(request, answer, move)

    def _instruct(self, move: Move) -> None:
        step, house = move.step, self.member.house
        if step.is_reading:
            values: terms.Values = {"messages": self._unread}
            numbers = ", ".join(map(str, self._unread))
            self.current.why = f"Read your feed, and send no new request. You have yet to get SeqNum {numbers}."
        else:
            command, place = move.command(), None if step.on_screen else house.code
            values = terms.values_of(command, self.stage)
            needed = terms.values_of(Move(self.stage, step, move.number, is_whole=False).command(), self.stage)
            free = {key: value for key, value in values.items() if key not in needed}
            if step.on_screen and "contract" in needed:
                needed["contract"] = {"ticker": self.stage.traded.instrument}
            how = "On screen," if step.on_screen else f"Send {terms.message_for(type(command))} to"
            self.current.why = (
                f"{how} {step.verb.imperative}: {terms.in_words(needed, place)}."
                + (f" Yours to choose: {terms.in_words(free, place)}." if free else "")
                + (" The house will refuse it, as this step wants." if step.refused else "")
            )
        house.refresh_from_db()
        exchange = self.stage.traded.instrument.product.exchange
        self.values = values | {
            "house": house.code,
            "member": self.member.code,
            "business_date": str(house.business_date),
            "firm_exchange": exchange.firm_exchange,
            "clearing_org": exchange.clearing_org,
        }


class Runs:
    def __init__(self, faults: Faults) -> None:
        self.all: list[Run] = []
        # By the member's key. A member has one at a time, since its requests do not say which run they are for.
        self.waiting: dict[int, Run] = {}
        self._faults = faults

    def start(self, scenario: Scenario, member: Member, cast: Cast) -> Run:
        if not scenario.is_for(member):
            raise BadInput(f"It is for a {scenario.member_role} at {scenario.house}.")
        if member in cast.members or member.firm.name == AFFILIATE:
            raise BadInput("That is one of the sandbox's own members.")
        with locked(member.house_id):
            with transaction.atomic():
                ClaimRule.objects.update(is_on=False)
                Run(Stage(scenario, member, cast, len(self.all) + 1), self._faults).rehearse()
                transaction.set_rollback(True)
            run = Run(Stage(scenario, member, cast, len(self.all) + 1), self._faults)
        if earlier := self.waiting.get(member.pk):
            earlier.fail(f"Run {run.id} was started before this step was done.")
            earlier.advance()
        self.all.append(run)
        self.waiting[member.pk] = run
        self.excuse_robots()
        return run

    def catch_up(self) -> bool:
        """Whether any run has moved."""
        has_moved = False
        for run in list(self.waiting.values()):
            before = run.number, run.current.why
            run.advance()
            has_moved |= before != (run.number, run.current.why)
            if run.state != State.WAITING:
                del self.waiting[run.member.pk]
                self.excuse_robots()
                has_moved = True
        return has_moved

    def excuse_robots(self) -> None:
        """A member's robots stand aside while its program has a run."""
        robots = ClaimRule.objects.filter(is_robot=True)
        robots.filter(member__in=self.waiting).update(is_on=False)
        robots.exclude(member__in=self.waiting).update(is_on=True)
