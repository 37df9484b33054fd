import re
from datetime import date, datetime
from decimal import Decimal

import pytest

from console.clearing.events import EventType
from console.engine.business_day import set_business_date
from console.fixml.ice.reports import _ACTIONS
from console.journal.models import Entry
from console.reference.models import Contract, Product
from tests.ice import xml
from tests.ice.books import assign
from tests.ice.xml import NEW, REPLACE, REVERSE, TODAY, actions, alloc, booking, own
from tests.xml import messages_in, tag

ORIGINS = "SesSub", "RptSide/InptSrc", "RptSide/InptDev"

# What section 2.2.1 requires of every report, and of each of its sides. None stands for any value.
REQUIRED = {
    **dict.fromkeys(["BizDt", "TrdDt", "TxnTm", "LastPx", "LastQty", "RptID", "TrdID", "Hdr/TID", "Hdr/Snt"]),
    **dict.fromkeys(["Instrmt/ID", "Instrmt/MMY"]),
    "TrdRptStat": "0 1",
    "SesSub": "X E P",
    "CopyMsgInd": "Y",
    "MtchStat": "0 1",
    "RptTyp": "0 1 2 3 6",
    "TransTyp": "0 1 2 4",
    "TrdTyp": "0 1 2 3 12 14 15 23 60 61 62 64 65 66 68 69 70",
    "Hdr/SID": "ICE",
    "Instrmt/SecTyp": "FUT OOF OOC MLEG",
    "Instrmt/Exch": "IFUS",
}
REQUIRED_OF_SIDE = {
    **dict.fromkeys(["ClOrdID", "ClOrdID2", "Pty[@R='1']/ID", "Pty[@R='24']/ID"]),
    **dict.fromkeys(["InptSrc", "InptDev"], "API ICE UI ICESys"),
    "AgrsrInd": "Y N",
    "CustCpcty": "1 2 3 4",
    "Side": "1 2",
    "Pty[@R='22']/ID": "IFUS",
    "Pty[@R='21']/ID": "ICUS",
    "Pty[@R='24']/Sub[@Typ='26']/ID": "1 2",
}


def faults(report):
    required, sides = dict(REQUIRED), range(1, max(len(report.element.findall("RptSide")), 1) + 1)
    required |= {f"RptSide[{n}]/{path}": codes for n in sides for path, codes in REQUIRED_OF_SIDE.items()}
    if report["Instrmt/SecTyp"] in ("OOF", "OOC"):
        required["Instrmt/PutCall"] = "0 1"
    if report["TrdTyp"] == "3":
        required["TrdSubTyp"] = "5 6"
    if report["TrdRptStat"] == "1":
        required["RejTxt"] = None
    return [
        path for path, codes in required.items() if not report[path] or (codes and report[path] not in codes.split())
    ]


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


def test_every_kind_of_report_has_what_2_2_1_requires(
    fills, engine, juniper, larch, django_capture_on_commit_callbacks
):
    trade = fills(xml.SUGAR_PUTS, at=".31")
    for request in xml.accept, xml.challenge, xml.accept, xml.change:
        juniper.does(request(trade))
    for give_up in 1, 0:
        juniper.does(xml.change(trade, give_up=give_up))
    juniper.does(xml.split(trade, own(3, "A"), alloc("456", 7)))
    trade = fills()
    engine.does(xml.report(REPLACE, ExecID=trade["ExecID"], LastPx="16.8"))
    assign(juniper, trade, "132")
    engine.does(xml.broken(trade))
    fills(xml.CALENDAR, at="-0.25")
    fills(TrdTyp=15, at="0")
    with django_capture_on_commit_callbacks(execute=True):
        sugar = Contract.objects.get(product__code="SB", product__type="FUT", period="201607")
        sugar.settlement_prices.update_or_create(date=date(2016, 5, 11), defaults={"price": Decimal("16.9")})
    sides = xml.side(1, "090", account="J1"), xml.side(2, "092", account="M1")
    engine.does(xml.report(NEW, xml.SUGAR, *sides, ExecID="BARE", TrdTyp=0, LastQty=1, LastPx=17))
    juniper.does(xml.transfer(alloc("132", 10), TrdTyp=1))
    juniper.does(xml.transfer(own(10, "J2")))
    juniper.does(xml.request("10", juniper.does(xml.transfer(alloc("132", 10)))))
    sent = juniper.does(xml.transfer())
    larch.does(xml.accept(larch.last))
    larch.does(xml.challenge(larch.last))
    juniper.does(xml.request("10", sent))

    told = Entry.objects.filter(house="ICE", direction="out", body__startswith="<TrdCaptRpt ")
    assert {EventType(entry.event_type) for entry in told} == set(_ACTIONS)
    reports = messages_in(tag("FIXML", *(entry.body for entry in told)))
    assert {repr(report): faults(report) for report in reports if faults(report)} == {}


