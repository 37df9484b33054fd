from datetime import date
from decimal import Decimal

import pytest

from console.engine.business_day import set_business_date
from console.reference.models import Member
from tests.xml import CRUDE, CUSTOMER, EURO_CALLS, GOLD, HOUSE, NOTES, future, tag, trade_report, transfer


def test_a_claim_moves_the_position(alder, birch):
    gold = alder.transfers(GOLD, sell=46, to=birch)
    assert alder.positions() == {}
    birch.claims(gold)
    assert alder.received() == ["submitted", "matched"]
    assert birch.received() == ["alleged", "claimed"]
    assert alder.positions() == {("ALDER-1", "GCQ6"): -46}
    assert birch.positions() == {("BIRCH-1", "GCQ6"): 46}


def test_a_rejected_transfer_can_still_be_claimed(alder, birch):
    gold = alder.transfers()
    birch.rejects(gold, Txt="Not ours")
    assert alder.last.pick("RptTyp", "Txt") == ("3", "Not ours")
    birch.claims(gold)
    assert alder.received() == ["submitted", "rejected", "matched"]
    assert alder.last["Txt"] is None


@pytest.mark.parametrize(
    "change", [{"at": "1290"}, {"sell": 4}, {"buy": 46}, {"TrdDt": "2016-05-10"}, {"amounts": {"CRES": "5"}}]
)
def test_a_changed_match_criterion_alleges_a_rejected_transfer_again(alder, birch, change):
    gold = alder.transfers()
    first = birch.rejects(gold)
    alder.updates(gold, **change)
    assert birch.last.pick("TransTyp", "RptTyp", "TrdID") == ("2", "1", first["TrdID"])
    birch.rejects(gold)


def test_a_change_of_contract_drops_what_belonged_to_the_old_one(alder, birch):
    calls = alder.transfers(EURO_CALLS, at="0.036")
    alder.updates(calls, tag("Instrmt", ID="CL", MMY="201607"), at="47")
    assert birch.last.pick("Instrmt/Sym", "Instrmt/StrkPx") == ("CLN6", None)
    assert birch.last.amounts == {}


def test_the_executing_firms_own_booking_is_not_sent_on(alder, birch):
    gold = alder.transfers(amounts={"CRES": "49.75"}, order="O1")
    answer = alder.updates(gold, account="OTHER", cti=2, reason="C", OrigTrdDt="2016-05-11")
    assert (answer.party(24), answer["TrnsfrRsn"], answer["RptSide/ClOrdID"]) == ("OTHER", "C", "O1")
    assert answer.amounts == {"CRES": Decimal("49.75")}
    assert birch.received() == ["alleged"]
    assert birch.claims(gold, reason="M", TrdTyp=3)["TrnsfrRsn"] == "E"


def test_the_old_claiming_firm_never_learns_the_new_terms(alder, birch, cedar):
    gold = alder.transfers(theirs=["BIRCH-1"])
    alder.updates(gold, at="1299.9", to=cedar)
    assert birch.last.pick("TransTyp", "LastPx") == ("1", "1285.3")
    assert (cedar.last["LastPx"], cedar.last.party(24)) == ("1299.9", "")
    assert "1,299.9" not in birch.clerk.opens(birch.page_of(gold)).html
    assert "cancelled" in birch.is_refused(birch.about("22", gold, account="X")).refusal
    cedar.claims(gold)
    assert birch.received() == ["alleged", "cancelled", "no"]


def test_the_claiming_firm_may_set_its_account_before_it_claims(alder, birch):
    gold = alder.transfers()
    assert "account is needed" in birch.is_refused(birch.about("22", gold)).refusal
    assert birch.updates(gold, account="EARLY").pick("RptTyp", "MtchStat") == ("1", "1")
    assert alder.received() == ["submitted"]
    assert birch.claims(gold, account=None).party(24) == "EARLY"


