"""How long each give-up took. Each time is that of a message to the firm, or of its own fill."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta

from django.db import models
from django.db.models import F, QuerySet

from console.clearing.choices import Channel
from console.clearing.events import EventType
from console.clearing.models import Allocation, Side, number_in
from console.journal.models import Entry
from console.reference.models import Member
from console.screens.lists.tabs import LATE_AFTER
from console.storage.query_hints import among


class Stage(models.TextChoices):
    ALLOCATING = "allocating", "Fill to allocation, by us"
    THEY_CLAIM = "they-claim", "Allocation to claim, by them"
    WE_CLAIM = "we-claim", "Allocation to claim, by us"


@dataclass(frozen=True)
class Measure:
    stage: Stage
    counterparty: int
    taken: timedelta
    # Late and not claimed: it is still waiting, was refused late, or has lapsed.
    overdue: bool = False


def measures(member: Member, days: int) -> Iterator[Measure]:
    """Times the give-ups allocated in the last `days` business days, except those to the member itself."""
    entries = member.journal.filter(business_date__gte=member.house.business_days_ago(days - 1))
    allocated, now = entries.filter(event_type=EventType.ALLOCATED), member.house.now()
    offers = _offers(entries)
    between_members = Allocation.objects.exclude(member=F("group__member"))

    taken = between_members.filter(among("claiming_number", allocated, "subject"), member=member)
    for number, other in taken.values_list("claiming_number", "group__member"):
        # An allocation made since the journal was read has no offer yet, and is skipped.
        if offer := offers.get(number):
            yield from offer.to_claim(Stage.WE_CLAIM, other, now)

    given = between_members.filter(among("number", allocated, "subject"), group__member=member)
    filled = _fill_times(given)
    for given_as, other, group, original in given.values_list("number", "member", "group__number", "original_id"):
        if offer := offers.get(given_as):
            # A sub-allocation has no fill of the firm's own.
            fill = filled.get(group) or filled.get(number_in(original))
            if fill and not offer.withdrawn:
                yield Measure(Stage.ALLOCATING, other, offer.allocated - fill)
            yield from offer.to_claim(Stage.THEY_CLAIM, other, now)


@dataclass
class _Offer:
    """When the member was told each thing about one give-up."""

    allocated: datetime
    offered: datetime
    claimed: datetime | None = None
    refused: datetime | None = None
    # `lapsed` is a cancel by the house at the end of a day, and `withdrawn` one by the firm that gave it up.
    lapsed: datetime | None = None
    withdrawn: datetime | None = None

    def to_claim(self, stage: Stage, other: int, now: datetime) -> Iterator[Measure]:
        """The time to the claim. A late give-up still counts as late if it is then refused, or lapses."""
        taken = (self.claimed or self.refused or self.lapsed or now) - self.offered
        if self.claimed:
            yield Measure(stage, other, taken)
        elif self.refused:
            if taken > LATE_AFTER:
                yield Measure(stage, other, taken, overdue=True)
        elif self.lapsed or (taken > LATE_AFTER and not self.withdrawn):
            yield Measure(stage, other, taken, overdue=True)


def _offers(entries: QuerySet[Entry]) -> dict[int | None, _Offer]:
    """Each give-up's times, by the member's own ID for it."""
    offers: dict[int | None, _Offer] = {}
    steps = entries.filter(
        event_type__in=(
            EventType.ALLOCATED,
            EventType.UPDATED,
            EventType.CLAIMED,
            EventType.REFUSED,
            EventType.CANCELLED,
        )
    )
    for number, event_type, channel, at in steps.order_by("pk").values_list("subject", "event_type", "channel", "at"):
        if event_type == EventType.ALLOCATED:
            offers[number] = _Offer(allocated=at, offered=at)
        elif not (offer := offers.get(number)) or offer.claimed:
            continue
        elif event_type == EventType.UPDATED:
            # Changed terms are a new offer, perhaps to another firm.
            offer.offered, offer.refused = at, None
        elif event_type == EventType.CLAIMED:
            offer.claimed = at
        elif event_type == EventType.REFUSED:
            offer.refused = at
        elif channel == Channel.HOUSE:
            offer.lapsed = at
        else:
            offer.withdrawn = at
    return offers


def _fill_times(given: QuerySet[Allocation]) -> dict[int | None, datetime]:
    """When each fill was made, by its ID. For an average it is the last fill's time, by the group's ID."""
    fills = Side.objects.filter(group__in=given.values("group")).order_by("trade__executed_at")
    rows = fills.values_list("number", "group__number", "group__averaged", "trade__executed_at")
    return {group if averaged else number: at for number, group, averaged, at in rows}
