import pytest

from console.reference.models import Member
from tests.xml import GOLD, MINIS, amendment, execution, leg, party, reported_side, spread, tag, trade_report

BUTTERFLY = spread(SubTyp="BF", Sym="GE:BF M6-U6-Z6")
LEGS = leg("201606", 1, 10, "99.34"), leg("201609", 2, 20, "99.25")


def legs_of(desk):
    return [each.pick("Instrmt/Sym", "RptSide/Side", "LastQty", "LastPx") for each in desk.feed()]


def test_a_regular_trade_clears_at_once_and_each_firm_sees_its_own_side(hazel, cedar, elm):
    broker = party(30, "TFS")
    ack = hazel.does(execution(MINIS, reported_side(1, cedar, "MINE", broker, InptSrc="HZ"), buyer=None))
    assert ack.pick("ExecTyp", "MtchStat", "Hdr/TTyp") == ("F", "0", "PTS")
    assert len(ack.element.findall("RptSide")) == 2
    assert (cedar.last.party(30), cedar.last["RptSide/InptSrc"], cedar.last["MtchID"]) == ("TFS", "HZ", ack["MtchID"])
    assert "MINE" not in str(elm.feed())
    assert (cedar.positions(), elm.positions()) == ({("MINE", "ESM6"): 10}, {("FILLS", "ESM6"): -10})


@pytest.mark.parametrize("kind", [1, 2, 11])
def test_a_held_trade_clears_when_both_have_accepted(hazel, cedar, elm, kind):
    block = hazel.does(execution(TrdTyp=kind, at="2058.01"))
    assert cedar.claims(block, account="SECRET").pick("MtchStat", "ExecTyp") == ("1", "J")
    assert "accepted" in cedar.is_refused(cedar.about("22", block)).refusal
    assert (cedar.positions(), elm.received(), hazel.received()) == ({}, ["alleged"], ["submitted"])
    elm.claims(block, account=None)
    assert (cedar.last["MtchStat"], hazel.last["ExecTyp"], cedar.positions()) == ("0", "F", {("SECRET", "ESM6"): 10})
    assert "SECRET" not in str(hazel.feed()) + hazel.clerk.opens(hazel.page_of(block)).html


def test_a_reject_reaches_both_and_the_firm_may_still_accept(hazel, cedar, elm):
    block = hazel.does(execution(TrdTyp=1))
    cedar.claims(block)
    elm.rejects(block, Txt="Wrong size")
    assert [desk.last.pick("RptTyp", "Txt") for desk in (cedar, hazel)] == [("3", "Wrong size")] * 2
    assert elm.claims(block)["MtchStat"] == "0"


@pytest.mark.parametrize(
    ("message", "cause"),
    [
        (execution(at="2058.1"), "multiple of 0.25"),
        (execution(ExecID=None), "ExecID"),
        (execution(TrdTyp=3), "transfer"),
        (execution(buyer="777"), "Pty R=1: Buyer: CME has no firm 777"),
        (execution(seller="148"), "Seller: 148 is not a member"),
        (execution(MINIS, reported_side(2, "010"), buyer=None), "one that buys and one that sells"),
        (execution(MINIS, reported_side(1, "010", None), buyer=None), "Buyer: An account is needed"),
        (execution(MINIS, reported_side(1, "010", "A", party(17, "995")), buyer=None), "opposite firm is 800"),
        (execution(spread(SubTyp="CF")), "No one listed spread"),
        (execution(spread(), LEGS[0]), "2 to 40"),
        (execution(spread(), LEGS[0], leg("201603", 2, 1, "99")), "Leg 2: GEH6 expired"),
        (amendment("10"), "no trade with this ID"),
    ],
    ids=range(12),
)
def test_a_wrong_report_is_refused(hazel, message, cause):
    assert cause in hazel.is_refused(message).refusal


def test_only_a_platform_reports_both_sides_and_only_for_its_members(hazel, cedar):
    assert cedar.is_refused(execution())["RejRsn"] == "3"
    hazel.member.acts_for.set([cedar.member])
    assert "may not report for 800" in hazel.is_refused(execution()).refusal


