from collections import Counter
from decimal import Decimal
from fractions import Fraction
from functools import cache
from itertools import pairwise, product
from random import Random

import pytest

from console.clearing.giveups.best_fit import best_fit, pro_rata
from console.clearing.giveups.lot_sums import SubsetSums
from tests.best_fit import TOLERANCE, furthest, main, mean


def at(lots):
    return {Decimal(price): count for price, count in lots.items()}


def an_order(dice, prices, most_lots, accounts):
    lots = {Decimal(price): dice.randint(1, most_lots) for price in prices}
    total = sum(lots.values())
    cuts = sorted(dice.sample(range(1, total), min(accounts, total) - 1))
    return lots, [end - start for start, end in pairwise([0, *cuts, total])]


def optimum(lots, accounts):
    """By trying everything."""
    average = mean(lots)

    @cache
    def distance(taken):
        return abs(mean(dict(zip(lots, taken, strict=True))) - average)

    @cache
    def best(left, row):
        if row == len(accounts):
            return 0
        ways = (taken for taken in product(*(range(count + 1) for count in left)) if sum(taken) == accounts[row])
        return min(max(distance(taken), best(tuple(map(int.__sub__, left, taken)), row + 1)) for taken in ways)

    return best(tuple(lots.values()), 0)


@pytest.mark.parametrize("kept", [0, 1], ids=["all lots", "lots left over"])
def test_small_orders_come_within_a_tenth_of_a_tick_of_the_optimum(kept):
    dice, gained = Random(kept), 0
    for _ in range(120):
        lots, accounts = an_order(dice, dice.sample(range(-3, 10), dice.randint(2, 4)), 6, dice.randint(2, 5))
        accounts = accounts[kept:]
        found = furthest(lots, accounts, best_fit(lots, accounts))
        assert found - optimum(lots, accounts) <= TOLERANCE, (lots, accounts)
        gained += furthest(lots, accounts, pro_rata(lots, accounts)) - found > TOLERANCE
    assert gained > 20


@pytest.mark.parametrize(
    ("prices", "most_lots", "accounts"),
    [
        (range(50), 400, 200),
        (range(50), 20, 200),
        ([0, 8, 11], 2_000, 500),
        (range(2_000), 5, 3),
        ([*range(20), 5_000], 100, 100),
        ([0, 3, 4, 17, 39], 10**11, 7),
        ([Decimal(n**5 % 999_983).scaleb(-9) for n in range(1, 40)], 50, 60),
    ],
    ids=["usual", "small accounts", "few prices", "many prices", "an outlier", "huge lots", "off the tick"],
)
@pytest.mark.parametrize("seed", range(3))
def test_a_large_order_is_never_worse_than_pro_rata(prices, most_lots, accounts, seed):
    lots, accounts = an_order(Random(seed), prices, most_lots, accounts)
    fitted = best_fit(lots, accounts)
    assert furthest(lots, accounts, fitted) <= furthest(lots, accounts, pro_rata(lots, accounts))
    assert sum(map(len, fitted)) <= len(lots) + 5 * len(accounts)


def test_an_account_that_cannot_fit_does_not_excuse_the_others():
    assert best_fit(at({0: 11, 10: 10}), [1, 10, 10]) == [at({0: 1}), at({0: 5, 10: 5}), at({0: 5, 10: 5})]


def test_of_two_equal_fits_the_one_with_fewer_allocations_is_taken():
    for seed in "ABCDEFGH":
        assert best_fit(at({100: 10, 101: 10, 102: 10}), [10, 20], seed) == [at({101: 10}), at({100: 10, 102: 10})]


@pytest.mark.parametrize("share_out", [best_fit, pro_rata])
def test_the_same_order_gives_the_same_result_however_it_is_written(share_out):
    lots, accounts = an_order(Random(1), range(0, 36, 3), 9, 20)
    rewritten = {price + Decimal("0.00"): count for price, count in reversed(lots.items())}
    assert share_out(lots, accounts, "O1") == share_out(rewritten, tuple(accounts), "O1")


@pytest.mark.parametrize("share_out", [best_fit, pro_rata])
@pytest.mark.parametrize(("lots", "accounts"), [({7: 1, 8: 1}, [1, 1]), ({7: 2, 8: 2}, [1, 3])])
def test_a_tie_favours_no_row(share_out, lots, accounts):
    first_rows = Counter(min(share_out(at(lots), accounts, f"O{n}")[0]) for n in range(200))
    assert 70 < first_rows[7] < 130


def test_pro_rata_gives_each_its_proportion_where_lots_allow():
    assert pro_rata(at({1: 60, 2: 12, 9: 30}), [51, 34, 17]) == [
        at({1: 30, 2: 6, 9: 15}),
        at({1: 20, 2: 4, 9: 10}),
        at({1: 10, 2: 2, 9: 5}),
    ]


def test_a_table_of_sums_has_every_total_and_no_other():
    lots = {-4: 2, 2: 5, 11: 1}
    totals = {-4 * a + 2 * b + 11 * c for a, b, c in product(range(3), range(6), range(2)) if a + b + c == 4}
    sums = SubsetSums(lots, 4, 100)
    assert {total for wanted in range(-20, 30) for total in sums.around(wanted)} == totals
    assert all(mean(sums.lots_for(total)) == Fraction(total, 4) for total in totals)


@pytest.mark.parametrize(("best", "status"), [("1", 0), ("0.89", 1)])
def test_the_player_of_known_orders_fails_on_a_miss(tmp_path, best, status):
    file = tmp_path / "orders.json"
    file.write_text(f'[{{"lots_by_tick": {{"0": 2, "3": 1}}, "accounts": [1, 2], "best": {best}}}]')
    assert main(file) == status
