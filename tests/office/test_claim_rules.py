import pytest

from console.office.models import ClaimRule
from console.reference.models import Firm, Product
from tests.desks import books
from tests.ice import xml as ice
from tests.xml import GOLD, MINIS, NOTES, execution, leg, share, spread, trade_report, transfer


def rule(desk, name="Usual", **fields):
    firm = desk.member.firm
    usual = {"into_account": "AUTO", "is_on": True, "place": firm.claim_rules.count() + 1}
    return ClaimRule.objects.create(firm=firm, name=name, **usual | fields)


def test_a_rule_claims_a_transfer_and_only_its_own_firm_learns_its_name(alder, birch):
    rule(birch, "Gold from Alder")
    [answer] = alder.sends(transfer())
    assert birch.positions() == {("AUTO", "GCQ6"): 46}
    assert (alder.received(), birch.received()) == (["submitted", "matched"], ["alleged", "claimed"])
    assert "by the rule “Gold from Alder”" in birch.clerk.opens(birch.page_of(answer)).text(".history")
    assert "rule" not in alder.clerk.opens(alder.page_of(answer)).text(".history")
    assert "Gold from Alder" not in str(alder.feed())


def test_a_repeat_gets_the_first_answer_and_wakes_no_rule(alder, birch):
    rule(birch)
    assert alder.sends(transfer(RptID="1")) == alder.sends(transfer(RptID="1"))
    assert birch.received() == ["alleged", "claimed"]


@pytest.mark.parametrize(
    ("test", "fits"),
    [
        ({"fewest_lots": 46, "most_lots": 46}, True),
        ({"fewest_lots": 47}, False),
        ({"most_lots": 45}, False),
        ({"account": "fund-*"}, True),
        ({"account": "FUND-7"}, True),
        ({"account": "FUND"}, False),
        ({"account": "FUND-?"}, False),
        ({"account": "FUND-[0-9]"}, False),
        ({"kind": "transfer"}, True),
        ({"kind": "give-up"}, False),
        ({"is_on": False}, False),
    ],
)
def test_what_a_rule_fits(alder, birch, test, fits):
    rule(birch, **test)
    alder.transfers(theirs=["FUND-7"])
    assert bool(birch.positions()) == fits


def test_a_rule_by_sender_and_product(alder, aspen, cedar, birch):
    rule(birch, sender=alder.member, product=Product.objects.get(code="GC"))
    alder.transfers(NOTES, sell=1, at="129.5")
    cedar.transfers(sell=2)
    alder.transfers(sell=3)
    alder.transfers(sell=4, to=cedar)
    assert (birch.positions(), cedar.positions()) == ({("AUTO", "GCQ6"): 3}, {})


def test_the_first_rule_that_fits_decides(alder, birch):
    rule(birch, "Large", fewest_lots=100, answer="leave")
    rule(birch, "Middling", fewest_lots=10, answer="reject", note="Call us first.")
    rule(birch, "Small")
    for lots in 100, 10, 1:
        alder.transfers(sell=lots)
    assert birch.received() == ["alleged", "alleged", "rejected", "alleged", "claimed"]
    assert [each["Txt"] for each in alder.feed() if each["Txt"]] == ["Call us first."]


def test_new_terms_are_judged_again_and_the_firms_own_edit_is_not(alder, birch):
    gold = alder.transfers(sell=50)
    rule(birch, most_lots=50)
    birch.updates(gold, account="LATER")
    assert not birch.positions()
    alder.updates(gold, sell=40)
    assert birch.positions() == {("LATER", "GCQ6"): 40}


def test_give_ups_are_claimed_as_alleged_or_refused(cedar, birch):
    rule(birch, "Funds", account="FUND-*", into_account="")
    rule(birch, "The rest", answer="reject")
    group = cedar.marks(cedar.fills(buy=10))
    cedar.instructs("allocate", group, share(birch, 6, "FUND-1"), share(birch, 4, "OTHER"))
    assert birch.received() == ["allocated", "allocated", "claimed", "refused"]
    assert birch.positions() == {("FUND-1", "ESM6"): 6}


def test_a_claim_that_the_house_refuses_leaves_the_item_for_a_clerk(alder, birch):
    rule(birch, into_account="")
    alder.transfers()
    assert (alder.received(), birch.received()) == (["submitted"], ["alleged"])
    assert "Refused: An account is needed." in birch.clerk.opens("/messages/").text()


