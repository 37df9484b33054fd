from datetime import date, datetime, time, timedelta
from functools import cached_property
from typing import TYPE_CHECKING, Any
from zoneinfo import ZoneInfo

from django.core.validators import MaxValueValidator, RegexValidator
from django.db import models
from django.utils import timezone

from console.reference.dates import BusinessDays
from console.reference.models.changes import as_stored, cannot_change, changed
from console.storage.sql import Prepared

if TYPE_CHECKING:
    _CharField = models.CharField[str, str]
else:
    _CharField = models.CharField

MAX_CLAIM_WINDOW = 250
_HOLIDAYS = Prepared(lambda house: Holiday.objects.filter(house=house).order_by().values_list("date"))


class CodeField(_CharField):
    """A short code that goes into messages and URLs. It is stored in upper case."""

    default_validators = [RegexValidator(r"\A[A-Z0-9][A-Z0-9_.-]*\Z", "Use letters and digits, without spaces.")]

    def to_python(self, value: Any) -> Any:
        return value.strip().upper() if isinstance(value, str) else value


class House(models.Model):
    """A clearing system that the console plays. Each has its own business date, clock and journal."""

    code = models.CharField(primary_key=True, max_length=8)
    time_zone = models.CharField(max_length=40)
    zone_name = models.CharField(max_length=8)
    business_date = models.DateField()
    clock_offset = models.DurationField(default=timedelta)
    # Only a sandbox stops its clocks.
    clock_stopped_at = models.DateTimeField(null=True, editable=False)
    cut_off = models.TimeField("cut-off", default=time(19), help_text="The local time at which the business day ends.")
    claim_window = models.PositiveSmallIntegerField(
        default=3,
        validators=[MaxValueValidator(MAX_CLAIM_WINDOW)],
        help_text="Business days after the allegation. What is unclaimed at the end of the last is cancelled.",
    )
    closes_by_itself = models.BooleanField(
        default=True,
        help_text="Ends each day at the cut-off, and at once every day that its clock has already passed. "
        "Setting the date or the clock switches this off.",
    )

    class Meta:
        ordering = ["code"]

    def __str__(self) -> str:
        return self.code

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.time_zone)

    def now(self) -> datetime:
        offset: timedelta = self.clock_offset
        return (self.clock_stopped_at or timezone.now() + offset).astimezone(self.zone)

    def calendar_date(self) -> date:
        """Today where the house is, whatever its own clock has been set to."""
        return timezone.localdate(timezone=self.zone)

    def business_days_ago(self, count: int) -> date:
        return self.business_days.before(self.business_date, count)

    def next_business_date(self) -> date:
        return self.business_days.after(self.business_date)

    @cached_property
    def business_days(self) -> BusinessDays:
        return BusinessDays(frozenset(day for (day,) in _HOLIDAYS.rows(self.pk)))


class Holiday(models.Model):
    house = models.ForeignKey(House, models.CASCADE, related_name="holidays")
    date = models.DateField()
    name = models.CharField(max_length=80)

    class Meta:
        ordering = ["date", "house"]
        constraints = [models.UniqueConstraint(fields=["house", "date"], name="holiday_of_house")]

    def __str__(self) -> str:
        return f"{self.name}, {self.date} at {self.house_id}"


class Exchange(models.Model):
    house = models.ForeignKey(House, models.PROTECT, related_name="exchanges")
    code = CodeField(max_length=12, unique=True)
    name = models.CharField(max_length=80)
    clearing_org = CodeField("clearing organisation", max_length=12)
    firm_exchange = CodeField(
        max_length=12, help_text="The exchange that a member must belong to: NYMEX for COMEX's products."
    )
    position_suffix = CodeField(
        max_length=4, blank=True, help_text="Follows the member's code in its position account."
    )

    class Meta:
        ordering = ["house", "code"]

    def __str__(self) -> str:
        return self.code

    def clean(self) -> None:
        stored = as_stored(self)
        names = changed(self, stored, "house", "code")
        if stored and names and any(product.has_trades() for product in stored.products.all()):
            raise cannot_change(stored, names[0], "has trades")
