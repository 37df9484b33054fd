"""The piles of the work queue."""

from dataclasses import dataclass
from datetime import timedelta

from django.db.models import F, Q

from console.clearing.words import AllocationState, Role, State
from console.reference.models import Firm
from console.screens.lists import rows
from console.screens.lists.rows import Rows

LATE_AFTER = timedelta(minutes=30)


@dataclass(frozen=True)
class Pile:
    key: str
    title: str
    when_empty: str
    kinds: list[Rows]
    needs_us: bool = True


def piles(firm: Firm) -> list[Pile]:
    sides, given, taken, reported = rows.sides(firm), rows.given(firm), rows.taken(firm), rows.executions(firm)
    ours, alleged = sides.where(role=Role.EXECUTING), sides.where(~Q(role=Role.EXECUTING))
    reversing = AllocationState.REVERSING
    return [
        Pile(
            "claim",
            "To claim",
            "Nothing to claim. What other firms send you appears here by itself.",
            [alleged.where(state=State.UNMATCHED), taken.where(state=AllocationState.PENDING)],
        ),
        Pile(
            "rejected",
            "Rejected by others",
            "Nothing of yours is rejected. What is comes here, to be changed or cancelled.",
            [
                ours.where(state=State.REJECTED),
                ours.where(state=State.MATCHED, opposed=True),
                given.where(state=AllocationState.REFUSED),
                reported.where(state=State.REJECTED),
            ],
        ),
        Pile(
            "reversals",
            "Reversals to answer",
            "No firm is asking you to reverse a give-up.",
            [
                given.where(state=reversing, reversal_asked_by=Role.CLAIMING),
                taken.where(state=reversing, reversal_asked_by=Role.EXECUTING),
            ],
        ),
        Pile(
            "groups",
            "Groups to allocate",
            "Every group is allocated. To make another, start a new give-up.",
            [rows.groups(firm).where(allocated__lt=F("quantity"))],
        ),
        Pile(
            "waiting",
            "Waiting for others",
            "Nothing waits for another firm. What you send stays here until it is answered.",
            [
                sides.where(Q(role=Role.EXECUTING, state=State.UNMATCHED) | Q(state=State.ACCEPTED)),
                given.where(Q(state=AllocationState.PENDING) | Q(state=reversing, reversal_asked_by=Role.EXECUTING)),
                taken.where(state=reversing, reversal_asked_by=Role.CLAIMING),
                reported.where(state=State.UNMATCHED),
            ],
            needs_us=False,
        ),
        Pile(
            "declined",
            "Rejected by you",
            "You have rejected nothing. What you reject can still be claimed from here.",
            [
                alleged.where(state=State.REJECTED),
                alleged.where(state=State.MATCHED, opposed=True),
                sides.where(state=State.CHALLENGED),
                taken.where(state=AllocationState.REFUSED),
            ],
            needs_us=False,
        ),
    ]


def count_waiting(firm: Firm) -> int:
    return sum(kind.query.count() for pile in piles(firm) if pile.needs_us for kind in pile.kinds)
