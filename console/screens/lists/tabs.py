"""The tabs of the work queue."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import reduce
from operator import or_
from typing import Any

from django.db.models import Func, IntegerField, Q, QuerySet

from console.clearing.choices import AllocationState, Role, State
from console.clearing.models.giveups import UNALLOCATED_GROUP
from console.reference.models import Firm, Member
from console.screens.lists.rows import Rows, executions, given, groups, sides, taken
from console.storage.sql import Prepared

LATE_AFTER = timedelta(minutes=30)

Kind = Callable[[Firm], Rows]


@dataclass(frozen=True)
class Tab:
    key: str
    title: str
    when_empty: str
    # For each kind of row, which of the open ones belong here. No row is in two tabs.
    conditions: dict[Kind, Q]
    needs_us: bool = True

    def rows(self, firm: Firm) -> list[Rows]:
        return [open_rows(kind, firm).where(which) for kind, which in self.conditions.items()]


@dataclass
class Tile:
    tab: Tab
    count: int = 0
    lots: int = 0
    late: int = 0
    oldest: timedelta = timedelta()

    def add(self, members: list[Member], sums: Iterable[tuple[int, int, int, int, datetime]]) -> None:
        """Each is a member's key, its rows, their lots, the late ones, and since when the oldest waits."""
        houses = {member.pk: member.house for member in members}
        for member, count, lots, late, since in sums:
            self.count, self.lots, self.late = self.count + count, self.lots + lots, self.late + late
            self.oldest = max(self.oldest, houses[member].now() - since)


_OURS = Q(role=Role.EXECUTING)
_UNMATCHED = Q(state=State.UNMATCHED)
_REJECTED = Q(state=State.REJECTED)
_DECLINED = Q(state=State.MATCHED, opposed=True)
_PENDING = Q(state=AllocationState.PENDING)
_REFUSED = Q(state=AllocationState.REFUSED)
_GIVER_REVERSES = Q(state=AllocationState.REVERSING, reversal_asked_by=Role.EXECUTING)
_TAKER_REVERSES = Q(state=AllocationState.REVERSING, reversal_asked_by=Role.CLAIMING)

TO_CLAIM = Tab(
    "claim",
    "To claim",
    "Nothing to claim. What other firms send you appears here by itself.",
    {sides: ~_OURS & _UNMATCHED, taken: _PENDING},
)
FOR_OTHERS = Tab(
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
)
TABS = [
    TO_CLAIM,
    Tab(
        "rejected",
        "Rejected by others",
        "Nothing of yours is rejected. What is comes here, to be changed or cancelled.",
        {sides: _OURS & (_REJECTED | _DECLINED), given: _REFUSED, executions: _REJECTED},
    ),
    Tab(
        "reversals",
        "Reversals to answer",
        "No firm is asking you to reverse a give-up.",
        {given: _TAKER_REVERSES, taken: _GIVER_REVERSES},
    ),
    Tab(
        "groups",
        "Groups to allocate",
        "Every group is allocated. To make another, start a new give-up.",
        {groups: UNALLOCATED_GROUP},
    ),
    FOR_OTHERS,
    Tab(
        "declined",
        "Rejected by you",
        "You have rejected nothing. What you reject can still be claimed from here.",
        {sides: ~_OURS & (_REJECTED | _DECLINED) | Q(state=State.CHALLENGED), taken: _REFUSED},
        needs_us=False,
    ),
]


def open_rows(kind: Kind, firm: Firm) -> Rows:
    rows = kind(firm)
    return rows.where(rows.is_open)


def is_late(members: list[Member]) -> Q:
    """By each house's own clock."""
    late = (Q(own=member.pk, waiting_since__lt=member.house.now() - LATE_AFTER) for member in members)
    return reduce(or_, late, Q(pk=None))


def by_kind(tabs: list[Tab]) -> dict[Kind, dict[str, Q]]:
    """For each kind of row, each tab's condition, so that one query per kind counts all the tabs."""
    kinds = {kind: None for tab in tabs for kind in tab.conditions}
    return {kind: {tab.key: tab.conditions[kind] for tab in tabs if kind in tab.conditions} for kind in kinds}


def _counts(firm: Firm) -> QuerySet[Any]:
    counted = Func("pk", function="COUNT", output_field=IntegerField())
    first, *others = (
        open_rows(kind, firm).query.filter(reduce(or_, conditions.values())).values_list(counted)
        for kind, conditions in by_kind([tab for tab in TABS if tab.needs_us]).items()
    )
    counts: QuerySet[Any] = first.union(*others, all=True)
    return counts


# Prepared, since every screen shows this count.
_COUNTS = Prepared(_counts)


def count_waiting(firm: Firm) -> int:
    return sum(count for (count,) in _COUNTS.rows(firm.pk))
