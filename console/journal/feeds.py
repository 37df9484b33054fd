"""A member's messages after a number, with waiting."""

import time
from collections.abc import Callable, Iterator
from datetime import date

from django.db.models import QuerySet

from console.journal.models import Entry
from console.reference.models import Member
from console.storage import database, notices

# Through SQLite another process cannot wake this one, so a waiter also looks for itself this often.
_LOOK_EVERY_SECONDS = 1
_MESSAGES_PER_QUERY = 500


def reports_between(member: Member, day: date, first: int, last: int, limit: int) -> Iterator[str]:
    reports = Entry.objects.feed(member).filter(business_date=day, report_number__range=(first, last))
    # The same order as by number, which would lead the database through the whole feed.
    return _bodies(reports, "pk", 0, limit)


def messages_after(member: Member, after: int, limit: int) -> Iterator[str]:
    return _bodies(Entry.objects.feed(member), "number", after, limit)


def last_number(member: Member) -> int:
    return Entry.objects.feed(member).values_list("number", flat=True).last() or 0


def wait_for_message(member: Member, after: int, seconds: float, has_left: Callable[[], bool]) -> None:
    """Returns once there is a message after that number, the time is up, or the reader has left."""
    later, deadline = Entry.objects.feed(member).filter(number__gt=after), time.monotonic() + seconds
    while True:
        news = notices.next_for(member.pk)  # Taken before looking, so that no commit falls between the two.
        if later.exists() or (left := deadline - time.monotonic()) <= 0 or has_left():
            return
        database.let_go()
        news.wait(min(left, _LOOK_EVERY_SECONDS))


def _bodies(entries: QuerySet[Entry], order: str, after: int, limit: int) -> Iterator[str]:
    while limit > 0:
        size = min(limit, _MESSAGES_PER_QUERY)
        page = list(entries.filter(**{f"{order}__gt": after}).order_by(order).values_list(order, "body")[:size])
        yield from (body for _, body in page)
        if len(page) < size:
            return
        after, limit = page[-1][0], limit - size
