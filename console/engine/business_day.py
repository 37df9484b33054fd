"""Sets a house's business date and clock."""

from datetime import date, datetime, time, timedelta

from django.utils import timezone

from console.clearing import positions
from console.engine.unit_of_work import locked
from console.reference.models import House
from console.refusals import Field, Refused
from console.security import audit

YEARS = range(1970, 2200)


def require_possible(house: House, day: date) -> None:
    if day.year not in YEARS:
        raise Refused(Field.TRADE_DATE, f"The business date must lie in {YEARS[0]} to {YEARS[-1]}.")
    latest = house.journal.order_by("-position").values_list("business_date", flat=True).first()
    if latest and day < latest:
        raise Refused(Field.TRADE_DATE, f"{house} has recorded activity on {latest}, and cannot go back before it.")


def why_closed(house: House, day: date) -> str:
    """Why a move to that day is likely a slip. Empty for a business day, and for the date that is open."""
    if day == house.business_date or day in house.business_days:
        return ""
    holiday = house.holidays.filter(date=day).first()
    what = f"a holiday at {house}, {holiday.name}" if holiday else f"a {day:%A}"
    return f"{day} is {what}. The next business day is {house.business_days.after(day)}."


def set_business_date(
    code: str, day: date | None, clock: time | None = None, *, real_clock: bool = False, by_hand: bool = True
) -> House:
    """With `clock`, the house's clock shows that local time on its business date, and runs on from there."""
    with locked(code) as house:
        house.business_date = day or house.business_date
        require_possible(house, house.business_date)
        for closed in house.closed_days.filter(date__gte=house.business_date):
            # By this, `verify` tells a day that was opened again from one that was lost.
            audit.note_command("business_date", reopening(closed.date), house)
        positions.forget_from(house, house.business_date)
        if real_clock:
            house.clock_offset = timedelta()
        elif clock is not None:
            set_clock(house, clock)
        if by_hand and (day or clock is not None):
            # It would otherwise catch up with the calendar at once.
            house.closes_by_itself = False
        house.save()
    return house


def reopening(day: date) -> str:
    return f"Opened {day} again."


def set_clock(house: House, clock: time) -> None:
    moment = datetime.combine(house.business_date, clock, house.zone)
    if house.clock_stopped_at:
        house.clock_stopped_at = moment
    else:
        house.clock_offset = moment - timezone.now()
