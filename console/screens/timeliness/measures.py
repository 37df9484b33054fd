"""How long each give-up took. Each time is that of a message to the firm, or of its own fill."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta

from django.db import models
from django.db.models import F, QuerySet

from console.clearing.events import News
from console.clearing.models import Allocation, Side, number_in
from console.clearing.words import AllocationState
from console.journal.models import Entry
from console.planning import among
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
    told = member.journal.filter(business_date__gte=member.house.business_days_ago(days - 1))
    heard = _Heard(told, member.house.now())
    allocated = told.filter(news=News.ALLOCATED)
    standing = Allocation.objects.exclude(state=AllocationState.CANCELLED).exclude(member=F("group__member"))

    taken = standing.filter(among("claiming_number", allocated, "subject"), member=member)
    for number, other, state in taken.values_list("claiming_number", "group__member", "state"):
        yield from heard.to_claim(Stage.WE_CLAIM, number, other, state)

    given = standing.filter(among("number", allocated, "subject"), group__member=member)
    filled = _fill_times(given)
    for given_as, other, state, group, original in given.values_list(
        "number", "member", "state", "group__number", "original_id"
    ):
        # A sub-allocation has no fill of the firm's own.
        fill = filled.get(group) or filled.get(number_in(original))
        if fill and given_as in heard.allocated:
            yield Measure(Stage.ALLOCATING, other, heard.allocated[given_as] - fill)
        yield from heard.to_claim(Stage.THEY_CLAIM, given_as, other, state)


class _Heard:
    """When the member was last told each kind of news, by its own ID for the give-up."""

    def __init__(self, told: QuerySet[Entry], now: datetime) -> None:
        self.now = now
        self.allocated, self.changed, self.claimed = (
            dict(told.filter(news=news).order_by("pk").values_list("subject", "at"))
            for news in (News.ALLOCATED, News.UPDATED, News.CLAIMED)
        )

    def to_claim(self, stage: Stage, number: int | None, other: int, state: str) -> Iterator[Measure]:
        # Changed terms are a new offer, perhaps to another firm. One made since the journal was read has just come.
        offered = self.changed.get(number) or self.allocated.get(number, self.now)
        if number in self.claimed:
            yield Measure(stage, other, self.claimed[number] - offered)
        elif state == AllocationState.PENDING and self.now - offered > LATE_AFTER:
            yield Measure(stage, other, self.now - offered, overdue=True)


def _fill_times(given: QuerySet[Allocation]) -> dict[int | None, datetime]:
    """By ID, when each fill was made. An average's fills go by their group's ID, so that its last one counts."""
    fills = Side.objects.filter(group__in=given.values("group")).order_by("trade__executed_at")
    rows = fills.values_list("number", "group__number", "group__averaged", "trade__executed_at")
    return {group if averaged else number: at for number, group, averaged, at in rows}
