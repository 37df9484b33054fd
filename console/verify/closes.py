"""Each day that was closed is still there, with the positions that its postings add up to."""

from collections import Counter
from collections.abc import Iterator
from datetime import date
from typing import Any

from django.db.models import Q, QuerySet, Sum

from console.clearing import positions
from console.clearing.events import EventType
from console.clearing.models import Posting
from console.engine.business_day import reopening
from console.reference.models import Contract, House, Member
from console.security.models import AuditEntry


def no_closed_day_is_missing() -> Iterator[str]:
    """Position reports are what a close leaves in the journal."""
    for house in House.objects.all():
        reported = house.journal.filter(event_type=EventType.POSITION).values_list("business_date", flat=True)
        for day in sorted(set(reported.distinct()) - set(house.closed_days.values_list("date", flat=True))):
            if not _was_opened_again(house, day):
                yield f"{house} reported its positions at the end of {day}, but that closed day is missing."


def _was_opened_again(house: House, day: date) -> bool:
    # Version 1 noted only that the date was set: by its command to which day, and by the admin not even that.
    in_version_1 = Q(text__contains=f": Set to {day}") | Q(text__regex=r": Changed .*Business date")
    noted = AuditEntry.objects.filter(Q(text__contains=reopening(day)) | in_version_1)
    return noted.filter(text__startswith=f"House {house}:").exists()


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


CHECKS = [no_closed_day_is_missing, closing_positions_are_the_sums_of_postings]
