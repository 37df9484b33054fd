"""Trades and their sides, and the platforms' reports that make some of them."""

from functools import cached_property
from typing import TYPE_CHECKING, Any

from django.db import models
from django.db.models.functions import Coalesce

from console.clearing.choices import (
    UNCLAIMED,
    AmountType,
    Channel,
    Direction,
    GiveUpMark,
    Handling,
    Job,
    PriceType,
    Purpose,
    Reason,
    Role,
    Session,
    State,
    TradeType,
    Venue,
)
from console.clearing.models.common import (
    ID_LENGTH,
    Amounts,
    Booked,
    InInstrument,
    Tracked,
    in_state,
    index_where_set,
    long_id,
    members_of,
)
from console.exact import MoneyField, PriceField
from console.reference.models import Contract, Cti, Firm, Member, Origin, Spread
from console.reference.models.firms import ACCOUNT_LENGTH
from console.storage.sql import Prepared

if TYPE_CHECKING:
    from console.clearing.models.giveups import Allocation

# What a firm has yet to answer, or the house to resolve. A query that says so reads no history.
OPEN_EXECUTION = in_state(State.UNMATCHED, State.REJECTED)
OPEN_SIDE = in_state(State.UNMATCHED, State.ACCEPTED, State.REJECTED, State.CHALLENGED) | models.Q(opposed=True)
HAS_ORDER = ~models.Q(order_id="")
UNMARKED_SIDE = models.Q(state=State.MATCHED, group=None)

_AMOUNT_TYPES = tuple(AmountType)
_SIDES_OF = Prepared(lambda trade: Side.objects.select_related("member", "opposite").filter(trade=trade))
_OFFSETS_OF = Prepared(lambda side: Side.objects.live().filter(offset_of=side).values_list("quantity"))
_GIVEN_BACK_TO = Prepared(lambda side: Side.objects.giving_back_to(side).values_list("quantity"))


class Execution(Tracked):
    """A platform's report of both sides of an outright or a spread. Each leg becomes a trade."""

    member = models.ForeignKey(Member, models.PROTECT, related_name="executions", db_index=False)
    number = models.BigIntegerField(db_index=True)
    execution_id = models.CharField(max_length=ID_LENGTH)
    type = models.CharField(max_length=12, choices=TradeType)
    state = models.CharField(max_length=12, choices=State)
    quantity = models.BigIntegerField()
    price = PriceField()
    # The first leg's, by which a spread is known.
    contract = models.ForeignKey(Contract, models.PROTECT, related_name="+", db_index=False)
    # Set for a spread that the exchange defines.
    spread = models.ForeignKey(Spread, models.PROTECT, null=True, related_name="+", db_index=False)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["member", "execution_id", "entered_on"], name="execution_once_a_day")
        ]
        indexes = [
            models.Index(fields=["business_date", "member"], name="execution_day"),
            models.Index(fields=["member"], condition=OPEN_EXECUTION, name="execution_unsettled"),
        ]

    def __str__(self) -> str:
        return f"{self.member} execution {self.execution_id}"

    @cached_property
    def buyer_and_seller(self) -> list["ReportedSide"]:
        return sorted((each for each in self.reported_sides.all() if each.current), key=lambda each: each.direction)

    @property
    def legs(self) -> list["Side"]:
        """The buyer's sides. Their terms are the platform's; their bookings are the firm's own."""
        return self.buyer_and_seller[0].legs

    @property
    def is_spread(self) -> bool:
        return len(self.legs) > 1


