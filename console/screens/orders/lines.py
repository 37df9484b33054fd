"""An order with its instruction, as one line of a list. Either may be missing."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from decimal import Decimal
from functools import cached_property
from itertools import chain, islice
from typing import Any

from django.db.models import QuerySet
from django.http import Http404
from django.urls import reverse

from console.clearing import subjects
from console.clearing.choices import Direction, TradeType
from console.clearing.giveups.averages import Average
from console.clearing.models import Group, Side
from console.exact import places_of, rounded
from console.office.models import WorkNote
from console.orders import fills
from console.orders.fills import Order
from console.orders.models import CURRENT, OrderInstruction, OrderKey
from console.orders.models import InstructionState as State
from console.reference.instruments import Instrument, PutCall
from console.reference.models import Account, Contract, Member
from console.screens.access import FirmRequest
from console.screens.exports import ROWS_PER_QUERY
from console.screens.items import Status
from console.screens.lists.tabs import LATE_AFTER
from console.screens.lookups import parse_key

_MAX_PLACES = 7
_TONES: dict[str, str] = {State.NEEDS_RELEASE: "attention", State.STOPPED: "bad", State.BROKEN: "bad"}


@dataclass
class OrderLine:
    member: Member
    order_id: str
    # The ID in its address.
    number: int
    key: OrderKey | None
    order: Order | None
    # The current one, or else the latest.
    instruction: OrderInstruction | None
    instrument: Instrument | None = None
    groups: list[Group] = field(default_factory=list)
    # Whether it is in an account that is to be given up.
    is_to_give_up: bool = False
    # Set by the work queue.
    note: WorkNote | None = None

    @property
    def row_key(self) -> str:
        return f"{self.member.house_id}-{self.number}"

    @property
    def note_key(self) -> tuple[int, int]:
        """It stays the same when an instruction comes or is replaced."""
        return self.member.pk, self.instruction.first_number if self.instruction else self.number

    @property
    def address(self) -> str:
        return reverse("order", args=[self.member.house_id, self.number])

    @property
    def current(self) -> OrderInstruction | None:
        return self.instruction if self.instruction and self.instruction.state in CURRENT else None

    @property
    def direction(self) -> str:
        return self.key.direction if self.key else self.instruction.direction if self.instruction else ""

    @property
    def trade_date(self) -> date | None:
        if self.key and self.order:
            return self.key.trade_date
        return self.instruction.trade_date if self.instruction and self.instruction.names_trade_date else None

    @property
    def accounts(self) -> str:
        return ", ".join(sorted(self.order.accounts)) if self.order else ""

    @property
    def filled(self) -> int:
        return self.order.lots if self.order else 0

    @property
    def instructed(self) -> int | None:
        """Percentages of an unknown size take whatever is filled."""
        if not self.current:
            return None
        return self.current.size or self.current.lots_filled or None

    @cached_property
    def allocated(self) -> int:
        return self._part_of("allocated")

    @cached_property
    def claimed(self) -> int:
        return self._part_of("claimed")

    @property
    def progress(self) -> dict[str, int]:
        """As a group has it, for the bar."""
        lots = {"quantity": self.filled, "allocated": self.allocated, "claimed": self.claimed}
        return {**lots, "pending": self.allocated - self.claimed, "free": self.filled - self.allocated}

    @cached_property
    def average(self) -> Average | None:
        if not (self.order and self.instrument):
            return None
        return Average(self.instrument.product, Direction(self.direction), self.order.lots_by_price)

    @property
    def short_average(self) -> Decimal | None:
        """To a hundredth of a tick."""
        if not self.average:
            return None
        return rounded(self.average.mean, min(places_of(self.average.product.tick) + 2, _MAX_PLACES))

    @property
    def can_release(self) -> bool:
        return bool(self.current and self.current.is_unreleased and self.filled)

    @property
    def status(self) -> Status:
        current = self.current
        if current and current.state != State.RELEASED:
            return current.get_state_display(), _TONES.get(current.state, "quiet")
        if self.filled and self.allocated == self.filled:
            unclaimed = self.filled - self.claimed
            return (f"{unclaimed:,} unclaimed", "quiet") if unclaimed else ("Claimed", "good")
        if current or (self.order and self.order.lots_by_group):
            return (
                (f"{self.filled - self.allocated:,} to allocate", "attention") if self.filled else ("No fills", "quiet")
            )
        if self.instruction and not self.filled:
            return self.instruction.get_state_display(), "quiet"
        return (
            ("No instruction", "attention" if self.is_to_give_up else "quiet") if self.filled else ("No fills", "quiet")
        )

    @cached_property
    def waited(self) -> timedelta | None:
        """From its first fill, or its instruction if there is none. None unless someone has yet to act."""
        now, current = self.member.house.now(), self.current
        if current and (current.state == State.BROKEN or (current.is_unreleased and not self.order)):
            return now - current.waiting_since
        is_meant = current or self.is_to_give_up or self.groups
        return now - self.order.since if self.order and is_meant and self.claimed < self.filled else None

    @property
    def is_late(self) -> bool:
        return bool(self.filled and self.waited and self.waited > LATE_AFTER)

    def _part_of(self, column: str) -> int:
        """A group that has other orders' fills too counts in proportion."""
        own = self.order.lots_by_group if self.order else {}
        return sum(getattr(group, column) * own[group.pk] // group.quantity for group in self.groups if group.quantity)


def lines_for(members: Sequence[Member], wanted: Sequence[OrderKey | OrderInstruction]) -> list[OrderLine]:
    """In the same order, with a few queries for all."""
    by_key = {member.pk: member for member in members}
    keys = {key for each in wanted if (key := each if isinstance(each, OrderKey) else each.key)}
    orders, instructions = _orders(keys), _instructions(keys)
    lines = []
    for each in wanted:
        key, instruction = (each, instructions.get(each)) if isinstance(each, OrderKey) else (each.key, each)
        if key and instruction and instruction.state not in CURRENT:
            instruction = instructions.get(key, instruction)
        order, member = orders.get(key) if key else None, by_key[each.member_id]
        if instruction:
            instruction.member = member
        number = instruction.number if instruction else order.number if order else 0
        lines.append(OrderLine(member, each.order_id, number, key, order, instruction))
    _add_related(lines)
    return lines


def line_named(request: FirmRequest, row_key: str) -> OrderLine | None:
    house, number = parse_key(row_key) or ("", 0)
    members = [member for member in request.members if member.house_id == house]
    found: OrderKey | OrderInstruction | None = OrderInstruction.objects.filter(
        member__in=members, number=number
    ).first()
    side = None if found else subjects.find_side(members, number)
    if side and side.order_id and side.trade.type != TradeType.TRANSFER:
        found = fills.key_of(side)
    if found is None:
        return None
    [line] = lines_for(members, [found])
    line.number = line.number or number
    return line


def own_line(request: FirmRequest, house: str, number: int) -> OrderLine:
    if line := line_named(request, f"{house}-{number}"):
        return line
    raise Http404


class Lines:
    """Instructions, and then the orders whose keys a query gives, for a Paginator."""

    def __init__(
        self, members: Sequence[Member], instructions: QuerySet[OrderInstruction], keys: QuerySet[Any] | None = None
    ) -> None:
        self._members, self._instructions = members, instructions
        self._keys = Side.objects.none().values_list() if keys is None else keys

    def count(self) -> int:
        return self._instruction_count + self._keys.count()

    def __getitem__(self, page: slice) -> list[OrderLine]:
        before = self._instruction_count
        instructions = self._instructions[page] if page.start < before else ()
        keys = self._keys[max(page.start - before, 0) : max(page.stop - before, 0)]
        return lines_for(self._members, [*instructions, *map(_key_in, keys)])

    def __iter__(self) -> Iterator[OrderLine]:
        unread: Iterator[OrderKey | OrderInstruction] = chain(
            self._instructions.iterator(), map(_key_in, self._keys.iterator())
        )
        while part := list(islice(unread, ROWS_PER_QUERY)):
            yield from lines_for(self._members, part)

    @cached_property
    def _instruction_count(self) -> int:
        return self._instructions.count()


def _key_in(row: Sequence[Any]) -> OrderKey:
    return OrderKey(*row[: len(OrderKey._fields)])


def _orders(keys: set[OrderKey]) -> dict[OrderKey, Order]:
    if not keys:
        return {}
    days = {key.trade_date for key in keys}
    sides = Side.objects.filter(business_date__gte=min(days), trade__trade_date__in=days, **_alike(keys))
    return {order.key: order for order in fills.orders_among(sides)}


def _instructions(keys: set[OrderKey]) -> dict[OrderKey | None, OrderInstruction]:
    found = OrderInstruction.objects.filter(trade_date__in={key.trade_date for key in keys}, **_alike(keys))
    return {each.key: each for each in sorted(found, key=lambda each: (each.state in CURRENT, each.number))}


def _alike(keys: Iterable[OrderKey]) -> dict[str, set[Any]]:
    return {"order_id__in": {key.order_id for key in keys}, "member__in": {key.member_id for key in keys}}


def _add_related(lines: list[OrderLine]) -> None:
    terms = [line.key or line.instruction for line in lines]
    wanted = {each.contract_id for each in terms if each and each.contract_id}
    contracts = Contract.objects.select_related("product__exchange").in_bulk(wanted)
    orders = [line.order for line in lines if line.order]
    groups = Group.objects.only("quantity", "allocated", "claimed").in_bulk(
        {key for o in orders for key in o.lots_by_group}
    )
    marked = Account.objects.filter(member__in={order.key.member_id for order in orders}, to_give_up=True)
    to_give_up = set(
        marked.filter(code__in={code for order in orders for code in order.accounts}).values_list("member", "code")
    )
    for line, each in zip(lines, terms, strict=True):
        if each and each.contract_id:
            put_call = PutCall(each.put_call) if each.put_call else None
            line.instrument = Instrument(contracts[each.contract_id], put_call, each.strike)
        if line.order:
            line.groups = [groups[key] for key in line.order.lots_by_group]
            line.is_to_give_up = any((line.member.pk, code) in to_give_up for code in line.order.accounts)
