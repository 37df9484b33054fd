"""Business days, and the day on which a contract month expires."""

import calendar
from datetime import date, timedelta

from django.db import models


def business_days_before(day: date, count: int) -> date:
    while count:
        day -= timedelta(days=1)
        count -= day.weekday() < calendar.SATURDAY
    return day


def months_after(day: date, count: int) -> date:
    """The same day of another month, for days that every month has."""
    year, month = divmod(day.year * 12 + day.month - 1 + count, 12)
    return day.replace(year=year, month=month + 1)


class Expiry(models.TextChoices):
    THIRD_FRIDAY = "third-friday", "The third Friday"
    BEFORE_THIRD_WEDNESDAY = "before-third-wednesday", "Two business days before the third Wednesday"
    FIRST_FRIDAY = "first-friday", "The first Friday"
    BEFORE_15TH = "before-15th", "The business day before the 15th"
    TWENTIETH = "20th", "The 20th, or the next business day"
    EIGHTH_LAST = "eighth-last", "The eighth last business day"
    THIRD_LAST = "third-last", "The third last business day"
    LAST = "last", "The last business day"
    PRIOR_LAST = "prior-last", "The last business day of the month before"
    PRIOR_BEFORE_25TH = "prior-before-25th", "Three business days before the 25th of the month before"
    PRIOR_THIRD_FRIDAY = "prior-third-friday", "The third Friday of the month before"

    def of(self, first: date) -> date:
        """The expiry of the month that starts on `first`."""
        prior, following = months_after(first, -1), months_after(first, 1)
        return {
            Expiry.THIRD_FRIDAY: _nth(3, calendar.FRIDAY, first),
            Expiry.BEFORE_THIRD_WEDNESDAY: business_days_before(_nth(3, calendar.WEDNESDAY, first), 2),
            Expiry.FIRST_FRIDAY: _nth(1, calendar.FRIDAY, first),
            Expiry.BEFORE_15TH: business_days_before(first.replace(day=15), 1),
            Expiry.TWENTIETH: business_day_from(first.replace(day=20)),
            Expiry.EIGHTH_LAST: business_days_before(following, 8),
            Expiry.THIRD_LAST: business_days_before(following, 3),
            Expiry.LAST: business_days_before(following, 1),
            Expiry.PRIOR_LAST: business_days_before(first, 1),
            Expiry.PRIOR_BEFORE_25TH: business_days_before(business_days_before(prior.replace(day=26), 1), 3),
            Expiry.PRIOR_THIRD_FRIDAY: _nth(3, calendar.FRIDAY, prior),
        }[self]


def business_day_from(day: date) -> date:
    return day if day.weekday() < calendar.SATURDAY else day + timedelta(days=7 - day.weekday())


def _nth(count: int, weekday: int, first: date) -> date:
    return first + timedelta(days=(weekday - first.weekday()) % 7, weeks=count - 1)
