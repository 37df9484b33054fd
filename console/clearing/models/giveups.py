"""Groups gather what a firm gives up; allocations offer parts of a group to other firms."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from django.db import models

from console.clearing.choices import AllocationState, Direction, GroupState, PriceType, Role, Session, TradeType, Venue
from console.clearing.models.common import (
    ID_LENGTH,
    Booked,
    InInstrument,
    Tracked,
    in_state,
    index_where_set,
    long_id,
    members_of,
)
from console.clearing.models.trades import HAS_ORDER
from console.exact import MoneyField, PriceField
from console.reference.models import Cti, Exchange, Firm, Member, Origin
from console.reference.models.firms import ACCOUNT_LENGTH
from console.storage.query_hints import among

UNALLOCATED_GROUP = models.Q(allocated__lt=models.F("quantity"))
OPEN_ALLOCATION = in_state(AllocationState.PENDING, AllocationState.REFUSED, AllocationState.REVERSING)


class ClaimingAccount(NamedTuple):
    account: str
    origin: str
    cti: int


class AccountLots(NamedTuple):
    """The lots of an allocation that one of the claiming firm's accounts has."""

    account: str
    origin: str
    cti: int
    lots: int


class GroupQuerySet(models.QuerySet["Group"]):
    def of(self, firm: Firm) -> "GroupQuerySet":
        return self.filter(member__in=members_of(firm))

    def live(self) -> "GroupQuerySet":
        return self.exclude(state=GroupState.CANCELLED)

    def in_full(self) -> "GroupQuerySet":
        return self.select_related("member", "exchange", "contract__product__exchange")


class Group(InInstrument, Booked, Tracked):
    """Holds sides, or one claimed allocation that is being sub-allocated. It alone knows its free quantity."""

    member = models.ForeignKey(Member, models.PROTECT, related_name="groups", db_index=False)
    # Where the member clears it: the product's exchange, unless it came by a cross-exchange give-up.
    exchange = models.ForeignKey(Exchange, models.PROTECT, related_name="+", db_index=False)
    number = models.BigIntegerField("group ID", db_index=True)
    state = models.CharField(max_length=12, choices=GroupState)
    averaged = models.BooleanField()
    average_id = models.CharField("average-price ID", max_length=ID_LENGTH, blank=True)
    source = models.ForeignKey("Allocation", models.PROTECT, null=True, related_name="onward_groups", db_index=False)

    direction = models.CharField(max_length=4, choices=Direction)
    trade_date = models.DateField()
    trade_type = models.CharField(max_length=12, choices=TradeType)
    price_type = models.CharField(max_length=16, choices=PriceType)
    venue = models.CharField(max_length=12, choices=Venue)
    session = models.CharField(max_length=12, choices=Session)
    of_legs = models.BooleanField()

    # The lots at each price, so that one more fill is averaged without reading the others.
    fills = models.JSONField(default=dict)
    price = PriceField()
    rounded_price = PriceField()
    residual = MoneyField(default=Decimal(0))

    quantity = models.BigIntegerField(default=0)
    allocated = models.BigIntegerField(default=0)
    claimed = models.BigIntegerField(default=0)

    objects = GroupQuerySet.as_manager()

    class Meta:
        constraints = [
            models.CheckConstraint(
                condition=models.Q(
                    claimed__gte=0, claimed__lte=models.F("allocated"), allocated__lte=models.F("quantity")
                ),
                name="group_gives_what_it_has",
            )
        ]
        indexes = [
            models.Index(fields=["trade_date", "member", "contract", "price"], name="group_gathering"),
            models.Index(fields=["business_date", "member"], name="group_day"),
            models.Index(fields=["member"], condition=UNALLOCATED_GROUP, name="group_unsettled"),
            models.Index(fields=["order_id"], condition=HAS_ORDER, name="group_order"),
            index_where_set("source", "group_source"),
        ]

    def __str__(self) -> str:
        return f"{self.member} group {self.number}"

    def can_spare(self, lots: int) -> bool:
        return lots <= self.free

    @property
    def free(self) -> int:
        return self.quantity - self.allocated

    @property
    def pending(self) -> int:
        return self.allocated - self.claimed

    @property
    def lots_by_price(self) -> dict[Decimal, int]:
        return {Decimal(price): lots for price, lots in self.fills.items()}

    @cached_property
    def preliminary(self) -> bool:
        """Whether its price waits for the day's settlement."""
        if self.trade_type != TradeType.TAS:
            return False
        *_, first = self.lineage()
        return first.sides.filter(trade__preliminary=True).exists()

    def lineage(self) -> Iterator["Group"]:
        """Itself, and then each group that its lots were sub-allocated from, back to the one that has the fills."""
        group: Group | None = self
        while group:
            yield group
            group = group.source.group if group.source else None


class AllocationQuerySet(models.QuerySet["Allocation"]):
    def given_by(self, firm: Firm) -> "AllocationQuerySet":
        # With `number__isnull=False`, SQLite would read the whole of that column's index.
        return self.filter(among("group__member", members_of(firm))).exclude(number=None)

    def live(self) -> "AllocationQuerySet":
        """Those that reserve lots of their group."""
        return self.exclude(state__in=(AllocationState.CANCELLED, AllocationState.REVERSED))

    def given_to(self, firm: Firm) -> "AllocationQuerySet":
        return self.filter(member__in=members_of(firm))

    def in_full(self) -> "AllocationQuerySet":
        group = "group__member__firm", "group__exchange", "group__contract__product__exchange"
        return self.select_related("member__firm", "exchange", *group)