def test_a_new_proposal_does_not_overrule_the_claiming_firms_choice(alder, birch):
    gold = alder.transfers(theirs=["FIRST"])
    alder.updates(gold, theirs=["SECOND"])
    alder.updates(gold, at="1")
    assert birch.last.party(24) == "SECOND"
    birch.updates(gold, account="CHOSEN")
    alder.updates(gold, at="2", theirs=["THIRD"])
    assert birch.last.party(24) == "CHOSEN"


def test_after_the_match_the_position_follows_the_account(alder, birch):
    gold = alder.transfers()
    birch.claims(gold)
    assert birch.updates(gold, account="LATER").pick("RptTyp", "MtchStat") == ("0", "0")
    assert birch.positions() == {("LATER", "GCQ6"): 46}
    assert alder.received() == ["submitted", "matched"]


def test_edits_close_with_the_day_of_the_match(alder, birch):
    gold = alder.transfers()
    set_business_date("CME", date(2016, 5, 12))
    birch.claims(gold)
    alder.updates(gold, account="SAME-DAY")
    set_business_date("CME", date(2016, 5, 13))
    assert "Edits closed" in alder.is_refused(alder.about("20", gold, account="LATE")).refusal


@pytest.mark.parametrize(
    ("state", "firm", "action", "terms", "reason", "cause"),
    [
        ("new", "alder", "22", {}, "3", "Only the claiming firm"),
        ("new", "alder", "23", {}, "3", "Only the claiming firm"),
        ("new", "birch", "10", {}, "3", "Only the executing firm"),
        ("new", "birch", "20", {"at": "1"}, "99", "Only the executing firm can change the terms"),
        ("new", "birch", "22", {"buy": 45}, "99", "LastQty: This trade's quantity is 46, not 45"),
        ("new", "birch", "22", {"sell": 46}, "99", "Side"),
        ("new", "birch", "23", {"TrdDt": "2016-05-10"}, "99", "TrdDt"),
        ("new", "birch", "22", {"amounts": {"CRES": "1"}}, "99", "CRES"),
        ("new", "birch", "22", {"to": "560"}, "1", "opposite firm is 010"),
        ("new", "alder", "10", {"at": "1"}, "99", "LastPx"),
        ("new", "alder", "20", {"TrdTyp": 1}, "4", "keeps its type"),
        ("new", "alder", "20", {"to": "148", "account": "NEW"}, "1", "not a member of NYMEX"),
        ("rejected", "birch", "23", {}, "99", "rejected already"),
        ("claimed", "alder", "10", {}, "99", "Reverse it"),
        ("claimed", "birch", "22", {}, "99", "matched"),
        ("claimed", "alder", "20", {"at": "1290"}, "99", "After the match"),
        ("claimed", "birch", "20", {"order": "NEW"}, "99", "ClOrdID"),
        ("cancelled", "alder", "20", {}, "99", "cancelled"),
        ("cancelled", "birch", "23", {}, "99", "cancelled"),
    ],
)
def test_what_may_not_be_done_to_a_transfer(request, alder, birch, state, firm, action, terms, reason, cause):
    gold = alder.transfers()
    {"new": str, "rejected": birch.rejects, "claimed": birch.claims, "cancelled": alder.cancels}[state](gold)
    desk = request.getfixturevalue(firm)
    answer = desk.is_refused(desk.about(action, gold, **terms))
    assert cause in answer.refusal
    assert answer["RejRsn"] == reason


def test_a_claim_must_quote_the_right_contract(alder, birch):
    gold = alder.transfers()
    assert "contract is GCQ6" in birch.is_refused(birch.about("22", gold, CRUDE, account="X")).refusal


def test_another_members_id_is_refused_like_an_unknown_one(alder, birch, cedar):
    ids = birch.id_of(alder.transfers()), "999999", "nonsense", "9" * 30
    assert len({cedar.is_refused(trade_report("22", TrdID=each, account="X")).refusal for each in ids}) == 1


