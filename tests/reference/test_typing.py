from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from console.reference import finder
from console.reference.models import House, Product
from console.reference.quotes import quote, read_price
from console.tabular import parsing

NOTES = Product(name="Notes", quoted_in="32nds", tick=Decimal("0.015625"))
CORN = Product(name="Corn", quoted_in="8ths", tick=Decimal("0.0025"))
MINIS = Product(name="Minis", tick=Decimal("0.25"))


@pytest.mark.parametrize(
    ("product", "typed", "price", "shown"),
    [
        (NOTES, "129'19", "129.59375", "129'19"),
        (NOTES, "129'19.5", "129.609375", "129'19.5"),
        (NOTES, "129 19/32", "129.59375", "129'19"),
        (CORN, "377 1/2", "3.775", "377'4"),
        (NOTES, "129-195", "129.609375", "129'19.5"),
        (NOTES, "129\u201919+", "129.609375", "129'19.5"),
        (NOTES, "129'002", "129.0078125", "129'00.25"),
        (NOTES, "-0'03", "-0.09375", "-0'03"),
        (NOTES, "-5", "-5", "-5'00"),
        (NOTES, "129.6", "129.6", "129.60"),
        (CORN, "377'4", "3.775", "377'4"),
        (CORN, "3.7751", "3.7751", "3.7751"),
        (MINIS, "2,058.25", "2058.25", "2,058.25"),
        (MINIS, "2058,5", "2058.5", "2,058.50"),
        (MINIS, "0,036", "0.036", "0.036"),
        (MINIS, "(37.63)", "-37.63", "-37.63"),
        (MINIS, "5E-05", "0.00005", "0.00005"),
        (MINIS, "-37", "-37", "-37.00"),
    ],
)
def test_prices_as_the_market_writes_them(product, typed, price, shown):
    assert read_price(typed, product) == Decimal(price)
    assert quote(Decimal(price), product) == shown


@pytest.mark.parametrize(
    ("product", "typed"),
    [
        (NOTES, "129'32"),
        (NOTES, "129'194"),
        (CORN, "377'8"),
        (NOTES, "129 33/32"),
        (MINIS, "20'5"),
        (MINIS, "1e3"),
        (MINIS, "1,2,3"),
    ],
)
def test_what_is_no_price(product, typed):
    with pytest.raises(parsing.Unreadable):
        read_price(typed, product)


@given(st.sampled_from([NOTES, CORN, MINIS]), st.integers(-(10**9), 10**9), st.sampled_from([1, 256, 800, 10**9]))
def test_a_shown_price_reads_back(product, units, parts):
    price = Decimal(units) / parts
    assert read_price(quote(price, product), product) == price


@pytest.mark.parametrize(
    "typed", ["2016-05-11", "20160511", "11 May 2016", "May 11, 2016", "11-May-16", "2016/5/11 00:00"]
)
def test_dates(typed):
    assert parsing.day(typed) == date(2016, 5, 11)


def test_an_ambiguous_date_is_not_guessed():
    with pytest.raises(parsing.Unreadable, match="day or its month"):
        parsing.day("5/11/2016")
    assert parsing.day("5/11/2016", parsing.day_comes_first(["5/11/2016", "28/4/2016"])) == date(2016, 11, 5)


@pytest.mark.parametrize(
    ("typed", "found"),
    [
        *((text, "ESM6") for text in ("ESM6", "esm16", "e-mini jun")),
        *((text, "GCQ6") for text in ("gold aug", "GC 201608", "gol")),
        *((text, "6EU6 C1125") for text in ("6EU6 C1125", "ec sep16 call 1.125", "euro fx 1.125 call", "6eu6 c1.125")),
        ("6EU6 P1127.5", "6EU6 P1127.5"),
        ("6EU6", "6EU6"),
        ("s&p 500 jun", "SPM6"),
    ],
)
def test_one_box_finds_the_contract(db, typed, found):
    assert str(finder.find(typed, House.objects.get(code="CME"))) == found


@pytest.mark.parametrize(
    ("typed", "strike"),
    [("C1127", "1.1275"), ("P-1127", "-1.1275"), ("C1125", "1.125"), ("C1126", "1.126"), ("call 1.127", "1.127")],
)
def test_the_step_completes_a_strike_that_a_ticker_cuts(db, typed, strike):
    Product.objects.filter(code="EC", type="OOF").update(strike_step=Decimal("0.0025"))
    assert finder.find(f"6EU6 {typed}", House.objects.get(code="CME")).strike == Decimal(strike)


@pytest.mark.parametrize(("typed", "cause"), [("GEH6", "No live"), ("eurodollar", "could be"), ("6EU6 call", "strike")])
def test_the_box_does_not_guess(db, typed, cause):
    with pytest.raises(parsing.Unreadable, match=cause):
        finder.find(typed, House.objects.get(code="CME"))
