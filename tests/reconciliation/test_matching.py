"""Which lines are paired, how, and which are left as breaks."""

import random
from collections import Counter
from decimal import Decimal

import pytest

from console.reconciliation.comparing import NotComparable
from console.reconciliation.profiles import Profile
from tests.reconciliation.files import as_registered, export, fed, feed, position, random_rows, register, registered
from tests.reconciliation.outcomes import breaks, compared


def hows(*arguments, **options):
    result = compared(*arguments, **options)
    assert result.findings == []
    return [each.how for each in result.matches]


def test_by_id_every_differing_field_is_named():
    ours = export(
        {"trade_id": 1}, {"trade_id": 2, "side": "sell", "price": 4, "account": "123"}, {"trade_id": 3, "quantity": 9}
    )
    assert breaks(ours, register(registered(1), registered(2), registered(4, LastQty=8))) == [
        ("different", "2", "side price account"),
        ("only ours", "3", ""),
        ("only theirs", "4", ""),
    ]


def test_spellings_of_one_thing_agree():
    ours = export(
        {"trade_id": "0001", "exchange": "cbot", "firm": "0330", "product": "c", "price": "3.77500", "order_id": "o1"}
    )
    assert compared(ours, register(registered(1))).agreed == 1
    assert compared(export({"trade_id": "LONG1"}), feed(fed(1))).agreed == 1


def test_a_profile_can_ignore_a_field_or_an_accounts_zeros():
    ours, theirs = export({"trade_id": 1, "account": "123"}), register(registered(1))
    for profile in Profile(ignores_zeros=True), Profile(ignored=frozenset({"account"})):
        assert breaks(ours, theirs, profile=profile) == []


def test_an_id_of_another_day_is_the_same_trade_only_if_all_else_agrees():
    theirs, earlier = register(registered(1)), {"trade_id": 1, "trade_date": "2016-05-10"}
    assert breaks(export(earlier), theirs) == [("different", "1", "trade_date")]
    assert breaks(export(earlier | {"quantity": 9}), theirs) == [("only ours", "1", ""), ("only theirs", "1", "")]


def test_a_row_that_is_keyed_twice():
    assert breaks(export({"trade_id": 1}, {"trade_id": 1}), register(registered(1))) == [("only ours", "1", "")]


def test_by_terms_says_so():
    assert hows(export({}, {}), register(registered(1), registered(2))) == ["Matched by terms."] * 2


def test_of_identical_lines_the_extra_one_is_a_break_that_says_so():
    [extra] = compared(export({}), register(registered(1), registered(2))).findings
    assert (extra.kind, extra.how) == ("only theirs", "This side has 2 lines with these terms, and the other 1.")


def test_within_the_tolerance():
    theirs, profile = register(registered(1)), Profile(tolerance=Decimal("0.005"))
    assert breaks(export({"trade_id": 1, "price": "3.78"}), theirs, profile=profile) == []
    assert breaks(export({"trade_id": 1, "price": "3.7801"}), theirs, profile=profile) == [("different", "1", "price")]
    assert "within the tolerance" in hows(export({"price": "3.77"}), theirs, profile=profile)[0]
    assert len(breaks(export({"price": "3.77"}, {"price": "3.78"}), theirs, profile=profile)) == 3


def test_one_different_term_pairs_two_lines_only_if_neither_has_a_rival():
    theirs = register(registered(1))
    [found] = compared(export({"quantity": 6}), theirs).findings
    assert (found.fields, found.how) == (("quantity",), "Paired by every term but Quantity.")
    rivals = compared(export({"quantity": 6}, {"account": "OTHER"}), theirs).findings
    assert [each.kind for each in rivals] == ["only ours", "only ours", "only theirs"]
    assert all(each.how.startswith("Not paired") for each in rivals)


