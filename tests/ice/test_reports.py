from datetime import date, datetime

import pytest

from console.business_day import set_business_date
from tests.ice import xml
from tests.ice.xml import NEW, REPLACE, REVERSE, TODAY, actions, booking
from tests.xml import messages_in

ORIGINS = "SesSub", "RptSide/InptSrc", "RptSide/InptDev"


def replay(desk, query):
    return messages_in(desk.api.get(f"/api/v1/fixml?{query}").content)


def test_the_fields_of_a_confirmation(fills):
    trade = fills(TxnTm=f"{TODAY}T14:05:00Z")
    assert trade.pick("BizDt", "TrdDt", "TrdRptStat", "SesSub", "CopyMsgInd") == (TODAY, TODAY, "0", "E", "Y")
    assert trade.pick("ExecID", "LastPx", "LastQty", "MtchStat", "RptID", "TrdTyp") == (
        "E1",
        "16.77",
        "10",
        "0",
        "1",
        "0",
    )
    assert trade.pick("Hdr/SID", "Hdr/TID") == ("ICE", "090")
    contract = [trade[f"Instrmt/{name}"] for name in ("CFI", "SecTyp", "Exch", "ID", "MMY")]
    assert contract == ["FXXXXX", "FUT", "IFUS", "SB", "201607"]
    side = [trade[f"RptSide/{name}"] for name in ("ClOrdID", "AgrsrInd", "InptSrc", "InptDev", "Side")]
    assert side == ["BID-1", "Y", "ICE", "ICE", "1"]
    assert not any(trade.pick("RejTxt", "AvgPx", "AvgPxInd", "LinkID", "AvgPxGrpID", "MLegRptTyp", "PxTyp", "PxSubTyp"))
    assert not any(trade.pick("TrdTyp2", "TrdSubTyp", "TrnsfrRsn", "OrigTrdID", "AsOfInd", "Amt/Amt", "Undly/ID"))
    assert datetime.fromisoformat(trade["TxnTm"]) == datetime.fromisoformat(f"{TODAY}T10:05:00-04:00")
    assert datetime.fromisoformat(trade["Hdr/Snt"]).tzinfo


def test_the_parties_of_a_confirmation(trade, maple):
    roles = {12: "7001", 37: "7002", 22: "IFUS", 21: "ICUS", 1: "090", 18: "092", 44: "DESK-9", 55: "LINE-2", 36: None}
    assert {role: trade.party(role) for role in roles} == roles
    assert (booking(trade), booking(maple.last)) == (("J1", "1", "4"), ("M1", "2", "2"))
    assert (maple.last["RptSide/AgrsrInd"], maple.last.party(37)) == ("N", "7001")
    assert len({trade["RptSide/ClOrdID2"], maple.last["RptSide/ClOrdID2"]} - {None}) == 2
    assert not [secret for secret in ('"J1"', "BID-1", "DESK-9", "LINE-2") if secret in repr(maple.last)]


def test_an_option_names_its_future(fills):
    trade = fills(xml.SUGAR_PUTS, at=".31")
    assert trade.pick("Instrmt/CFI", "Instrmt/PutCall", "Instrmt/StrkPx", "LastPx") == ("OPXXXX", "0", "16.5", "0.31")
    future = trade.pick("Undly/CFI", "Undly/SecTyp", "Undly/Exch", "Undly/ID", "Undly/MMY")
    assert future == ("FXXXXX", "FUT", "IFUS", "SB", "201607")


@pytest.mark.parametrize("code", [0, 15, 60, 66])
def test_trades_of_the_screen_market(fills, code):
    assert fills(TrdTyp=code).pick("TrdTyp", "MtchStat", *ORIGINS) == (str(code), "0", "E", "ICE", "ICE")


@pytest.mark.parametrize("code", [1, 2, 12, 14, 23, 61, 62, 64, 65, 69])
def test_trades_off_the_screen_market_clear_at_once_too(fills, code):
    assert fills(TrdTyp=code).pick("TrdTyp", "MtchStat", *ORIGINS) == (str(code), "0", "X", "ICESys", "ICESys")