class ReportedSide(Booked):
    """One firm's part as the platform reported it, whatever the firm has changed since."""

    execution = models.ForeignKey(Execution, models.PROTECT, related_name="reported_sides")
    member = models.ForeignKey(Member, models.PROTECT, related_name="+", db_index=False)
    direction = models.CharField(max_length=4, choices=Direction)
    # False once a correction has named another firm.
    current = models.BooleanField(default=True)
    source = models.CharField(max_length=ID_LENGTH, blank=True)
    # Brokers, traders and operators: a list of [job, name, whom they work for].
    people = models.JSONField(default=list)
    aggressor = models.BooleanField(default=False)
    # The `ReportedMark` that the platform asked for, and why the house last refused it.
    mark = models.JSONField(null=True)
    mark_refusal = models.TextField(blank=True)

    def __str__(self) -> str:
        return f"{self.member} {self.direction}s"

    @cached_property
    def legs(self) -> list["Side"]:
        return sorted((side for side in self.sides.all() if side.parent_id is None), key=lambda side: side.number)


class Trade(InInstrument):
    number = models.BigIntegerField()
    type = models.CharField(max_length=12, choices=TradeType)
    handling = models.CharField(max_length=12, choices=Handling)
    price = PriceField()
    price_type = models.CharField(max_length=16, choices=PriceType)
    trade_date = models.DateField()
    original_date = models.DateField(null=True)
    original = models.ForeignKey("Side", models.PROTECT, null=True, related_name="offsets", db_index=False)
    purpose = models.CharField(max_length=8, choices=Purpose, blank=True)
    execution_id = models.CharField(max_length=ID_LENGTH, blank=True)
    executed_at = models.DateTimeField()
    entered_on = models.DateField()
    channel = models.CharField(max_length=8, choices=Channel)
    reported_by = models.ForeignKey(Member, models.PROTECT, related_name="+", db_index=False)
    venue = models.CharField(max_length=12, choices=Venue, default=Venue.EX_PIT)
    session = models.CharField(max_length=12, choices=Session, default=Session.REGULAR)
    # Its place in a spread, from 1; 0 for an outright.
    leg = models.PositiveSmallIntegerField(default=0)
    # Until the day's settlement price is entered, for a trade at settlement.
    preliminary = models.BooleanField(default=False)

    # As they were sent: see PassThrough.
    second_type = models.CharField(max_length=12, choices=TradeType, blank=True)
    billed = models.BooleanField(default=False)
    average_price = PriceField(null=True)
    rounded_price = PriceField(null=True)
    average_id = models.CharField(max_length=ID_LENGTH, blank=True)

    class Meta:
        indexes = [
            models.Index(fields=["contract", "trade_date"], condition=models.Q(type="tas"), name="trade_tas"),
            models.Index(fields=["contract"], condition=models.Q(preliminary=True), name="trade_preliminary"),
            index_where_set("original", "trade_original"),
        ]

    def __str__(self) -> str:
        return f"{self.get_type_display()} {self.match_id}"

    @property
    def kind(self) -> str:
        """Its type, as it reads inside a sentence."""
        label = self.get_type_display()
        return label if label.isupper() else label.lower()

    @property
    def match_id(self) -> str:
        return long_id(self.entered_on, self.number)


class SideQuerySet(models.QuerySet["Side"]):
    def of(self, firm: Firm) -> "SideQuerySet":
        return self.filter(member__in=members_of(firm))

    def in_full(self) -> "SideQuerySet":
        return self.select_related("member", "opposite__firm", "trade__contract__product__exchange", "group")

    def live(self) -> "SideQuerySet":
        return self.exclude(state=State.CANCELLED)

    def giving_back_to(self, side: Any) -> "SideQuerySet":
        return self.filter(offset_of__offset_of=side, state=State.MATCHED, opposed=False)

    def with_lots_offset(self) -> "SideQuerySet":
        """Spares a list its queries for each row."""
        counted: SideQuerySet = self.annotate(lots_offset=_lots_offset())  # type: ignore[no-redef]
        return counted

    def alias_lots_gone(self) -> "SideQuerySet":
        """The same figure, for a sum."""
        return self.alias(lots_gone=_lots_offset())


def _lots_offset() -> models.Expression:
    side = models.OuterRef("pk")
    return _lots(Side.objects.live().filter(offset_of=side)) - _lots(Side.objects.giving_back_to(side))


