"""The piles of the work queue."""

from dataclasses import dataclass
from datetime import timedelta

from console.clearing.models import Side, SideQuerySet
from console.clearing.words import Role, State
from console.reference.models import Firm

LATE_AFTER = timedelta(minutes=30)


@dataclass(frozen=True)
class Pile:
    key: str
    title: str
    role: Role
    state: State
    when_empty: str
    needs_us: bool = True

    def sides(self, firm: Firm) -> SideQuerySet:
        return Side.objects.of(firm).filter(role=self.role, state=self.state)


PILES = [
    Pile(
        "claim",
        "To claim",
        Role.CLAIMING,
        State.UNMATCHED,
        "Nothing to claim. What other firms send you appears here by itself.",
    ),
    Pile(
        "rejected",
        "Rejected by others",
        Role.EXECUTING,
        State.REJECTED,
        "Nothing of yours is rejected. What is comes here, to be changed or cancelled.",
    ),
    Pile(
        "waiting",
        "Waiting for others",
        Role.EXECUTING,
        State.UNMATCHED,
        "Nothing waits for another firm. A new transfer stays here until it is claimed.",
        needs_us=False,
    ),
    Pile(
        "declined",
        "Rejected by you",
        Role.CLAIMING,
        State.REJECTED,
        "You have rejected nothing. What you reject can still be claimed from here.",
        needs_us=False,
    ),
]


def count_waiting(firm: Firm) -> int:
    return sum(pile.sides(firm).count() for pile in PILES if pile.needs_us)
