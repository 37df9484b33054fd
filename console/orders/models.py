from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from django.db import models

from console.clearing.choices import Channel, Direction
from console.clearing.commands import Booking
from console.clearing.models import ID_LENGTH
from console.clearing.models.common import in_state, index_where_set, members_of
from console.exact import PriceField, plain
from console.orders.commands import Destination, Method
from console.reference.instruments import Instrument, PutCall
from console.reference.models import Contract, Cti, Firm, Member, Origin


class OrderKey(NamedTuple):
    """What the fills of one order have in common."""

    member_id: int
    order_id: str
    contract_id: int
    put_call: str
    strike: Decimal | None
    direction: str
    trade_date: date


class InstructionState(models.TextChoices):
    WAITING = "waiting", "Waiting for fills"
    PART_FILLED = "part-filled", "Part-filled"
    # Only a clerk can say that the order is complete, or a second clerk must agree.
    NEEDS_RELEASE = "to-release", "To release"
    STOPPED = "stopped"
    RELEASED = "released"
    BROKEN = "broken", "Break"
    REPLACED = "replaced"
    WITHDRAWN = "withdrawn"
    LAPSED = "lapsed"


_State = InstructionState
UNRELEASED = (_State.WAITING, _State.PART_FILLED, _State.NEEDS_RELEASE, _State.STOPPED)
CURRENT = (*UNRELEASED, _State.RELEASED, _State.BROKEN)
# Those in the work queue. A query that says so reads no history.
OPEN_INSTRUCTION = in_state(*UNRELEASED, _State.BROKEN)


class InstructionQuerySet(models.QuerySet["OrderInstruction"]):
    def of(self, firm: Firm) -> "InstructionQuerySet":
        return self.filter(member__in=members_of(firm))

    def current(self) -> "InstructionQuerySet":
        return self.filter(state__in=CURRENT)


class OrderInstruction(models.Model):
    member = models.ForeignKey(Member, models.PROTECT, related_name="instructions", db_index=False)
    number = models.BigIntegerField("instruction ID", db_index=True)
    order_id = models.CharField("order ID", max_length=ID_LENGTH)

    # As the instruction names them, and otherwise as its order has them. Until there is an order they are empty, and
    # the trade date is the day on which it was given.
    contract = models.ForeignKey(Contract, models.PROTECT, null=True, related_name="+", db_index=False)
    put_call = models.CharField(max_length=4, choices=PutCall, blank=True)
    strike = PriceField(null=True)
    direction = models.CharField(max_length=4, choices=Direction, blank=True)
    trade_date = models.DateField()
    names_contract = models.BooleanField()
    names_direction = models.BooleanField()
    names_trade_date = models.BooleanField()

    # Each is a firm's code, lots, a percentage as text, an account, an origin and a CTI.
    rows = models.JSONField()
    method = models.CharField(max_length=8, choices=Method)
    # The order's size in lots. Percentages may leave it unknown.
    size = models.BigIntegerField(null=True)
    scheme = models.CharField("standing instruction's scheme", max_length=60, blank=True)
    replaces = models.ForeignKey("self", models.PROTECT, null=True, related_name="+", db_index=False)
    # The first ID in its order's address: a fill's or an instruction's. It keys the firm's work note on the order.
    first_number = models.BigIntegerField(default=0)
    # Tells a double click.
    fingerprint = models.CharField(max_length=64, blank=True)

    state = models.CharField(max_length=12, choices=InstructionState)
    # Why it is stopped or waits for a clerk, or what its break is.
    cause = models.TextField(blank=True)
    lots_filled = models.BigIntegerField(default=0)
    entered_on = models.DateField()
    waiting_since = models.DateTimeField()

    # The lots of each fill, by its trade ID, at the release or when the last break was closed.
    fills = models.JSONField(default=dict)
    # The IDs of the groups that the release made.
    groups = models.JSONField(default=list)
    # By trade ID: "cancel" or "correct", where a platform has tried that since and been refused.
    refused_changes = models.JSONField(default=dict)

    objects = InstructionQuerySet.as_manager()

    class Meta:
        indexes = [
            models.Index(fields=["order_id", "trade_date"], name="instruction_order"),
            models.Index(fields=["trade_date", "member"], name="instruction_day"),
            models.Index(fields=["member"], condition=OPEN_INSTRUCTION, name="instruction_open"),
            index_where_set("replaces", "instruction_replaces"),
        ]

    def __str__(self) -> str:
        return f"instruction {self.number}"

    @property
    def is_unreleased(self) -> bool:
        return self.state in UNRELEASED

    @property
    def is_released(self) -> bool:
        return self.state in (_State.RELEASED, _State.BROKEN)

    @property
    def key(self) -> OrderKey | None:
        """None until its contract and side are known."""
        if not (self.contract_id and self.direction):
            return None
        terms = self.contract_id, self.put_call, self.strike, self.direction, self.trade_date
        return OrderKey(self.member_id, self.order_id, *terms)

    @property
    def instrument(self) -> Instrument | None:
        put_call = PutCall(self.put_call) if self.put_call else None
        return Instrument(self.contract, put_call, self.strike) if self.contract else None

    @cached_property
    def destinations(self) -> tuple[Destination, ...]:
        return tuple(
            Destination(
                firm,
                lots,
                None if percent is None else Decimal(percent),
                Booking(account, origin and Origin(origin), cti and Cti(cti)),
            )
            for firm, lots, percent, account, origin, cti in self.rows
        )

    @staticmethod
    def row_for(to: Destination) -> list[object]:
        percent = None if to.percent is None else plain(to.percent)
        return [to.firm, to.lots, percent, to.booking.account, to.booking.origin, to.booking.cti]


class InstructionStep(models.Model):
    """One line of an instruction's history."""

    instruction = models.ForeignKey(OrderInstruction, models.PROTECT, related_name="steps")
    # The instruction's own. A member's latest step tells its open pages that they are out of date.
    member = models.ForeignKey(Member, models.PROTECT, related_name="+", db_index=False)
    at = models.DateTimeField()
    # Both are empty for what the console did by itself.
    channel = models.CharField(max_length=8, choices=Channel, blank=True)
    actor = models.CharField(max_length=150, blank=True)
    sentence = models.TextField()

    class Meta:
        indexes = [models.Index(fields=["member", "id"], name="instruction_step_latest")]

    def __str__(self) -> str:
        return self.sentence
