"""A first catalogue: CME's and ICE's exchanges, some of their busiest products, their live months, and holidays."""

from pathlib import Path

from holidays import financial_holidays

from console.reference.listing import list_next_months
from console.reference.loading import load_folder
from console.reference.models import Holiday, House, Product

# Listed beyond one full cycle of a product's months, to reach more than a year ahead.
_EXTRA_MONTHS = 2
_YEARS_AHEAD = 10


def load_starter_catalogue() -> None:
    load_folder(Path(__file__).parent)
    for product in Product.objects.all():
        list_next_months(product, len(product.months) + _EXTRA_MONTHS)


def load_market_holidays(house: House, this_year: int | None = None) -> list[Holiday]:
    """Adds holidays from last year on. A year that has any of them already is left as the operator has edited it."""
    this_year, stored = this_year or house.calendar_date().year, set(house.holidays.values_list("date", flat=True))
    # NYSE's calendar, since CME's lacks the days on which it trades for a few hours and clears nothing.
    years = (financial_holidays("XNYS", years=year) for year in range(this_year - 1, this_year + _YEARS_AHEAD + 1))
    return Holiday.objects.bulk_create(
        Holiday(house=house, date=day, name=name)
        for year in years
        if stored.isdisjoint(year)
        for day, name in year.items()
    )
