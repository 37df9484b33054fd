"""Carries out commands about orders, and releases an order in the transaction of the fill that completes it."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date, timedelta
from functools import cache, cached_property
from hashlib import sha256

from console.clearing.books import Actor, Books
from console.clearing.choices import Channel, TradeType
from console.clearing.commands import CancelExecution, Command, CorrectExecution, OrderCommand
from console.clearing.events import AnyEvent, EventType
from console.clearing.models import AllocationSide, Group, Side
from console.engine.outcomes import Outcome
from console.engine.unit_of_work import UnitOfWork
from console.office import approvals
from console.office.models import StandingInstruction
from console.orders import fills, matching, releases, rules
from console.orders.commands import CloseBreak, InstructOrder, ReleaseOrder, WithdrawInstruction
from console.orders.fills import Order
from console.orders.models import InstructionState as State
from console.orders.models import OrderInstruction, OrderKey
from console.reference.models import Member
from console.refusals import Field, Refused
from console.storage.sql import Prepared

# Takes steps through the pipeline, all or none.
TakeSteps = Callable[[Sequence[Command], Actor], Outcome]

_MARKS = (EventType.MARKED, EventType.UNMARKED)
# What makes or ends a group, or an allocation of it.
_REGROUPING = (EventType.ALLOCATED, EventType.CANCELLED, EventType.REVERSED, EventType.REOPENED)
_CURRENT = OrderInstruction.objects.current().values_list("order_id")
_INSTRUCTED = Prepared(lambda member, since: _CURRENT.filter(member=member, trade_date__gte=since))
_OF_ORDER_OR_ACCOUNT = Prepared(
    lambda member, since, name, account: _CURRENT.filter(member=member, trade_date__gte=since, order_id=name).union(
        StandingInstruction.objects.filter(account__member=member, account__code=account).values_list("account__code"),
        all=True,
    )
)
# Always longer than the window for marks, so that a single fill need not read the holidays.
_MONTH = timedelta(days=31)
_STANDING = Prepared(
    lambda member: StandingInstruction.objects.filter(account__member=member).values_list("account__code", "pk")
)


class Orders:
    """Within one unit of work."""

    def __init__(self, unit: UnitOfWork, books: Books, take_steps: TakeSteps, *, is_dry_run: bool) -> None:
        self._unit, self._books, self._take_steps, self._is_dry_run = unit, books, take_steps, is_dry_run
        self._standing = cache(lambda member: dict(_STANDING.rows(member)))
        self._instructed: dict[int, set[str] | None] = {}
        self._regrouped: dict[tuple[Member, str], None] = {}

    def carry_out(self, command: OrderCommand, actor: Actor, token: str) -> Outcome:
        try:
            with self._unit.attempt(Refused):
                return self._apply(command, actor, token)
        except Refused as refusal:
            return Outcome([], refusal)

    def follow(self, events: Iterable[AnyEvent]) -> None:
        """Brings the orders up to date whose fills these events change, and notes those that they only regroup."""
        changed: dict[tuple[Member, str], dict[OrderKey, Side]] = {}
        for event in events:
            for name in _regrouped_by(event):
                if self._may_be_instructed(*name):
                    self._regrouped[name] = None
            for fill, order_id in _fills_changed_by(event):
                if self._may_be_instructed(fill.member, order_id, fill.account):
                    changed.setdefault((fill.member, order_id), {})[fills.key_of(fill)] = fill
        for (member, order_id), by_order in changed.items():
            self._regrouped.pop((member, order_id), None)
            orders = self._orders_named(member, order_id)
            self._review(member, order_id, orders)
            for order in orders:
                if order.key in by_order:
                    self._instruct_by_standing(order, by_order[order.key])

    def finish(self) -> None:
        """Reviews each regrouped order once, however many of its fills were marked.

        This releases nothing, since the firm may be in the middle of giving them up by hand.
        """
        for member, order_id in self._regrouped:
            instructions = rules.current(member, order_id, self._books)
            for instruction in rules.review(instructions, self._orders_named(member, order_id), self._books):
                rules.wait_for_clerk(instruction, self._books)
        self._regrouped.clear()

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
        self._regrouped.pop((member, new.order_id), None)
        instructions = self._review(member, new.order_id, self._orders_named(member, new.order_id))
        reviewed = next(each for each in instructions if each == new)
        reviewed.replaces = new.replaces
        return Outcome([], instruction=reviewed, gives_instruction=True)

    def _may_be_instructed(self, member: Member, order_id: str, account: str = "") -> bool:
        """The first call for a member queries only this order, which is cheapest for a single fill.

        A second call means a batch, so it reads all the member's instructions, and later calls need no query.
        """
        if member.pk not in self._instructed:
            self._instructed[member.pk] = None
            return bool(_OF_ORDER_OR_ACCOUNT.rows(member.pk, self._books.business_date - _MONTH, order_id, account))
        if (known := self._instructed[member.pk]) is None:
            known = self._instructed[member.pk] = {name for (name,) in _INSTRUCTED.rows(member.pk, self._since)}
        return order_id in known or account in self._standing(member.pk)

    @cached_property
    def _since(self) -> date:
        return fills.window_start(self._books.house)

    def _orders_named(self, member: Member, order_id: str) -> list[Order]:
        return fills.orders_named(member, order_id, self._since)

    def _review(self, member: Member, order_id: str, orders: Sequence[Order]) -> list[OrderInstruction]:
        instructions = rules.current(member, order_id, self._books)
        for instruction in rules.review(instructions, orders, self._books):
            self._release_complete(instruction)
        return instructions

    def _instruct_by_standing(self, order: Order, fill: Side) -> None:
        """Only an order's first instruction comes this way, so that a clerk can withdraw it for good."""
        member = fill.member
        if not (key := self._standing(member.pk).get(fill.account)) or fill.account not in order.accounts:
            return
        earlier = member.instructions.filter(order_id=fill.order_id, trade_date__gte=self._since)
        if any(matching.is_or_was_for(each, order) for each in earlier):
            return
        if not Group.objects.filter(pk__in=order.lots_by_group, allocated__gt=0).exists():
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


def _fills_changed_by(event: AnyEvent) -> Iterator[tuple[Side, str]]:
    """The fill that it is about, or whose lots its transfer takes or gives back, with each order ID affected."""
    if not isinstance(side := event.subject, Side) or event.type in _MARKS:
        return
    if side.trade.type != TradeType.TRANSFER:
        yield from ((side, order_id) for order_id in (side.order_id, side.former_order_id) if order_id)
        return
    for offset in filter(None, (side.offset_of, side.former_offset_of)):
        if (fill := offset.offset_of or offset).order_id:
            yield fill, fill.order_id


def _regrouped_by(event: AnyEvent) -> Iterator[tuple[Member, str]]:
    """The member and the order ID. An average of several orders has its first fill's."""
    subject = event.subject
    if event.type in (_MARKS if isinstance(subject, Side) else _REGROUPING):
        about = subject.allocation.group if isinstance(subject, AllocationSide) and subject.gives else subject
        if isinstance(about, Side | Group) and about.order_id:
            yield subject.member, about.order_id
