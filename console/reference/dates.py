"""Business days, and the day on which a contract month expires."""

import calendar
from collections.abc import Container
from dataclasses import dataclass
from datetime import date, timedelta

from django.db import models

_DAY = timedelta(days=1)


@dataclass(frozen=True)
class BusinessDays:
    """Monday to Friday, without the holidays."""

    holidays: Container[date]

    def __contains__(self, day: date) -> bool:
        return day.weekday() < calendar.SATURDAY and day not in self.holidays

    def on_or_after(self, day: date) -> date:
        while day not in self:
            day += _DAY
        return day

    def on_or_before(self, day: date) -> date:
        while day not in self:
            day -= _DAY
        return day

    def after(self, day: date) -> date:
        return self.on_or_after(day + _DAY)

    def before(self, day: date, count: int = 1) -> date:
        for _ in range(count):
            day = self.on_or_before(day - _DAY)
        return day


def months_after(day: date, count: int) -> date:
    """The same day of another month, for days that every month has."""
    year, month = divmod(day.year * 12 + day.month - 1 + count, 12)
    return day.replace(year=year, month=month + 1)


class Expiry(models.TextChoices):
    THIRD_FRIDAY = "third-friday", "The third Friday"
    BEFORE_THIRD_WEDNESDAY = "before-third-wednesday", "Two business days before the third Wednesday"
    FRIDAY_BEFORE_THIRD_WEDNESDAY = "friday-before-third-wednesday", "The second Friday before the third Wednesday"
    FIRST_FRIDAY = "first-friday", "The first Friday"
    BEFORE_15TH = "before-15th", "The business day before the 15th"
    TWENTIETH = "20th", "The 20th, or the next business day"
    TWELFTH_LAST = "twelfth-last", "Eleven business days before the last"
    NINTH_LAST = "ninth-last", "Eight business days before the last"
    EIGHTH_LAST = "eighth-last", "The eighth last business day"
    THIRD_LAST = "third-last", "The third last business day"
    LAST = "last", "The last business day"
    PRIOR_LAST = "prior-last", "The last business day of the month before"
    PRIOR_LAST_FRIDAY = "prior-last-friday", "The last Friday at least two business days before the prior month's last"
    PRIOR_BEFORE_25TH = "prior-before-25th", "Three business days before the 25th of the month before"
    PRIOR_SIX_BEFORE_25TH = "prior-six-before-25th", "Six business days before the 25th of the month before"
    PRIOR_THIRD_FRIDAY = "prior-third-friday", "The third Friday of the month before"
    PRIOR_15TH = "prior-15th", "The 15th of the month before, or the next business day"

    def of(self, first: date, days: BusinessDays) -> date:
        """The expiry of the month that starts on `first`."""
        prior, following = months_after(first, -1), months_after(first, 1)
        third_wednesday, prior_25th = _nth(3, calendar.WEDNESDAY, first), days.on_or_before(prior.replace(day=25))
        day = {
            Expiry.THIRD_FRIDAY: _nth(3, calendar.FRIDAY, first),
            Expiry.BEFORE_THIRD_WEDNESDAY: days.before(third_wednesday, 2),
            Expiry.FRIDAY_BEFORE_THIRD_WEDNESDAY: _friday_up_to(third_wednesday) - timedelta(weeks=1),
            Expiry.FIRST_FRIDAY: _nth(1, calendar.FRIDAY, first),
            Expiry.BEFORE_15TH: days.before(first.replace(day=15)),
            Expiry.TWENTIETH: days.on_or_after(first.replace(day=20)),
            Expiry.TWELFTH_LAST: days.before(following, 12),
            Expiry.NINTH_LAST: days.before(following, 9),
            Expiry.EIGHTH_LAST: days.before(following, 8),
            Expiry.THIRD_LAST: days.before(following, 3),
            Expiry.LAST: days.before(following),
            Expiry.PRIOR_LAST: days.before(first),
            Expiry.PRIOR_LAST_FRIDAY: _friday_up_to(days.before(first, 3)),
            Expiry.PRIOR_BEFORE_25TH: days.before(prior_25th, 3),
            Expiry.PRIOR_SIX_BEFORE_25TH: days.before(prior_25th, 6),
            Expiry.PRIOR_THIRD_FRIDAY: _nth(3, calendar.FRIDAY, prior),
            Expiry.PRIOR_15TH: days.on_or_after(prior.replace(day=15)),
        }[self]
        # A Friday may be a holiday.
        return days.on_or_before(day)


def _nth(count: int, weekday: int, first: date) -> date:
    return first + timedelta(days=(weekday - first.weekday()) % 7, weeks=count - 1)


def _friday_up_to(day: date) -> date:
    return day - timedelta(days=(day.weekday() - calendar.FRIDAY) % 7)
