"""Answers what is alleged to a firm by that firm's own rules."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import cache

from console.clearing import builders
from console.clearing.books import Actor
from console.clearing.choices import AllocationState, Channel, Role, State, TradeType
from console.clearing.commands import Booking, Command
from console.clearing.events import Event, EventType
from console.clearing.models import AllocationSide, Side, Subject
from console.office.models import ClaimRule
from console.storage.sql import Prepared

# The news by which a side, or an allocation, is offered to a firm.
ALLEGING: dict[type, tuple[EventType, ...]] = {
    Side: (EventType.ALLEGED, EventType.TERMS_CHANGED, EventType.CORRECTED),
    AllocationSide: (EventType.ALLOCATED, EventType.UPDATED),
}
_SWITCHED_ON = Prepared(lambda firm: ClaimRule.objects.filter(firm=firm, is_on=True))


@dataclass(frozen=True)
class Allegation:
    """A trade or a give-up, as a rule sees it."""

    subject: Side | AllocationSide
    kind: ClaimRule.Kind
    sender_id: int | None
    product_id: int
    lots: int
    account: str

    @classmethod
    def of(cls, subject: Side | AllocationSide) -> "Allegation":
        if isinstance(subject, AllocationSide):
            allocation, group = subject.allocation, subject.allocation.group
            terms = group.contract.product_id, allocation.quantity, allocation.account
            return cls(subject, ClaimRule.Kind.GIVE_UP, group.member_id, *terms)
        kind = ClaimRule.Kind.TRANSFER if subject.trade.type == TradeType.TRANSFER else ClaimRule.Kind.TRADE
        terms = subject.trade.contract.product_id, subject.quantity, subject.account
        return cls(subject, kind, subject.opposite_id, *terms)

    def fits(self, rule: ClaimRule) -> bool:
        # Only the star is special.
        pattern = rule.account.upper().replace("[", "[[]").replace("?", "[?]")
        return (
            rule.member_id in (None, self.subject.member.pk)
            and rule.kind in ("", self.kind)
            and rule.sender_id in (None, self.sender_id)
            and rule.product_id in (None, self.product_id)
            and (rule.fewest_lots or 0) <= self.lots <= (rule.most_lots or self.lots)
            and (not pattern or (bool(self.account) and fnmatchcase(self.account.upper(), pattern)))
        )


def by_deal(allegations: Iterable[Allegation]) -> Iterable[list[Allegation]]:
    """A spread's legs stand together, since an answer to one goes for all."""
    deals: dict[object, list[Allegation]] = {}
    for place, each in enumerate(allegations):
        reported = each.subject.reported_id if isinstance(each.subject, Side) else None
        deals.setdefault(("reported", reported) if reported else place, []).append(each)
    return deals.values()


def deciding(rules: Iterable[ClaimRule], legs: list[Allegation]) -> ClaimRule | None:
    """Legs that different rules would decide are left for a clerk."""
    first, *others = (next((rule for rule in rules if leg.fits(rule)), None) for leg in legs)
    return first if all(other is first for other in others) else None


def account_for(rule: ClaimRule, subject: Side | AllocationSide) -> str:
    """Empty where the rule claims as alleged: it moves neither a reversal nor what a clerk has booked."""
    is_placed = isinstance(subject, Side) and (subject.offset_of_id or subject.account_chosen)
    return "" if is_placed else rule.into_account


def command_of(rule: ClaimRule, subject: Side | AllocationSide) -> Command:
    if rule.answer == ClaimRule.Answer.CLAIM:
        return builders.claim(subject, None, Booking(account_for(rule, subject) or None))
    return builders.reject(subject, None, rule.note or None)


def awaits_answer(subject: Subject) -> bool:
    if isinstance(subject, AllocationSide):
        return not subject.gives and subject.allocation.state == AllocationState.PENDING
    return isinstance(subject, Side) and subject.role != Role.EXECUTING and subject.state == State.UNMATCHED


class ClaimRules:
    """The rules that are on, read once in a transaction."""

    def __init__(self) -> None:
        self._of_firm = cache(_SWITCHED_ON.all)

    def answers(self, events: list[Event]) -> Iterator[tuple[Command, Actor]]:
        alleged = (
            Allegation.of(subject)
            for event in events
            if isinstance(subject := event.subject, Side | AllocationSide)
            and event.type in ALLEGING[type(subject)]
            and awaits_answer(subject)
            and self._of_firm(subject.member.firm_id)
        )
        for legs in by_deal(alleged):
            subject = legs[0].subject
            rule = deciding(self._of_firm(subject.member.firm_id), legs)
            if rule and rule.answer != ClaimRule.Answer.LEAVE:
                yield command_of(rule, subject), Actor(subject.member, Channel.RULE, rule.name)
