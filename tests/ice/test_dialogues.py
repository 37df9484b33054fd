"""The dialogues of section 7.1 of ICE's specification."""

from console.clearing.models import Side
from tests.ice import xml
from tests.ice.books import held
from tests.ice.xml import ACCEPT, ALLEGE, CANCEL, DECLINE, NEW, REPLACE, REVERSE, actions, alloc, booking, own


def story(desk):
    """The firm's reports, which must be numbered in order and be about one trade."""
    reports = [each for each in desk.feed() if each.kind == "TrdCaptRpt"]
    assert [int(each["RptID"]) for each in reports] == list(range(1, len(reports) + 1))
    assert len({each["TrdID"] for each in reports}) == 1
    return actions(*reports)


def matches(desk):
    return "".join(each["MtchStat"] for each in desk.feed())


def on_screen(desk, trade, button, **fields):
    version = Side.objects.get(member=desk.member, number=trade["TrdID"]).version
    desk.clerk.post(f"{desk.page_of(trade)}{button}/", {"version": version, **fields})


def test_7_1_1_each_firm_is_told_of_its_side(trade, juniper, maple):
    assert story(juniper) == story(maple) == [NEW]
    assert trade["TrdID"] != maple.last["TrdID"]
    assert (held(juniper), held(maple)) == ({"J1": 10}, {"M1": -10})


def test_7_1_2_a_break_reverses_both_sides(trade, engine, juniper, maple):
    engine.does(xml.broken(trade))
    assert story(juniper) == story(maple) == [NEW, REVERSE]
    assert held(juniper) == held(maple) == {}


def test_7_1_3_a_change_on_screen(trade, juniper):
    on_screen(juniper, trade, "save", account="J2")
    assert (story(juniper), held(juniper)) == ([NEW, REPLACE], {"J2": 10})
    assert juniper.last.pick("RptSide/InptSrc", "RptSide/InptDev", "RptRefID") == ("ICE", "UI", None)


def test_7_1_4_a_change_by_api(trade, juniper, maple):
    answer = juniper.does(xml.change(trade, account="J2", cti=1, RptID="R1"))
    assert (story(juniper), story(maple), booking(answer)) == ([NEW, REPLACE], [NEW], ("J2", "1", "1"))
    assert answer.pick("RptSide/InptSrc", "RptSide/InptDev", "RptRefID") == ("ICE", "API", "R1")


def test_7_1_5_a_challenge_on_screen(trade, juniper):
    on_screen(juniper, trade, "reject")
    assert (story(juniper), juniper.last["RptSide/InptDev"], held(juniper)) == ([NEW, REVERSE], "UI", {})


def test_7_1_6_a_challenge_by_api(trade, juniper, maple):
    juniper.does(xml.challenge(trade))
    assert (story(juniper), story(maple)) == ([NEW, REVERSE], [NEW])
    assert (held(juniper), held(maple), held()) == ({}, {"M1": -10}, {"SUSPENSE": 10})


def test_7_1_7_accepting_a_cleared_trade_moves_nothing(trade, juniper, maple):
    juniper.does(xml.accept(trade))
    assert (story(juniper), story(maple), held(juniper)) == ([NEW, REPLACE], [NEW], {"J1": 10})


def test_7_1_8_the_seller_accepts_too(trade, maple):
    maple.does(xml.accept(maple.last))
    assert (story(maple), matches(maple), held(maple)) == ([NEW, REPLACE], "00", {"M1": -10})


def test_7_1_9_a_mark_without_instructions(trade, juniper):
    marked, alert = juniper.sends(xml.change(trade, give_up=1))
    assert story(juniper) == [NEW, REPLACE]
    assert (marked.pick("RptSide/AllocInd", "RptSide/Alloc/Qty"), alert["GrpQty"]) == (("1", None), "10")


def test_7_1_10_a_give_up_to_one_firm(trade, juniper, poplar):
    marked = juniper.does(xml.split(trade, alloc("456", 10)))
    assert story(juniper) == [NEW, REPLACE]
    assert marked.pick("RptSide/AllocInd", "RptSide/Alloc/Qty") == ("2", "10")
    assert marked.party(1, under="RptSide/Alloc") == "456"
    poplar.instructs("claim", poplar.last, account="P1")
    assert (held(juniper), held(poplar)) == ({}, {"P1": 10})


def test_7_1_11_two_parts_kept_and_one_given_up(trade, juniper, poplar):
    answer = juniper.sends(xml.split(trade, own(2, "A"), own(5, "B"), alloc("456", 3)))
    assert actions(*answer) == [REVERSE, NEW, NEW, NEW, "AllocInstrctnAlert", "AllocRpt"]
    shown = [each.pick("LastQty", "RptSide/AllocInd", "RptSide/Alloc/Qty") for each in answer[:4]]
    assert shown == [("10", None, None), ("2", None, None), ("5", None, None), ("3", "2", "3")]
    assert (held(juniper), poplar.last["Qty"]) == ({"A": 2, "B": 5, "J1": 3}, "3")


def test_7_1_12_a_split_inside_the_firm(trade, juniper, maple):
    reversal, *parts = juniper.sends(xml.split(trade, own(2, "A"), own(5, "B"), own(3, "C")))
    assert actions(reversal, *parts) == [REVERSE, NEW, NEW, NEW]
    assert {each["OrigTrdID"] for each in parts} == {reversal["TrdID"]} == {trade["TrdID"]}
    assert len({each["TrdID"] for each in (reversal, *parts)}) == 4
    assert [(each.party(24), each["LastQty"]) for each in parts] == [("A", "2"), ("B", "5"), ("C", "3")]
    assert (held(juniper), story(maple)) == ({"A": 2, "B": 5, "C": 3}, [NEW])


def test_7_1_13_a_transfer_is_accepted(alleged, juniper, larch):
    assert held(juniper) == held(larch) == {}
    larch.does(xml.request(ACCEPT, alleged[1], TrdTyp=3))
    assert (story(juniper), story(larch)) == ([NEW, ACCEPT], [ALLEGE, ACCEPT])
    assert matches(juniper) == matches(larch) == "10"
    assert [each["RptSide/Alloc/Qty"] for each in juniper.feed() + larch.feed()] == ["10", None, None, None]
    assert (held(juniper), held(larch)) == ({"J1": -10}, {"L1": 10})


def test_7_1_14_a_transfer_is_declined(alleged, juniper, larch):
    larch.does(xml.request(DECLINE, alleged[1], TrdTyp=3))
    assert (story(juniper), story(larch)) == ([NEW, DECLINE], [ALLEGE, DECLINE])
    assert (matches(juniper), matches(larch), held(larch)) == ("11", "11", {})


def test_7_1_15_a_transfer_is_cancelled_before_it_is_accepted(alleged, juniper, larch):
    juniper.does(xml.request(CANCEL, alleged[0], TrdTyp=3))
    assert (story(juniper), story(larch)) == ([NEW, CANCEL], [ALLEGE, CANCEL])
    assert matches(juniper) == matches(larch) == "11"


def test_7_1_16_an_accepted_transfer_is_declined_and_cancelled(accepted, juniper, larch):
    larch.does(xml.request(DECLINE, accepted[1], TrdTyp=3))
    assert held(larch) == {"L1": 10}
    juniper.does(xml.request(CANCEL, accepted[0], TrdTyp=3))
    assert (story(juniper), story(larch)) == ([NEW, ACCEPT, DECLINE, REVERSE], [ALLEGE, ACCEPT, DECLINE, REVERSE])
    assert matches(juniper) == matches(larch) == "1000"
    assert held(juniper) == held(larch) == {}
