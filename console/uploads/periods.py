"""The contract month that a whole date stands for."""

import calendar
import re
from collections.abc import Mapping
from datetime import date

from console.reference.models import Contract, Product
from console.tabular.parsing import Unreadable
from console.tabular.workbooks import DayOfYear, Month

_NAMES_A_DAY = re.compile(r"exp|matur|verfall|prompt|last", re.IGNORECASE)


def period_on(day: date, cell: str, title: str, product: Product, listed: Mapping[str, Contract], today: date) -> str:
    """A date is an expiry, or the first of the month. Or Excel made it of Sep16: 16 September of the year of typing.

    Any other day may be that of a weekly option, or of another month's contract, and is refused.
    """
    is_expiry = bool(_NAMES_A_DAY.search(title)) and not re.search(r"(?i)month|period", title)
    expiring = next((period for period, each in listed.items() if each.expires == day), None)
    in_month, as_typed = f"{day:%Y%m}", f"20{day:%d%m}"
    if day.day == 1 and not (expiring and is_expiry):
        may_be_weekly = product.is_option and is_expiry and day.weekday() == calendar.FRIDAY
        if isinstance(cell, Month) or not may_be_weekly:
            return in_month
    as_dated = expiring or (in_month if isinstance(cell, Month) else None)
    # Among expiries, or for an option, a day in a listed month is more likely meant as it stands.
    unlikely_meant = not (is_expiry or product.is_option) or (in_month not in listed and "date" not in title.lower())
    by_excel = isinstance(cell, DayOfYear) or (unlikely_meant and f"{day:%Y%m%d}" not in cell)
    could_be_typed = by_excel and 2000 + day.day >= today.year
    if as_dated and not (could_be_typed and as_typed != as_dated and as_typed in listed):
        return as_dated
    if could_be_typed and not as_dated and (as_typed == in_month or (as_typed in listed and in_month not in listed)):
        return as_typed
    near = listed.get(as_dated or in_month)
    if near and could_be_typed:
        cause = f"{day} could mean {near.month_name}, or be what Excel made of {day:%b%d}."
    else:
        cause = f"No listed contract of {product} expires on {day}."
    known = f" {near.ticker} expires on {near.expires}." if near else ""
    raise Unreadable(f"{cause}{known} Write the month, like {near.period if near else 'Sep16'}.")