def _lots(sides: SideQuerySet) -> Coalesce:
    total = sides.values(lots=models.Func("quantity", function="SUM"))
    return Coalesce(models.Subquery(total), 0, output_field=models.BigIntegerField())


class Side(Booked, Tracked):
    trade = models.ForeignKey(Trade, models.PROTECT, related_name="sides")
    member = models.ForeignKey(Member, models.PROTECT, related_name="sides", db_index=False)
    # None where the house itself takes the other side.
    opposite = models.ForeignKey(Member, models.PROTECT, null=True, related_name="+", db_index=False)
    number = models.BigIntegerField("trade ID")
    role = models.CharField(max_length=12, choices=Role)
    state = models.CharField(max_length=12, choices=State, default=State.UNMATCHED)
    direction = models.CharField(max_length=4, choices=Direction)
    quantity = models.BigIntegerField()

    reason = models.CharField(max_length=3, choices=Reason, blank=True)
    # What the executing firm proposed for the other side; never what the claiming firm chose.
    claiming_account = models.CharField(max_length=ACCOUNT_LENGTH, blank=True)
    claiming_origin = models.CharField(max_length=8, choices=Origin, blank=True)
    claiming_cti = models.PositiveSmallIntegerField("claiming CTI", choices=Cti, null=True)

    # Whether its firm has named the account itself, which no proposal then overrules.
    account_chosen = models.BooleanField(default=False)
    # Whether its firm has booked or marked it. A platform that entered it may then no longer see it.
    taken_over = models.BooleanField(default=False)

    # One column for each AmountType, positive when this side receives it.
    residual = MoneyField(null=True)
    premium = MoneyField(null=True)
    upfront = MoneyField(null=True)
    accrued = MoneyField(null=True)
    variation = MoneyField(null=True)

    changed_by = models.CharField(max_length=150, blank=True)

    trader = models.CharField(max_length=ID_LENGTH, blank=True)
    entering_trader = models.CharField(max_length=ID_LENGTH, blank=True)

    reported = models.ForeignKey(ReportedSide, models.PROTECT, null=True, related_name="sides", db_index=False)
    # The side that was split or assigned to make this one.
    parent = models.ForeignKey("self", models.PROTECT, null=True, related_name="successors", db_index=False)
    # The side, of the same member, whose lots this one takes away. Both firms' sides of a reversal have one.
    offset_of = models.ForeignKey("self", models.PROTECT, null=True, related_name="offset_by", db_index=False)
    # It reverses an offset, and so gives the lots back to the side that they were taken from.
    gives_back = models.BooleanField(default=False)
    # The other firm has rejected this held trade, or the receiver has declined this accepted transfer.
    opposed = models.BooleanField(default=False)
    # Its firm has accepted it since it cleared.
    confirmed = models.BooleanField(default=False)

    mark = models.CharField(max_length=12, choices=GiveUpMark, blank=True)
    averaged = models.BooleanField(default=False)
    # Whether its firm has marked or unmarked it, which a platform's mark then does not overrule.
    mark_chosen = models.BooleanField(default=False)
    group = models.ForeignKey("Group", models.PROTECT, null=True, related_name="sides", db_index=False)
    # What it brought into its group: all that was left of it when it was marked.
    lots_marked = models.BigIntegerField(default=0)

    # Set for the rest of a request that has changed `offset_of`.
    former_offset_of: "Side | None" = None

    objects = SideQuerySet.as_manager()

    class Meta:
        verbose_name = "trade"
        constraints = [
            models.UniqueConstraint(fields=["number", "member"], name="side_number"),
            models.CheckConstraint(condition=models.Q(quantity__gt=0), name="side_quantity_positive"),
        ]
        indexes = [
            models.Index(fields=["business_date", "member"], name="side_day"),
            models.Index(fields=["member"], condition=OPEN_SIDE, name="side_unsettled"),
            models.Index(fields=["order_id", "business_date"], condition=HAS_ORDER, name="side_order_by_day"),
            models.Index(fields=["account", "business_date"], condition=UNMARKED_SIDE, name="side_unmarked"),
            index_where_set("reported", "side_reported"),
            index_where_set("parent", "side_parent"),
            index_where_set("group", "side_group"),
            index_where_set("offset_of", "side_offset_of"),
        ]

    def __str__(self) -> str:
        return f"{self.member} {self.trade.kind} {self.number}"

    @property
    def secondary_id(self) -> str:
        return long_id(self.entered_on, self.number)

    @property
    def signed_quantity(self) -> int:
        return Direction(self.direction).sign * self.quantity

    @property
    def amounts(self) -> Amounts:
        return {kind: amount for kind in _AMOUNT_TYPES if (amount := getattr(self, kind)) is not None}

    @amounts.setter
    def amounts(self, amounts: Amounts) -> None:
        for kind in _AMOUNT_TYPES:
            setattr(self, kind, amounts.get(kind))

    @property
    def average_id(self) -> str:
        return self.group.average_id if self.group else ""

    @cached_property
    def lots_offset(self) -> int:
        """What transfers take away from it, from their entry until they are cancelled or have been reversed."""
        taken = sum(lots for (lots,) in _OFFSETS_OF.rows(self.pk))
        return taken and taken - sum(lots for (lots,) in _GIVEN_BACK_TO.rows(self.pk))

    @property
    def lots_left(self) -> int:
        """What its firm can still give up, transfer, reverse or correct."""
        if self.state != State.MATCHED or self.gives_back:
            return 0
        # The other firm may ask to reverse lots that have gone, since no message reports that to it.
        # And an adjustment may give back more than was taken.
        return max(0, self.quantity - self.lots_marked - max(0, self.lots_offset))

    @property
    def holder(self) -> "Side":
        """The side that counts its lots: itself, unless it gives them back to another."""
        return (self.offset_of and self.offset_of.offset_of) or self

    @cached_property
    def is_offset(self) -> bool:
        """Also by an adjustment from another account, which takes none of its lots."""
        adjustments = Side.objects.live().filter(trade__original=self, role=Role.EXECUTING)
        return bool(self.lots_offset) or adjustments.exclude(direction=self.direction).exists()

    @property
    def is_pinned(self) -> bool:
        """Whether it must stay in its account, because an offset and its original cancel out only there."""
        return bool(self.offset_of_id or (self.pk and self.lots_offset))

    @property
    def lots_given(self) -> int:
        """The lots of the live allocations that its own directed marks made."""
        if self.group is None or self.mark != GiveUpMark.DIRECTED:
            return 0
        return sum(self.group.allocations.live().filter(directed_by=self).values_list("quantity", flat=True))

    @property
    def directed_allocation(self) -> "Allocation | None":
        """The give-up that its own mark made, while that is unclaimed."""
        if self.group is None or self.mark != GiveUpMark.DIRECTED:
            return None
        return self.group.allocations.filter(directed_by=self, state__in=UNCLAIMED).first()

    @property
    def legs_in_step(self) -> list["Side"]:
        """The other legs of its spread that are in its state. A part of a split leg stands alone."""
        if not (self.trade.leg and self.reported) or self.parent_id:
            return []
        return [leg for leg in self.reported.legs if leg != self and leg.state == self.state]

    @property
    def people(self) -> list[list[str]]:
        """Those that the platform named, but for any that the firm has named itself."""
        own: dict[str, str] = {Job.TRADER: self.trader, Job.ENTERING_TRADER: self.entering_trader}
        reported = [person for person in (self.reported.people if self.reported else ()) if not own.get(person[0])]
        if self.reported and self.reported.member_id != self.member_id:
            # A firm that is assigned a trade learns who made it, and nothing of the other firm's systems.
            reported = [person for person in reported if person[0] not in (Job.OPERATOR, Job.SESSION)]
        return [*reported, *([job, name, ""] for job, name in own.items() if name)]

    def other_side(self) -> "Side":
        [other] = (each for each in _SIDES_OF.all(self.trade.pk) if each != self)
        other.trade = self.trade
        return other
