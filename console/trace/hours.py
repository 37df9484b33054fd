"""When TRACE is open, and when a report is late."""

from copy import copy
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from functools import cached_property

from console.fix.codes import Market, Modifier, Reject
from console.reference.models import House
from console.trace.commands import Rejected
from console.trace.models import Settings

OPENS, MARKET_CLOSES, CLOSES = time(8), time(17, 15), time(18, 30)
DUE_WITHIN = timedelta(minutes=15)


def moment_of(house: House, trade_date: date, utc: time) -> datetime:
    """Joins a local trade date and a UTC time. In UTC, an evening's trade falls on the next day."""
    moment = datetime.combine(trade_date, utc, UTC)
    if moment.astimezone(house.zone).date() < trade_date:
        moment += timedelta(days=1)
    return moment.astimezone(house.zone)


@dataclass(frozen=True)
class Day:
    """TRACE's business date, clock and settings, read once for a request."""

    house: House
    clock: datetime
    settings: Settings

    @classmethod
    def at(cls, house: House, clock: datetime | None = None) -> "Day":
        return cls(house, clock or house.now(), Settings.current())

    @property
    def today(self) -> date:
        return self.house.business_date

    @cached_property
    def now(self) -> datetime:
        """The clock's time of day on the business date, which need not be the calendar's date."""
        return datetime.combine(self.today, self.clock.time().replace(microsecond=0), self.house.zone)

    @property
    def is_open(self) -> bool:
        # Over a weekend, a house that follows the calendar has Monday's date already.
        waits_for_its_day = self.house.closes_by_itself and self.clock.date() < self.today
        return not self.settings.keeps_hours or (OPENS <= self.now.time() < CLOSES and not waits_for_its_day)

    def require_open(self) -> None:
        if not self.is_open:
            hours = f"from {OPENS:%H:%M} to {CLOSES:%H:%M} {self.house.zone_name}"
            raise Rejected(Reject.NOT_IN_TIME, "", f"TRACE is closed. It takes reports on business days {hours}.")

    def modifier(self, executed: datetime, reported: datetime, market: Market | None) -> str:
        executed, reported = executed.astimezone(self.house.zone), reported.astimezone(self.house.zone)
        if market == Market.PRIMARY:
            late = reported.date() > self._business_day_after(executed.date())
        else:
            late = reported - executed > DUE_WITHIN
        if self.settings.keeps_hours and reported.time() >= MARKET_CLOSES:
            return Modifier.LATE_AFTER_HOURS if late else Modifier.AFTER_HOURS
        return Modifier.LATE if late else ""

    def _business_day_after(self, day: date) -> date:
        then = copy(self.house)
        then.business_date = day
        return then.next_business_date()
