"""What the books' tables share: IDs, instruments and bookings."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import models

from console.clearing.choices import AmountType
from console.exact import PriceField
from console.reference.instruments import Instrument, PutCall
from console.reference.models import Contract, Cti, Firm, House, Member, Origin
from console.reference.models.firms import ACCOUNT_LENGTH

ID_LENGTH = 64
NOTE_LENGTH = 500

Amounts = Mapping[AmountType, Decimal]


class Counter(models.Model):
    """The last ID that a house gave out. Everything draws on it, so an ID names one thing."""

    house = models.OneToOneField(House, models.PROTECT, primary_key=True)
    last_id = models.BigIntegerField(default=100_000)

    def __str__(self) -> str:
        return f"{self.house_id} {self.last_id}"


class InInstrument(models.Model):
    contract = models.ForeignKey(Contract, models.PROTECT, related_name="+", db_index=False)
    put_call = models.CharField(max_length=4, choices=PutCall, blank=True)
    strike = PriceField(null=True)

    class Meta:
        abstract = True

    @property
    def instrument(self) -> Instrument:
        return Instrument(self.contract, PutCall(self.put_call) if self.put_call else None, self.strike)

    @instrument.setter
    def instrument(self, instrument: Instrument) -> None:
        self.contract, self.strike = instrument.contract, instrument.strike
        self.put_call = instrument.put_call or ""


class Booked(models.Model):
    """Where something stands in a firm's own books."""

    account = models.CharField(max_length=ACCOUNT_LENGTH, blank=True)
    origin = models.CharField(max_length=8, choices=Origin, default=Origin.CUSTOMER)
    cti = models.PositiveSmallIntegerField("CTI", choices=Cti, default=Cti.CUSTOMER)
    order_id = models.CharField("order ID", max_length=ID_LENGTH, blank=True)

    # Set for the rest of a request that has moved it to another order.
    former_order_id = ""

    class Meta:
        abstract = True

    @property
    def booked(self) -> dict[str, object]:
        return {"account": self.account, "origin": self.origin, "cti": self.cti, "order_id": self.order_id}


class Tracked(models.Model):
    """Something with a state, which its member follows by messages."""

    version = models.PositiveIntegerField(default=0)
    note = models.CharField("reason, or where it came from or went", max_length=NOTE_LENGTH, blank=True)
    entered_on = models.DateField()
    # When it was last offered to the other firm, from which the claim window counts.
    alleged_on = models.DateField(null=True)
    waiting_since = models.DateTimeField()
    # The last business day on which its state changed: for a matched side, the day it cleared.
    business_date = models.DateField()

    class Meta:
        abstract = True


def members_of(firm: Firm) -> models.QuerySet[Member, Any]:
    """As a subquery. Unlike `firm.members`, it can be part of a prepared statement."""
    return Member.objects.filter(firm=firm).values("pk")


def in_state(*states: str) -> models.Q:
    """Unlike `state__in`, this lets SQLite see that a query fits a partial index."""
    return models.Q(*(("state", state) for state in states), _connector=models.Q.OR)


def index_where_set(column: str, name: str) -> models.Index:
    """For a link that most rows lack, which then cost nothing to index."""
    return models.Index(fields=[column], condition=models.Q((f"{column}__isnull", False)), name=name)


def long_id(day: date, number: int) -> str:
    return f"{compact(day)}C{number:09X}"


def compact(day: date) -> str:
    return day.isoformat().replace("-", "")


def number_in(trade_id: str) -> int | None:
    """The number behind a short or a long ID."""
    day, mark, digits = trade_id.upper().partition("C")
    if not (day.isascii() and day.isdecimal() and len(day) <= 15 and len(digits) <= 12):
        return None
    try:
        return int(digits, 16) if mark else int(day)
    except ValueError:
        return None
