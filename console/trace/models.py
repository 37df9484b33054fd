"""Bonds, and the reports of trades in them.

A report never changes. A correction or a reversal is another report, with another control number. Each member that
was told of one has a *part* in it, and the part has the state. The details that no rule or list needs are in the
member's own message alone, so a firm cannot be shown what it was not told.
"""

from collections.abc import Collection
from datetime import date
from decimal import Decimal
from fractions import Fraction

from django.core.exceptions import ValidationError
from django.core.validators import MinValueValidator, RegexValidator
from django.db import models

from console.clearing.choices import Direction
from console.exact import PriceField, rounded
from console.fix.codes import Modifier
from console.fix.models import HOUSE
from console.reference.models import Firm, House, Member
from console.reference.models.firms import printable
from console.storage.sql import Prepared
from console.trace import cusips

ID_LENGTH = 20
WINDOW_BUSINESS_DAYS = 20
# A reporter's control numbers start with 1, and a contra's with 2.
SERIES = 10**9

_SETTINGS = Prepared(lambda: Settings.objects.order_by("pk"))


def valid_cusip(text: str) -> None:
    if not cusips.is_valid(text):
        raise ValidationError("A CUSIP has nine characters, and the last must be the check digit of the others.")


class Bond(models.Model):
    cusip = models.CharField("CUSIP", max_length=9, unique=True, validators=[valid_cusip])
    symbol = models.CharField(
        max_length=14, unique=True, validators=[RegexValidator(r"\A[!-~]+\Z", "Use ASCII, without spaces.")]
    )
    name = models.CharField(max_length=80, validators=[printable])
    reference_price = PriceField(
        null=True,
        blank=True,
        validators=[MinValueValidator(Decimal("0.000001"), "It must be above zero.")],
        help_text="Per 100 of face value. Without one, no price is out of range.",
    )
    reportable = models.BooleanField(default=True)

    class Meta:
        ordering = ["symbol"]

    def __str__(self) -> str:
        return self.symbol

    def clean_fields(self, exclude: Collection[str] | None = None) -> None:
        self.cusip, self.symbol = self.cusip.upper(), self.symbol.upper()
        super().clean_fields(exclude)

    def per_cent_away(self, price: Decimal) -> Fraction:
        """How far the price is from the reference price. Without one, that is zero."""
        return abs(Fraction(price) / Fraction(self.reference_price) - 1) * 100 if self.reference_price else Fraction()


class Settings(models.Model):
    """There is one row, or none until the operator changes something."""

    keeps_hours = models.BooleanField(
        default=True, help_text="Take reports only from 08:00 to 18:30. Switch it off for training."
    )
    price_range = models.PositiveSmallIntegerField(
        default=10, help_text="Per cent from the reference price. A price beyond it needs an override."
    )
    override_range = models.PositiveSmallIntegerField(default=50, help_text="Per cent. No price beyond it is taken.")

    class Meta:
        verbose_name = verbose_name_plural = "TRACE settings"

    def __str__(self) -> str:
        return "Hours and price ranges"

    def clean(self) -> None:
        if None not in (self.price_range, self.override_range) and self.override_range < self.price_range:
            raise ValidationError({"override_range": "It cannot be narrower than the price range."})

    @classmethod
    def current(cls) -> "Settings":
        return _SETTINGS.first() or cls(pk=1)


class Agreement(Member):
    """A proxy, so that the admin has a page for a TRACE member's agreements and authority."""

    class Meta:
        proxy = True


class TransferAuthority(models.Model):
    member = models.OneToOneField(Member, models.CASCADE, primary_key=True, related_name="+")

    def __str__(self) -> str:
        return f"{self.member} may report position transfers"