def test_a_systems_own_ids_do_not_keep_lines_apart():
    ours = export({"trade_id": "T1", "quantity": 1, "account": "A"}, {"trade_id": "T2", "quantity": 6})
    assert breaks(ours, register(registered(1, LastQty=1, account="A"), registered(2))) == [
        ("different", "T2", "quantity")
    ]


def fills(*sizes, order=""):
    return [registered(n, LastQty=lots, LastPx=price, order=order) for n, (lots, price) in enumerate(sizes, 1)]


THREE = (1, "2058.25"), (1, "2058.5"), (1, "2058.5")


@pytest.mark.parametrize("average", ["2058.42", "2058.4167", "2058.4166", "2058.416666667"])
def test_fills_against_their_average(average):
    one, many = export({"quantity": 3, "price": average}), register(*fills(*THREE))
    assert hows(one, many) == ["Matched as the average of 3 of their fills."]
    assert hows(many, one) == ["Matched as the average of 3 of our fills."]


@pytest.mark.parametrize("average", ["2058", "2058.4", "2058.5", "2058.418"])
def test_what_is_not_their_average(average):
    assert len(breaks(export({"quantity": 3, "price": average}), register(*fills(*THREE)))) == 4
    of_an_order = export({"quantity": 3, "price": average, "order_id": "O1"})
    assert breaks(of_an_order, register(*fills(*THREE, order="O1"))) == [("different", "1 2 3", "price")]


def test_the_fills_are_found_among_others():
    assert breaks(export({"quantity": 3, "price": "2058.4167"}), register(*fills(*THREE, (7, "2060")))) == [
        ("only theirs", "4", "")
    ]


def test_an_average_with_two_answers_is_not_guessed():
    theirs = register(*fills((1, "100"), (3, "104"), (2, "102"), (2, "104")))
    assert Counter(kind for kind, *_ in breaks(export({"quantity": 4, "price": "103"}), theirs)) == {
        "only ours": 1,
        "only theirs": 4,
    }


def test_many_fills_are_told_apart_by_their_orders():
    theirs = [registered(n, LastQty=1, LastPx=100 + n, order=f"O{n // 20}") for n in range(40)]
    ours = export({"quantity": 20, "price": "109.5"}, {"quantity": 20, "price": "129.5"})
    assert hows(ours, register(*theirs)) == ["Matched as the average of 20 of their fills."] * 2


@pytest.mark.parametrize("with_ids", [True, False])
def test_a_product_in_cents_is_said_once_and_hides_no_other_break(with_ids):
    rows = list(random_rows(60, seed=1))
    ours = [row | {"price": row["price"] * 100} if row["product"] == "C" else dict(row) for row in rows]
    wrong = next(row for row in ours if row["product"] == "C")
    wrong["account"] = "WRONG"
    ours = ours if with_ids else [row | {"trade_id": ""} for row in ours]
    theirs = register(*map(as_registered, rows))
    scale, account = compared(export(*ours), theirs).findings
    assert (scale.topic, scale.fields, account.fields) == ("scale", ("price",), ("account",))
    assert scale.how.startswith("Every price of C on our side is 100 times theirs")
    in_cents = Profile(prices={"C": Decimal("0.01")})
    assert breaks(export(*ours), theirs, profile=in_cents) == [("different", account.trade_id, "account")]


def test_one_price_in_cents_among_right_ones_is_that_trades_break():
    ours = export({"trade_id": 1}, {"trade_id": 2, "price": "377.5"})
    assert breaks(ours, register(registered(1), registered(2))) == [("different", "2", "price")]


CHANGES = {
    "quantity": lambda row: row["quantity"] + 100,
    "price": lambda row: row["price"] + 50,
    "account": lambda row: f"X{row['account']}",
    "side": lambda row: "buy" if row["side"] == "sell" else "sell",
    "period": lambda row: "201703",
    "trade_date": lambda row: "2016-05-10",
    "product": lambda row: "ZZ",
}


