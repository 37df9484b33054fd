"""The two marks, and trades at settlement, whose prices change under them."""

from datetime import date
from decimal import Decimal
from functools import partial

import pytest

from console.reference.models import Contract, SettlementPrice
from tests.ice import xml
from tests.ice.books import held
from tests.ice.xml import NEW, REPLACE, REVERSE, actions, alloc, own
from tests.xml import share

AVERAGE = "AvgPxInd", "LinkID", "AvgPxGrpID"
PRICE = "LastPx", "PxSubTyp"


@pytest.fixture
def settles(django_capture_on_commit_callbacks):
    def settle(price):
        sugar = Contract.objects.get(product__code="SB", product__type="FUT", period="201607")
        with django_capture_on_commit_callbacks(execute=True):
            SettlementPrice.objects.update_or_create(
                contract=sugar, date=date(2016, 5, 11), defaults={"price": Decimal(price)}
            )

    return settle


def averages(desk, trade):
    return desk.sends(xml.change(trade, AvgPxInd=1, AvgPxGrpID="G7"))[-1]


def test_the_newer_name_of_the_group_wins(trade, juniper):
    assert juniper.does(xml.change(trade, AvgPxInd=1, LinkID="OLD")).pick(*AVERAGE) == ("1", "OLD", "OLD")
    assert juniper.does(xml.change(trade, LinkID="OLD", AvgPxGrpID="NEW")).pick(*AVERAGE) == ("1", "NEW", "NEW")


def test_the_flag_takes_its_group_with_it(trade, juniper):
    averages(juniper, trade)
    answer, alert = juniper.sends(xml.change(trade, AvgPxInd=0))
    assert (answer.pick(*AVERAGE), alert["GrpQty"]) == ((None, None, None), "0")


def test_going_from_one_mark_to_the_other_takes_two_messages(trade, juniper):
    juniper.does(xml.change(trade, give_up=1))
    assert "off first" in juniper.is_refused(xml.change(trade, give_up=0, AvgPxInd=1)).refusal
    juniper.does(xml.change(trade, give_up=0))
    juniper.does(xml.change(trade, AvgPxInd=1))
    assert "off first" in juniper.is_refused(xml.change(trade, give_up=1, AvgPxInd=0)).refusal
    juniper.does(xml.change(trade, AvgPxInd=0))
    assert juniper.does(xml.change(trade, give_up=1))["RptSide/AllocInd"] == "1"


@pytest.mark.parametrize("answer", [None, "refuse"])
def test_unmarking_cancels_the_unclaimed_give_up_that_the_mark_made(fills, juniper, poplar, answer):
    trade, other = fills(), fills()
    *_, group = (juniper.sends(xml.change(each, give_up=1))[-1] for each in (trade, other))
    # The group's own allocation names its first fill too.
    juniper.instructs("allocate", group, alloc("132", 4))
    *_, allocation = juniper.sends(xml.split(trade, alloc("456", 10)))
    assert "already" in juniper.is_refused(xml.split(trade, alloc("132", 10))).refusal
    if answer:
        poplar.instructs(answer, allocation)
    report, alert, cancelled = juniper.sends(xml.change(trade, give_up=0))
    assert report.pick("RptSide/AllocInd", "RptSide/Alloc/Qty") == (None, None)
    assert (alert.pick("Qty", "GrpQty"), cancelled.pick("Stat", "Qty")) == (("-10", "10"), ("12", "10"))
    assert poplar.last["Stat"] == "12"


def test_a_claimed_give_up_keeps_its_mark(trade, juniper, poplar):
    *_, allocation = juniper.sends(xml.split(trade, alloc("456", 10, "P1")))
    poplar.instructs("claim", allocation)
    assert "needs this trade" in juniper.is_refused(xml.change(trade, give_up=0)).refusal


def test_an_allocations_residual_is_by_the_contract(fills, juniper, poplar):
    averages(juniper, fills(lots=1))
    group = averages(juniper, fills(lots=2, at="16.78"))
    juniper.instructs("complete", group)
    juniper.instructs("allocate", group, share(poplar, 3))
    assert (poplar.last["RndPx"], poplar.last.amounts["CRES"]) == ("16.78", Decimal("3.73"))


def test_the_settlement_makes_the_price_final(fills, settles, juniper, maple, engine):
    regular, trade = fills(), fills(TrdTyp=15)
    settles("16.9")
    assert trade.pick(*PRICE) == ("16.77", "0")
    assert {desk.last.pick("TransTyp", *PRICE) for desk in (juniper, maple, engine)} == {("2", "16.9", "1")}
    assert juniper.last.pick("TrdID", "RptSide/InptSrc", "RptSide/InptDev") == (trade["TrdID"], "ICE", "ICESys")
    settles("16.9")
    assert len(juniper.feed()) == 3
    settles("16.91")
    assert (juniper.last["LastPx"], juniper.does(xml.accept(regular))["LastPx"]) == ("16.91", "16.77")


def test_only_live_sides_hear_the_final_price(fills, settles, juniper, maple, engine):
    engine.does(xml.broken(fills(TrdTyp=15)))
    juniper.does(xml.split(fills(TrdTyp=15), own(3, "A"), own(7, "B")))
    challenged, before = maple.does(xml.challenge(maple.last)), len(juniper.feed())
    settles("16.9")
    assert [each.pick("LastQty", *PRICE) for each in juniper.feed()[before:]] == [
        ("3", "16.9", "1"),
        ("7", "16.9", "1"),
    ]
    assert actions(*maple.feed()) == [NEW, REVERSE, NEW, REVERSE]
    assert maple.does(xml.accept(challenged, LastPx=None)).pick(*PRICE) == ("16.9", "1")


def test_an_average_waits_for_the_final_price(fills, settles, juniper):
    averages(juniper, fills())
    group = averages(juniper, fills(TrdTyp=15))
    assert "preliminary" in juniper.is_refused(juniper.instruction("complete", group)).refusal
    settles("16.87")
    assert juniper.instructs("complete", group)["AvgPx"] == "16.82"


def test_a_give_up_follows_the_final_price(fills, settles, juniper, poplar):
    juniper.does(xml.split(fills(TrdTyp=15), alloc("456", 10, "P1")))
    poplar.instructs("claim", poplar.last)
    settles("16.9")
    assert actions(*juniper.feed()[-3:]) == [REPLACE, "AllocInstrctnAlert", "AllocRpt"]
    assert (poplar.last.pick("AvgPx", "Stat"), held(poplar)) == (("16.9", "9"), {"P1": 10})


def test_a_corrected_quantity_leaves_a_final_price_final(fills, settles, engine, juniper):
    fills(TrdTyp=15)
    settles("16.9")
    engine.does(xml.report(REPLACE, ExecID="E1", LastQty=8))
    assert juniper.last.pick("LastQty", *PRICE) == ("8", "16.9", "1")


@pytest.mark.parametrize(
    "asking",
    [xml.accept, xml.change, partial(xml.change, give_up=1), lambda trade: xml.split(trade, own(4, "A"), own(6, "B"))],
    ids=["accept", "change", "mark", "split"],
)
def test_no_request_changes_a_cleared_trades_order(engine, juniper, asking):
    engine.does(xml.execution())
    request = asking(juniper.last)
    juniper.does(request.replace("<RptSide ", '<RptSide ClOrdID="OTHER" '))
    assert {side.order_id for side in juniper.member.sides.all()} == {"BID-1"}
