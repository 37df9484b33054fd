"""Answers what is alleged to a firm by that firm's claim rules, or in a sandbox by its robots."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import cache

from console.clearing import actions, builders
from console.clearing.books import Actor
from console.clearing.choices import AllocationState, Channel, Purpose, Role, State, TradeType
from console.clearing.commands import Booking, Command
from console.clearing.events import Event, EventType
from console.clearing.models import AllocationSide, Side, Subject
from console.clearing.trades.accounts import default_account, lacks_account
from console.office.models import ClaimRule
from console.storage.sql import Prepared

# The news by which a side, or an allocation, is offered to a firm.
ALLEGING: dict[type, tuple[EventType, ...]] = {
    Side: (EventType.ALLEGED, EventType.TERMS_CHANGED, EventType.CORRECTED),
    AllocationSide: (EventType.ALLOCATED, EventType.UPDATED),
}
_ASKING = {**ALLEGING, AllocationSide: (*ALLEGING[AllocationSide], EventType.REVERSAL_ASKED)}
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
            kind = ClaimRule.Kind.REVERSAL if _is_reversing(subject) else ClaimRule.Kind.GIVE_UP
            return cls(subject, kind, subject.other.member.pk, *terms)
        kind = ClaimRule.Kind.TRANSFER if subject.trade.type == TradeType.TRANSFER else ClaimRule.Kind.TRADE
        terms = subject.trade.contract.product_id, subject.quantity, subject.account
        return cls(subject, kind, subject.opposite_id, *terms)

    def fits(self, rule: ClaimRule) -> bool:
        # Only the star is special.
        pattern = rule.account.upper().replace("[", "[[]").replace("?", "[?]")
        return (
            rule.member_id in (None, self.subject.member.pk)
            and self._is_of_kind(rule.kind)
            and rule.sender_id in (None, self.sender_id)
            and rule.product_id in (None, self.product_id)
            and (rule.fewest_lots or 0) <= self.lots <= (rule.most_lots or self.lots)
            and (not pattern or (bool(self.account) and fnmatchcase(self.account.upper(), pattern)))
        )

    def _is_of_kind(self, kind: str) -> bool:
        """Only a robot's rule for reversals answers a give-up's. A trade's is a transfer, and fits either kind."""
        if kind == ClaimRule.Kind.REVERSAL and isinstance(self.subject, Side):
            return self.subject.trade.purpose == Purpose.REVERSE
        return kind == self.kind or (not kind and self.kind != ClaimRule.Kind.REVERSAL)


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
    if rule.is_robot and not rule.into_account and lacks_account(subject):
        return default_account(subject.member)
    return "" if is_placed else rule.into_account


def command_of(rule: ClaimRule, subject: Side | AllocationSide) -> Command:
    if isinstance(subject, AllocationSide) and _is_reversing(subject):
        action = actions.ACCEPT_REVERSAL if rule.answer == ClaimRule.Answer.CLAIM else actions.REFUSE_REVERSAL
        return builders.command_for(action, subject, None, note=rule.note or None)
    if rule.answer == ClaimRule.Answer.CLAIM:
        return builders.claim(subject, None, Booking(account_for(rule, subject) or None))
    return builders.reject(subject, None, rule.note or None)


def actor_of(rule: ClaimRule, subject: Side | AllocationSide) -> Actor:
    return Actor(subject.member, Channel.RULE, rule.name)


def awaits_answer(subject: Subject) -> bool:
    if isinstance(subject, AllocationSide) and _is_reversing(subject):
        return not subject.asked_to_reverse
    if isinstance(subject, AllocationSide):
        return not subject.gives and subject.allocation.state == AllocationState.PENDING
    return isinstance(subject, Side) and subject.role != Role.EXECUTING and subject.state == State.UNMATCHED


def _is_reversing(ours: AllocationSide) -> bool:
    return ours.allocation.state == AllocationState.REVERSING


class ClaimRules:
    """The rules that are on, read once in a transaction."""

    def __init__(self) -> None:
        self._of_firm = cache(_SWITCHED_ON.all)

    def answers(self, events: list[Event]) -> Iterator[tuple[Command, Actor]]:
        alleged = (
            Allegation.of(subject)
            for event in events
            if isinstance(subject := event.subject, Side | AllocationSide)
            and event.type in _ASKING[type(subject)]
            and awaits_answer(subject)
            and self._of_firm(subject.member.firm_id)
        )
        for legs in by_deal(alleged):
            subject = legs[0].subject
            rule = deciding(self._of_firm(subject.member.firm_id), legs)
            if rule and rule.answer != ClaimRule.Answer.LEAVE and not rule.delay:
                yield command_of(rule, subject), actor_of(rule, subject)