@pytest.mark.parametrize(
    ("message", "reason", "cause"),
    [
        (transfer(sell=0), "99", "LastQty"),
        (transfer(sell="1.5"), "99", "whole number"),
        (transfer(sell=10**12), "99", "twelve digits"),
        (transfer(sell=None), "99", "Side"),
        (transfer(at=None), "99", "LastPx"),
        (transfer(at="1e3"), "99", "plain decimal"),
        (transfer(at="NaN"), "99", "plain decimal"),
        (transfer(at="1000000000"), "99", "nine digits"),
        (transfer(at="0.0000000001"), "99", "nine digits"),
        (transfer(EURO_CALLS, at="-0.01"), "99", "negative"),
        (transfer(EURO_CALLS, at="999999", sell=999), "99", "trillion"),
        (transfer(amounts={"CRES": "0.001"}), "99", "whole cents"),
        (transfer(amounts={"IPMT": "5"}), "99", "Only a credit default swap"),
        (transfer(PxTyp=10), "99", "Only options"),
        (transfer(TrdDt="2016-05-12"), "99", "after the business date"),
        (transfer(OrigTrdDt="2016-05-12"), "99", "OrigTrdDt"),
        (transfer(TrdDt="2016-02-30"), "99", "must be a date"),
        (transfer(TrdDt="0001-01-01"), "99", "before 1970"),
        (transfer(TrdTyp=77), "4", "TrdTyp"),
        (transfer(TrdTyp=None), "4", "TrdTyp"),
        (transfer(TrdTyp=0, at="1285.35"), "99", "multiple of 0.1"),
        (transfer(reason=None), "99", "OrdTyp"),
        (transfer(reason="P"), "99", "Firms may give"),
        (transfer(reason="Q"), "99", "OrdTyp"),
        (transfer(account=None), "1", "R=24"),
        (transfer(account="A" * 33), "1", "32"),
        (transfer(cti=5), "99", "CustCpcty"),
        (transfer(to=None), "1", "R=17"),
        (transfer(to="777"), "1", "no firm 777"),
        (transfer(to="TPTY"), "1", "holds no positions"),
        (transfer(to="011"), "1", "not a member of NYMEX"),
        (transfer(firm="995"), "3", "cannot act for 995"),
        (transfer(RptTyp=2), "99", "TransTyp"),
        (
            transfer(future("SP", "201606", "CBT")),
            "2",
            "Product not found for id Ex-CBT CC-SP period-201606! CME lists",
        ),
        (transfer(future("ED", "201603", "CME")), "2", "expired on 2016-03-14"),
        (transfer(tag("Instrmt", ID="EC", SecTyp="OOF", MMY="201609", PutCall=1)), "2", "strike"),
        (transfer(TrdID="100002"), "99", "no ID yet"),
        (transfer(side={"AllocInd": 1}), "99", "once it has cleared"),
        (transfer(tag("Instrmt", ID="CY25V2", MMY="202012", CpnRt=1)), "2", "coupon is 5"),
        (transfer(None), "2", "product code"),
    ],
    ids=lambda value: value[:30] if not value.startswith("<") else "",
)
def test_a_wrong_transfer_is_refused_with_its_field_and_cause(alder, message, reason, cause):
    answer = alder.is_refused(message)
    assert cause in answer.refusal
    assert answer["RejRsn"] == reason


@pytest.mark.parametrize("price", ["0", "-37.63", "47.012345", "999999999.999999999"])
def test_a_futures_transfer_takes_any_price_exactly(alder, birch, price):
    assert birch.claims(alder.transfers(CRUDE, at=price))["LastPx"] == price


def test_a_transfer_made_before_expiry_can_be_claimed_after_it(alder, birch):
    crude = alder.transfers(CRUDE)
    set_business_date("CME", date(2016, 6, 22))
    alder.updates(crude, at="48")
    assert "expired" in alder.is_refused(alder.about("20", crude, TrdDt="2016-06-22")).refusal
    assert birch.claims(crude)["MtchStat"] == "0"


