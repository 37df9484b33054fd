"""The piles of the work queue."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta
from functools import reduce
from operator import or_
from typing import Any

from django.db.models import Func, IntegerField, Q, QuerySet

from console.clearing.models.giveups import UNSETTLED_GROUP
from console.clearing.words import AllocationState, Role, State
from console.reference.models import Firm
from console.screens.lists.rows import Rows, executions, given, groups, sides, taken
from console.sql import Prepared

LATE_AFTER = timedelta(minutes=30)

Kind = Callable[[Firm], Rows]


@dataclass(frozen=True)
class Pile:
    key: str
    title: str
    when_empty: str
    # Which unsettled rows of each kind. No row is in two piles.
    holds: dict[Kind, Q]
    needs_us: bool = True

    def rows(self, firm: Firm) -> list[Rows]:
        return [unsettled(kind, firm).where(which) for kind, which in self.holds.items()]


_OURS = Q(role=Role.EXECUTING)
_UNMATCHED = Q(state=State.UNMATCHED)
_REJECTED = Q(state=State.REJECTED)
_DECLINED = Q(state=State.MATCHED, opposed=True)
_PENDING = Q(state=AllocationState.PENDING)
_REFUSED = Q(state=AllocationState.REFUSED)
_GIVER_REVERSES = Q(state=AllocationState.REVERSING, reversal_asked_by=Role.EXECUTING)
_TAKER_REVERSES = Q(state=AllocationState.REVERSING, reversal_asked_by=Role.CLAIMING)

TO_CLAIM = Pile(
    "claim",
    "To claim",
    "Nothing to claim. What other firms send you appears here by itself.",
    {sides: ~_OURS & _UNMATCHED, taken: _PENDING},
)
PILES = [
    TO_CLAIM,
    Pile(
        "rejected",
        "Rejected by others",
        "Nothing of yours is rejected. What is comes here, to be changed or cancelled.",
        {sides: _OURS & (_REJECTED | _DECLINED), given: _REFUSED, executions: _REJECTED},
    ),
    Pile(
        "reversals",
        "Reversals to answer",
        "No firm is asking you to reverse a give-up.",
        {given: _TAKER_REVERSES, taken: _GIVER_REVERSES},
    ),
    Pile(
        "groups",
        "Groups to allocate",
        "Every group is allocated. To make another, start a new give-up.",
        {groups: UNSETTLED_GROUP},
    ),
    Pile(
        "waiting",
        "Waiting for others",
        "Nothing waits for another firm. What you send stays here until it is answered.",
        {
            sides: _OURS & _UNMATCHED | Q(state=State.ACCEPTED),
            given: _PENDING | _GIVER_REVERSES,
            taken: _TAKER_REVERSES,
            executions: _UNMATCHED,
        },
        needs_us=False,
    ),
    Pile(
        "declined",
        "Rejected by you",
        "You have rejected nothing. What you reject can still be claimed from here.",
        {sides: ~_OURS & (_REJECTED | _DECLINED) | Q(state=State.CHALLENGED), taken: _REFUSED},
        needs_us=False,
    ),
]


def unsettled(kind: Kind, firm: Firm) -> Rows:
    rows = kind(firm)
    return rows.where(rows.unsettled)


def by_kind(piles: list[Pile]) -> dict[Kind, dict[str, Q]]:
    """What each pile holds of each kind, so that one query a kind counts them all."""
    kinds = {kind: None for pile in piles for kind in pile.holds}
    return {kind: {pile.key: pile.holds[kind] for pile in piles if kind in pile.holds} for kind in kinds}


def _counts(firm: Firm) -> QuerySet[Any]:
    counted = Func("pk", function="COUNT", output_field=IntegerField())
    first, *others = (
        unsettled(kind, firm).query.filter(reduce(or_, held.values())).values_list(counted)
        for kind, held in by_kind([pile for pile in PILES if pile.needs_us]).items()
    )
    counts: QuerySet[Any] = first.union(*others, all=True)
    return counts


# Every screen asks this.
_COUNTS = Prepared(_counts)


def count_waiting(firm: Firm) -> int:
    return sum(count for (count,) in _COUNTS.rows(firm.pk))