class Allocation(Booked, Tracked):
    """Part of a group, offered to a member. The booking is that member's, and private until its claim."""

    group = models.ForeignKey(Group, models.PROTECT, related_name="allocations")
    member = models.ForeignKey(Member, models.PROTECT, related_name="allocations", db_index=False)
    exchange = models.ForeignKey(Exchange, models.PROTECT, related_name="+", db_index=False)
    # Each firm has its own ID. The copy left with a firm that was replaced lacks the executing firm's.
    number = models.BigIntegerField(null=True, db_index=True)
    claiming_number = models.BigIntegerField(db_index=True)
    match_id = models.CharField(max_length=ID_LENGTH)
    original_id = models.CharField(max_length=ID_LENGTH)
    # The trade whose own mark made it.
    directed_by = models.ForeignKey("Side", models.PROTECT, null=True, related_name="+", db_index=False)
    reference = models.CharField(max_length=ID_LENGTH, blank=True)

    # As the executing firm stated them. The booking adds what the claiming firm's list of accounts says.
    proposed_account = models.CharField(max_length=ACCOUNT_LENGTH, blank=True)
    proposed_origin = models.CharField(max_length=8, choices=Origin, blank=True)
    proposed_cti = models.PositiveSmallIntegerField("proposed CTI", choices=Cti, null=True)
    # For the claiming firm's eyes only. The accounts are empty while the booking above has every lot.
    accounts = models.JSONField(default=list)
    account_changes = models.PositiveIntegerField(default=0)

    state = models.CharField(max_length=12, choices=AllocationState)
    claimed_on = models.DateField(null=True)
    reversal_asked_by = models.CharField(max_length=12, choices=Role, blank=True)

    quantity = models.BigIntegerField()
    # As they were when it was offered: the group's may move once it has been cancelled.
    price = PriceField()
    rounded_price = PriceField()
    residual = MoneyField(help_text="What the claiming firm receives.")

    objects = AllocationQuerySet.as_manager()

    class Meta:
        constraints = [models.CheckConstraint(condition=models.Q(quantity__gt=0), name="allocation_quantity_positive")]
        indexes = [
            models.Index(fields=["business_date"], name="allocation_day"),
            models.Index(fields=["member"], condition=OPEN_ALLOCATION, name="allocation_unsettled"),
            # To check this key when a side is inserted, SQLite would otherwise read every allocation.
            index_where_set("directed_by", "allocation_directed_by"),
        ]

    def __str__(self) -> str:
        return f"{self.quantity} of {self.group} to {self.member}"

    @property
    def by_account(self) -> list[AccountLots]:
        """Where the claiming firm has its lots, or would have them."""
        return [AccountLots(*each) for each in self.accounts] or self._as_claimed

    @by_account.setter
    def by_account(self, accounts: list[AccountLots]) -> None:
        self.accounts = [] if accounts == self._as_claimed else [list(each) for each in accounts]

    @property
    def _as_claimed(self) -> list[AccountLots]:
        return [AccountLots(self.account, self.origin, self.cti, self.quantity)]

    @property
    def crosses_exchanges(self) -> bool:
        return self.exchange.clearing_org != self.group.exchange.clearing_org

    @property
    def onward_group(self) -> Group | None:
        return self.onward_groups.exclude(state=GroupState.CANCELLED).first()

    @property
    def is_passed_on(self) -> bool:
        """From its sub-allocation until that group is cancelled, or all that was allocated from it is undone."""
        onward = self.onward_group
        return onward is not None and (onward.allocated > 0 or not onward.allocations.exists())


@dataclass(frozen=True)
class AllocationSide:
    """An allocation as one of its two firms knows it."""

    allocation: Allocation
    role: Role

    @property
    def gives(self) -> bool:
        return self.role == Role.EXECUTING

    @property
    def other(self) -> "AllocationSide":
        return AllocationSide(self.allocation, Role.CLAIMING if self.gives else Role.EXECUTING)

    @property
    def holder(self) -> Group | Allocation:
        """What has this firm's member, exchange and booking."""
        return self.allocation.group if self.gives else self.allocation

    @property
    def member(self) -> Member:
        return self.holder.member

    @property
    def number(self) -> int:
        return (self.allocation.number if self.gives else self.allocation.claiming_number) or 0

    @property
    def secondary_id(self) -> str:
        return long_id(self.allocation.entered_on, self.number)

    @property
    def claiming_accounts(self) -> list[AccountLots]:
        allocation = self.allocation
        return [AccountLots(*self.claiming_account, allocation.quantity)] if self.gives else allocation.by_account

    @property
    def claiming_account(self) -> ClaimingAccount:
        """The first. The executing firm knows only what it proposed, and then the one that the claim told it."""
        given = self.allocation
        if not self.gives:
            return ClaimingAccount(*given.by_account[0][:3])
        if not given.claimed_on:
            origin, cti = given.proposed_origin or Origin.CUSTOMER, given.proposed_cti or Cti.CUSTOMER
            return ClaimingAccount(given.proposed_account, origin, cti)
        return ClaimingAccount(given.account, given.origin, given.cti)

    @property
    def version(self) -> int:
        return self.allocation.version + (0 if self.gives else self.allocation.account_changes)

    @property
    def residual(self) -> Decimal:
        residual: Decimal = self.allocation.residual
        return -residual if self.gives else residual

    @property
    def asked_to_reverse(self) -> bool:
        return self.allocation.reversal_asked_by == self.role
