"""Requests shaped like those of appendix C: no header, and a business date only in C.10 and C.11."""

import re

import pytest

from console.fixml.lint import findings_in
from tests.ice import xml
from tests.ice.books import held
from tests.ice.xml import ACCEPT, ALLEGE, CANCEL, DECLINE, NEW, REPLACE, REVERSE, TODAY, actions, alloc, booking, own
from tests.xml import CUSTOMER, HOUSE, messages_in, party, tag

AVERAGE = "AvgPxInd", "LinkID", "AvgPxGrpID"
ENTRY = {"TrdTyp": 3, "TrdDt": TODAY, "TxnTm": f"{TODAY}T09:40:00-04:00", "LastQty": 30, "RptID": "OURS-1"}
RECEIVERS = alloc("132", 10, "L1", CUSTOMER, 4, market=None), alloc("092", 20, "M2", CUSTOMER, 2, market=None)


@pytest.fixture
def trade(fills):
    return fills(xml.JUICE, at="78.15")


def send(desk, message):
    """Alone in its document, without a batch."""
    answer = messages_in(desk.post(tag("FIXML", message)).content)
    assert not answer[0].refusal
    assert findings_in(message, "ICE") == []
    return answer


@pytest.mark.parametrize(("action", "answer"), [("-2", REPLACE), ("-3", REVERSE)])
def test_c_1_accept_or_challenge(trade, juniper, action, answer):
    assert actions(*send(juniper, xml.request(action, trade, RptID="OURS-1"))) == [answer]


@pytest.mark.parametrize(
    ("changes", "booked"),
    [
        pytest.param({"cti": 2}, ("J1", "1", "2"), id="c_2"),
        pytest.param({"origin": HOUSE}, ("J1", "2", "4"), id="c_3"),
        pytest.param({"account": "J2"}, ("J2", "1", "4"), id="c_4"),
        pytest.param({"origin": HOUSE, "cti": 2}, ("J1", "2", "2"), id="c_5"),
        pytest.param({"account": "J2", "origin": HOUSE, "cti": 1}, ("J2", "2", "1"), id="c_6"),
    ],
)
def test_only_what_is_sent_changes(trade, juniper, changes, booked):
    [answer] = send(juniper, xml.change(trade, RptID="OURS-1", **changes))
    assert (actions(answer), booking(answer), held(juniper)) == ([REPLACE], booked, {booked[0]: 10})


def test_c_7_cti_3_with_the_entering_trader(trade, juniper):
    [answer] = send(juniper, xml.change(trade, cti=3, inside=[party(36, "7003")], RptID="OURS-1"))
    assert (answer["RptSide/CustCpcty"], answer.party(36), answer.party(12)) == ("3", "7003", "7001")


def test_c_8_an_average_price_transfer_to_two_firms(juniper, larch, maple):
    contract = tag("Instrmt", ID="SB", CFI="FXXXXX", SecTyp="FUT", MMY="201607")
    terms = {"TrdTyp2": "6", "TrnsfrRsn": "APT", "LastPx": "16.771234", "AvgPx": "16.771234"}
    terms |= {"LinkID": "Mean7", "AvgPxGrpID": "Mean7"}
    sender = xml.side(1, "090", *RECEIVERS, account="J1", origin=CUSTOMER, cti=4, SesSub="X")
    told = *send(juniper, xml.report(NEW, contract, sender, **ENTRY, **terms)), larch.last, maple.last
    assert actions(*told) == [NEW, NEW, ALLEGE, ALLEGE]
    assert [each["LastQty"] for each in told] == ["10", "20", "10", "20"]
    assert {each.pick("AvgPxInd", *terms) for each in told} == {("1", *terms.values())}
    assert (booking(larch.last), booking(maple.last)) == (("L1", "1", "4"), ("M2", "1", "2"))


def test_c_9_an_option_position_moves_at_no_price(juniper, larch, maple):
    contract = tag("Instrmt", ID="SB", CFI="OCXXXX", SecTyp="OOF", PutCall=1, MMY="201607", StrkPx="17.50")
    sender = xml.side(1, "090", *RECEIVERS, account="J9", origin=HOUSE, cti=4, SesSub="X")
    told = *send(juniper, xml.report(NEW, contract, sender, **ENTRY, TrnsfrRsn="POS", LastPx=0)), larch.last, maple.last
    assert [each["RptSide/Side"] for each in told] == ["1", "1", "2", "2"]
    shown = {each.pick("LastPx", "TrnsfrRsn", "TrdTyp2", "Instrmt/CFI", "Instrmt/StrkPx") for each in told}
    assert shown == {("0", "POS", None, "OCXXXX", "17.5")}


@pytest.mark.parametrize(("action", "match"), [(ACCEPT, "0"), (DECLINE, "1")])
def test_c_10_accept_or_decline_a_transfer(alleged, juniper, larch, action, match):
    [answer] = send(larch, xml.request(action, alleged[1], TrdTyp=3, BizDt=TODAY, RptID="OURS-1"))
    assert (actions(answer, juniper.last), answer["MtchStat"]) == ([action, action], match)


def test_c_11_cancel_a_transfer(alleged, juniper, larch):
    [answer] = send(juniper, xml.request(CANCEL, alleged[0], TrdTyp=3, BizDt=TODAY, RptID="OURS-1"))
    assert actions(answer, larch.last) == [CANCEL, CANCEL]


def test_c_12_flag_for_averaging_without_a_group(trade, juniper):
    [answer] = send(juniper, xml.change(trade, AvgPxInd=1, RptID="OURS-1"))
    assert answer.pick(*AVERAGE) == ("1", None, None)


