"""The books.

A trade holds the terms that its sides share. A side is one member's part, and holds only what that member
has been told, so a screen may show all of it. Postings are never changed; a position is their sum, and in
every instrument all postings add up to zero.
"""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal

from django.db import models

from console.clearing.words import AmountType, Channel, Direction, Handling, PriceType, Reason, Role, State, TradeType
from console.exact import MoneyField, PriceField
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
    contract = models.ForeignKey(Contract, models.PROTECT, related_name="+")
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


class Trade(InInstrument):
    number = models.BigIntegerField()
    type = models.CharField(max_length=12, choices=TradeType)
    handling = models.CharField(max_length=12, choices=Handling)
    price = PriceField()
    price_type = models.CharField(max_length=16, choices=PriceType)
    trade_date = models.DateField()
    original_date = models.DateField(null=True)
    original = models.ForeignKey("Side", models.PROTECT, null=True, related_name="offsets")
    execution_id = models.CharField(max_length=ID_LENGTH, blank=True)
    executed_at = models.DateTimeField()
    entered_on = models.DateField()
    channel = models.CharField(max_length=8, choices=Channel)
    reported_by = models.ForeignKey(Member, models.PROTECT, related_name="+", db_index=False)

    def __str__(self) -> str:
        return f"{self.get_type_display()} {self.match_id}"

    @property
    def match_id(self) -> str:
        return long_id(self.entered_on, self.number)


class SideQuerySet(models.QuerySet["Side"]):
    def of(self, firm: Firm) -> "SideQuerySet":
        return self.filter(member__in=firm.members.values("pk"))

    def in_full(self) -> "SideQuerySet":
        return self.select_related("member", "opposite__firm", "trade__contract__product__exchange")


class Side(models.Model):
    trade = models.ForeignKey(Trade, models.PROTECT, related_name="sides")
    member = models.ForeignKey(Member, models.PROTECT, related_name="sides", db_index=False)
    # None where the house itself takes the other side.
    opposite = models.ForeignKey(Member, models.PROTECT, null=True, related_name="+", db_index=False)
    number = models.BigIntegerField("trade ID")
    version = models.PositiveIntegerField(default=0)
    role = models.CharField(max_length=12, choices=Role)
    state = models.CharField(max_length=12, choices=State, default=State.UNMATCHED)
    direction = models.CharField(max_length=4, choices=Direction)
    quantity = models.BigIntegerField()

    account = models.CharField(max_length=ACCOUNT_LENGTH, blank=True)
    origin = models.CharField(max_length=8, choices=Origin, default=Origin.CUSTOMER)
    cti = models.PositiveSmallIntegerField("CTI", choices=Cti, default=Cti.CUSTOMER)
    order_id = models.CharField("order ID", max_length=ID_LENGTH, blank=True)
    reason = models.CharField(max_length=1, choices=Reason, blank=True)
    # What the executing firm proposed for the other side; never what the claiming firm chose.
    claiming_account = models.CharField(max_length=ACCOUNT_LENGTH, blank=True)
    claiming_origin = models.CharField(max_length=8, choices=Origin, blank=True)
    claiming_cti = models.PositiveSmallIntegerField("claiming CTI", choices=Cti, null=True)

    # One column for each AmountType, positive when this side receives it.
    residual = MoneyField(null=True)
    premium = MoneyField(null=True)
    upfront = MoneyField(null=True)
    accrued = MoneyField(null=True)
    variation = MoneyField(null=True)

    note = models.CharField("reason for rejecting", max_length=NOTE_LENGTH, blank=True)
    changed_by = models.CharField(max_length=150, blank=True)
    waiting_since = models.DateTimeField()
    # The last business day on which its state changed: for a matched side, the day it cleared.
    business_date = models.DateField()

    objects = SideQuerySet.as_manager()

    class Meta:
        verbose_name = "trade"
        constraints = [
            models.UniqueConstraint(fields=["number", "member"], name="side_number"),
            models.CheckConstraint(condition=models.Q(quantity__gt=0), name="side_quantity_positive"),
        ]
        indexes = [
            models.Index(fields=["member", "state", "role"], name="side_queue"),
            models.Index(fields=["member", "business_date"], name="side_blotter"),
        ]

    def __str__(self) -> str:
        return f"{self.member} {self.trade.get_type_display().lower()} {self.number}"

    @property
    def secondary_id(self) -> str:
        return long_id(self.trade.entered_on, self.number)

    @property
    def signed_quantity(self) -> int:
        return Direction(self.direction).sign * self.quantity

    @property
    def amounts(self) -> Amounts:
        return {kind: amount for kind in AmountType if (amount := getattr(self, kind)) is not None}

    @amounts.setter
    def amounts(self, amounts: Amounts) -> None:
        for kind in AmountType:
            setattr(self, kind, amounts.get(kind))

    def other_side(self) -> "Side":
        other = Side.objects.select_related("member").exclude(pk=self.pk).get(trade=self.trade)
        other.trade = self.trade
        return other


class Posting(InInstrument):
    """A dated change of position: positive is long."""

    # None for one of the house's own accounts.
    member = models.ForeignKey(Member, models.PROTECT, null=True, related_name="postings")
    account = models.CharField(max_length=ACCOUNT_LENGTH)
    origin = models.CharField(max_length=8, choices=Origin)
    quantity = models.BigIntegerField()
    business_date = models.DateField()
    side = models.ForeignKey(Side, models.PROTECT, related_name="postings")

    def __str__(self) -> str:
        return f"{self.quantity:+} {self.instrument} in {self.account}"


def long_id(day: date, number: int) -> str:
    return f"{day:%Y%m%d}C{number:09X}"


def number_in(trade_id: str) -> int | None:
    """The number behind a short or a long ID."""
    day, mark, digits = trade_id.upper().partition("C")
    if not (day.isascii() and day.isdecimal() and len(day) <= 15 and len(digits) <= 12):
        return None
    try:
        return int(digits, 16) if mark else int(day)
    except ValueError:
        return None
