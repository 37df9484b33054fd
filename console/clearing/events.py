"""What the rules report. Each event becomes one message to its subject's member; the actor's own comes first."""

from dataclasses import dataclass

from django.db import models

from console.clearing.models import Allocation, AllocationSide, Execution, Group, Side
from console.clearing.positions import PositionAccount


class EventType(models.TextChoices):
    SUBMITTED = "submitted"
    ALLEGED = "alleged"
    UPDATED = "updated"
    TERMS_CHANGED = "terms-changed", "Terms changed"
    CORRECTED = "corrected"
    CLAIMED = "claimed"
    MATCHED = "matched"
    CLEARED = "cleared"
    REJECTED = "rejected"
    OPPOSED = "opposed", "Rejected by them"
    CANCELLED = "cancelled"
    MARKED = "marked"
    UNMARKED = "unmarked"
    # Cancelled after it had cleared.
    BROKEN = "broken", "Cancelled"
    CONFIRMED = "confirmed", "Accepted"
    CHALLENGED = "challenged"
    RESTORED = "restored"
    SPLIT = "split"
    ASSIGNED = "assigned"
    # A side that takes the place of one that was split or assigned.
    RECEIVED = "received"
    PRICED = "priced", "Final price"

    OPENED = "opened", "Group opened"
    GREW = "grew", "Group grew"
    SHRANK = "shrank", "Group shrank"
    COMPLETED = "completed", "Group completed"
    REOPENED = "reopened", "Group reopened"

    ALLOCATED = "allocated"
    REFUSED = "refused", "Allocation refused"
    # The claiming firm moved the lots to other accounts: on the day of its claim, or later.
    REBOOKED = "rebooked", "Account changed"
    ACCOUNT_CORRECTED = "account-corrected", "Account corrected"
    REVERSAL_ASKED = "reversal-asked", "Reversal asked"
    REVERSAL_REFUSED = "reversal-refused", "Reversal refused"
    REVERSAL_WITHDRAWN = "reversal-withdrawn", "Reversal withdrawn"
    REVERSED = "reversed"

    POSITION = "position", "Position report"


# A group's alert when a fill comes into it.
JOINING = (EventType.OPENED, EventType.GREW)


@dataclass(frozen=True)
class SideEvent:
    type: EventType
    subject: Side
    # Those that a mark made.
    allocations: tuple[Allocation, ...] = ()


@dataclass(frozen=True)
class ExecutionEvent:
    type: EventType
    subject: Execution


@dataclass(frozen=True)
class GroupEvent:
    type: EventType
    subject: Group
    # Lots gained, or below zero lost, and the fill that they came or went with.
    change: int = 0
    fill: Side | AllocationSide | None = None


@dataclass(frozen=True)
class AllocationEvent:
    type: EventType
    subject: AllocationSide


@dataclass(frozen=True)
class PositionEvent:
    type: EventType
    subject: PositionAccount


Event = SideEvent | ExecutionEvent | GroupEvent | AllocationEvent
# No request causes a position report.
AnyEvent = Event | PositionEvent


def made_by(events: list[Event]) -> tuple[Allocation, ...]:
    return tuple(each.subject.allocation for each in events if isinstance(each, AllocationEvent) and each.subject.gives)
