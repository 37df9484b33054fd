"""The books agree with themselves and with the journal. The database does the adding, so that memory stays flat."""

from collections import Counter
from collections.abc import Iterator
from datetime import date
from typing import Any

from django.db.models import BigIntegerField, Case, Exists, F, OuterRef, Q, QuerySet, Subquery, Sum, When
from django.db.models.functions import Coalesce

from console.clearing import models, positions
from console.clearing.choices import AllocationState, Direction, GroupState, State
from console.clearing.models import Allocation, Execution, Group, Posting, Side, Trade
from console.journal.models import Entry
from console.reference.models import Contract, House, Member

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
        allocations: QuerySet[Any] = Allocation.objects.annotate(
            due=_lots_if(moves, "group__direction") * sign,
            posted=_sum(_POSTINGS, "allocation", _lots_booked_as(prefix)),
        )
        for each in allocations.exclude(posted=F("due"))[:1]:
            yield f"{each} is {each.state} and should move {each.due:+,}, but its postings add up to {each.posted:+,}."


def residuals_paid_are_received() -> Iterator[str]:
    allocations = Allocation.objects.annotate(left=_sum(_POSTINGS, "allocation", Sum("residual")))
    for each in allocations.exclude(left=0)[:1]:
        yield f"The residual paid for {each} is not the one received."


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
    for group in Group.objects.filter(source=None).iterator(500):
        if sum(group.fills.values()) != group.quantity:
            yield f"The lots at each price of {group} do not add up to its quantity."


def no_id_will_be_given_again() -> Iterator[str]:
    last_ids = dict(models.Counter.objects.values_list("house", "last_id"))
    for house in House.objects.all():
        for model, number, member in [*_IDS, (Trade, "number", "reported_by")]:
            ahead = {f"{member}__house": house, f"{number}__gt": last_ids.get(house.pk, 0)}
            for each in model.objects.filter(**ahead)[:1]:
                yield f"{house} would give out the ID {getattr(each, number)} a second time."


def books_and_journal_name_the_same_things() -> Iterator[str]:
    unknown = Entry.objects.filter(format=Entry.Format.FIXML, subject__isnull=False)
    for model, number, member in _IDS:
        mentions = Entry.objects.filter(subject=OuterRef(number), house=OuterRef(f"{member}__house"))
        for each in model.objects.filter(~Exists(mentions), **{f"{number}__isnull": False})[:1]:
            yield f"{each} is in the books, but no message tells of it."
        kept = model.objects.filter(**{number: OuterRef("subject"), f"{member}__house": OuterRef("house")})
        unknown = unknown.filter(~Exists(kept))
    for entry in unknown[:1]:
        yield f"{entry.member}'s {entry} is about {entry.subject}, which is not in the books."


def closing_positions_are_the_sums_of_postings() -> Iterator[str]:
    """Adds up day by day, so that only the positions open on one day are in memory."""
    for house in House.objects.all():
        postings, since = Posting.objects.filter(positions.at_house(house)), date.min
        running: Counter[tuple[Any, ...]] = Counter()
        for day in house.closed_days.order_by("date"):
            running.update(_by_holding(postings.filter(business_date__gt=since, business_date__lte=day.date)))
            running, since = Counter({key: lots for key, lots in running.items() if lots}), day.date
            kept = _by_holding(day.positions.all())
            for key in (key for key in (*running, *kept) if running[key] != kept[key]):
                member, account, _, contract, *_ = key
                holder = Member.objects.get(pk=member) if member else house
                yield (
                    f"{holder} closed {day.date} with {kept[key]:+,} {Contract.objects.get(pk=contract)} "
                    f"in {account}, but its postings add up to {running[key]:+,}."
                )


def _by_holding(holdings: QuerySet[Any]) -> Counter[tuple[Any, ...]]:
    sums = holdings.values_list(*positions.POSITION_KEY).annotate(lots=Sum("quantity"))
    return Counter({tuple(key): lots for *key, lots in sums})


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
    residuals_paid_are_received,
    groups_count_their_lots,
    no_id_will_be_given_again,
    books_and_journal_name_the_same_things,
    closing_positions_are_the_sums_of_postings,
]