class Report(models.Model):
    number = models.BigIntegerField("control number", unique=True)
    control_date = models.DateField()
    member = models.ForeignKey(Member, models.PROTECT, related_name="+", db_index=False)
    sender = models.ForeignKey(Member, models.PROTECT, related_name="+", db_index=False)
    client_id = models.CharField("sender's ID", max_length=ID_LENGTH)
    bond = models.ForeignKey(Bond, models.PROTECT, related_name="+", db_index=False)
    direction = models.CharField(max_length=4, choices=Direction)
    quantity = models.BigIntegerField("face amount")
    price = PriceField()
    trade_date = models.DateField()
    executed_at = models.DateTimeField("executed, UTC")
    settles = models.DateField()
    # MPIDs, of the give-up firm where there is one.
    trader = models.CharField(max_length=4)
    contra = models.CharField(max_length=4)
    locked_in = models.BooleanField()
    overridden = models.BooleanField()
    modifier = models.CharField(max_length=1, choices=Modifier, blank=True)
    # Both are copied from the trade's first report. A correction makes a trade neither late nor as-of.
    first_reported_at = models.DateTimeField("first reported, UTC")
    as_of = models.BooleanField()
    digest = models.CharField(max_length=64, editable=False)

    class Meta:
        verbose_name = "bond report"
        indexes = [
            models.Index(fields=["member", "control_date", "client_id"], name="report_client_id"),
            models.Index(fields=["bond", "trade_date", "member", "price", "quantity"], name="report_terms"),
        ]

    def __str__(self) -> str:
        return str(self.number)


def principal_amount(face: int | Decimal, price: Decimal) -> Decimal:
    """Without accrued interest, which a report does not carry."""
    return rounded(Fraction(face) * Fraction(price) / 100)


def oldest_in_window(house: House) -> date:
    """Reports from this control date on are cancelled or corrected. Older ones are reversed."""
    return house.business_days_ago(WINDOW_BUSINESS_DAYS)


class Role(models.TextChoices):
    REPORTER = "reporter"
    BUREAU = "bureau"
    CONTRA = "contra"


class State(models.TextChoices):
    STANDING = "standing"
    CORRECTED = "corrected"
    CANCELLED = "cancelled"
    REVERSED = "reversed"
    REVERSAL = "reversal"


class PartQuerySet(models.QuerySet["Part"]):
    def of(self, firm: Firm) -> "PartQuerySet":
        members = firm.members.filter(house=HOUSE).values("pk")
        # A firm that is its own bureau sees each report once.
        parts = self.filter(member__in=members).exclude(role=Role.BUREAU, report__member__in=members)
        return parts.select_related("report__bond", "report__member", "member__house")


class Part(models.Model):
    report = models.ForeignKey(Report, models.PROTECT, related_name="parts")
    member = models.ForeignKey(Member, models.PROTECT, related_name="+", db_index=False)
    role = models.CharField(max_length=8, choices=Role)
    number = models.BigIntegerField("control number", db_index=True)
    # The control number under which this member first heard of the trade. Corrections and the reversal share it.
    first_number = models.BigIntegerField(db_index=True)
    direction = models.CharField(max_length=4, choices=Direction)
    state = models.CharField(max_length=12, choices=State)
    # The day of its last change.
    business_date = models.DateField()

    objects = PartQuerySet.as_manager()

    class Meta:
        indexes = [models.Index(fields=["member", "business_date"], name="part_day")]

    def __str__(self) -> str:
        return str(self.number)

    @property
    def is_alleged(self) -> bool:
        return self.role == Role.CONTRA

    @property
    def is_standing_allege(self) -> bool:
        return self.is_alleged and self.state == State.STANDING

    @property
    def is_own_and_standing(self) -> bool:
        """Whether its member can cancel, correct or reverse the report."""
        return not self.is_alleged and self.state == State.STANDING

    @property
    def is_too_old_to_change(self) -> bool:
        """It can then only be reversed."""
        return self.report.control_date < oldest_in_window(self.member.house)

    @property
    def opposite(self) -> str:
        return self.report.trader if self.is_alleged else self.report.contra


class QueriedPrice(models.Model):
    """A price that was refused as out of range. For the rest of that day its member may override."""

    member = models.ForeignKey(Member, models.CASCADE, related_name="+", db_index=False)
    business_date = models.DateField()
    bond = models.ForeignKey(Bond, models.CASCADE, related_name="+")
    price = PriceField()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["member", "business_date", "bond", "price"], name="price_queried_once")
        ]

    def __str__(self) -> str:
        return f"{self.bond} at {self.price}"


class UsedId(models.Model):
    """The ID of an accepted request. A repeat gets the same answer, and another request with the ID is refused."""

    sender = models.ForeignKey(Member, models.PROTECT, related_name="+", db_index=False)
    client_id = models.CharField(max_length=ID_LENGTH)
    business_date = models.DateField()
    digest = models.CharField(max_length=64)
    answer_position = models.BigIntegerField(help_text="In the house's journal.")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["sender", "client_id", "business_date"], name="id_used_once")]

    def __str__(self) -> str:
        return self.client_id
