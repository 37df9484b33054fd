"""How long each give-up took. Each time is that of a message to the firm, or of its own fill."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta

from django.db import models
from django.db.models import F, Max, OuterRef, Subquery

from console.clearing.events import News
from console.clearing.models import Allocation, Side, number_in
from console.clearing.words import AllocationState
from console.journal.models import Entry
from console.reference.models import Member
from console.screens.lists.piles import LATE_AFTER


class Stage(models.TextChoices):
    ALLOCATING = "allocating", "Fill to allocation, by us"
    THEY_CLAIM = "they-claim", "Allocation to claim, by them"
    WE_CLAIM = "we-claim", "Allocation to claim, by us"


@dataclass(frozen=True)
class Measure:
    stage: Stage
    counterparty: int
    taken: timedelta
    overdue: bool = False


def measures(member: Member, days: int) -> Iterator[Measure]:
    """Of the give-ups allocated in the last business days, but for those cancelled or kept inside the member."""
    since, now = member.house.business_days_ago(days - 1), member.house.now()
    told = member.journal.filter(direction=Entry.Direction.OUT, business_date__gte=since)
    times: dict[str, dict[int | None, datetime]] = {News.ALLOCATED: {}, News.UPDATED: {}, News.CLAIMED: {}}
    for news, number, at in told.filter(news__in=times).order_by("pk").values_list("news", "subject", "at"):
        times[news][number] = at
    allocated, changed, claimed = times.values()

    def claiming(stage: Stage, number: int | None, other: int, state: str) -> Iterator[Measure]:
        # Changed terms are a new offer, perhaps to another firm.
        offered = changed.get(number, allocated[number])
        if number in claimed:
            yield Measure(stage, other, claimed[number] - offered)
        elif state == AllocationState.PENDING and now - offered > LATE_AFTER:
            yield Measure(stage, other, now - offered, overdue=True)

    numbers = told.filter(news=News.ALLOCATED).values("subject")
    standing = Allocation.objects.exclude(state=AllocationState.CANCELLED).exclude(member=F("group__member"))
    taken = standing.filter(claiming_number__in=numbers, member=member)
    for number, other, state in taken.values_list("claiming_number", "group__member", "state"):
        if number in allocated:
            yield from claiming(Stage.WE_CLAIM, number, other, state)

    fills = Side.objects.filter(group=OuterRef("group"), group__averaged=True).values("group")
    last_fill = Subquery(fills.annotate(at=Max("trade__executed_at")).values("at"))
    given = standing.filter(number__in=numbers, group__member=member).annotate(last_fill=last_fill)
    rows = list(given.values_list("number", "member", "state", "original_id", "last_fill"))
    named = member.sides.filter(number__in={number_in(row[3]) for row in rows})
    filled = dict(named.values_list("number", "trade__executed_at"))
    for number, other, state, original_id, averaged_at in rows:
        if number in allocated:
            # A sub-allocation has no fill of the firm's own.
            if filled_at := averaged_at or filled.get(number_in(original_id) or 0):
                yield Measure(Stage.ALLOCATING, other, allocated[number] - filled_at)
            yield from claiming(Stage.THEY_CLAIM, number, other, state)
