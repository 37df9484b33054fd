"""Finds what an ID names, among some members' own things."""

from collections.abc import Collection, Iterable, Sequence
from typing import TypeVar

from console.clearing.choices import Role
from console.clearing.models import Allocation, AllocationSide, Execution, Group, Side, Subject
from console.reference.models import Member
from console.storage.sql import Prepared

S = TypeVar("S", Side, AllocationSide, Group, Execution)

# A number names at most one thing at each house.
_SIDES = Prepared(lambda number: Side.objects.in_full().select_related("reported").filter(number=number))
_GROUPS = Prepared(lambda number: Group.objects.in_full().filter(number=number))
_TAKEN = Prepared(lambda number: Allocation.objects.in_full().filter(claiming_number=number))
_GIVEN = Prepared(lambda number: Allocation.objects.in_full().filter(number=number))
_EXECUTIONS = Prepared(lambda number: Execution.objects.select_related("member").filter(number=number))


def find(members: Collection[Member], number: int) -> Subject | None:
    return (
        find_side(members, number)
        or find_allocation_side(members, number)
        or find_group(members, number)
        or _own(members, _EXECUTIONS.all(number))
    )


def find_all(member: Member, numbers: Sequence[int]) -> dict[int, Subject]:
    own, allocations = {"member": member, "number__in": numbers}, Allocation.objects.in_full()
    found: list[Subject] = [
        *Side.objects.in_full().with_lots_offset().filter(**own),
        *(
            AllocationSide(each, Role.CLAIMING)
            for each in allocations.filter(member=member, claiming_number__in=numbers)
        ),
        *(
            AllocationSide(each, Role.EXECUTING)
            for each in allocations.filter(group__member=member, number__in=numbers)
        ),
        *Group.objects.in_full().filter(**own),
        *Execution.objects.select_related("member").filter(**own),
    ]
    return {subject.number: subject for subject in found}


def find_side(members: Collection[Member], number: int) -> Side | None:
    return _own(members, _SIDES.all(number))


def find_group(members: Collection[Member], number: int) -> Group | None:
    return _own(members, _GROUPS.all(number))


def find_allocation_side(members: Collection[Member], number: int) -> AllocationSide | None:
    allocation_sides = ((_TAKEN, Role.CLAIMING), (_GIVEN, Role.EXECUTING))
    return _own(
        members,
        (AllocationSide(allocation, role) for query, role in allocation_sides for allocation in query.all(number)),
    )


def _own(members: Collection[Member], found: Iterable[S]) -> S | None:
    return next((each for each in found if each.member in members), None)
