from datetime import date
from decimal import Decimal

import pytest

from console.engine.business_day import set_business_date
from tests.ice import xml
from tests.ice.books import held
from tests.ice.xml import ACCEPT, CANCEL, DECLINE, NEW, REPLACE, REVERSE, actions, alloc, booking, own, transfer
from tests.xml import HOUSE

AVERAGED = {"TrdTyp2": 6, "AvgPx": "16.7712", "at": "16.7712"}


def test_each_firm_sees_its_own_side(alleged):
    sent, received = alleged
    fields = "TrdTyp", "TrnsfrRsn", "SesSub", "RptSide/SesSub", "RptSide/InptSrc", "AsOfInd"
    assert sent.pick(*fields) == received.pick(*fields) == ("3", "POS", "X", "X", "API", None)
    assert [each.pick("TrdSubTyp", "RptSide/Side") for each in alleged] == [("5", "2"), ("6", "1")]
    assert [[each.party(role) for role in (1, 4, 18)] for each in alleged] == [
        ["090", "090", "132"],
        ["132", "132", "090"],
    ]
    assert '"J1"' not in repr(received)


@pytest.mark.parametrize("terms", [{"TrdTyp2": 6}, {"AvgPxInd": 1}, {"TrnsfrRsn": "APT"}])
def test_three_ways_to_say_average_price(juniper, terms):
    sent = juniper.does(transfer(AvgPx="16.7712", RndPX="16.77", **terms))
    assert sent.pick("TrnsfrRsn", "TrdTyp2", "AvgPxInd", "AvgPx", "RndPx") == ("APT", "6", "1", "16.7712", "16.77")


def test_each_receivers_residual_comes_to_whole_cents(juniper, larch, maple):
    refused = juniper.is_refused(transfer(alloc("132", 3, "L1"), alloc("092", 7, "M1"), amount="0.125", **AVERAGED))
    assert "whole cents" in refused.refusal


@pytest.mark.parametrize("each", ["1.31", "0.125"])
def test_the_residual_is_by_the_contract_and_as_sent(juniper, larch, maple, each):
    sent = juniper.sends(transfer(alloc("132", 4, "L1"), alloc("092", 6, "M1"), amount=each, **AVERAGED))
    assert [report.amounts for report in sent] == [{"CRES": Decimal(each)}] * 2
    assert larch.last.amounts == maple.last.amounts == {"CRES": -Decimal(each)}
    assert larch.does(xml.request(ACCEPT, larch.last, xml.residual(f"-{each}")))["MtchStat"] == "0"


@pytest.mark.parametrize("lots", [10, None])
def test_a_quoted_residual_must_agree(juniper, larch, lots):
    juniper.does(transfer(amount="1.31", **AVERAGED))
    assert "Amt" in larch.is_refused(xml.request(ACCEPT, larch.last, xml.residual("-2"), LastQty=lots)).refusal


def test_receivers_answer_for_themselves(juniper, larch, maple):
    juniper.does(transfer(alloc("132", 3, "L1"), alloc("092", 5, "M1"), own(2, "J2")))
    larch.does(xml.accept(larch.last))
    maple.does(xml.challenge(maple.last, Txt="Not ours"))
    assert (held(juniper), held(larch), held(maple)) == ({"J1": -5, "J2": 2}, {"L1": 3}, {})
    assert (juniper.last["Txt"], '"M1"' in repr(larch.feed())) == ("Not ours", False)


def test_inside_one_firm_it_matches_at_once_and_can_be_undone(juniper):
    offset, onset = juniper.sends(transfer(alloc("090", 10, "J-HOUSE"), TrdDt="2016-05-10"))
    assert [each.pick("TrdSubTyp", "MtchStat", "AsOfInd") for each in (offset, onset)] == [
        ("5", "0", "1"),
        ("6", "0", "1"),
    ]
    assert (booking(onset), held(juniper)) == (("J-HOUSE", "2", "2"), {"J1": -10, "J-HOUSE": 10})
    juniper.does(xml.challenge(onset))
    assert (actions(*juniper.sends(xml.request(CANCEL, offset))), held(juniper)) == ([REVERSE, REVERSE], {})


def test_the_senders_change_is_its_own_business(alleged, juniper, larch):
    answer = juniper.does(xml.change(alleged[0], account="J2", origin=HOUSE, cti=2))
    assert (actions(answer), answer["MtchStat"], len(larch.feed())) == ([REPLACE], "1", 1)


