"""Changes of position, and what they had added up to at the end of each day."""

from decimal import Decimal

from django.db import models

from console.clearing.choices import Direction, Role, TradeType
from console.clearing.models.common import InInstrument, index_where_set
from console.clearing.models.giveups import Allocation, AllocationSide
from console.clearing.models.trades import Side
from console.exact import MoneyField
from console.reference.models import House, Member, Origin
from console.reference.models.firms import ACCOUNT_LENGTH


class Movement(models.TextChoices):
    """What a posting counts as. One that undoes another counts as the same, with the opposite sign."""

    BOUGHT = "bought"
    SOLD = "sold"
    TRANSFERRED = "transferred"
    GIVEN_UP = "given-up", "Given up"
    EXPIRED = "expired"


class Holding(InInstrument):
    """Lots in an account: positive is long."""

    # None for one of the house's own accounts.
    member = models.ForeignKey(Member, models.PROTECT, null=True, related_name="%(class)ss", db_index=False)
    account = models.CharField(max_length=ACCOUNT_LENGTH)
    origin = models.CharField(max_length=8, choices=Origin)
    quantity = models.BigIntegerField()

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return f"{self.quantity:+} {self.instrument} in {self.account}"


class Posting(Holding):
    """A dated change of position."""

    business_date = models.DateField()
    movement = models.CharField(max_length=12, choices=Movement)
    residual = MoneyField(default=Decimal(0), help_text="What the member receives with it.")
    # What caused it: one of these two, or with neither, the contract's expiry.
    side = models.ForeignKey(Side, models.PROTECT, null=True, related_name="postings", db_index=False)
    allocation = models.ForeignKey(Allocation, models.PROTECT, null=True, related_name="postings", db_index=False)

    class Meta:
        indexes = [
            models.Index(fields=["member", "business_date"], name="posting_day"),
            models.Index(fields=["account", "contract", "member", "business_date"], name="posting_history"),
            index_where_set("side", "posting_side"),
            index_where_set("allocation", "posting_allocation"),
        ]

    def rest_on(self, side: Side) -> None:
        """Notes the side's terms as they are now, since a correction may change them."""
        self.side, self.instrument = side, side.trade.instrument
        traded = Movement.BOUGHT if side.direction == Direction.BUY else Movement.SOLD
        self.movement = Movement.TRANSFERRED if side.trade.type == TradeType.TRANSFER else traded
        self.residual = (side.residual or Decimal(0)) * (self.quantity // side.signed_quantity)

    @property
    def cause(self) -> Side | AllocationSide | None:
        """As the posting's own member knows it."""
        if self.allocation is None:
            return self.side
        group = self.allocation.group
        gives = (self.member_id, self.account, self.origin) == (group.member_id, group.account, group.origin)
        return AllocationSide(self.allocation, Role.EXECUTING if gives else Role.CLAIMING)


class ClosedDay(models.Model):
    """A day whose closing positions are kept, so that no later day need add up the postings before it."""

    house = models.ForeignKey(House, models.PROTECT, related_name="closed_days", db_index=False)
    date = models.DateField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["house", "date"], name="day_closed_once")]

    def __str__(self) -> str:
        return f"{self.house_id} {self.date}"


class ClosingPosition(Holding):
    day = models.ForeignKey(ClosedDay, models.CASCADE, related_name="positions", db_index=False)

    class Meta:
        indexes = [models.Index(fields=["day", "member"], name="closing_position_day")]
