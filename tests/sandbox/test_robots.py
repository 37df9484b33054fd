"""What needs no running sandbox."""

from console.engine import waiting_robots
from console.office.models import ClaimRule
from console.reference.models import Member
from console.sandbox import robots
from console.sandbox.inputs import Inputs
from tests import xml


def plays(*listed):
    robots.replace_all(robots.listed_in(Inputs({"robots": list(listed)}, None), "robots"))


def test_a_robot_that_the_house_refuses_tries_once(alder, birch):
    Member.objects.filter(code="995").update(known_accounts_only=True)
    alder.transfers(), plays({"member": "CME 995", "account": "UNKNOWN"})
    tried = set()
    for _ in range(2):
        waiting_robots.answer_due(birch.member.house, tried)
    assert (birch.received(), birch.member.journal.exclude(refusal="").count()) == (["alleged"], 1)


def test_a_firms_own_claim_rule_comes_first_and_its_screen_shows_no_robot(alder, birch):
    plays({"member": "CME 995", "does": "reject"})
    assert "Robot" not in birch.clerk.opens("/rules/").text()
    birch.clerk.opens("/rules/new/").press("Save", name="Small", most_lots=5, into_account="OWN")
    ClaimRule.objects.update(is_on=True)
    alder.transfers(sell=5), alder.transfers(sell=6)
    assert birch.received() == ["alleged", "claimed", "alleged", "rejected"]


def test_a_claim_rule_for_anything_leaves_a_reversal_to_a_clerk(cedar, birch):
    ClaimRule.objects.create(firm=birch.member.firm, name="All", place=1, is_on=True, into_account="OWN")
    cedar.marks(cedar.fills(buy=5), xml.share(birch))
    cedar.instructs("reverse", cedar.last)
    assert birch.received() == ["allocated", "claimed", "reversal-asked"]


def test_a_robot_accepts_a_held_spread_whole(hazel, cedar):
    plays({"member": "CME 560", "answers": ["trade"]}, {"member": "CME 800"})
    hazel.does(xml.execution(xml.spread(SubTyp="BF"), TrdTyp=1, at="0"))
    assert len(cedar.positions()) == 3