def test_the_receivers_complete_change_accepts(juniper, larch):
    juniper.does(transfer(alloc("132", 10)))
    received = larch.last
    assert larch.does(xml.change(received, cti=2))["MtchStat"] == "1"
    answer = larch.does(xml.change(received, account="PRIVATE", origin=HOUSE, cti=2))
    assert (actions(answer, juniper.last), held(larch)) == ([ACCEPT, ACCEPT], {"PRIVATE": 10})
    assert "PRIVATE" not in repr(juniper.feed())


def test_a_change_cannot_make_an_average_price_transfer_without_a_price(alleged, juniper):
    [answer] = juniper.sends(xml.change(alleged[0], TrnsfrRsn="APT"))
    assert answer.refusal or answer.pick("TrnsfrRsn", "AvgPxInd") == ("POS", None)


def test_a_decline_can_be_taken_back(accepted, juniper, larch):
    sent, received = accepted
    larch.does(xml.request(DECLINE, received))
    larch.does(xml.request(ACCEPT, received))
    assert "decline it first" in juniper.is_refused(xml.request(CANCEL, sent)).refusal
    assert held(larch) == {"L1": 10}


def test_on_a_later_day_it_takes_a_reversal(accepted, juniper, larch):
    sent, received = accepted
    set_business_date("ICE", date(2016, 5, 12))
    assert "Reverse it" in larch.is_refused(xml.challenge(received)).refusal
    reversal = transfer(direction=1, TrnsfrRsn="REV", OrigTrdID=sent["TrdID"])
    assert juniper.does(reversal).pick("TrnsfrRsn", "OrigTrdID", "AsOfInd") == ("REV", sent["TrdID"], "1")
    larch.does(xml.accept(larch.last))
    assert held(juniper) == held(larch) == {}
    assert "lots are left" in juniper.is_refused(reversal).refusal


def test_a_reversal_names_its_original_as_it_was_sent(accepted, juniper, larch):
    juniper.does(transfer(direction=1, TrnsfrRsn="REV", OrigTrdID=accepted[0]["TrdID"]))
    assert larch.last["OrigTrdID"] == accepted[0]["TrdID"]


def test_an_adjustment_names_its_trade_and_holds_it(fills, juniper, engine):
    block = fills(TrdTyp=1)
    sent = juniper.does(transfer(TrnsfrRsn="ADJ", OrigTrdID=block["TrdID"]))
    assert (actions(sent), sent.pick("TrnsfrRsn", "TrdTyp2", "OrigTrdID")) == ([NEW], ("ADJ", "1", block["TrdID"]))
    assert "transfer" in juniper.is_refused(xml.challenge(block)).refusal
    assert "transfer" in engine.is_refused(xml.broken(block)).refusal


def test_each_part_of_a_split_can_be_transferred_back(trade, juniper, maple):
    _, *parts = juniper.sends(xml.split(trade, own(3, "J1"), own(7, "J1")))
    for part in parts:
        lots = part["LastQty"]
        juniper.does(transfer(alloc("092", lots, "M1"), lots=lots, TrnsfrRsn="ADJ", OrigTrdID=part["TrdID"]))
        maple.does(xml.accept(maple.last))
    assert held(juniper) == held(maple) == {}


def test_refusals_name_their_cause(alleged, juniper, larch):
    sent, received = alleged
    for message, cause in [
        (transfer(TrnsfrRsn="E"), "TrnsfrRsn"),
        (transfer(TrnsfrRsn="APT"), "AvgPx"),
        (transfer(AvgPxGrpID="SEVENTH", **AVERAGED), "6"),
        (transfer(alloc("132", 4), alloc("092", 5)), "9 lots"),
        (transfer(alloc("132", 4), alloc("777", 6)), "777"),
        (transfer(TrdDt="2016-05-12"), "TrdDt"),
        (transfer(TrnsfrRsn="REV", OrigTrdID=received["TrdID"]), "None of your"),
        (xml.change(sent, LastPx="16.8"), "cannot change"),
        (xml.accept(sent), "claiming firm"),
    ]:
        assert cause in juniper.is_refused(message).refusal
    assert "executing firm" in larch.is_refused(xml.request(CANCEL, received)).refusal