def test_a_spread_is_answered_once_and_only_if_every_leg_fits(hazel, cedar, elm):
    rule(cedar, most_lots=20)
    rule(elm, most_lots=10)
    hazel.does(execution(spread(), leg("201606", 1, 10, "99"), leg("201609", 2, 20, "98.9"), TrdTyp=1))
    assert (cedar.received(), elm.received()) == (["alleged"] * 2 + ["claimed"] * 2, ["alleged"] * 2)


def test_two_firms_rules_clear_a_block_between_them(hazel, cedar, elm):
    rule(cedar, into_account="")
    rule(elm, into_account="")
    hazel.does(execution(MINIS, TrdTyp=1))
    assert hazel.received() == ["submitted", "matched"]


def test_a_rule_accepts_at_ice(juniper, larch):
    rule(larch)
    juniper.does(ice.transfer())
    assert larch.positions() == {("AUTO", "SBN6"): 10}


def test_a_rule_is_tried_on_todays_items_as_they_were_alleged_before_it_is_on(alder, cedar, birch):
    birch.claims(alder.transfers(sell=1, theirs=["FUND-1"]), account="ELSEWHERE")
    cedar.marks(cedar.fills(GOLD, buy=2, at="1285.3"), share(birch, 2, "FUND-2"))
    birch.instructs("claim", birch.last, account="ELSEWHERE")
    alder.transfers(sell=3, theirs=["OTHER"])
    alder.transfers(sell=400, theirs=["FUND-3"])
    rule(birch, "Large", fewest_lots=100, answer="leave")
    before = books()
    page = birch.clerk.opens("/rules/new/").press("Save", name="Funds", account="FUND-*").follow("Funds")
    assert "It fits 3 of 4" in page.text("#trial")
    assert page.texts("#trial .tag") == ["“Large” comes first", "Claim into FUND-2", "Claim into FUND-1"]
    assert books() == before
    assert not ClaimRule.objects.get(name="Funds").is_on
    assert "It is on" in page.press("Save and switch on").text(".notice")


def test_rules_are_ordered_switched_and_deleted(birch):
    rule(birch, "First")
    second = rule(birch, "Second")
    for verb in "up", "up", "off":
        birch.clerk.post(f"/rules/{second.pk}/change/", {"verb": verb})
    assert list(ClaimRule.objects.values_list("name", "is_on")) == [("Second", False), ("First", True)]
    birch.clerk.opens(f"/rules/{second.pk}/").press("Delete it")
    assert birch.clerk.opens("/rules/").texts("tbody a") == ["First"]


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ({"name": " Usual "}, "Another rule has this name."),
        ({"fewest_lots": "10", "most_lots": "9"}, "Make this 10 or more."),
        ({"most_lots": "0"}, "Make this 1 or more."),
        ({"most_lots": "9" * 30}, "less than or equal to"),
    ],
)
def test_a_rule_that_cannot_work_is_refused(birch, typed, cause):
    rule(birch)
    assert cause in birch.clerk.opens("/rules/new/").press("Save", **{"name": "New"} | typed).text()
    assert ClaimRule.objects.count() == 1


def test_a_rule_cannot_be_for_another_firms_member(alder, birch):
    page = birch.clerk.opens("/rules/new/").press("Save", name="Theirs", member=alder.member.pk)
    assert "Select a valid choice" in page.text()


def test_where_clerks_need_approval_only_the_administrator_keeps_the_rules(birch):
    Firm.objects.update(approval_above=100)
    usual = rule(birch)
    assert birch.clerk.post(f"/rules/{usual.pk}/change/", {"verb": "off"}).status_code == 403
    assert birch.clerk.get("/rules/new/").status_code == 403
    assert birch.user("administrator").get("/rules/new/").status_code == 200


def test_a_trial_in_the_inspector_learns_nothing_of_another_firms_rules(alder, birch):
    rule(birch)
    next_id = int(alder.transfers()["TrdID"]) + 3
    tried = transfer() + trade_report("10", TrdID=next_id)
    page = alder.clerk.post("/inspector/", {"fixml": tried, "member": alder.member.pk, "try": ""}).text
    assert "cannot be cancelled" not in page
    assert "None of your trades" not in page
    assert "cannot be cancelled" in alder.sends(tried)[1].refusal
