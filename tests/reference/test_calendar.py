"""Holidays, expiry rules and the starter catalogue."""

from datetime import date
from decimal import Decimal

import pytest

from console.reference.dates import BusinessDays, Expiry
from console.reference.models import Contract, Holiday, House, Product
from console.reference.starter import load_market_holidays, load_starter_catalogue

pytestmark = pytest.mark.django_db


@pytest.fixture
def starter(monkeypatch):
    """As `setup` leaves it on 4 January 2027."""
    monkeypatch.setattr(House, "calendar_date", lambda house: date(2027, 1, 4))
    House.objects.update(business_date=date(2027, 1, 4))
    for house in House.objects.all():
        load_market_holidays(house)
    load_starter_catalogue()


@pytest.mark.parametrize(
    ("rule", "month", "expires"),
    [
        (Expiry.THIRD_FRIDAY, 6, date(2016, 6, 17)),
        (Expiry.BEFORE_THIRD_WEDNESDAY, 9, date(2016, 9, 19)),
        (Expiry.FRIDAY_BEFORE_THIRD_WEDNESDAY, 9, date(2016, 9, 9)),
        (Expiry.TWELFTH_LAST, 7, date(2016, 7, 14)),
        (Expiry.NINTH_LAST, 7, date(2016, 7, 19)),
        (Expiry.EIGHTH_LAST, 9, date(2016, 9, 21)),
        (Expiry.BEFORE_15TH, 7, date(2016, 7, 14)),
        (Expiry.THIRD_LAST, 8, date(2016, 8, 29)),
        (Expiry.PRIOR_LAST, 10, date(2016, 9, 30)),
        (Expiry.PRIOR_LAST_FRIDAY, 7, date(2016, 6, 24)),
        # Friday the 26th is one business day before the month's last, and Friday the 27th is two.
        (Expiry.PRIOR_LAST_FRIDAY, 3, date(2016, 2, 19)),
        (Expiry.PRIOR_LAST_FRIDAY, 6, date(2016, 5, 27)),
        (Expiry.PRIOR_BEFORE_25TH, 7, date(2016, 6, 21)),
        (Expiry.PRIOR_SIX_BEFORE_25TH, 7, date(2016, 6, 16)),
        (Expiry.PRIOR_15TH, 7, date(2016, 6, 15)),
    ],
)
def test_a_rule_without_holidays(rule, month, expires):
    assert rule.of(date(2016, month, 1), BusinessDays(())) == expires


def test_the_starters_expiries_follow_the_exchanges_rules_and_holidays(starter):
    expected = {
        ("CC", "FUT", "202703"): date(2027, 3, 15),  # Good Friday is among the eleven days.
        ("CC", "FUT", "202707"): date(2027, 7, 15),
        ("KC", "FUT", "202705"): date(2027, 5, 18),  # The 31st is Memorial Day.
        ("C", "OOF", "202707"): date(2027, 6, 25),
        ("CL", "FUT", "202704"): date(2027, 3, 22),
        ("LO", "OOF", "202704"): date(2027, 3, 17),
        ("CL", "FUT", "202712"): date(2027, 11, 19),  # The 25th is Thanksgiving.
        ("LO", "OOF", "202712"): date(2027, 11, 16),
        ("SB", "OOF", "202703"): date(2027, 2, 16),  # The 15th is Washington's Birthday.
        ("EC", "OOF", "202712"): date(2027, 12, 3),
        ("EC", "OOF", "202803"): date(2028, 3, 3),
        ("EC", "OOF", "202806"): date(2028, 6, 9),
        ("ES", "FUT", "202706"): date(2027, 6, 17),  # The third Friday is Juneteenth.
    }
    listed = {(each.product.code, each.product.type, each.period): each.expires for each in Contract.objects.all()}
    assert {key: listed[key] for key in expected} == expected
    euro = Product.objects.get(code="EC", type="OOF")
    assert (euro.tick, euro.strike_step) == (Decimal("0.0001"), Decimal("0.0025"))


def test_holidays_are_loaded_only_for_years_that_have_none_of_them(starter):
    cme = House.objects.get(code="CME")
    assert cme.holidays.filter(date__year=2027).count() == 10
    Holiday.objects.filter(date=date(2027, 3, 26)).delete()
    Holiday.objects.filter(date__year=2030).delete()
    cme.holidays.create(date=date(2030, 5, 2), name="Founders' Day")
    assert {each.date.year for each in load_market_holidays(cme)} == {2030}
