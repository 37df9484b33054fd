"""Finds what an ID names, among some members' own things."""

from collections.abc import Iterable, Sequence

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


def find_all(member: Member, numbers: Sequence[int]) -> dict[int, Subject]:
    own, allocations = {"member": member, "number__in": numbers}, Allocation.objects.in_full()
    found: list[Subject] = [
        *Side.objects.in_full().filter(**own),
        *(End(each, Role.CLAIMING) for each in allocations.filter(member=member, claiming_number__in=numbers)),
        *(End(each, Role.EXECUTING) for each in allocations.filter(group__member=member, number__in=numbers)),
        *Group.objects.in_full().filter(**own),
        *Execution.objects.select_related("member").filter(**own),
    ]
    return {subject.number: subject for subject in found}


def find_end(members: Iterable[Member], number: int) -> End | None:
    allocations = Allocation.objects.in_full()
    if taken := allocations.filter(member__in=members, claiming_number=number).first():
        return End(taken, Role.CLAIMING)
    given = allocations.filter(group__member__in=members, number=number).first()
    return End(given, Role.EXECUTING) if given else None