def test_every_refusal_has_what_2_2_1_requires(trade, engine, juniper, maple):
    calls = tag("Instrmt", ID="SB", CFI="OCXXXX", MMY="201607")
    for desk, request in [
        (juniper, "<TrdCaptRpt/>"),
        (juniper, xml.report("99", tag("Instrmt", SecTyp="?"), xml.side("B", "090", cti=9), TrdTyp=99, LastQty="x")),
        (juniper, xml.accept(trade, LastQty=9)),
        (juniper, xml.change(trade, origin=2, LastPx=1)),
        (juniper, xml.transfer(alloc("777", 10))),
        (juniper, xml.transfer(contract=calls)),
        (maple, xml.report("-3", TrdID=trade["TrdID"])),
        (engine, xml.execution(lots=0, ExecID="E2")),
        (engine, xml.report("10", ExecID="NO SUCH")),
    ]:
        assert faults(desk.is_refused(request)) == [], request


def test_a_refusal_fills_its_gaps_from_the_senders_own_trade(fills, juniper):
    trade = fills(xml.SUGAR_PUTS, at=".31", TrdTyp=1)
    refused = juniper.is_refused(xml.report("-2", TrdID=trade["TrdID"], LastQty=9))
    kept = "TrdID", "TrdTyp", "MtchStat", "SesSub", "LastPx", "Instrmt/StrkPx", "RptSide/ClOrdID", "RptSide/ClOrdID2"
    assert (refused.pick(*kept), booking(refused), refused["LastQty"]) == (trade.pick(*kept), booking(trade), "9")


def test_a_refusal_tells_nothing_of_another_members_trade(trade, maple, engine):
    stamped = re.compile(r'(TrdID|RptID|ClOrdID2|SeqNum|Snt|TxnTm)="[^"]*"')
    for desk in maple, engine:
        theirs, unknown = (desk.is_refused(xml.report("-3", TrdID=each)) for each in (trade["TrdID"], 987654))
        assert stamped.sub("", repr(theirs)) == stamped.sub("", repr(unknown))


def test_a_platform_may_quote_the_ids_that_it_was_sent(engine, juniper):
    sides = xml.side(1, "090", account="J1"), xml.side(2, "092", account="M1")
    sent = engine.does(xml.report(NEW, xml.SUGAR, *sides, ExecID="E1", TrdTyp=0, LastQty=1, LastPx=17))
    named = {"ExecID": "E1", "TrdID": sent["TrdID"]}
    engine.does(xml.report(REPLACE, xml.side(1, "090", ClOrdID=sent["RptSide/ClOrdID"]), LastQty=2, **named))
    assert juniper.member.sides.get().order_id == ""
    engine.does(xml.report("10", **named))
    assert actions(*juniper.feed()) == [NEW, REPLACE, REVERSE]


def option_on_a_spread(code, period="201607"):
    sugar = Product.objects.get(code="SB", type="FUT")
    terms = {"name": "Sugar spread option", "symbol": "SQ", "multiplier": 1120, "tick": "0.01", "cfi": "OXXXXX"}
    product = Product.objects.create(exchange=sugar.exchange, code=code, type="OOC", underlying=sugar, **terms)
    Contract.objects.create(product=product, period=period, expires=date(2016, 6, 15))


@pytest.mark.parametrize("named", [{"SecTyp": "OOC", "PutCall": 1}, {"CFI": "OCXXXX"}, {"PutCall": 1}])
@pytest.mark.parametrize("strike", ["-0.25", "0"])
def test_an_option_on_a_combination_trades_and_moves(fills, juniper, larch, named, strike):
    option_on_a_spread("SQ")
    calls = tag("Instrmt", ID="SQ", MMY="201607", StrkPx=strike, **named)
    trade = fills(calls, at=".05")
    told = trade.pick("Instrmt/SecTyp", "Instrmt/CFI", "Instrmt/StrkPx", "Undly/ID")
    assert (told, faults(trade)) == (("OOC", "OCXXXX", strike, "SB"), [])
    assert juniper.does(xml.report("-2", calls, TrdID=trade["TrdID"]))["MtchStat"] == "0"
    juniper.does(xml.transfer(contract=calls, at=".05"))
    larch.does(xml.accept(larch.last))
    assert (juniper.positions(), list(larch.positions().values())) == ({}, [10])


def test_the_two_kinds_of_option_are_never_taken_for_each_other(fills, juniper):
    option_on_a_spread("SB")
    option_on_a_spread("SQ")
    combination, either = (xml.SUGAR_PUTS.replace("OOF", kind) for kind in ("OOC", "OPT"))
    trades = [fills(each, at=".31") for each in (xml.SUGAR_PUTS, combination, either)]
    assert [each["Instrmt/SecTyp"] for each in trades] == ["OOF", "OOC", "OOF"]
    juniper.is_refused(xml.report("-2", combination, TrdID=trades[0]["TrdID"]))
    assert "SQ as OOC" in juniper.is_refused(xml.transfer(contract=xml.SUGAR_PUTS.replace("SB", "SQ"))).refusal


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
