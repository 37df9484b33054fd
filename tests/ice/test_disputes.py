"""Challenges, splits, assignments and breaks."""

from datetime import date

import pytest

from console.clearing.trades import challenges
from console.engine.business_day import set_business_date
from console.engine.pipeline import as_house
from console.engine.unit_of_work import unit_of_work
from console.reference.models import Trader
from console.refusals import Refused
from tests.ice import xml
from tests.ice.books import assign, held
from tests.ice.xml import NEW, REPLACE, REVERSE, actions, alloc, booking, own
from tests.xml import HOUSE


def settle_challenges():
    with unit_of_work("ICE") as unit:
        as_house(unit, challenges.resolve)


def test_a_trade_goes_out_of_clearing_and_back_under_one_id(trade, juniper):
    told = [juniper.does(step(trade)) for step in (xml.challenge, xml.accept, xml.challenge)]
    told.append(juniper.does(xml.accept(trade, account="J2")))
    assert (actions(*told), {each["TrdID"] for each in told}) == ([REVERSE, NEW, REVERSE, NEW], {trade["TrdID"]})
    assert (held(juniper), held()) == ({"J2": 10}, {})


def test_splitting_a_challenged_trade_accepts_it(trade, juniper):
    juniper.does(xml.challenge(trade))
    juniper.does(xml.split(trade, own(3, "A"), own(7, "B")))
    assert (held(juniper), held()) == ({"A": 3, "B": 7}, {})


def test_a_challenge_ends_at_the_guarantor(trade, juniper, larch):
    Trader.objects.create(badge="7001", guarantor=larch.member, account="ERRORS")
    juniper.does(xml.challenge(trade))
    settle_challenges()
    assert (actions(*larch.feed()), actions(*juniper.feed())) == ([NEW], [NEW, REVERSE])
    assert (held(larch), held(juniper), held()) == ({"ERRORS": 10}, {}, {})


def test_without_a_guarantor_a_challenge_comes_back(trade, juniper):
    juniper.does(xml.challenge(trade))
    settle_challenges()
    assert (actions(juniper.last), held(juniper), held()) == ([NEW], {"J1": 10}, {})


def test_a_spreads_legs_are_challenged_and_accepted_together(fills, juniper):
    leg = fills(xml.CALENDAR, at="-0.25")
    assert (actions(*juniper.sends(xml.challenge(leg))), juniper.positions()) == ([REVERSE, REVERSE], {})
    assert (actions(*juniper.sends(xml.accept(leg))), len(juniper.positions())) == ([NEW, NEW], 2)


def test_a_split_leg_does_not_let_half_a_spread_be_challenged(fills, juniper):
    far = fills(xml.CALENDAR, at="-0.25")
    juniper.does(xml.split(juniper.feed()[0], own(3, "A"), own(7, "B")))
    juniper.sends(xml.challenge(far))
    assert sum(juniper.positions().values()) == 0


def test_a_part_can_be_split_again_and_challenged(trade, juniper):
    *_, part = juniper.sends(xml.split(trade, own(3, "A"), own(7, "B")))
    *_, smaller = juniper.sends(xml.split(part, own(5, "C"), own(2, "D")))
    juniper.does(xml.challenge(smaller))
    assert (smaller["OrigTrdID"], held(juniper), held()) == (part["TrdID"], {"A": 3, "C": 5}, {"SUSPENSE": 2})
    assert "split" in juniper.is_refused(xml.change(trade, account="E")).refusal


def test_one_alloc_to_the_own_firm_changes_the_account(trade, juniper):
    [answer] = juniper.sends(xml.split(trade, inside=[alloc("090", 10, "J2", HOUSE, 2)]))
    assert (actions(answer), answer["RptSide/AllocInd"], booking(answer)) == ([REPLACE], None, ("J2", "2", "2"))


def test_a_split_takes_the_account_sent_with_it(trade, juniper):
    juniper.does(xml.split(trade, own(3, "A"), alloc("456", 7), account="J2"))
    assert held(juniper) == {"A": 3, "J2": 7}


def test_an_assignment_moves_the_side_to_another_firm(trade, juniper, larch, maple):
    assign(juniper, trade, "132")
    assert (actions(juniper.last, *larch.feed()), len(maple.feed())) == ([REVERSE, NEW], 1)
    assert (held(juniper), held(larch), larch.last["RptSide/InptDev"]) == ({}, {"L1": 10}, "UI")
    assert '"J1"' not in repr(larch.last)
    assert "assigned" in juniper.is_refused(xml.accept(trade)).refusal
    larch.does(xml.challenge(larch.last))
    assert (held(larch), held()) == ({}, {"SUSPENSE": 10})


