"""The contract month that a whole date stands for."""

import calendar
import re
from collections.abc import Mapping
from datetime import date

from console.reference.models import Contract, Product
from console.tabular.cells import DayMonthCell, MonthYearCell
from console.tabular.parsing import Unreadable

_EXPIRY_TITLE = re.compile(r"exp|matur|verfall|prompt|last", re.IGNORECASE)
_MONTH_TITLE = re.compile(r"month|period", re.IGNORECASE)


def period_of_date(
    day: date, cell: str, title: str, product: Product, listed: Mapping[str, Contract], today: date
) -> str:
    """The date may be an expiry, the first of the month, or what Excel made of Sep16: 16 September of this year.

    Any other day is refused, since it may belong to a weekly option or to another month's contract.
    """
    is_expiry_column = bool(_EXPIRY_TITLE.search(title)) and not _MONTH_TITLE.search(title)
    expiring = next((period for period, contract in listed.items() if contract.expires == day), None)
    own_month = f"{day:%Y%m}"
    if day.day == 1 and not (expiring and is_expiry_column):
        may_be_weekly = product.is_option and is_expiry_column and day.weekday() == calendar.FRIDAY
        if isinstance(cell, MonthYearCell) or not may_be_weekly:
            return own_month

    # The period if the date was meant as it stands, and if Excel took the year that was typed for a day.
    as_dated = expiring or (own_month if isinstance(cell, MonthYearCell) else None)
    as_typed = f"20{day:%d%m}"
    # An expiry, or an option's date, was probably meant if its month is listed or the title says “date”.
    probably_meant = (is_expiry_column or product.is_option) and (own_month in listed or "date" in title.lower())
    looks_converted = isinstance(cell, DayMonthCell) or not (probably_meant or f"{day:%Y%m%d}" in cell)
    could_be_typed = looks_converted and 2000 + day.day >= today.year

    if as_dated:
        is_ambiguous = could_be_typed and as_typed != as_dated and as_typed in listed
        if not is_ambiguous:
            return as_dated
    elif could_be_typed and (as_typed == own_month or (as_typed in listed and own_month not in listed)):
        return as_typed

    nearest = listed.get(as_dated or own_month)
    if nearest and could_be_typed:
        cause = f"{day} could mean {nearest.month_name}, or be what Excel made of {day:%b%d}."
    else:
        cause = f"No listed contract of {product} expires on {day}."
    if nearest:
        raise Unreadable(
            f"{cause} {nearest.ticker} expires on {nearest.expires}. Write the month, like {nearest.period}."
        )
    raise Unreadable(f"{cause} Write the month, like Sep16.")
