"""Lots add up, no ID will be given again, and nothing in the journal is lost. The database does the adding."""

from collections.abc import Iterator
from typing import Any

from django.db.models import BigIntegerField, Case, Exists, F, OuterRef, Q, QuerySet, Subquery, Sum, When
from django.db.models.functions import Coalesce

from console.clearing import models
from console.clearing.choices import AllocationState, Direction, GroupState, State
from console.clearing.models import Allocation, Execution, Group, Posting, Side, Trade
from console.journal.models import Entry
from console.reference.models import Contract, House

_POSTINGS, _LOTS = Posting.objects.all(), Sum("quantity")
_BOOKED_IN = "member", "account", "origin"
_CLAIMED = Q(state__in=(AllocationState.CLAIMED, AllocationState.REVERSING))
# Each kind of ID: its model, its field, and the lookup of the member that knows it.
_IDS: list[tuple[Any, str, str]] = [
    (Side, "number", "member"),
    (Execution, "number", "member"),
    (Group, "number", "member"),
    (Allocation, "number", "group__member"),
    (Allocation, "claiming_number", "member"),
]


def longs_equal_shorts() -> Iterator[str]:
    nets = Posting.objects.values_list("contract", "put_call", "strike").annotate(net=Sum("quantity"))
    for contract, *_, net in nets.exclude(net=0)[:1]:
        yield f"Longs and shorts in {Contract.objects.get(pk=contract)} differ by {abs(net):,}."


def only_cleared_sides_hold_positions() -> Iterator[str]:
    sides: QuerySet[Any] = Side.objects.annotate(due=_lots_if(Q(state=State.MATCHED), "direction"))
    for where, lots in ("", _LOTS), (" in its account", _lots_booked_as("")):
        posted = sides.annotate(posted=_sum(_POSTINGS.exclude(member=None), "side", lots))
        for side in posted.exclude(posted=F("due"))[:1]:
            due = f"should hold {side.due:+,}{where}"
            yield f"{side} is {side.state} and {due}, but its postings add up to {side.posted:+,}."


def only_claimed_allocations_move_positions() -> Iterator[str]:
    # An allocation into the group's own account moves nothing: its two sides cancel out.
    moves = _CLAIMED & ~Q(**{column: F(f"group__{column}") for column in _BOOKED_IN})
    for prefix, sign in ("", 1), ("group__", -1):
        # `postings.py` adds up those whose lots are in other accounts than the one that they were claimed into.
        allocations: QuerySet[Any] = Allocation.objects.filter(accounts=[]).annotate(
            due=_lots_if(moves, "group__direction") * sign,
            posted=_sum(_POSTINGS, "allocation", _lots_booked_as(prefix)),
        )
        for each in allocations.exclude(posted=F("due"))[:1]:
            yield f"{each} is {each.state} and should move {each.due:+,}, but its postings add up to {each.posted:+,}."


def groups_count_their_lots() -> Iterator[str]:
    passed_on = When(Q(source__isnull=False) & ~Q(state=GroupState.CANCELLED), then="source__quantity")
    counts = {
        "quantity": Case(passed_on, default=_sum(Side.objects.all(), "group", Sum("lots_marked"))),
        "allocated": _sum(Allocation.objects.live(), "group"),
        "claimed": _sum(Allocation.objects.filter(_CLAIMED), "group"),
    }
    for column, count in counts.items():
        groups: QuerySet[Any] = Group.objects.annotate(counted=count)
        for group in groups.exclude(counted=F(column))[:1]:
            yield f"{group} has {getattr(group, column):,} as its {column}, but that adds up to {group.counted:,}."


def no_id_will_be_given_again() -> Iterator[str]:
    last_ids = dict(models.Counter.objects.values_list("house", "last_id"))
    for house in House.objects.all():
        for model, number, member in [*_IDS, (Trade, "number", "reported_by")]:
            ahead = {f"{member}__house": house, f"{number}__gt": last_ids.get(house.pk, 0)}
            for each in model.objects.filter(**ahead)[:1]:
                yield f"{house} would give out the ID {getattr(each, number)} a second time."


def each_message_is_about_something_in_the_books() -> Iterator[str]:
    unknown = Entry.objects.filter(format=Entry.Format.FIXML, subject__isnull=False)
    for model, number, member in _IDS:
        kept = model.objects.filter(**{number: OuterRef("subject"), f"{member}__house": OuterRef("house")})
        unknown = unknown.filter(~Exists(kept))
    for entry in unknown[:1]:
        yield f"{entry.member}'s {entry} is about {entry.subject}, which is not in the books."


def _sum(rows: QuerySet[Any], owner: str, total: Sum = _LOTS) -> Coalesce:
    """A subquery that sums the rows whose `owner` field points to the outer query's row."""
    sums = rows.filter(**{owner: OuterRef("pk")}).values(owner).annotate(sum=total).values("sum")
    return Coalesce(Subquery(sums), 0, output_field=BigIntegerField())


def _lots_booked_as(prefix: str) -> Sum:
    """Sums the postings in the outer row's account. As a WHERE clause, SQLite would read all the member's postings."""
    return Sum("quantity", filter=Q(**{column: OuterRef(prefix + column) for column in _BOOKED_IN}))


def _lots_if(condition: Q, direction: str) -> Case:
    signed = (When(condition & Q(**{direction: way}), then=F("quantity") * way.sign) for way in Direction)
    return Case(*signed, default=0, output_field=BigIntegerField())


CHECKS = [
    longs_equal_shorts,
    only_cleared_sides_hold_positions,
    only_claimed_allocations_move_positions,
    groups_count_their_lots,
    no_id_will_be_given_again,
    each_message_is_about_something_in_the_books,
]
