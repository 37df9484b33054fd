from decimal import Decimal
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from console.clearing.choices import Direction
from console.clearing.giveups.averages import Average, apportion
from console.clearing.trades.amounts import share_of
from console.reference.models import Product

MINIS = Product(multiplier=Decimal(50), tick=Decimal("0.25"))
NOTES = Product(multiplier=Decimal(1000), tick=Decimal("0.015625"))
CRUDE = Product(multiplier=Decimal(1000), tick=Decimal("0.01"))
CALLS = Product(multiplier=Decimal(125000), tick=Decimal("0.00005"))


@pytest.mark.parametrize(
    ("product", "direction", "fills", "figures"),
    [
        (MINIS, "buy", {"2058": 30, "2058.25": 10}, ("2058.0625", "2058.25", "375")),
        (MINIS, "sell", {"2058": 30, "2058.25": 10}, ("2058.0625", "2058", "125")),
        (MINIS, "buy", {"2058": 1, "2058.5": 1}, ("2058.25", "2058.25", "0")),
        (MINIS, "buy", {"2058.1": 7}, ("2058.1", "2058.1", "0")),
        (MINIS, "buy", {"2058": 1, "2058.25": 2}, ("2058.166666667", "2058.25", "12.50")),
        # A half 32nd is worth 15.625, so each contract's value is rounded before it is multiplied.
        (NOTES, "buy", {"129.59375": 3, "129.609375": 1}, ("129.59765625", "129.609375", "46.89")),
        (CRUDE, "buy", {"-37.63": 2, "-37.62": 1}, ("-37.626666667", "-37.62", "20")),
        (CRUDE, "sell", {"-37.63": 2, "-37.62": 1}, ("-37.626666667", "-37.63", "10")),
        (CALLS, "sell", {"0.036": 2, "0.03605": 1}, ("0.036016667", "0.036", "6.25")),
        # The mean is above the tick by less than nine decimals can show.
        (MINIS, "buy", {"2058": 10**10, "2058.25": 1}, ("2058", "2058.25", "125000000000")),
    ],
)
def test_average_rounded_price_and_residual(product, direction, fills, figures):
    average = Average(product, Direction(direction), {Decimal(price): lots for price, lots in fills.items()})
    assert (average.price, average.rounded_price, average.residual) == tuple(map(Decimal, figures))


@pytest.mark.parametrize(("residual", "share"), [("375", "140.62"), ("-375", "-140.62"), ("0.02", "0")])
def test_a_share_is_cut_down_to_the_cent(residual, share):
    assert share_of(Decimal(residual), 15, 40) == Decimal(share)


@pytest.mark.parametrize(
    ("percentages", "lots", "shares"),
    [("50 50", 7, [4, 3]), ("33.33 33.33 33.33", 40, [14, 13, 13]), ("10 90", 4, [0, 4]), ("25", 40, [10])],
)
def test_percentages_become_whole_lots(percentages, lots, shares):
    assert apportion(list(map(Decimal, percentages.split())), lots) == shares


@given(st.lists(st.integers(0, 10_000), max_size=8), st.integers(1, 10**6))
def test_percentages_that_make_a_hundred_add_up_exactly(cuts, lots):
    edges = [0, *sorted(cuts), 10_000]
    percentages = [Decimal(high - low) / 100 for low, high in pairwise(edges)]
    shares = apportion(percentages, lots)
    assert sum(shares) == lots
    assert all(abs(share - each * lots / 100) < 1 for share, each in zip(shares, percentages, strict=True))
