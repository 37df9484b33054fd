"""Carries out commands about orders, and releases an order in the transaction of the fill that completes it."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from hashlib import sha256

from console.clearing.books import Actor, Books
from console.clearing.choices import Channel, TradeType
from console.clearing.choices import State as SideState
from console.clearing.commands import CancelExecution, Command, CorrectExecution, OrderCommand
from console.clearing.events import Event, EventType
from console.clearing.models import Side
from console.engine.outcomes import Outcome
from console.engine.unit_of_work import UnitOfWork
from console.office import approvals
from console.office.models import StandingInstruction
from console.orders import fills, releases, rules
from console.orders.commands import CloseBreak, InstructOrder, ReleaseOrder, WithdrawInstruction
from console.orders.models import InstructionState as State
from console.orders.models import OrderInstruction
from console.reference.models import Member
from console.refusals import Field, Refused
from console.storage.sql import Prepared

# Takes steps through the pipeline, all or none.
TakeSteps = Callable[[Sequence[Command], Actor], Outcome]

# A clerk who marks fills is giving them up by hand, so these release nothing.
_MARKS = (EventType.MARKED, EventType.UNMARKED)
_CURRENT = OrderInstruction.objects.current().values_list("order_id")
_INSTRUCTED = Prepared(lambda member, since: _CURRENT.filter(member=member, trade_date__gte=since))
_INSTRUCTED_AS = Prepared(
    lambda member, since, name: _CURRENT.filter(member=member, trade_date__gte=since, order_id=name)
)
_STANDING = Prepared(
    lambda member: StandingInstruction.objects.filter(account__member=member).values_list("account__code", "pk")
)


class Orders:
    """Within one unit of work."""

    def __init__(self, unit: UnitOfWork, books: Books, take_steps: TakeSteps, *, is_dry_run: bool) -> None:
        self._unit, self._books, self._take_steps, self._is_dry_run = unit, books, take_steps, is_dry_run
        self._standing = cache(lambda member: dict(_STANDING.rows(member)))
        self._instructed: dict[int, set[str] | None] = {}

    def carry_out(self, command: OrderCommand, actor: Actor, token: str) -> Outcome:
        try:
            with self._unit.attempt(Refused):
                return self._apply(command, actor, token)
        except Refused as refusal:
            return Outcome([], refusal)

    def follow(self, events: Sequence[Event]) -> None:
        """Brings the orders up to date whose fills these events are about."""
        touched: dict[tuple[Member, str], list[Event]] = {}
        for event in events:
            for side in _fills_in(event):
                for order_id in {side.order_id, side.former_order_id} - {""}:
                    if self._has_instruction(side.member, order_id) or side.account in self._standing(side.member_id):
                        touched.setdefault((side.member, order_id), []).append(event)
        for (member, order_id), own in touched.items():
            if any(event.type not in _MARKS for event in own):
                self._review(member, order_id, [side for event in own for side in _fills_in(event)])
            else:
                for instruction in rules.current(member, order_id, self._books):
                    if instruction.is_released:
                        rules.review_break(instruction, self._books)

    def follow_refusal(self, command: Command | Refused, refusal: Refused) -> None:
        """A platform cannot change a fill that is in a group. If a release put it there, its firm is told."""
        if not isinstance(command, CancelExecution | CorrectExecution):
            return
        for side in refusal.in_the_way:
            for instruction in rules.current(side.member, side.order_id, self._books):
                if instruction.is_released and str(side.number) in instruction.fills:
                    change = "cancel" if isinstance(command, CancelExecution) else "correct"
                    instruction.refused_changes[str(side.number)] = change
                    rules.review_break(instruction, self._books)

    def _apply(self, command: OrderCommand, actor: Actor, token: str) -> Outcome:
        books = self._books
        if isinstance(command, InstructOrder):
            return self._instruct(command, actor, token)
        if isinstance(command, ReleaseOrder):
            instruction, sides = rules.named(command, actor, books)
            return self._release(instruction, sides, actor)
        if isinstance(command, WithdrawInstruction):
            return Outcome([], instruction=rules.withdraw(command, actor, books))
        assert isinstance(command, CloseBreak)
        return Outcome([], instruction=rules.close_break(command, actor, books))

    def _instruct(self, command: InstructOrder, actor: Actor, token: str) -> Outcome:
        member, fingerprint = actor.member, sha256(ascii((token, command)).encode()).hexdigest() if token else ""
        if token and (first := member.instructions.filter(order_id=command.order_id, fingerprint=fingerprint).first()):
            return Outcome([], instruction=first)
        new = rules.instruct(command, actor, self._books, fingerprint)
        if (known := self._instructed.get(member.pk)) is not None:
            known.add(new.order_id)
        reviewed = next(each for each in self._review(member, new.order_id) if each == new)
        reviewed.replaces = new.replaces
        return Outcome([], instruction=reviewed, gives_instruction=True)

    def _has_instruction(self, member: Member, order_id: str) -> bool:
        """A single fill asks about its own order. A batch's second reads all the member's, and the rest ask nothing."""
        since = fills.window_start(self._books.house)
        if member.pk not in self._instructed:
            self._instructed[member.pk] = None
            return bool(_INSTRUCTED_AS.rows(member.pk, since, order_id))
        if (known := self._instructed[member.pk]) is None:
            known = self._instructed[member.pk] = {name for (name,) in _INSTRUCTED.rows(member.pk, since)}
        return order_id in known

    def _review(self, member: Member, order_id: str, sides: Sequence[Side] = ()) -> list[OrderInstruction]:
        instructions = rules.current(member, order_id, self._books)
        orders = fills.orders_named(member, order_id, fills.window_start(self._books.house))
        for instruction in rules.review(instructions, orders, self._books):
            self._release_complete(instruction)
        for side in sides:
            is_own = side.member == member and side.order_id == order_id and side.state == SideState.MATCHED
            if is_own and (standing := self._standing(member.pk).get(side.account)):
                self._instruct_by_standing(standing, side)
        return instructions

    def _instruct_by_standing(self, key: int, fill: Side) -> None:
        """Only an order's first instruction comes this way, so that a clerk can withdraw it for good."""
        member = fill.member
        earlier = member.instructions.filter(
            order_id=fill.order_id, trade_date__gte=fills.window_start(self._books.house)
        )
        if any(each.key == fills.key_of(fill) or (each.is_unreleased and not each.key) for each in earlier):
            return
        standing = StandingInstruction.objects.select_related("scheme").get(pk=key)
        self.carry_out(standing.command_for(fill), Actor(member, Channel.ORDER, ""), "")

    def _release_complete(self, instruction: OrderInstruction) -> None:
        allowed = approvals.size_of_firm(instruction.member) if instruction.scheme else None
        if allowed is not None and instruction.lots_filled > allowed:
            cause = "It is too large for a standing instruction. Release it, and a second clerk approves that."
            rules.wait(instruction, State.NEEDS_RELEASE, cause, self._books)
            return
        try:
            with self._unit.attempt(Refused):
                self._release(instruction, rules.fills_for(instruction), None)
        except Refused as refusal:
            rules.wait(instruction, State.STOPPED, str(refusal), self._books)

    def _release(self, instruction: OrderInstruction, sides: list[Side], clerk: Actor | None) -> Outcome:
        instruction.member.house = self._books.house
        if not instruction.key and instruction.cause:
            raise Refused(Field.ORDER_ID, instruction.cause)
        releases.require_releasable(instruction, sides)
        name = f"{instruction}, released by {clerk.credit[:110]}" if clerk else str(instruction)
        actor = Actor(instruction.member, Channel.ORDER, name, is_dry_run=self._is_dry_run)
        if unmarking := releases.unmarking(sides):
            self._take_steps(unmarking, actor).or_raise()
            sides = rules.fills_for(instruction)
        done = self._take_steps(releases.giving(instruction, sides), actor)
        if done.refusal:
            raise releases.explained(done.refusal)
        rules.note_release(instruction, rules.fills_for(instruction), self._books, clerk)
        return Outcome(done.answer, events=done.events, instruction=instruction)


def _fills_in(event: Event) -> Iterator[Side]:
    """The fill that an event is about, or whose lots its transfer takes away or gives back."""
    if isinstance(side := event.subject, Side):
        if side.trade.type != TradeType.TRANSFER:
            yield side
        elif side.offset_of_id and side.offset_of:
            yield side.holder if side.gives_back else side.offset_of