def test_the_original_date_takes_the_place_of_the_trade_date(alder, birch):
    dates = {"TrdDt": "2016-05-11", "OrigTrdDt": "2016-05-01"}
    gold = alder.transfers(**dates)
    assert alder.updates(gold, at="1", TrdDt="2016-05-11").pick(*dates) == ("2016-05-01", "2016-05-01")
    assert birch.claims(gold, **dates)["TrdDt"] == "2016-05-01"


def test_a_known_account_supplies_what_was_left_out(alder):
    known, overruled = alder.transfers(account="ALDER-OWN"), alder.transfers(account="ALDER-OWN", origin=CUSTOMER)
    assert (known.party(24, 26), known["RptSide/CustCpcty"]) == ("2", "2")
    assert (overruled.party(24, 26), overruled["RptSide/CustCpcty"]) == ("1", "2")


def test_a_member_may_take_known_accounts_only(alder, birch):
    Member.objects.filter(code="995").update(known_accounts_only=True)
    gold = alder.transfers(theirs=["GUESS"])
    assert "does not take the account GUESS" in birch.is_refused(birch.about("22", gold)).refusal
    birch.claims(gold, account="BIRCH-OWN")


def test_auto_accept_matches_at_once_under_one_clearing_member(alder, aspen):
    answer = alder.transfers(NOTES, to=aspen, TrdHandlInst=8, theirs=["DESK", HOUSE, 2])
    assert answer.pick("MtchStat", "TrdHandlInst") == ("0", "8")
    assert aspen.last.pick("TransTyp", "RptTyp", "MtchStat", "RptSide/CustCpcty") == ("0", "0", "0", "2")
    assert aspen.positions() == {("DESK", "ZNU6"): 46}
    assert "R=48" in alder.is_refused(transfer(NOTES, to=aspen, TrdHandlInst=8)).refusal
    assert "one clearing member" in alder.is_refused(transfer(TrdHandlInst=8, theirs=["X"])).refusal


def test_a_member_that_transfers_to_itself_gets_both_sides(alder):
    ours, theirs = alder.sends(transfer(to=alder))
    assert (ours.kind, theirs.kind, theirs["RptTyp"]) == ("TrdCaptRptAck", "TrdCaptRpt", "1")
    alder.claims(ours, account="ALDER-2")
    assert alder.positions() == {("ALDER-1", "GCQ6"): -46, ("ALDER-2", "GCQ6"): 46}


def test_a_bureau_reports_for_its_member_and_for_no_other(ivy, alder, birch):
    assert ivy.transfers(firm="010").pick("Hdr/TID", "MtchStat") == ("IVY", "1")
    assert (alder.last.kind, alder.received(), birch.received()) == ("TrdCaptRpt", ["submitted"], ["alleged"])
    assert ivy.is_refused(transfer(firm="560"))["RejRsn"] == "3"


def test_a_platform_cannot_reach_what_it_did_not_report(hazel, alder, birch):
    claim = birch.about("22", alder.transfers(), account="X", firm="995")
    assert "None of your trades" in hazel.is_refused(claim).refusal


def test_an_agent_that_is_the_opposite_firm_too_is_told_of_its_own_side(alder, birch):
    birch.member.acts_for.add(alder.member)
    request = transfer(firm="010", RptID="T1")
    for_alder, own = answer = birch.sends(request)
    assert (for_alder.pick("RptRefID", "RptSide/Side"), for_alder.party(1)) == (("T1", "2"), "010")
    assert (own.pick("RptTyp", "RptRefID", "RptSide/Side"), own.party(1)) == (("1", None, "1"), "995")
    assert birch.sends(request) == birch.feed() == answer
    birch.does(trade_report("22", TrdID=own["TrdID"], account="B"))
    assert (birch.positions(), alder.received()) == ({("B", "GCQ6"): 46}, ["submitted", "matched"])
