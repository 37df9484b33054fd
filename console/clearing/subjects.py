"""Finds what an ID names, among some members' own things."""

from collections.abc import Iterable

from console.clearing.models import Allocation, End, Execution, Group, Side, Subject
from console.clearing.words import Role
from console.reference.models import Member


def find(members: Iterable[Member], number: int) -> Subject | None:
    own = {"member__in": members, "number": number}
    return (
        Side.objects.in_full().filter(**own).first()
        or find_end(members, number)
        or Group.objects.in_full().filter(**own).first()
        or Execution.objects.filter(**own).first()
    )


def find_end(members: Iterable[Member], number: int) -> End | None:
    allocations = Allocation.objects.in_full()
    if taken := allocations.filter(member__in=members, claiming_number=number).first():
        return End(taken, Role.CLAIMING)
    given = allocations.filter(group__member__in=members, number=number).first()
    return End(given, Role.EXECUTING) if given else None
