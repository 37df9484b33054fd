"""Has robots answer what they have waited for. The time that is due follows from the books, so no timer is kept."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from functools import cache
from typing import NamedTuple

from console.clearing.choices import AllocationState, Role
from console.clearing.models import Allocation, AllocationSide, Side
from console.clearing.models.giveups import OPEN_ALLOCATION
from console.clearing.models.trades import OPEN_SIDE
from console.engine.pipeline import perform
from console.engine.reactions import Allegation, actor_of, awaits_answer, by_deal, command_of, deciding
from console.office.models import ClaimRule
from console.reference.models import House
from console.refusals import Refused

# A robot, and the ID and version of an item. One that the house has refused is not sent again.
Attempt = tuple[int, int, int]


class Pending(NamedTuple):
    due: datetime
    rule: ClaimRule
    subject: Side | AllocationSide

    @property
    def attempt(self) -> Attempt:
        return self.rule.pk, self.subject.number, self.subject.version


def pending(house: House, tried: set[Attempt]) -> list[Pending]:
    """The answers that robots have yet to give, the earliest first."""
    rules_of = cache(lambda firm: list(ClaimRule.objects.filter(firm=firm, is_on=True)))
    found = []
    for legs in by_deal(Allegation.of(subject) for subject in _open_items(house) if awaits_answer(subject)):
        subject = legs[0].subject
        rule = deciding(rules_of(subject.member.firm_id), legs)
        if rule and rule.is_robot and rule.answer != ClaimRule.Answer.LEAVE:
            since = (subject if isinstance(subject, Side) else subject.allocation).waiting_since
            found.append(Pending(since + rule.delay, rule, subject))
    return sorted(
        (each for each in found if each.attempt not in tried), key=lambda each: (each.due, each.subject.number)
    )


def answer_due(house: House, tried: set[Attempt]) -> None:
    while due := [each for each in pending(house, tried) if each.due <= house.now()]:
        for each in due:
            tried.add(each.attempt)
            # The journal has the refusal, and the item goes on waiting.
            with suppress(Refused):
                perform(command_of(each.rule, each.subject), actor_of(each.rule, each.subject))


def _open_items(house: House) -> Iterator[Side | AllocationSide]:
    members = set(ClaimRule.objects.filter(is_robot=True, member__house=house).values_list("member", flat=True))
    if not members:
        return
    yield from (
        Side.objects.in_full().filter(OPEN_SIDE, member__in=members).exclude(role=Role.EXECUTING).order_by("number")
    )
    allocations = Allocation.objects.in_full().filter(OPEN_ALLOCATION)
    yield from (AllocationSide(each, Role.CLAIMING) for each in allocations.filter(member__in=members))
    reversing = allocations.filter(group__member__in=members, state=AllocationState.REVERSING)
    yield from (AllocationSide(each, Role.EXECUTING) for each in reversing)
