from datetime import date, datetime, timedelta
from typing import TYPE_CHECKING, Any
from zoneinfo import ZoneInfo

from django.core.validators import RegexValidator
from django.db import models
from django.utils import timezone

if TYPE_CHECKING:
    _CharField = models.CharField[str, str]
else:
    _CharField = models.CharField


class CodeField(_CharField):
    """A short name that goes into messages and addresses. Kept in capitals."""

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

    class Meta:
        ordering = ["code"]

    def __str__(self) -> str:
        return self.code

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.time_zone)

    def now(self) -> datetime:
        offset: timedelta = self.clock_offset
        return (timezone.now() + offset).astimezone(self.zone)

    def calendar_date(self) -> date:
        """Today where the house is, whatever its own clock has been set to."""
        return timezone.localdate(timezone=self.zone)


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