def test_a_platform_cannot_answer_for_its_firms_or_reach_another_platforms_trade(hazel, ivy, cedar):
    block = hazel.does(execution(TrdTyp=1))
    assert "None of your" in hazel.is_refused(trade_report("22", TrdID=cedar.id_of(block), firm="560")).refusal
    Member.objects.filter(code="IVY").update(role="platform")
    assert "no trade with this ID" in ivy.is_refused(amendment("10")).refusal


def test_an_execution_id_names_one_trade_a_day(hazel, cedar):
    assert hazel.does(execution()) == hazel.does(execution())
    assert "with this ID today" in hazel.is_refused(execution(lots=11)).refusal
    assert cedar.received() == ["cleared"]


def test_a_cancel_takes_the_positions_back_unless_the_trade_is_in_a_group(hazel, cedar, elm):
    hazel.does(execution())
    fill = cedar.last
    assert "quantity is 10" in hazel.is_refused(amendment("10", LastQty=9)).refusal
    cedar.marks(fill)
    for action in "10", "20":
        assert "in a group" in hazel.is_refused(amendment(action)).refusal
    cedar.marks(fill, AllocInd=0)
    hazel.does(amendment("10", MINIS, LastQty=10))
    assert (cedar.last["TransTyp"], cedar.positions(), elm.positions()) == ("1", {}, {})


def test_a_correction_keeps_ids_and_the_firms_own_booking(hazel, cedar, elm):
    hazel.does(execution())
    fill = cedar.updates(cedar.last, account="OWN-CHOICE")
    hazel.does(execution(GOLD, action="20", lots=7, at="1285"))
    assert cedar.last.pick("TransTyp", "RptTyp", "MtchStat", "TrdID") == ("2", "0", "0", fill["TrdID"])
    assert (cedar.positions(), elm.positions()) == ({("OWN-CHOICE", "GCQ6"): 7}, {("FILLS", "GCQ6"): -7})


def test_a_corrected_block_must_be_accepted_again(hazel, cedar, elm):
    block = hazel.does(execution(TrdTyp=1))
    cedar.claims(block)
    elm.claims(block)
    assert hazel.does(amendment("20", LastPx="2059"))["ExecTyp"] == "J"
    assert (cedar.last.pick("TransTyp", "RptTyp", "MtchStat"), cedar.positions()) == (("2", "1", "1"), {})
    assert elm.claims(block)["MtchStat"] == "1"


def test_a_corrected_account_reaches_only_its_firm(hazel, cedar, elm):
    hazel.does(execution())
    hazel.does(amendment("20", reported_side(1, None, "RIGHT")))
    assert (cedar.positions(), elm.received()) == ({("RIGHT", "ESM6"): 10}, ["cleared"])


def test_a_corrected_firm_is_cancelled_on_the_old_terms(hazel, cedar, birch):
    hazel.does(execution())
    hazel.does(amendment("20", reported_side(1, birch, "B1"), LastQty=12))
    assert (cedar.last.pick("TransTyp", "LastQty"), cedar.positions()) == (("1", "10"), {})
    assert (birch.last["TransTyp"], birch.positions()) == ("0", {("B1", "ESM6"): 12})


def test_the_legs_of_a_spread_clear_together(hazel, cedar, elm):
    block = hazel.does(execution(spread(), *LEGS, TrdTyp=1, at="-0.5"))
    assert legs_of(elm) == [("GEM6", "2", "10", "99.34"), ("GEU6", "1", "20", "99.25")]
    answer = cedar.sends(cedar.about("22", block, account="BOTH"))
    assert [each.pick("Instrmt/Sym", "MLegRptTyp") for each in answer] == [("GEU6", "2"), ("GEM6", "2")]
    assert [each.kind for each in answer] == ["TrdCaptRptAck", "TrdCaptRpt"]
    elm.claims(block)
    assert cedar.positions() == {("BOTH", "GEM6"): 10, ("BOTH", "GEU6"): -20}
    assert "give its legs" in hazel.is_refused(amendment("20", LastQty=5)).refusal
    hazel.does(amendment("10", spread()))
    assert cedar.positions() == {}