@pytest.mark.parametrize("with_ids", [True, False])
def test_exactly_the_planted_breaks_are_found_among_10000_trades(with_ids):
    rows, dice = list(random_rows(10_000, seed=17)), random.Random(17)
    ours, theirs, planted = {row["trade_id"]: row for row in rows}, {row["trade_id"]: row for row in rows}, []
    for count, row in enumerate(dice.sample(rows, 110)):
        number, kind = row["trade_id"], [*CHANGES, "only ours", "only theirs", "twice", "average"][count % 11]
        if kind in CHANGES:
            ours[number] = row | {kind: CHANGES[kind](row)}
            planted.append(("different", row["account"], row["quantity"], kind))
        elif kind == "average":
            ours[number] = row | {"trade_id": "", "quantity": 2 * row["quantity"], "price": row["price"] + 1000}
            theirs[number] = row | {"price": row["price"] + 999}
            theirs[f"9{number}"] = row | {"trade_id": f"9{number}", "price": row["price"] + 1001}
        else:
            if kind == "twice":
                ours["again " + number] = row
            else:
                del (theirs if kind == "only ours" else ours)[number]
            planted.append((kind.replace("twice", "only ours"), row["account"], row["quantity"], ""))
    shuffled = dice.sample([row if with_ids else row | {"trade_id": ""} for row in ours.values()], len(ours))
    result = compared(export(*shuffled), register(*map(as_registered, theirs.values())))
    lines = ((each, (each.theirs or each.ours)[0]) for each in result.findings)
    assert sorted((each.kind, line.account, line.quantity, " ".join(each.fields)) for each, line in lines) == sorted(
        planted
    )
    assert sum("average of 2" in each.how for each in result.matches) == 10


def positions(*arguments):
    findings = compared(*arguments, by="position").findings
    return [(each.topic, *(sum(line.lots for line in side) for side in each[:2])) for each in findings]


def test_by_position_only_the_sums_count():
    theirs = register(registered(1, LastQty=8), registered(2, LastQty=3, side=2), registered(3, account="B"))
    assert positions(export({}, {"account": "B"}), theirs) == []
    assert positions(export({"quantity": 6}, {"account": "C"}), theirs) == [("net", 6, 5), ("net", 5, 0), ("net", 0, 5)]


def test_a_list_of_positions_against_the_houses_reports_is_summed_over_accounts():
    ours, theirs = b"Account,Product,Month,Net\nA,C,Jul16,9\nB,C,Jul16,-2\n", [position(long=1, day="2016-05-10")]
    assert positions(ours, register(*theirs, position(long=9, short=2), registered(1))) == []
    assert positions(ours, register(*theirs, position(long=9))) == [("closing", 7, 9)]
    with pytest.raises(NotComparable, match="Our side holds positions and no trades"):
        compared(ours, register(registered(1)))


def test_an_average_under_the_id_of_its_first_fill():
    assert hows(export({"trade_id": 1, "quantity": 3, "price": "2058.4167"}), register(*fills(*THREE))) == [
        "Matched as the average of 3 of their fills."
    ]


def test_an_average_among_too_many_fills_is_not_taken_for_its_middle_one():
    theirs = fills(*((1, 100 + n) for n in range(7)), *((2, 200 + n) for n in range(7)))
    findings = compared(
        export({"quantity": 7, "price": 103}, {"quantity": 14, "price": 203}), register(*theirs)
    ).findings
    assert len(findings) == 16
    assert all("may be the fills of an average" in each.how for each in findings)


def test_a_single_trade_in_cents_says_so():
    [found] = compared(export({"trade_id": 1, "price": "377.5"}), register(registered(1))).findings
    assert (found.trade_id, found.how) == ("1", "One price is 100 times the other, as if in cents.")


def test_a_houses_error_is_no_day_without_trades():
    with pytest.raises(NotComparable, match="Their side holds an error and no trades"):
        compared(export(), b'<FIXML><TrdCaptRptReqAck ReqStat="2" Txt="No"/></FIXML>')
