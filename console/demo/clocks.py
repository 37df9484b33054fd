"""The demo's day is today, or on a weekend or a holiday the last business day, at the real time of day."""

from datetime import UTC, date, datetime, timedelta

from django.utils import timezone

from console.reference.models import House


def sample_day(house: House) -> date:
    return house.business_days.on_or_before(house.calendar_date())


def offset_of(house: House) -> timedelta:
    """The clock offset with which the house shows the present time of day on the sample day."""
    now = timezone.localtime(timezone=house.zone)
    return datetime.combine(sample_day(house), now.timetz()).astimezone(UTC) - now


def minutes_ago(minutes: int) -> None:
    """Sets every house's clock, so that what the script does next happened that long ago."""
    for house in House.objects.all():
        House.objects.filter(pk=house.pk).update(clock_offset=offset_of(house) - timedelta(minutes=minutes))