def test_a_listed_spreads_last_leg_makes_up_its_price(hazel, cedar):
    ack = hazel.does(execution(BUTTERFLY, TrdTyp=1, at="0.5"))
    assert legs_of(cedar) == [("GEM6", "1", "10", "99.34"), ("GEU6", "2", "20", "99.25"), ("GEZ6", "1", "10", "99.66")]
    assert ack.pick("Instrmt/SubTyp", "MLegRptTyp", "LastPx", "TrdLeg/Leg/Mult") == ("BF", "3", "0.5", "2500")
    hazel.does(amendment("20", LastPx="0", LastQty=1))
    assert legs_of(cedar)[-1] == ("GEZ6", "1", "1", "99.16")


def test_one_firm_enters_a_block_and_the_other_claims_it(alder, birch):
    block = alder.transfers(TrdTyp=1, reason="M")
    assert birch.claims(block).pick("MtchStat", "TrdTyp", "TrnsfrRsn") == ("0", "1", None)


def test_a_platform_loses_sight_of_a_side_that_its_member_has_rebooked(hazel, cedar, elm):
    entered = hazel.does(trade_report("00", MINIS, buy=1, at="2058", to=elm, account="A", firm="560", TrdTyp=0))
    hazel.does(trade_report("20", TrdID=entered["TrdID"], account="B", firm="560"))
    cedar.updates(entered, account="SECRET")
    refused = hazel.is_refused(trade_report("20", TrdID=entered["TrdID"], firm="560"))
    assert "taken this trade over" in refused.refusal
    assert "SECRET" not in str(hazel.feed())


def test_a_restated_side_leaves_the_firms_own_account_alone(hazel, cedar, elm):
    cedar.updates(hazel.does(execution()), account="MINE")
    hazel.does(amendment("20", reported_side(1, cedar, "FILLS", party(44, "VK"))))
    assert (cedar.last.party(44), cedar.positions()) == ("VK", {("MINE", "ESM6"): 10})


def test_a_corrected_venue_reaches_both_firms(hazel, cedar, elm):
    hazel.does(execution())
    ack = hazel.does(amendment("20", reported_side(1, cedar, SesSub="P")))
    assert [each["RptSide/SesSub"] for each in (ack, cedar.last, elm.last)] == ["P", "P", "P"]


def test_a_firm_that_has_accepted_is_not_alleged_by_a_corrected_account(hazel, cedar, elm):
    cedar.claims(hazel.does(execution(TrdTyp=1)), account=None)
    hazel.does(amendment("20", reported_side(1, cedar, "OTHER")))
    assert (cedar.last.party(24), cedar.last["RptTyp"]) == ("OTHER", "0")


def test_a_cancel_may_quote_the_acknowledgement_but_not_other_firms(hazel, cedar, elm):
    ack = hazel.does(execution())
    assert "buyer is 560" in hazel.is_refused(amendment("10", reported_side(1, "995"))).refusal
    hazel.does(amendment("10", TrdID2=ack["TrdID2"]))
    assert cedar.positions() == {}


def test_a_trade_that_a_transfer_offsets_stays(hazel, cedar, elm):
    fill = hazel.does(execution())
    offset = cedar.transfers(MINIS, sell=10, at="2058", to=elm, account="FILLS", OrigTrdID=cedar.id_of(fill))
    assert "offset" in hazel.is_refused(amendment("10")).refusal
    cedar.cancels(offset)
    hazel.does(amendment("10"))


def test_a_listed_spread_takes_only_its_own_legs(hazel, cedar, elm):
    assert "not the legs of" in hazel.is_refused(execution(BUTTERFLY, *LEGS, TrdTyp=1)).refusal
    hazel.does(execution(BUTTERFLY, *LEGS, leg("201612", 1, 10, "99.2"), TrdTyp=1))


def test_an_amount_on_a_report_of_both_sides_is_refused(hazel):
    assert "who pays" in hazel.is_refused(execution(MINIS, tag("Amt", Typ="CRES", Amt="5"))).refusal