def test_c_13_mark_into_an_average_group(trade, juniper):
    answer, alert = send(juniper, xml.change(trade, AvgPxInd=1, LinkID="G7", AvgPxGrpID="G7", RptID="OURS-1"))
    assert (answer.pick(*AVERAGE), alert.pick("GrpQty", "AvgPx")) == (("1", "G7", "G7"), ("10", "78.15"))


def test_c_14_take_the_flag_off(trade, juniper):
    juniper.does(xml.change(trade, AvgPxInd=1))
    [answer] = send(juniper, xml.change(trade, AvgPxInd=0, RptID="OURS-1"))
    assert answer.pick(*AVERAGE) == (None, None, None)


@pytest.mark.parametrize("name", ["LinkID", "AvgPxGrpID"])
def test_c_15_an_empty_id_leaves_the_group_and_keeps_the_flag(trade, juniper, name):
    juniper.does(xml.change(trade, AvgPxInd=1, AvgPxGrpID="G7"))
    answer, alert = send(juniper, xml.change(trade, RptID="OURS-1", **{name: ""}))
    assert (answer.pick(*AVERAGE), alert["GrpQty"]) == (("1", None, None), "0")


def test_c_16_mark_for_give_up(trade, juniper):
    answer, alert = send(juniper, xml.change(trade, give_up=1, RptID="OURS-1"))
    assert (answer["RptSide/AllocInd"], alert["GrpQty"]) == ("1", "10")


def test_c_17_give_up_with_the_alloc_beside_the_side(trade, juniper, poplar):
    answer, *_ = send(juniper, xml.split(trade, alloc("456", 10, "P1", CUSTOMER, 4), RptID="OURS-1"))
    assert [answer.party(role, under="RptSide/Alloc") for role in (22, 21, 1, 24)] == ["IFUS", "ICUS", "456", "P1"]
    assert answer.pick("RptSide/Alloc/CustCpcty", "Alloc/Qty") == ("4", None)
    poplar.instructs("claim", poplar.last)
    assert held(poplar) == {"P1": 10}


def test_c_18_split_between_own_accounts(trade, juniper):
    answer = send(juniper, xml.split(trade, own(3, "A"), own(7, "B"), RptID="OURS-1"))
    assert (actions(*answer), held(juniper)) == ([REVERSE, NEW, NEW], {"A": 3, "B": 7})


def test_c_19_keep_a_part_and_give_up_the_rest(trade, juniper, poplar):
    send(juniper, xml.split(trade, own(3, "A"), alloc("456", 7), RptID="OURS-1"))
    poplar.instructs("claim", poplar.last, account="P1")
    assert (held(juniper), held(poplar)) == ({"A": 3}, {"P1": 7})


def test_c_20_unmark_a_give_up(trade, juniper):
    juniper.does(xml.change(trade, give_up=1))
    answer, alert = send(juniper, xml.change(trade, give_up=0, RptID="OURS-1"))
    assert (answer["RptSide/AllocInd"], alert.pick("TransTyp", "GrpQty")) == (None, ("2", "0"))


def with_more(request, on_report="", on_side="", in_side="", beside=""):
    request = request.replace("<TrdCaptRpt ", f"<TrdCaptRpt {on_report} ").replace("<RptSide ", f"<RptSide {on_side} ")
    return request.replace("</RptSide>", f"{in_side}</RptSide>{beside}")


def told(answer):
    """All that the answer says of the trade."""
    return re.sub(r'(RptID|SeqNum|Snt|TxnTm|TrdID|ClOrdID2|MtchID)="[^"]*"', "", repr(answer))


NEVER_HEEDED = [
    {"on_report": 'PxTyp="1"'},
    {"on_report": 'OrigTrdDt="2016-05-02" SettlDt="2016-05-12" TrdHandlInst="8"'},
    {"beside": tag("Amt", Typ="FMTM", Amt="10.001", Ccy="EUR") + tag("Amt", Typ="PREM", Amt=1) * 2},
]
NOT_HEEDED_ON_A_TRADE = [
    {"on_report": 'TrdTyp="22" TrnsfrRsn="Month end" QtyTyp="0" PxTyp="11"'},
    {"on_report": 'TrdTyp="1"', "in_side": party(18, "456"), "beside": xml.residual("1.5")},
    {"on_report": 'TrnsfrRsn="Month end"'},
    {"on_side": 'ClOrdID="OUR-OWN" OrdTyp="2"'},
    {"in_side": party(12, "7999") + party(17, "456") + party(44, "OTHER")},
]


@pytest.mark.parametrize("more", NEVER_HEEDED + NOT_HEEDED_ON_A_TRADE)
def test_other_valid_fix_is_ignored_on_a_trade(fills, juniper, more):
    for action, changes in ("-2", {}), ("-3", {}), (REPLACE, {"cti": 2}), (REPLACE, {"give_up": 1}):
        plain, fuller = (xml.request(action, fills(), **changes) for _ in range(2))
        answers = [juniper.does(each) for each in (plain, with_more(fuller, **more))]
        assert len({re.sub('ExecID="[^"]*"', "", told(each)) for each in answers}) == 1


@pytest.mark.parametrize("more", [*NEVER_HEEDED, {"on_side": 'AllocInd="2"'}])
def test_other_valid_fix_is_ignored_on_a_transfer(juniper, larch, more):
    assert told(juniper.does(with_more(xml.transfer(), **more))) == told(juniper.does(xml.transfer()))
    fuller, plain = (xml.request(ACCEPT, each, TrdTyp=3) for each in larch.feed())
    assert told(larch.does(with_more(fuller, **more))) == told(larch.does(plain))


def test_an_accept_ignores_a_mark_that_ice_does_not_have(trade, juniper):
    assert juniper.does(xml.accept(trade, give_up=5))["RptSide/AllocInd"] is None