def test_an_assigned_trade_does_not_quote_the_other_firms_id(trade, juniper, larch):
    assign(juniper, trade, "132")
    assert larch.last["OrigTrdID"] is None


@pytest.mark.parametrize(
    ("firm", "account", "cause"), [("090", "A", "yours already"), ("777", "A", "777"), ("132", None, "account")]
)
def test_what_cannot_be_assigned(trade, juniper, firm, account, cause):
    with pytest.raises(Refused, match=cause):
        assign(juniper, trade, firm, account)
    assert held(juniper) == {"J1": 10}


def test_a_break_reverses_the_parts_of_a_split(trade, engine, juniper, maple):
    _, *parts = juniper.sends(xml.split(trade, own(3, "A"), own(7, "B")))
    engine.does(xml.broken(trade))
    reversals = juniper.feed()[4:]
    assert [each.pick("TransTyp", "TrdID") for each in reversals] == [("4", each["TrdID"]) for each in parts]
    assert held(juniper) == held(maple) == {}


def test_a_break_empties_suspense_without_a_second_reversal(trade, engine, juniper, maple):
    juniper.does(xml.challenge(trade))
    engine.does(xml.broken(trade))
    assert actions(*juniper.feed()) == actions(*maple.feed()) == [NEW, REVERSE]
    assert held() == held(maple) == {}
    assert "cancelled" in juniper.is_refused(xml.accept(trade)).refusal


def test_a_break_follows_an_assignment(trade, engine, juniper, larch):
    assign(juniper, trade, "132")
    answer = engine.does(xml.broken(trade))
    assert actions(*juniper.feed()) == actions(*larch.feed()) == [NEW, REVERSE]
    assert (held(larch), answer.party(1), answer.party(24)) == ({}, "090", "J1")


def test_a_grouped_trade_must_be_unmarked_first(trade, engine, juniper):
    juniper.does(xml.change(trade, give_up=1))
    for message in xml.challenge(trade), xml.change(trade, account="J2"), xml.split(trade, own(3, "A"), own(7, "B")):
        assert "Unmark" in juniper.is_refused(message).refusal
    assert "unmark" in engine.is_refused(xml.broken(trade)).refusal
    with pytest.raises(Refused, match="Unmark"):
        assign(juniper, trade, "132")


def test_disputes_close_with_the_day(trade, juniper):
    set_business_date("ICE", date(2016, 5, 12))
    for message in xml.challenge(trade), xml.change(trade, account="J2"), xml.split(trade, own(3, "A"), own(7, "B")):
        assert "closed" in juniper.is_refused(message).refusal
    assert juniper.does(xml.change(trade, give_up=1))["RptSide/AllocInd"] == "1"


def test_refusals_name_their_cause(trade, juniper, maple):
    for message, cause in [
        (xml.accept(trade, LastQty=9), "LastQty"),
        (xml.challenge(trade, LastPx="16.78"), "LastPx"),
        (xml.change(trade, TrdDt="2016-05-10"), "TrdDt"),
        (xml.accept(trade, TrdID=None), "TrdID"),
        (xml.change(trade, cti=3), "entering trader"),
        (xml.change(trade, cti=5), "CustCpcty"),
        (xml.request("4-", trade), "TransTyp"),
        (xml.request("10", trade), "platform"),
        (xml.split(trade), "at least one"),
        (xml.split(trade, own(3, "A"), own(6, "B")), "add up to 9"),
        (xml.split(trade, own(-1, "A"), own(11, "B")), "Qty"),
        (xml.split(trade, own(3, "A"), alloc("090", 7)), "account"),
        (xml.split(trade, own(3, "A"), alloc("090", 7, "B")), "origin and CTI"),
        (xml.split(trade, own(3, "A"), alloc("777", 7)), "777"),
        (xml.split(trade, own(3, "A"), alloc("ENGINE", 7)), "ENGINE"),
        (xml.split(trade, own(3, "A"), own(7, "B"), AvgPxInd=1), "average price"),
        (xml.change(trade, alloc("456", 10), give_up=1), "direct"),
        (xml.change(trade, AvgPxInd=1, AvgPxGrpID="SEVENTH"), "6"),
        (xml.execution(ExecID="OURS"), "platform"),
    ]:
        answer = juniper.is_refused(message)
        assert (answer.kind, cause in answer["RejTxt"]) == ("TrdCaptRpt", True), answer
    theirs, unknown = (maple.is_refused(xml.report("-3", TrdID=each)) for each in (trade["TrdID"], 987654))
    assert (theirs.refusal, theirs["LastQty"]) == (unknown.refusal, "0")


def test_allocs_without_their_indicator_are_not_dropped_in_silence(trade, juniper):
    assert "AllocInd" in juniper.is_refused(xml.change(trade, alloc("456", 10))).refusal
