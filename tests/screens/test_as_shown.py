"""What a page showed is what is booked, and its notice says what the books say."""

from datetime import date

import pytest

from console.engine.business_day import set_business_date
from console.office.models import Approval
from console.reference.models import Firm
from tests.desks import books
from tests.ice import xml as ice
from tests.office.test_approvals import latest
from tests.office.test_claim_rules import rule
from tests.screens.test_giveup_parity import grid
from tests.xml import MINIS, amendment, execution, leg, spread

LEGS = leg("201606", 1, 10, "99.34"), leg("201609", 2, 10, "99.25")


def ticket(desk, *fills, **typed):
    house = desk.member.house_id
    return desk.clerk.opens("/new/give-up/").types(trade=[f"{house}-{fill['TrdID']}" for fill in fills], **typed)


def panel(desk, about):
    return desk.clerk.opens(desk.page_of(about))


def refused_requests(desk):
    return [entry.refusal for entry in desk.member.journal.filter(direction="in").exclude(refusal="").order_by("pk")]


def ice_fill(engine, juniper, name, contract=ice.SUGAR, **terms):
    engine.does(ice.execution(contract, ExecID=name, **terms))
    return juniper.last


def test_an_average_without_an_id_touches_no_other_group(engine, juniper):
    juniper.sends(ice.change(ice_fill(engine, juniper, "S"), AvgPxInd=1, AvgPxGrpID="SUGAR"))
    juice = [ice_fill(engine, juniper, name, ice.JUICE, at="78.1") for name in "AB"]
    before = books()
    page = ticket(juniper, *juice, pricing="average", average_id="", **grid(("132", "", "10"))).press("Send give-up")
    assert ("needs an ID" in page.text("#field-average_id"), books()) == (True, before)


def test_two_tickets_offer_different_ids(cedar):
    assert len({cedar.clerk.opens("/new/give-up/").value("average_id") for _ in range(3)}) > 1


def test_fills_join_an_average_only_as_it_was_previewed(cedar, birch):
    first, second = cedar.fills(buy=20), cedar.fills(buy=20, at="2059")
    late = ticket(cedar, second, pricing="average", average_id="G", **grid(("995", "", "100%")))
    assert "Lots in the average20 True average2,059" in late.text("#preview")
    ticket(cedar, first, pricing="average", average_id="G", complete=[]).press("Send give-up")
    before = books()
    again = late.press("Send give-up")
    assert ("has this ID now, with 20 lots" in again.text("#field-average_id"), books()) == (True, before)
    assert "Lots in the average40 True average2,058.5" in again.text("#preview")
    again.press("Send give-up")
    assert birch.last.pick("Qty", "AvgPx") == ("40", "2058.5")


@pytest.mark.parametrize("change", ["grows", "goes"])
def test_an_average_that_changes_after_the_preview_is_not_joined(cedar, change):
    first, second, third = (cedar.fills(buy=5) for _ in range(3))
    cedar.marks(first, average="G")
    page = ticket(cedar, second, pricing="average", average_id="G")
    cedar.marks(third, average="G") if change == "grows" else cedar.marks(first, AllocInd=0)
    before = books()
    assert ("nothing was done" in page.press("Send give-up").text("#field-average_id"), books()) == (True, before)


def test_a_ticket_that_joined_a_group_allocates_once(cedar, birch):
    cedar.marks(cedar.fills(buy=20), average="G")
    page = ticket(cedar, cedar.fills(buy=20), pricing="average", average_id="G", **grid(("995", "", "50%")))
    page.press("Send give-up")
    assert "sent before" in page.press("Send give-up").text(".notice.error")
    assert [each["Qty"] for each in birch.feed()] == ["20"]


def test_the_ticket_gives_up_what_is_left_as_it_showed_it(cedar, birch):
    fill = cedar.fills(buy=10)
    page = ticket(cedar, fill, **grid(("995", "", "100%")))
    cedar.transfers(MINIS, sell=4, at="2058", to="010", account="FILLS", OrigTrdID=fill["TrdID"])
    again = page.press("Send give-up")
    assert "6 of its lots are left now, not 10" in again.text(".notice.error")
    assert (birch.feed(), again.text("#preview h2")) == ([], "1 trade, 6 lots")
    again.press("Send give-up")
    assert birch.last["Qty"] == "6"


@pytest.mark.parametrize(("sizes", "cause"), [(("55%", "55%"), "add up to 110"), (("3", "2"), "take 5 lots")])
def test_the_rows_take_no_more_than_the_ticked_trades_have(cedar, sizes, cause):
    cedar.marks(cedar.fills(buy=20))
    page = ticket(cedar, cedar.fills(buy=4), **grid(*zip(("995", "010"), ("", ""), sizes, strict=True)))
    before = books()
    assert (cause in page.press("Send give-up").text("#ticket"), books()) == (True, before)


def test_a_refused_ticket_is_journalled(cedar):
    page = ticket(cedar, cedar.fills(buy=4), **grid(("995", "", "1"), ("148", "", "1")))
    page.press("Send give-up")
    [refusal] = refused_requests(cedar)
    assert "cannot be given up" in refusal
    assert cedar.received() == ["cleared"]


