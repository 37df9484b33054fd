"""The demo's claim rules and approvals."""

from contextlib import suppress

from console.demo.clocks import minutes_ago
from console.demo.members import DemoMember, contract
from console.office.approvals import ApprovalNeeded
from console.office.models import ClaimRule
from console.reference.models import Product


def set_up_offices() -> None:
    """Runs last, so that the claim rules do not answer the day's earlier items, which are left for the clerks."""
    alder = DemoMember("010", "alder-second-clerk")
    birch, cedar, fir = DemoMember("995"), DemoMember("560"), DemoMember("020")
    rules = (
        ClaimRule(name="Large ones for a clerk", fewest_lots=500, answer=ClaimRule.Answer.LEAVE, is_on=True),
        ClaimRule(
            name="Fir's crude",
            sender=fir.member,
            product=Product.objects.get(symbol="CL"),
            into_account="B-HOUSE",
            is_on=True,
        ),
        ClaimRule(name="Cedar's give-ups", kind=ClaimRule.Kind.GIVE_UP, sender=cedar.member, account="B-*"),
    )
    for place, rule in enumerate(rules, 1):
        rule.firm, rule.place = birch.member.firm, place
        rule.save()
    minutes_ago(3)
    fir.does(fir.transfer("sell 12 at 61.42", contract("CL"), "F-ENERGY", birch))

    alder.member.firm.approval_above = 2_000
    alder.member.firm.save()
    with suppress(ApprovalNeeded):
        alder.does(alder.transfer("sell 2500 at 112.53125", contract("ZN"), "A-PENSION", birch, "B-RATES"))
