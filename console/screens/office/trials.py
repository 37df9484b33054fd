"""What a rule would have made of today's items, had it been on. Nothing is done."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain, islice

from console.clearing import subjects
from console.clearing.models import AllocationSide, Side
from console.engine.reactions import ALLEGING, Allegation, account_for, by_deal, deciding
from console.fixml.allocations.instructions import read_shares
from console.fixml.dialects import dialect_of
from console.fixml.elements import parsed
from console.fixml.nodes import Node
from console.journal.models import Entry
from console.office.models import ClaimRule
from console.reference.models import Member
from console.screens.access import FirmRequest, clearing_members
from console.screens.items import Item, item_of
from console.screens.lists.rows import Merged
from console.screens.lists.tabs import TO_CLAIM

MAX_TRIED = 1_000
MAX_SHOWN = 100


@dataclass(frozen=True)
class Fit:
    item: Item
    verdict: str
    tone: str


class Trial:
    def __init__(self, request: FirmRequest, rule: ClaimRule) -> None:
        self.rule = rule
        others = ClaimRule.objects.filter(firm=request.firm, is_on=True).exclude(pk=rule.pk)
        self._rules = sorted([*others, rule], key=lambda each: each.place)
        allegations = _todays(request)
        self.tried, self.fits = len(allegations), [fit for legs in by_deal(allegations) for fit in self._fits(legs)]

    @property
    def shown(self) -> list[Fit]:
        return self.fits[:MAX_SHOWN]

    def _fits(self, legs: list[Allegation]) -> Iterator[Fit]:
        decider = deciding(self._rules, legs)
        for leg in legs:
            if leg.fits(self.rule):
                yield Fit(replace(item_of(leg.subject), account=leg.account), *self._verdict(leg, decider))

    def _verdict(self, leg: Allegation, decider: ClaimRule | None) -> tuple[str, str]:
        rule = self.rule
        if decider is not rule:
            return f"“{decider}” comes first" if decider else "Left: another leg does not fit", "quiet"
        if rule.answer != ClaimRule.Answer.CLAIM:
            return rule.get_answer_display(), "bad" if rule.answer == ClaimRule.Answer.REJECT else "quiet"
        account, member = account_for(rule, leg.subject) or leg.account, leg.subject.member
        if not account:
            return "Left: it has no account", "attention"
        known = member.find_account(account)
        if member.known_accounts_only and not known:
            return f"Left: {account} is not a known account", "attention"
        return f"Claim into {known or account}", "good"


def _todays(request: FirmRequest) -> list[Allegation]:
    """What waits for an answer, and what has had one today."""
    waiting = (item.subject for item in islice(Merged(*TO_CLAIM.rows(request.firm)), MAX_TRIED))
    every = chain(
        (Allegation.of(subject) for subject in waiting if isinstance(subject, Side | AllocationSide)),
        *map(_alleged_today, clearing_members(request)),
    )
    once: dict[tuple[str, int], Allegation] = {}
    for each in every:
        once.setdefault((each.subject.member.house_id, each.subject.number), each)
    return list(once.values())[:MAX_TRIED]


def _alleged_today(member: Member) -> Iterator[Allegation]:
    """With the account that each was alleged with, which only its message still shows."""
    today = Entry.objects.feed(member).filter(business_date=member.house.business_date).exclude(sender=member)
    entries = list(
        today.filter(event_type__in=[*ALLEGING[Side], *ALLEGING[AllocationSide]]).order_by("-pk")[:MAX_TRIED]
    )
    found = subjects.find_all(member, [entry.subject for entry in entries if entry.subject])
    for entry in entries:
        subject, message = found.get(entry.subject or 0), Node(parsed(entry.body))
        if isinstance(subject, AllocationSide) and not subject.gives:
            yield replace(Allegation.of(subject), account=read_shares(message)[0].booking.account or "")
        elif isinstance(subject, Side) and entry.event_type in ALLEGING[Side]:
            yield replace(Allegation.of(subject), account=dialect_of(member).read_booking(message).account or "")