def bulk(desk, verb, *trades, address="/trades/"):
    chosen = {"verb": verb, "item": [f"{desk.member.house_id}-{desk.id_of(each)}" for each in trades]}
    return desk.clerk.opens(desk.clerk.post(address, chosen).url)


def test_bulk_reverse_counts_the_lots_that_it_sends(alder, birch):
    trades = alder.transfers(sell=25), alder.transfers(sell=10)
    for each in trades:
        birch.claims(each)
    alder.transfers(buy=20, OrigTrdID=trades[0]["TrdID"])
    page = bulk(alder, "reverse", *trades)
    assert (page.text(".tally"), "5 of 25" in page.text(".outcomes")) == ("2 to do, 15 lots", True)
    assert page.press("Reverse 2 items").text(".tally") == "2 went through, 15 lots"
    assert [each["LastQty"] for each in birch.feed()[-2:]] == ["5", "10"]


@pytest.mark.parametrize(("verb", "button"), [("reverse", "Reverse 1 item"), ("mark", "Mark 1 item for give-up")])
def test_bulk_does_not_act_on_fewer_lots_than_it_showed(alder, birch, verb, button):
    birch.claims(sold := alder.transfers(sell=25))
    page = bulk(alder, verb, sold)
    birch.transfers(sell=5, to=alder, account="BIRCH-1", OrigTrdID=birch.id_of(sold))
    before = books()
    assert ("20 of its lots are left now" in page.press(button).text(".outcomes"), books()) == (True, before)


def test_bulk_allocate_reports_what_its_rows_took(cedar):
    group = cedar.marks(cedar.fills(buy=10))
    page = cedar.clerk.opens(cedar.clerk.post("/groups/", {"verb": "allocate", "item": f"CME-{group['GrpID']}"}).url)
    assert page.press("Allocate 1 item", **grid(("995", "", "30%"))).text(".tally") == "1 went through, 3 lots"


def test_bulk_claim_leaves_a_reversal_in_its_account(alder, birch):
    birch.claims(sold := alder.transfers(sell=5))
    alleged = alder.transfers(buy=5, OrigTrdID=sold["TrdID"]), alder.transfers(sell=3, theirs=("OLD",))
    page = bulk(birch, "claim", *alleged)
    for shown in page, page.press("Claim 2 items", account="NEW"):
        assert "A reversal: it goes into BIRCH-1" in shown.text(".outcomes")
    assert birch.positions() == {("NEW", "GCQ6"): 3}


def test_one_ticked_leg_names_the_other(hazel, cedar, elm):
    hazel.does(execution(spread(), *LEGS, TrdTyp=1, at="0.09"))
    first, second = (each["TrdID"] for each in cedar.feed())

    def one_leg(verb):
        return cedar.clerk.opens(cedar.clerk.post("/trades/", {"verb": verb, "item": f"CME-{first}"}).url)

    page = one_leg("claim")
    assert (page.text(".tally"), second in page.text(".outcomes")) == ("2 to do, 20 lots", True)
    assert page.press("Claim 2 items").text(".tally") == "2 went through, 20 lots"
    elm.claims(elm.last, account=None)
    page = one_leg("reverse")
    assert (page.text(".tally"), f"Not included: {second}" in page.text(".outcomes")) == ("1 to do, 10 lots", True)
    assert f"These stay with you: {second}" in ticket(cedar, {"TrdID": first}).text("#preview")


@pytest.fixture
def _second_clerks(db):
    Firm.objects.update(approval_above=40)


@pytest.mark.usefixtures("_second_clerks")
class TestTheSecondClerk:
    def test_sees_what_a_change_replaces(self, alder):
        panel(alder, alder.transfers()).follow("Change").press("Save changes", quantity=460, account="OTHER")
        page = latest(alder)
        assert "Sell 460 GCQ6" in page.text("#panel b")
        assert page.texts(".replaced dd") == ["Sell 46 GCQ6 at 1,285.3", "ALDER-1 · Customer · CTI 4"]

    @pytest.mark.parametrize(
        ("link", "button", "typed"),
        [
            ("Reverse", "Reverse", {}),
            ("Transfer", "Send transfer", {"opposite_firm": "560"}),
            ("Correct account", "Correct account", {"claiming_account": "RIGHT"}),
        ],
    )
    def test_reads_what_an_offset_is(self, alder, birch, link, button, typed):
        birch.claims(sold := alder.transfers())
        set_business_date("CME", date(2016, 5, 12))
        panel(alder, sold).follow(link).press(button, **typed)
        page = latest(alder)
        assert page.text("#panel h2:not(dialog h2)").startswith(f"{link}: 46 lots")
        assert f"OffsetsTrade {sold['TrdID']}" in page.text("#panel")
        assert "Approved and done" in page.press("Approve").text(".notice")

    def test_approves_only_what_was_shown(self, cedar, birch):
        first, second = cedar.fills(buy=30), cedar.fills(buy=50, at="2059")
        ticket(cedar, second, pricing="average", average_id="G", **grid(("995", "", "50"))).press("Send give-up")
        cedar.marks(first, average="G")
        latest(cedar).press("Approve")
        assert (Approval.objects.get().state, birch.feed()) == ("failed", [])
        assert len(refused_requests(cedar)) == 1

    def test_does_not_approve_into_an_account_that_has_changed_its_origin(self, alder, birch):
        panel(birch, alder.transfers()).press("Claim", account="BIRCH-OWN")
        birch.member.accounts.update(origin="customer")
        latest(birch).press("Approve")
        assert (Approval.objects.get().state, birch.positions()) == ("failed", {})