@pytest.mark.parametrize("types", [("15", "1"), ("70", None)])
def test_a_block_at_settlement_is_off_the_screen_market(fills, types):
    trade = fills(TrdTyp=types[0], TrdTyp2=types[1])
    assert trade.pick("TrdTyp", "TrdTyp2", "PxSubTyp") == (*types, "0")
    assert trade.pick(*ORIGINS) == ("X", "ICESys", "ICESys")


def test_a_floor_trade_has_the_source_of_sample_b_2(fills):
    assert fills(SesSub="P").pick(*ORIGINS) == ("P", "ICE", "ICE")


@pytest.mark.parametrize("terms", [{"TrdTyp": "0", "PxTyp": 10}, {"TrdTyp": "68"}])
def test_cabinets(fills, juniper, terms):
    trade = fills(xml.SUGAR_PUTS, at=None, **terms)
    assert trade.pick("TrdTyp", "PxTyp") == (terms["TrdTyp"], "10")
    assert actions(juniper.does(xml.accept(trade))) == [REPLACE]


def test_a_platform_corrects_a_trade_to_a_billed_one(trade, engine, juniper):
    engine.does(xml.report(REPLACE, ExecID="E1", TrdTyp=60))
    assert juniper.last["TrdTyp"] == "60"


def test_a_platform_corrects_the_price(trade, engine, juniper):
    engine.does(xml.report(REPLACE, ExecID="E1", LastPx="16.8"))
    assert (actions(juniper.last), juniper.last.pick("TrdID", "LastPx")) == ([REPLACE], (trade["TrdID"], "16.8"))


def test_a_platform_corrects_the_firm(trade, engine, juniper, larch):
    engine.does(xml.report(REPLACE, xml.side(1, "132", account="L1"), ExecID="E1"))
    assert (actions(juniper.last, larch.last), juniper.positions()) == ([REVERSE, NEW], {})


def test_a_spread_is_a_trade_for_each_leg(fills, juniper):
    fills(xml.CALENDAR, at="-0.25")
    legs = [each.pick("MLegRptTyp", "Instrmt/MMY", "RptSide/Side", "LastPx") for each in juniper.feed()]
    assert legs == [("2", "201607", "1", "16.77"), ("2", "201610", "2", "17.02")]


def test_report_ids_count_a_members_trade_reports_of_the_day(trade, fills, juniper, maple):
    juniper.does(xml.change(trade, give_up=1))
    juniper.is_refused(xml.accept(trade, LastQty=9))
    fills()
    set_business_date("ICE", date(2016, 5, 12))
    fills()
    assert [each["RptID"] for each in juniper.feed() if each.kind == "TrdCaptRpt"] == ["1", "2", "3", "4", "1"]
    assert [each["RptID"] for each in maple.feed()] == ["1", "2", "1"]


def test_replay_repeats_a_members_own_reports(trade, fills, juniper, larch):
    first = [trade, juniper.does(xml.change(trade, give_up=1)), fills()]
    assert (replay(juniper, "from=2"), replay(juniper, "to=2")) == (first[1:], first[:2])
    assert (replay(juniper, "from=2&to=2"), replay(juniper, "from=4")) == ([first[1]], [])
    assert replay(larch, "from=1") == []
    set_business_date("ICE", date(2016, 5, 12))
    later = fills()
    assert (replay(juniper, "from=1"), replay(juniper, f"date={TODAY}")) == ([later], first)


def test_replay_up_to_0_is_empty(trade, juniper):
    assert replay(juniper, "to=0") == []


@pytest.mark.parametrize(("query", "cause"), [("from=x", "from"), ("from=3&to=2", "above"), ("date=May", "date")])
def test_a_bad_replay_says_why(juniper, query, cause):
    assert cause in replay(juniper, query)[0].refusal
