"""A known account is recognised in any capitals, wherever it is named, and brings its own origin and CTI."""

import re

import pytest

from console.reference.models import Account, Member
from tests.ice import xml as ice
from tests.office.test_claim_rules import rule
from tests.screens.test_giveup_parity import REPORT, grid
from tests.screens.test_parity import TICKET
from tests.xml import CUSTOMER, HOUSE, MINIS, amendment, execution, reported_side, share, transfer

OWN, FUND = ("BIRCH-OWN", "2", "2"), ("Müller-Fund", "1", "4")


@pytest.fixture(autouse=True)
def _fund(birch):
    Account.objects.create(member=birch.member, code=FUND[0])


def booking(report):
    """Of a trade's own side, or an allocation's claiming firm."""
    part = "Alloc" if report.kind == "AllocRpt" else "RptSide"
    return report.party(24, under=part), report.party(24, 26, under=part), report[f"{part}/CustCpcty"]


def panel(desk, about):
    return desk.clerk.opens(desk.page_of(about))


def test_by_api_in_any_capitals_unless_others_are_stated(alder, birch):
    assert booking(birch.claims(alder.transfers(), account="birch-own")) == OWN
    assert booking(birch.updates(birch.last, account="MÜLLER-FUND")) == FUND
    chosen = birch.updates(birch.last, account="Birch-Own", origin=CUSTOMER)
    assert booking(chosen) == booking(birch.updates(chosen, account="birch-own")) == ("BIRCH-OWN", "1", "2")
    assert birch.positions() == {("BIRCH-OWN", "GCQ6"): 46}


def test_codes_that_differ_only_in_capitals_are_typed_exactly(alder, birch):
    Account.objects.create(member=birch.member, code="birch-own")
    assert booking(birch.claims(alder.transfers(), account="birch-own")) == ("birch-own", "1", "4")
    assert booking(birch.claims(alder.transfers(), account="BIRCH-OWN")) == OWN


def test_known_accounts_only_takes_other_capitals(alder, birch):
    Member.objects.filter(code="995").update(known_accounts_only=True)
    assert booking(birch.claims(alder.transfers(), account="birch-own")) == OWN


def test_on_a_panel_and_a_ticket(alder, birch):
    sent = alder.transfers(theirs=("müller-fund",), account="ALDER-OWN")
    assert booking(birch.last) == FUND
    panel(alder, sent).follow("Change").press("Save changes", account="CLIENT", origin="customer", cti=4)
    panel(alder, sent).follow("Change").press("Save changes", account="alder-own")
    assert booking(alder.last) == ("ALDER-OWN", "2", "2")
    panel(birch, sent).press("Claim", account="birch-own")
    assert booking(birch.last) == OWN
    panel(birch, sent).press("Save", account="MÜLLER-FUND")
    assert booking(birch.last) == FUND
    page = panel(birch, sent).press("Save", account="birch-own", origin="customer")
    assert booking(birch.last) == ("BIRCH-OWN", "1", "2")
    assert "booked as Customer, though your list has BIRCH-OWN as House" in page.text(".notice.warning")


@pytest.mark.parametrize("stated", [(), (HOUSE, 2)])
def test_a_new_proposal_leaves_the_old_accounts_origin_behind(alder, birch, stated):
    sent = alder.transfers(theirs=("BIRCH-OWN", *stated))
    panel(alder, sent).follow("Change").press("Save changes", claiming_account="müller-fund")
    panel(alder, sent).follow("Change").press("Save changes", quantity=5)
    assert booking(birch.last) == FUND


@pytest.mark.parametrize(("typed", "booked"), [("müller-fund", FUND), ("CLIENT", ("CLIENT", "1", "4"))])
def test_a_give_up_changed_from_a_house_account_is_a_customers(cedar, birch, typed, booked):
    cedar.marks(cedar.fills(buy=9), share(birch, account="birch-own"))
    assert booking(birch.last) == OWN
    panel(cedar, cedar.last).press("Save changes", account=typed)
    assert booking(birch.last) == booked
    panel(birch, birch.last).press("Claim")
    assert booking(birch.last) == booking(cedar.last) == booked


def test_a_give_up_changed_to_another_firm_takes_that_firms_account(cedar, alder, birch):
    cedar.marks(cedar.fills(buy=9), share(alder, account="ALDER-OWN"))
    panel(cedar, cedar.last).press("Save changes", firm="995", account="müller-fund")
    assert booking(birch.last) == FUND
    panel(birch, birch.last).press("Claim", account="birch-own")
    assert booking(birch.last) == OWN


def test_by_rule(alder, birch):
    rule(birch, into_account="birch-own")
    alder.transfers()
    assert booking(birch.last) == OWN


def test_an_origin_that_an_alleged_account_brought_does_not_stay_in_an_unknown_one(alder, cedar, birch):
    assert booking(birch.claims(alder.transfers(theirs=("birch-own",)), account="CLIENT")) == ("CLIENT", "1", "4")
    assert booking(birch.claims(alder.transfers(theirs=("X", HOUSE, 2)), account="Y")) == ("Y", "2", "2")
    rule(birch)
    cedar.marks(cedar.fills(buy=9), share(birch, account="birch-own"))
    assert booking(birch.last) == ("AUTO", "1", "4")