@pytest.mark.parametrize("typed", [{"claiming_account": "BIRCH-OWN"}, {"reason": "C"}])
def test_a_rejected_transfer_is_sent_again_with_a_new_account_or_reason(alder, birch, typed):
    birch.rejects(sent := alder.transfers())
    change = alder.page_of(sent) + "change/"
    assert "It stays rejected" in alder.clerk.opens(change).press("Save changes", order_id="O2").text(".notice")
    assert birch.received() == ["alleged", "rejected"]
    assert "sent again" in alder.clerk.opens(change).press("Save changes", **typed).text(".notice")
    assert birch.last.pick("TransTyp", "RptTyp") == ("2", "1")
    assert "unchanged" not in panel(birch, sent).text(".history")
    assert "is not told" in alder.clerk.opens(change).press("Save changes", claiming_account="X").text(".notice")


def test_a_proposal_that_was_not_sent_before_the_reject_is_sent_after_it(alder, birch):
    sent = alder.updates(alder.transfers(theirs=("WRONG",)), theirs=("RIGHT",))
    birch.rejects(sent)
    assert "sent again" in panel(alder, sent).follow("Change").press("Save changes").text(".notice")
    assert birch.last.party(24) == "RIGHT"


def test_too_many_fills_for_one_ticket_are_refused_with_the_way_out(cedar):
    ticked = {"verb": "give-up-together", "item": [f"CME-{100_000 + number}" for number in range(1_000)]}
    assert "Mark each" in cedar.clerk.opens(cedar.clerk.post("/trades/", ticked).url).text(".notice.warning")


def test_a_rejection_is_lifted_when_that_firm_accepts(hazel, cedar, elm):
    reported = hazel.does(execution(spread(), *LEGS, TrdTyp=1, at="0.09"))
    elm.rejects(reported, Txt="No")
    assert cedar.clerk.opens("/trades/").texts("[data-row] .tag") == ["Rejected by them"] * 2
    elm.claims(reported, account=None)
    assert cedar.clerk.opens("/trades/").texts("[data-row] .tag") == ["Waiting for you"] * 2
    assert "Rejected" not in panel(cedar, reported).text("#panel .notice")
    assert panel(hazel, reported).texts("#panel .tag")[0] == "Waiting for them"


def test_a_correction_says_that_it_unclears_and_no_rule_moves_the_clerks_account(hazel, cedar, elm):
    reported = hazel.does(execution(spread(), *LEGS, TrdTyp=1, at="0.09"))
    panel(cedar, reported).press("Accept", account="CHOSEN")
    elm.claims(reported, account=None)
    rule(cedar)
    hazel.does(amendment("20", leg("201606", 1, 10, "99.35"), LEGS[1], LastPx="0.1"))
    history = cedar.clerk.opens(f"/trades/CME/{cedar.last['TrdID']}/").text(".history")
    assert "corrected another part of the trade, so it is out of your books" in history
    elm.claims(reported, account=None)
    assert {account for account, _ in cedar.positions()} == {"CHOSEN"}


def test_a_platforms_account_is_not_a_clerks_choice(hazel, cedar):
    hazel.does(execution(TrdTyp=1))
    rule(cedar)
    hazel.does(amendment("20", '<RptSide Side="1"><Pty ID="OTHER" R="24"/></RptSide>', LastQty=7))
    assert cedar.last.party(24) == "AUTO"


@pytest.mark.parametrize(
    ("rows", "notice"),
    [
        ([("132", "", "10")], "Gave up 10 to Larch 132: waiting for them."),
        ([("", "j-house", "10")], "whole to J-HOUSE."),
        ([("", "j-house", "4"), ("132", "", "6")], "into 2 trades. Gave up 6 to Larch 132: waiting for them."),
    ],
)
def test_a_split_says_what_it_did(engine, juniper, rows, notice):
    split = panel(juniper, ice_fill(engine, juniper, "S")).follow("Split")
    assert split.press("Split trade", **grid(*rows)).text(".notice.success").endswith(notice)


def test_a_give_up_says_that_its_price_is_preliminary(engine, juniper, larch):
    fill = ice_fill(engine, juniper, "S", TrdTyp=15)
    page = ticket(juniper, fill, **grid(("132", "L1", "100%")))
    assert "preliminary" in page.text("#preview")
    assert "Preliminary" in page.press("Send give-up").text("#panel .terms")
    assert "prelim." in larch.clerk.opens("/").text("[data-row]")
    assert "Preliminary" in panel(larch, larch.last).text("#panel .terms")
