"""Decides what a second clerk must approve, and keeps it for them."""

from collections import Counter
from collections.abc import Sequence

from console.clearing import commands, dispatch, subjects
from console.clearing.books import Actor
from console.clearing.choices import Channel, Purpose
from console.clearing.commands import Command
from console.clearing.events import Event, EventType
from console.clearing.models import Side, number_in
from console.office import steps as stored_steps
from console.office.effects import effects_of, lots_of, note_what_is_replaced
from console.office.models import Approval
from console.reference.models import Firm, House
from console.refusals import Field, Refused

_NAMES: dict[type, str] = {
    commands.Submit: "Send",
    commands.Update: "Change",
    commands.ClaimAllocations: "Claim",
    commands.RefuseAllocations: "Refuse",
    commands.ChangeAllocations: "Change",
    commands.CancelAllocations: "Cancel",
    commands.SubAllocate: "Sub-allocate",
    commands.AskReversal: "Ask to reverse",
}
# One command can mean several things, and its first news says which.
_BY_EVENT_TYPE = {
    EventType.CHALLENGED: "Challenge",
    EventType.CONFIRMED: "Accept",
    EventType.RESTORED: "Accept",
    EventType.SPLIT: "Split",
    EventType.UNMARKED: "Unmark",
    EventType.UPDATED: "Change",
}


class Held(Exception):
    """Nothing has been done yet: a second clerk must approve it."""

    def __init__(self, approval: Approval) -> None:
        super().__init__(approval)
        self.approval = approval


def size_allowed(actor: Actor) -> int | None:
    """The most lots that the actor may move alone. None for any."""
    if actor.approver or actor.is_dry_run or actor.channel not in (Channel.SCREEN, Channel.UPLOAD):
        return None
    return Firm.objects.values_list("approval_above", flat=True).get(pk=actor.sender.firm_id)


def lots_moved(events: list[Event]) -> int:
    """One lot shows in several kinds of news, as it is marked, grouped and allocated. It counts once."""
    sums: Counter[object] = Counter()
    for event in events:
        sums[type(event), event.type, getattr(event.subject, "role", "")] += lots_of(event)
    return max(sums.values(), default=0)


def asked_before(actor: Actor, fingerprint: str) -> Approval | None:
    standing = Approval.objects.filter(member=actor.sender, fingerprint=fingerprint).select_related("member__house")
    found = standing.order_by("pk").last() if fingerprint else None
    return found if found and (found.waits or found.state == Approval.State.APPROVED) else None


def draw_up(steps: Sequence[Command], events: list[Event], actor: Actor, house: House, fingerprint: str) -> Approval:
    """From a trial of the steps, before it is undone."""
    principal = events[0].subject.member
    return Approval(
        member=actor.sender,
        principal=None if principal == actor.sender else principal,
        channel=actor.channel,
        asked_by=actor.name,
        asked_at=house.now(),
        business_date=house.business_date,
        steps=stored_steps.stored(steps),
        fingerprint=fingerprint,
        subject=_offset_by(steps) or events[0].subject.number,
        what=_title(steps, events[0]),
        lots=lots_moved(events),
        effects=effects_of(events),
    )


def keep(approval: Approval, steps: Sequence[Command]) -> Approval:
    """Once the trial is undone, and the IDs that it took are free again."""
    earlier = Approval.objects.waiting().filter(member=approval.member, subject=approval.subject)
    if not subjects.find([approval.principal or approval.member], approval.subject or 0):
        approval.subject = None
    elif (_offset_by(steps) or not any(map(dispatch.creates, steps))) and earlier.exists():
        raise Refused(Field.ACTION, "An earlier request about this waits for approval. Decide or withdraw that first.")
    note_what_is_replaced(approval.effects, approval.principal or approval.member)
    approval.save()
    return approval


def _title(steps: Sequence[Command], first: Event) -> str:
    last, side = steps[-1], first.subject
    if first.type in _BY_EVENT_TYPE:
        return _BY_EVENT_TYPE[first.type]
    if isinstance(side, Side) and first.type == EventType.MARKED:
        allocates = isinstance(last, commands.Allocate) or (isinstance(last, commands.Mark) and last.shares)
        return "Give up" if allocates else "Average" if side.averaged else "Mark"
    if isinstance(side, Side) and side.trade.purpose and isinstance(last, commands.Submit):
        if side.trade.purpose == Purpose.REVERSE:
            return "Reverse"
        return "Correct account" if side.opposite == side.member else "Transfer"
    if isinstance(side, Side) and side.offset_of and isinstance(last, commands.Claim):
        return "Claim a reversal"
    return _NAMES.get(type(last)) or commands.name_of(type(last))


def _offset_by(steps: Sequence[Command]) -> int | None:
    return number_in(steps[0].original_id or "") if isinstance(steps[0], commands.Submit) else None
