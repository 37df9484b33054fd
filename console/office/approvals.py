"""Decides what a second clerk must approve, and keeps it for them."""

from collections import Counter
from collections.abc import Sequence
from typing import Protocol

from console.clearing import actions, commands, subjects
from console.clearing.books import Actor, Books
from console.clearing.choices import Channel, Purpose
from console.clearing.commands import Command
from console.clearing.events import Event, EventType
from console.clearing.models import Side, number_in
from console.office import steps as stored_steps
from console.office.effects import Effect, lots_of, note_what_is_replaced
from console.office.models import Approval
from console.reference.models import Firm, Member
from console.refusals import Field, Refused


class ApprovalNeeded(Exception):
    """Nothing has been done yet: a second clerk must approve it."""

    def __init__(self, approval: Approval) -> None:
        super().__init__(approval)
        self.approval = approval


class Trial(Protocol):
    """What a request did."""

    @property
    def events(self) -> list[Event]: ...
    @property
    def lots(self) -> int: ...
    @property
    def effects(self) -> list[Effect]: ...


def size_allowed(actor: Actor) -> int | None:
    """The most lots that the actor may move alone. None for any."""
    if actor.approver or actor.is_dry_run or actor.channel not in (Channel.SCREEN, Channel.UPLOAD):
        return None
    return size_of_firm(actor.sender)


def size_of_firm(member: Member) -> int | None:
    return Firm.objects.values_list("approval_above", flat=True).get(pk=member.firm_id)


def lots_moved(events: list[Event]) -> int:
    """A lot counts once, though it has an event for being marked, one for being grouped and one for being allocated."""
    sums: Counter[object] = Counter()
    for event in events:
        sums[type(event), event.type, getattr(event.subject, "role", "")] += lots_of(event)
    return max(sums.values(), default=0)


def asked_before(actor: Actor, fingerprint: str) -> Approval | None:
    same = Approval.objects.filter(member=actor.sender, fingerprint=fingerprint).select_related("member__house")
    found = same.order_by("pk").last() if fingerprint else None
    return found if found and (found.waits or found.state == Approval.State.APPROVED) else None


def draw_up(steps: Sequence[Command], trial: Trial, actor: Actor, books: Books, fingerprint: str) -> Approval:
    """An unsaved approval, from a trial of the steps that has not been undone yet."""
    first = trial.events[0] if trial.events else None
    principal = first.subject.member if first else actor.member
    return Approval(
        member=actor.sender,
        principal=None if principal == actor.sender else principal,
        channel=actor.channel,
        asked_by=actor.name,
        asked_at=books.now,
        business_date=books.business_date,
        steps=stored_steps.stored(steps),
        fingerprint=fingerprint,
        subject=_original_of(steps) or (first.subject.number if first else None),
        what=_title(steps, first),
        lots=trial.lots,
        effects=trial.effects,
    )


def keep(approval: Approval, steps: Sequence[Command]) -> Approval:
    """Saves it once the trial is undone. If the trial made its subject, that ID is free again and is dropped."""
    earlier = Approval.objects.waiting().filter(member=approval.member, subject=approval.subject)
    if not subjects.find([approval.principal or approval.member], approval.subject or 0):
        approval.subject = None
    elif (_original_of(steps) or not any(step.creates for step in steps)) and earlier.exists():
        raise Refused(Field.ACTION, "An earlier request about this waits for approval. Decide or withdraw that first.")
    note_what_is_replaced(approval.effects, approval.principal or approval.member)
    approval.save()
    return approval


def _title(steps: Sequence[Command], first: Event | None) -> str:
    """One command can mean several actions, and its first event says which."""
    last = steps[-1]
    if first is None or isinstance(last, commands.OrderCommand):
        return commands.name_of(type(last))
    side = first.subject
    if action := actions.action_behind(first.type):
        return action.label
    if isinstance(side, Side) and first.type == EventType.MARKED:
        if isinstance(last, commands.Allocate | commands.Mark) and last.shares:
            return "Give up"
        return (actions.AVERAGE if side.averaged else actions.MARK).label
    if isinstance(side, Side) and isinstance(last, commands.Submit):
        return _title_of_transfer(side)
    if isinstance(side, Side) and isinstance(last, commands.Claim) and side.offset_of:
        return "Claim a reversal"
    action = actions.action_of(last)
    return action.label if action else commands.name_of(type(last))


def _title_of_transfer(side: Side) -> str:
    if not side.trade.purpose:
        return "Send"
    if side.trade.purpose == Purpose.REVERSE:
        return actions.REVERSE.label
    return (actions.CORRECT_ACCOUNT if side.opposite == side.member else actions.TRANSFER).label


def _original_of(steps: Sequence[Command]) -> int | None:
    return number_in(steps[0].original_id or "") if isinstance(steps[0], commands.Submit) else None
