"""The demo's day is today, or on a weekend or a holiday the last business day, at the real time of day."""

from datetime import UTC, date, datetime, timedelta

from django.utils import timezone

from console.reference.models import House


def sample_day(house: House) -> date:
    return house.business_days.on_or_before(house.calendar_date())


def offset_of(house: House) -> timedelta:
    """What its clock needs to show the present on the sample day."""
    now = timezone.localtime(timezone=house.zone)
    return datetime.combine(sample_day(house), now.timetz()).astimezone(UTC) - now


def minutes_ago(minutes: int) -> None:
    for house in House.objects.all():
        House.objects.filter(pk=house.pk).update(clock_offset=offset_of(house) - timedelta(minutes=minutes))