def test_both_firms_drop_a_proposed_origin_with_its_account(alder, cedar, birch):
    alder.updates(alder.transfers(theirs=("X", HOUSE, 2)), theirs=("CLIENT",), at="1285.4")
    assert booking(birch.last) == ("CLIENT", "1", "4")
    cedar.marks(cedar.fills(buy=9), ice.alloc("995", 9, "X", HOUSE, 2, market=""))
    cedar.instructs("change", cedar.last, lots=8)
    assert booking(cedar.last) == booking(birch.last) == ("X", "2", "2")
    cedar.instructs("change", cedar.last, account="CLIENT")
    assert booking(cedar.last) == booking(birch.last) == ("CLIENT", "1", "4")


def test_a_platforms_other_capitals_do_not_undo_the_firms_own_booking(hazel, birch):
    hazel.does(execution(MINIS, reported_side(1, "995", "BIRCH-OWN"), buyer=None))
    birch.updates(birch.last, account="müller-fund")
    hazel.does(amendment("20", reported_side(1, None, "birch-own")))
    assert birch.positions() == {(FUND[0], "ESM6"): 10}


def test_from_a_platform(hazel, birch):
    typed = REPORT | {"contract": "ESM6", "price": "2058", "trade_type": "regular", "buy-firm": "995"}
    page = hazel.clerk.opens("/new/two-sided/").press("Report trade", **typed | {"buy-account": "birch-own"})
    assert (booking(birch.last), booking(hazel.last)) == (OWN, ("birch-own", "1", "4"))
    page.follow("Correct").press("Send correction", **{"buy-account": "müller-fund"})
    assert booking(birch.last) == FUND
    for account, booked in ("BIRCH-OWN", OWN), ("CLIENT", ("CLIENT", "1", "4")):
        hazel.does(amendment("20", reported_side(1, None, account)))
        assert booking(birch.last) == booked


def test_at_ice_by_split_and_assignment(engine, juniper, maple):
    engine.does(ice.execution())
    panel(maple, maple.last).press("Assign it", firm="090", their_account="j-house")
    assert booking(juniper.last) == ("J-HOUSE", "2", "2")
    engine.does(ice.execution(ExecID="E2"))
    rows = grid(("", "j-house", "4"), ("", "BROKER", "6")) | {"shares-1-origin": "customer", "shares-1-cti": "3"}
    split = panel(juniper, juniper.last).follow("Split")
    assert "badge" in split.press("Split trade", **rows).text(".grid tr:nth-child(2) .errorlist")
    split.press("Split trade", **rows, **{"shares-1-entering_trader": "9999"})
    assert [booking(each) for each in juniper.feed()[-2:]] == [("J-HOUSE", "2", "2"), ("BROKER", "1", "3")]
    assert juniper.last.party(36) == "9999"


@pytest.mark.parametrize(("default", "booked"), [("", ("DEFAULT", "1", "4")), ("j-house", ("J-HOUSE", "2", "2"))])
def test_at_ice_a_transfer_without_an_account_goes_to_the_default(juniper, larch, default, booked):
    Member.objects.filter(code="090").update(default_account=default, known_accounts_only=True)
    ticket = larch.clerk.opens("/new/transfer/")
    ticket.press("Send transfer", **TICKET | {"contract": "SBN6", "price": "16.77", "opposite_firm": "090"})
    assert booking(juniper.last) == booking(juniper.does(ice.accept(juniper.last))) == booked
    assert booked[0] not in repr(larch.feed())


def without_account(text, account):
    return re.sub(r"T\d\d:\d\d:\d\d[.\d]*|\d\d:\d\d(:\d\d)?", "", text).replace(account, "")


def test_an_unclaimed_give_up_tells_nothing_of_the_other_firms_list(cedar, birch):
    cedar.marks(cedar.fills(buy=9), share(birch, account="birch-own"))
    given = cedar.last
    assert booking(given) == ("birch-own", "1", "4")
    refusal = cedar.is_refused(cedar.instruction("cancel", given, account="OTHER")).refusal
    pages = panel(cedar, given).html, cedar.clerk.opens("/give-ups/").html, refusal, repr(cedar.feed())
    assert not any("BIRCH-OWN" in page for page in pages)
    birch.instructs("claim", given, account="birch-own")
    assert booking(cedar.last) == OWN


@pytest.mark.parametrize("known_only", [False, True])
def test_a_try_answers_alike_for_another_firms_known_and_unknown_accounts(cedar, hazel, birch, known_only):
    Member.objects.filter(code="995").update(known_accounts_only=known_only, clearing_member="560")
    fill = cedar.fills(buy=9)
    requests = [
        (cedar, lambda account: cedar.mark(fill, share(birch, account=account))),
        (cedar, lambda account: transfer(theirs=(account,), TrdHandlInst=8)),
        (hazel, lambda account: execution(MINIS, reported_side(1, "995", account), buyer=None)),
        (hazel, lambda account: transfer(firm="995", to="010", account=account, TrdTyp=1, reason=None)),
    ]
    for desk, request in requests:
        inspector, answers = desk.clerk.opens("/inspector/"), []
        for account in "birch-own", "birch-xyz":
            page = inspector.press("Try without booking", fixml=request(account))
            answers.append(without_account(page.text(), account))
        assert answers[0] == answers[1]
        assert "TrdCaptRptAck" in answers[0]
        assert "refus" not in answers[0].lower()
