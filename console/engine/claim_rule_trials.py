"""What a claim rule would have made of today's items, had it been on. Nothing is done."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from enum import Enum, auto
from itertools import chain, islice

from console.clearing import subjects
from console.clearing.models import AllocationSide, Side, Subject
from console.engine.reactions import ALLEGING, Allegation, account_for, by_deal, deciding
from console.fixml.allocations.instructions import read_shares
from console.fixml.dialects import dialect_of
from console.fixml.elements import parsed
from console.fixml.nodes import Node
from console.journal.models import Entry
from console.office.models import ClaimRule
from console.reference.models import Member

MAX_TRIED = 1_000


class Result(Enum):
    CLAIMED = auto()
    REJECTED = auto()
    # For a clerk or an earlier claim rule, as the firm means it to be.
    LEFT = auto()
    # The claim rule would claim it, and the house would refuse.
    REFUSED = auto()


@dataclass(frozen=True)
class Verdict:
    allegation: Allegation
    result: Result
    text: str


def todays_allegations(waiting: Iterable[Subject], members: Iterable[Member]) -> list[Allegation]:
    """What is `waiting` for an answer, and then what has had one today."""
    unanswered = (Allegation.of(each) for each in islice(waiting, MAX_TRIED) if isinstance(each, Side | AllocationSide))
    once: dict[tuple[str, int], Allegation] = {}
    for each in chain(unanswered, *map(_alleged_today, members)):
        once.setdefault((each.subject.member.house_id, each.subject.number), each)
    return list(once.values())[:MAX_TRIED]


def verdicts(claim_rule: ClaimRule, allegations: Iterable[Allegation]) -> Iterator[Verdict]:
    """For those that it fits, in its place among the firm's claim rules that are on. It need not be saved."""
    others = ClaimRule.objects.filter(firm=claim_rule.firm_id, is_on=True).exclude(pk=claim_rule.pk)
    in_order = sorted([*others, claim_rule], key=lambda each: each.place)
    for legs in by_deal(allegations):
        decider = deciding(in_order, legs)
        yield from (_verdict(claim_rule, leg, decider) for leg in legs if leg.fits(claim_rule))


def _verdict(claim_rule: ClaimRule, leg: Allegation, decider: ClaimRule | None) -> Verdict:
    if decider is None:
        return Verdict(leg, Result.LEFT, "Left: another leg does not fit")
    if decider is not claim_rule:
        return Verdict(leg, Result.LEFT, f"“{decider}” comes first")
    if claim_rule.answer != ClaimRule.Answer.CLAIM:
        result = Result.REJECTED if claim_rule.answer == ClaimRule.Answer.REJECT else Result.LEFT
        return Verdict(leg, result, claim_rule.get_answer_display())
    account, member = account_for(claim_rule, leg.subject) or leg.account, leg.subject.member
    if not account:
        return Verdict(leg, Result.REFUSED, "Left: it has no account")
    known = member.find_account(account)
    if member.known_accounts_only and not known:
        return Verdict(leg, Result.REFUSED, f"Left: {account} is not a known account")
    return Verdict(leg, Result.CLAIMED, f"Claim into {known or account}")


def _alleged_today(member: Member) -> Iterator[Allegation]:
    """With the account that each was alleged with, which only its message still shows."""
    today = Entry.objects.feed(member).filter(business_date=member.house.business_date).exclude(sender=member)
    alleging = today.filter(event_type__in=[*ALLEGING[Side], *ALLEGING[AllocationSide]])
    entries = list(alleging.order_by("-pk")[:MAX_TRIED])
    found = subjects.find_all(member, [entry.subject for entry in entries if entry.subject])
    for entry in entries:
        subject, message = found.get(entry.subject or 0), Node(parsed(entry.body))
        if isinstance(subject, AllocationSide) and not subject.gives:
            yield replace(Allegation.of(subject), account=read_shares(message)[0].booking.account or "")
        elif isinstance(subject, Side) and entry.event_type in ALLEGING[Side]:
            yield replace(Allegation.of(subject), account=dialect_of(member).read_booking(message).account or "")
